// The desk's side of crews' phones: links, short texts, and the reports that wait for a dispatcher.

const SILENT_AFTER_MS = 5 * 60000;
const CREW_LANGUAGE_KEY = "floodroute crew language";

/**
 * Copies a box's text. On plain http only the old command works.
 * @param {HTMLTextAreaElement} box
 */
function copyButton(box) {
  const node = button(t("Copy"), () => {
    box.select();
    if (document.execCommand("copy")) node.textContent = t("Copied");
  });
  return node;
}

/**
 * Says when a crew's phone was last heard, in red if that is a while ago.
 * @param {Vehicle} vehicle
 */
function heardText({ heard_at: heardAt, phone_position: position }) {
  if (!heardAt) return el("span.fr-muted", null, t("Its phone has not been heard."));
  const silentMs = Date.parse(serverClock.node.dateTime) - Date.parse(heardAt);
  const located = position && t("Its position is from {time}.", { time: clockText(position.at) });
  const text = [t("Phone last heard {time}.", { time: clockText(heardAt) }), located].filter(Boolean).join(" ");
  return silentMs > SILENT_AFTER_MS ? el("span.fr-flagged", null, text) : text;
}

/**
 * Shows a crew's link with its QR code, and offers to replace it.
 * @param {LivePage} page
 * @param {Vehicle} vehicle
 */
async function showLink(page, vehicle) {
  /** @type {CrewLink} */
  let link;
  if (!(await page.act(async () => void (link = await request(vehiclePath(vehicle, "link")))))) return;
  const show = () => {
    const box = el("textarea.fr-short-text", { readonly: true, rows: 2, "aria-label": t("Link") }, link.url);
    const code = el("img.fr-qr", { src: `data:image/svg+xml,${encodeURIComponent(link.qr_svg)}`, alt: t("QR code") });
    const notes = link.notes.map((text) => el("p.fr-hint", null, text));
    const buttons = [copyButton(box), button(t("Replace the link"), askToReplace)];
    page.question.tell(t("The page of {name}", { name: vehicle.name }), [code, box, el("p", null, t("Whoever has this link sees the tour and its callers' numbers, and reports as this crew.")), notes], buttons);
  };
  const askToReplace = () => {
    const run = async () => {
      link = await change(vehiclePath(vehicle, "link"));
      setTimeout(show);
    };
    page.question.ask(t("Replace the link"), el("p", null, t("The old link and its QR codes stop working at once.")), [{ label: t("Yes, replace it"), run }]);
  };
  show();
}

/**
 * Shows a crew's plan as a text to read out, or to paste into an SMS or a chat.
 * @param {LivePage} page
 * @param {string} id
 */
async function showShortText(page, id) {
  const lang = remembered.get(CREW_LANGUAGE_KEY) ?? data.lang_code;
  /** @type {ShortText | undefined} */
  let answer;
  await page.act(async () => void (answer = await request(`${vehiclePath({ id }, "text")}?${queryOf({ lang: Object.hasOwn(data.shared.languages, lang) ? lang : null })}`)));
  if (!answer) return;
  const { text, sms_parts: parts, shipment, seen, is_told: isTold } = answer;
  const vehicle = page.vehicles.vehicles.find((each) => each.id === id);
  const box = el("textarea.fr-short-text", { readonly: true, rows: 9, "aria-label": t("Text") }, text);
  const language = select("crew-language", Object.entries(data.shared.languages), () => {
    remembered.set(CREW_LANGUAGE_KEY, language.value);
    showShortText(page, id);
  });
  language.value = lang;
  const whom = vehicle && (vehicle.driver || vehicle.contact) && el("p", null, vehicle.driver, " ", phoneLink(vehicle.contact));
  const content = [whom, box, el("div.fr-settings", null, field(t("Language"), language), el("p.fr-muted", null, t("SMS messages: {count}", { count: parts })))];
  const title = t("The plan of {name}", { name: vehicle?.name ?? id });
  const run = async () => void (await change(`api/shipments/${encodeURIComponent(shipment ?? "")}/told?${queryOf({ seen })}`));
  if (isTold) page.question.tell(title, content, copyButton(box));
  else page.question.ask(title, content, [{ label: t("The driver has been told"), run }], copyButton(box));
}

/** What crews have reported that does not count until a dispatcher says so. */
class CrewReports {
  /** @param {LivePage} page */
  constructor(page) {
    this.page = page;
    /** @type {CrewReport[]} */
    this.reports = [];
    this.alarm = el("button.fr-decide", { hidden: true, onclick: () => page.open("vehicles") });
    this.node = el("div.fr-stack");
  }

  async refresh() {
    const reports = data.has_fleet ? await request("api/crew-reports") : [];
    if (isSame(reports, this.reports)) return;
    this.reports = reports;
    this.alarm.textContent = reports.length ? t("Crews' reports to decide on: {count}", { count: reports.length }) : "";
    this.alarm.hidden = !reports.length;
    fill(this.node, this.reports.map((report) => this.card(report)));
  }

  /** @param {CrewReport} report */
  card({ id, kind, text, refusal, lat, lon, happened_at: happenedAt }) {
    const settle = (/** @type {string} */ verdict) => async () => void (await change(`api/crew-reports/${encodeURIComponent(id)}/${verdict}`));
    const actions = [
      button(t("Show"), () => this.page.view.goTo([lat, lon])),
      markButton(this.page, kind === "passable" ? t("Open the road") : t("Try again"), settle("accept")),
      markButton(this.page, t("Put it aside"), settle("dismiss")),
    ];
    return el("div.fr-call.fr-stack", null, el("strong", null, `${clockText(happenedAt)} · ${text}`), refusal && el("p", null, refusal), el("div.fr-actions", null, actions));
  }
}
