// Says whether the figures are current. The style sheet strikes them out when they are not.
/** @import { Contact } from "./live-balance.js" */
import { byId, setText } from "./dom.js";

const LABELS = { connecting: "Connecting…", live: "Live", lost: "Out of touch" };

/**
 * @param {Contact} contact
 * @returns {void}
 */
export function showContact(contact) {
  document.body.dataset.contact = contact.state;
  setText("contact", LABELS[contact.state]);
  byId("lost").hidden = contact.state !== "lost";
  if (contact.state !== "lost") return;

  const { reason, lastHeardAt, willRetry } = contact;
  const since = lastHeardAt?.toLocaleString(undefined, { dateStyle: "medium", timeStyle: "medium" });
  setText("lost-title", since ? "Out of touch: these figures are not current" : "Out of touch");
  const next = willRetry ? "Trying again…" : "Reload the page to sign in.";
  setText("lost-reason", since ? `${reason} Last heard ${since}. ${next}` : `${reason} ${next}`);
}
