// The sandbox's buttons: one action at a time, with its outcome underneath.
/** @import { DestinationForm } from "./destination-form.js" */
/** @import { Outcome } from "./sandbox-actions.js" */
import { call, explain } from "./api.js";
import { byId, find, setText } from "./dom.js";
import { nameNodes } from "./estimate-view.js";
import * as actions from "./sandbox-actions.js";

export class SandboxPanel {
  #panel = byId("sandbox");
  #isBusy = false;
  #isLspOnline = true;
  #isCheapWayEmpty = false;
  #describing = new AbortController();

  /** @param {DestinationForm} form */
  constructor(form) {
    byId("receive-form").addEventListener("submit", (event) => {
      event.preventDefault();
      const typedSat = find("receive-amount", HTMLInputElement).value.trim();
      void this.#run("Receiving…", () => actions.receive(typedSat));
    });
    this.#onClick("invoice", "Asking the payee…", () => actions.makeInvoice(form));
    this.#onClick("drain", "Paying…", () => actions.drain(form));
    this.#onClick("cheap-way", "Moving its money…", () => actions.setCheapWayEmpty(!this.#isCheapWayEmpty));
    this.#onClick("lsp", "Telling the LSP…", () => actions.setLspOnline(!this.#isLspOnline));
    this.#onClick("close", "Closing…", actions.forceClose);
    this.#onClick("mine", "Mining…", () => actions.mineBlocks(50));
    this.#onClick("reset", "Starting a new network…", () => actions.reset(form));
  }

  /**
   * To be called whenever the balance changes: another client may be using the sandbox too.
   * @param {boolean} isSandbox
   * @returns {void}
   */
  follow(isSandbox) {
    this.#panel.hidden = !isSandbox;
    if (isSandbox && !this.#isBusy) void this.#describe();
  }

  /**
   * @param {string} id
   * @param {string} progress
   * @param {() => Promise<Outcome>} action
   * @returns {void}
   */
  #onClick(id, progress, action) {
    byId(id).addEventListener("click", () => this.#run(progress, action));
  }

  /**
   * @param {string} progress
   * @param {() => Promise<Outcome>} action
   * @returns {Promise<void>}
   */
  async #run(progress, action) {
    if (this.#isBusy) return;
    this.#show("busy", progress);
    const { kind, text } = await action().catch((error) => actions.failed(explain(error)));
    await this.#describe();
    this.#show(kind, text);
  }

  /**
   * @param {"busy" | Outcome["kind"]} kind
   * @param {string} text
   * @returns {void}
   */
  #show(kind, text) {
    this.#isBusy = kind === "busy";
    // Not `disabled`, which would drop the keyboard's focus.
    for (const button of this.#panel.querySelectorAll("button")) button.ariaDisabled = String(this.#isBusy);
    byId("outcome").dataset.kind = kind;
    setText("outcome", text);
  }

  /** @returns {Promise<void>} */
  async #describe() {
    this.#describing.abort();
    this.#describing = new AbortController();
    // A lost service is for the balance stream to report.
    const sandbox = await call("Describe", {}, this.#describing.signal).catch(() => undefined);
    if (sandbox === undefined) return;
    nameNodes(sandbox.nodes);
    this.#isLspOnline = sandbox.lspOnline === true;
    setText("lsp", sandbox.lspOnline ? "Take LSP offline" : "Bring LSP online");
    this.#isCheapWayEmpty = sandbox.channels.some(
      ({ from, spendableMsat }) => from === "thrifty" && spendableMsat === "0",
    );
    setText("cheap-way", this.#isCheapWayEmpty ? "Fill the cheap routes" : "Empty the cheap routes");
  }
}
