// The form in which a call for rescue is entered, or corrected.

const SUGGEST_AFTER_MS = 150;

/** @returns {[string, string][]} */
const priorityChoices = () => [
  ["5", t("5 critical")],
  ["4", t("4 urgent")],
  ["3", t("3 high")],
  ["2", t("2 normal")],
  ["1", t("1 low")],
];

/** @param {{id: string}} call @param {string} [what] */
const rescuePath = ({ id }, what) => ["api/rescues", encodeURIComponent(id), what].filter(Boolean).join("/");

class CallForm {
  /** @param {LivePage} page */
  constructor(page) {
    this.page = page;
    /** The call that is being corrected. @type {Rescue | null} */
    this.call = null;
    /** Where the map was clicked. @type {LatLon | null} */
    this.position = null;
    /** What was typed of a new call before a correction began. @type {{typed: string[], position: LatLon | null} | null} */
    this.draft = null;
    this.typing = 0;
    this.isTypedLast = false;
    this.matches = el("datalist", { id: "call-places" });
    this.place = el("input", { name: "call-place", list: this.matches.id, maxlength: 300, autocomplete: "off", placeholder: t("Address, junction, or click the map"), oninput: () => this.suggestSoon() });
    this.people = el("input", { name: "call-people", type: "number", min: 1, max: 100000, step: 1, required: true });
    this.priority = select("call-priority", priorityChoices());
    this.needs = select("call-needs", [["seat", t("Seats")], ["wheelchair", t("Wheelchairs")], ["stretcher", t("Stretchers")]]);
    this.contact = el("input", { name: "call-contact", maxlength: 300, autocomplete: "off" });
    this.note = el("input", { name: "call-note", maxlength: 2000, autocomplete: "off" });
    this.pin = pin([0, 0], "+", t("Place"), { zIndexOffset: 900, interactive: false });
    this.title = el("h2");
    this.clicked = el("p.fr-muted.fr-hint");
    this.save = el("button.fr-button.fr-main");
    this.back = button(t("Go back"), () => this.clear());
    const who = el("div.fr-settings", null, field(t("People"), this.people), field(t("Priority"), this.priority), field(t("All of them need"), this.needs));
    const more = el("div.fr-settings", null, field(t("Contact"), this.contact), field(t("Note"), this.note));
    const buttons = el("div.fr-actions", null, this.save, this.back);
    this.node = changeForm(page, "fr-shipment", () => this.submit(), this.title, field(t("Place"), this.place), this.matches, this.clicked, who, more, buttons);
    this.node.hidden = false;
    this.clear();
  }

  get inputs() {
    return [this.place, this.people, this.priority, this.needs, this.contact, this.note];
  }

  /** Empties the form, or brings back the new call that a correction interrupted. */
  clear() {
    const { typed, position } = this.draft ?? { typed: ["", "1", "2", "seat", "", ""], position: null };
    this.draft = null;
    this.show(null, typed, position);
  }

  /** @param {Rescue} call */
  correct(call) {
    if (!this.call) this.draft = { typed: this.inputs.map(({ value }) => value), position: this.position };
    this.show(call, [call.place, call.people, call.priority, call.needs, call.contact, call.note].map(String), null);
    this.node.scrollIntoView({ block: "nearest" });
    this.place.focus();
  }

  /**
   * @param {Rescue | null} call
   * @param {string[]} typed
   * @param {LatLon | null} position
   */
  show(call, typed, position) {
    this.call = call;
    const choices = priorityChoices();
    if (!choices.some(([value]) => value === typed[2])) choices.push([typed[2], typed[2]]);
    fill(this.priority, choices.map(([value, label]) => el("option", { value }, label)));
    this.inputs.forEach((input, at) => (input.value = typed[at]));
    this.title.textContent = call ? t("Correct call #{number}", { number: call.number }) : t("New call");
    this.save.textContent = call ? t("Save") : t("Enter the call");
    this.back.hidden = !call;
    this.placeAt(position);
  }

  /** @param {LatLon | null} position */
  placeAt(position) {
    this.position = position;
    this.isTypedLast = false;
    this.pin.remove();
    if (position) this.pin.setLatLng(position).addTo(this.page.view.map);
    const forget = el("button.fr-link", { type: "button", onclick: () => this.placeAt(null) }, t("Remove"));
    fill(this.clicked, position && [t("On the map at {position}.", { position: placeText(position) }), " ", forget]);
  }

  suggestSoon() {
    this.isTypedLast = true;
    clearTimeout(this.typing);
    this.typing = setTimeout(async () => {
      const matches = await search(this.place.value.trim());
      fill(this.matches, matches.filter((each) => each.is_name).map(({ label }) => el("option", { value: label })));
    }, SUGGEST_AFTER_MS);
  }

  async submit() {
    const { call, position } = this;
    const words = this.place.value.trim();
    const where = position ? { place: position, place_name: words || undefined, is_named_later: this.isTypedLast } : { place: words };
    const said = { people: Number(this.people.value), priority: Number(this.priority.value), needs: this.needs.value, contact: this.contact.value.trim(), note: this.note.value.trim() };
    // Only what was changed here is sent, so that a colleague's corrections stay.
    const changed = Object.entries({ ...where, ...said }).filter(([name, value]) => !call || value !== call[/** @type {keyof Rescue} */ (name)]);
    /** @type {Rescue} */
    const saved = await change(call ? rescuePath(call) : "api/rescues", Object.fromEntries(changed));
    this.clear();
    if (!call) this.place.focus();
    await this.page.rescues.refresh();
    const repeat = saved.may_repeat.length > 0 && t("It may repeat #{numbers}.", { numbers: saved.may_repeat.join(", #") });
    return [`#${saved.number} ${saved.place}:`, helpText(saved), ...saved.remarks, repeat].filter(Boolean).join(" ");
  }
}
