import { showBalance } from "./balance-view.js";
import { showBridge } from "./bridge-view.js";
import { showClaims } from "./claims-view.js";
import { showContact } from "./contact-view.js";
import { DestinationForm } from "./destination-form.js";
import { LiveBalance } from "./live-balance.js";
import { SandboxPanel } from "./sandbox-panel.js";

const form = new DestinationForm();
const sandbox = new SandboxPanel(form);
const live = new LiveBalance((contact) => {
  showContact(contact);
  form.follow(contact.state === "live");
  if (contact.state !== "live") return;

  const { balance } = contact;
  showBalance(balance);
  sandbox.follow(balance.sandbox);
  if (balance.funds === undefined) return;
  showBridge(balance, balance.funds);
  showClaims(balance.funds);
});

live.connect();
