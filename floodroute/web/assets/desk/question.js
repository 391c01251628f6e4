// A question over the page. No refresh touches it, and it stays open with the reason if its change is refused.

/** @typedef {{label: string, run: () => Promise<string | void>}} Choice */

/**
 * Makes a box to tick, with its label.
 * @param {string} label
 * @param {boolean} checked
 */
function checkbox(label, checked) {
  const input = el("input", { type: "checkbox", checked });
  return { input, node: el("label.fr-check", null, input, label) };
}

class Question {
  /** @param {LivePage} page */
  constructor(page) {
    this.page = page;
    this.isRunning = false;
    this.refusal = el("div.fr-stack", { role: "alert" });
    this.node = el("dialog.fr-question", { "aria-labelledby": "question-title" });
    document.body.append(this.node);
    addEventListener("popstate", () => this.node.close());
  }

  /**
   * @param {string} title
   * @param {Content} content
   * @param {Choice[]} choices The first is taken by Enter.
   * @param {Content} [otherButtons] For ways out that change nothing yet.
   */
  ask(title, content, [main, ...others], otherButtons = null) {
    const onsubmit = (/** @type {Event} */ event) => {
      event.preventDefault();
      this.take(main);
    };
    const back = button(t("Go back"), () => this.node.close());
    const buttons = [el("button.fr-button.fr-main", null, main.label), others.map((choice) => button(choice.label, () => this.take(choice))), otherButtons, back];
    const heading = el("h2", { id: "question-title" }, title);
    const form = el("form.fr-stack", { onsubmit }, heading, content, fill(this.refusal), el("div.fr-actions", null, buttons));
    fill(this.node, form);
    if (!this.node.open) this.node.showModal();
    const typed = form.querySelector("input[type=number]");
    if (typed instanceof HTMLInputElement) typed.select();
    (typed instanceof HTMLElement ? typed : back).focus();
  }

  /**
   * Shows something that asks for no decision.
   * @param {string} title
   * @param {Content} content
   * @param {Content} buttons
   */
  tell(title, content, buttons) {
    const back = button(t("Go back"), () => this.node.close());
    fill(this.node, el("div.fr-stack", null, el("h2", { id: "question-title" }, title), content, el("div.fr-actions", null, buttons, back)));
    if (!this.node.open) this.node.showModal();
    back.focus();
  }

  /** @param {Choice} choice */
  async take({ run }) {
    if (this.isRunning) return;
    this.isRunning = true;
    const worked = await this.page.act(run);
    this.isRunning = false;
    if (worked) this.node.close();
    else fill(this.refusal, [...this.page.notice.childNodes]);
  }
}
