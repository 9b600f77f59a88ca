// The card beside the pictures: an offer, a tool, what is selected, or else the line.
import { byEyeObject, byEyeTarget } from "./by_eye.js";
import { choose, useTool } from "./choosing.js";
import { $, badge, button, counted, element, facts, form, heading, hint, isTouched, note, refill, row, textBox } from "./dom.js";
import { declineOffer, edit, judge, OBJECTS, takeBack, toggleChecked, useOffer } from "./edits.js";
import { lengthOf } from "./geometry.js";
import { moveTool } from "./line_tools.js";
import { showSliceOf } from "./loading.js";
import { extendTool, joinTool, nameTool, reshapeTool, splitTool } from "./object_tools.js";
import { depthAt } from "./section.js";
import { say } from "./server.js";
import { chosenObject, keyOf, lineOf, markOf, objectOf, sightsOf, state, targetOf, watch } from "./state.js";
import { coverRange, exact, fixed, kindOf, length, nameOf, position, withInterval } from "./units.js";
import { tally } from "./lists.js";
/** @import { Buried, Choice, Line, Offer, Target } from "./types.js" */
/** @import { Child } from "./dom.js" */

/** @param {Choice} choice */
const verdictButtons = choice => [
  button("Accept", () => judge("accept", choice), { title: choice.kind === "candidate" ? "Make it a target (A)" : "It is real, and stays whatever a later run finds (A)" }),
  button("Reject", () => judge("reject", choice), { title: "It is not real, and stays away (X or Delete)" }),
  choice.kind !== "candidate" && button("Fit again", () => judge("refit", choice), { title: "Follow its echo anew (F)" }),
];

/** @param {Line} line */
const onLine = line => state.site.lines.length > 1 ? ` on ${line.name}` : "";

/** The box holds nothing but a core that was entered. @param {number} line @param {Target} target */
function coreForm(line, { id, cored, cover }) {
  const box = textBox("core", cored ? exact(cover[0] ?? 0) : "");
  const enter = () => {
    if (!isTouched(box)) return say(cored ? "The core is unchanged." : "Type the cover that you measured first.");
    return box.value.trim() ? edit("core", line, id, { cover: box.value }) : edit("uncore", line, id);
  };
  return form(enter, row(
    element("label", { title: "A cover that you measured here sets the speed, and so the other covers" }, "Measured cover (core)", box, state.site.units.name),
    element("button", { name: "Set core" }, "Set core"),
    cored && button("Take the core off", () => edit("uncore", line, id)),
  ));
}

/** @param {Line} line @param {Target} target @param {Choice} choice @returns {Child[]} */
function targetCard(line, target, choice) {
  const { id, verdict } = target, owner = objectOf(target.object), { limit } = state.site;
  return [
    heading(`Target ${id}${onLine(line)}`, verdict && badge(verdict), target.cored && badge("core"), target.edited && badge(target.byEye ? "set by eye" : "edited", "edited"), target.clutter && badge("clutter")),
    row(
      ...verdictButtons(choice),
      button("Move", () => useTool(moveTool(line.number, id)), { title: "Fit another curve in its stead (M)" }),
      button("Set by eye", () => useTool(byEyeTarget(line.number, target))),
      owner && button(`Object ${nameOf(owner)}`, () => choose({ kind: "object", id: owner.id }), { className: "link" }),
    ),
    facts([
      ["Cover", withInterval(target.cover)],
      ["Minimum", limit !== null && `${exact(limit)} ${state.site.units.name}`],
      ["Along", position(target.x)],
      ["Permittivity", withInterval(target.permittivity, value => fixed(value, 1), "")],
      ["Radius", withInterval(target.radius)],
      ["Material", target.material],
      ["Confidence", fixed(target.confidence, 2)],
      ["Misfit", target.misfit !== null && `${fixed(target.misfit, 3)} ns`],
    ]),
    coreForm(line.number, target),
    ...target.notes.map(note),
  ];
}

/** @param {Buried} one @param {Choice} choice @returns {Child[]} */
function objectCard(one, choice) {
  const isLong = one.path.length > 1, sights = sightsOf(one.id);
  const rejection = state.site.edits.find(other => other.line === OBJECTS && other.action === "reject" && other.numbers[0] === one.id && other.standing === "in force");
  const failing = sights.filter(({ target }) => target.verdict === "fail").length, isRejected = !objectOf(one.id);
  return [
    heading(`Object ${nameOf(one)}`, badge(kindOf(one), one.found ? "plain" : "uncertain"), failing > 0 && badge("fail"), isRejected ? badge("rejected", "fail") : one.edited && badge("edited")),
    isRejected ? row(rejection && button("Bring it back", () => takeBack(rejection))) : row(
      ...verdictButtons(choice),
      button("Name", () => useTool(nameTool(one))),
      button("Show its slice", () => showSliceOf(one), { className: "link" }),
    ),
    !isRejected && row(
      button("Extend", () => useTool(extendTool(one))),
      isLong && button("Split", () => useTool(splitTool(one))),
      button("Join", () => useTool(joinTool(one))),
      button(isLong ? "Reshape" : "Move", () => useTool(reshapeTool(one))),
      isLong && button("Set by eye", () => byEyeObject(one), { title: "For a straight object: its place, direction, dip and cover" }),
    ),
    facts([
      ["Cover", coverRange(one)],
      ["At least", one.aside > 0 ? `${length(one.least)} deep` : "not known"],
      isLong ? ["Length", position(lengthOf(one.path))] : ["Place", `${position(one.path[0][0])}, ${position(one.path[0][1])}`],
      ["To the side", one.aside > 0 ? `± ${length(one.aside)}` : "not known"],
      ["Seen as", sights.length > 0 && `${counted(sights.length, "target")}${failing ? `, ${failing} failing` : ""}`],
      ["Utility", one.utility],
    ]),
    state.site.coreWaits && note("A core has changed. This cover follows when you save."),
    !one.found && !isRejected && note("It shows in the echoes, but is not sure. It blocks a hole until you reject it."),
    ...one.notes.map(note),
  ];
}

/** @param {Line} line @returns {Child[]} */
function lineCard(line) {
  const { site } = state, own = tally(line), isLast = line.number === site.lines.length;
  if (line.error) return [heading(line.name, badge("not analyzed", "fail")), note(line.error)];
  return [
    heading(line.name, own.verdict && badge(own.verdict), line.checked && badge("checked", "pass")),
    element("p", {}, `${own.text}.`),
    row(
      button(line.checked ? "Mark as not checked" : "Mark as checked", () => toggleChecked(line), { name: "check", title: "You have looked this line over, and its doubts are passed by. Its candidates still block holes (C)" }),
      !isLast && button("Next line", () => $("next-line").click()),
    ),
    line.ahead && note(`Its edits reach ${site.plan ? "the objects and " : ""}the other lines when you save.`),
    ...line.warnings.map(note),
    hint(site.plan ? "Click an object on the plan, or a mark in the section, to judge or change it." : "Click a mark in the section to judge or change it."),
    site.summary.length > 0 && element("h3", {}, "The whole site"),
    ...site.summary.map(text => element("p", {}, text)),
  ];
}

/** @param {Offer} offer @returns {Child[]} */
function offerCard(offer) {
  const [id] = offer.numbers, { target } = offer, fresh = offer.objects?.find(one => one.id === id);
  const old = offer.line === OBJECTS ? objectOf(id) : undefined, oldTarget = offer.line === OBJECTS ? undefined : targetOf(offer.line, id);
  const describe = (/** @type {Buried | undefined} */ one) => one && `${one.path.length > 1 ? `${position(lengthOf(one.path))} long, ` : ""}cover ${coverRange(one)}`;
  const describeTarget = (/** @type {Target | undefined} */ one) => one && `at ${position(one.x)}, cover ${withInterval(one.cover)}`;
  const table = facts([["Now, in pink", describe(old) ?? describeTarget(oldTarget)], ["New, in orange", describe(fresh) ?? describeTarget(target)]]);
  table.className = "single";
  return [
    heading(old ?? oldTarget ? "The new one may be worse" : "Check what was found", badge("not stored", "uncertain")),
    note(offer.reason),
    table,
    offer.stroke && hint("The black squares are your clicks."),
    row(button(old ?? oldTarget ? "Keep the old one" : "Drop it", declineOffer, { className: "main", name: "keep" }), button("Use the new one", () => useOffer(offer))),
  ];
}

/** @returns {Child[]} */
function content() {
  const { offer, tool, chosen } = state, mark = markOf(chosen), one = chosenObject();
  if (offer) return offerCard(offer);
  if (tool) return tool.card();
  if (chosen?.kind === "object" && one) return objectCard(one, chosen);
  if (!chosen || chosen.kind === "object" || !mark) return lineCard(lineOf());
  if (chosen.kind === "target") return targetCard(lineOf(chosen.line), /** @type {Target} */ (mark), chosen);
  return [
    heading(`Candidate${onLine(lineOf(chosen.line))}`),
    row(...verdictButtons(chosen)),
    facts([["Along", position(mark.x)], ["Depth, roughly", state.section?.line === chosen.line && length(depthAt(state.section, mark.time))], ["Time", `${fixed(mark.time, 2)} ns`], ["Confidence", fixed(mark.confidence, 2)]]),
    hint("This echo is too doubtful to be a target. Accept fits it as one. Until you reject it, it blocks a hole."),
  ];
}

export function startCards() {
  let about = "";
  const show = () => {
    const now = [state.offer?.key, state.tool?.name, keyOf(state.chosen), state.site.units.name].join(), card = $("card"), active = document.activeElement;
    // What is being typed outlasts an edit that arrives meanwhile, or one that is refused.
    const typed = now === about && active instanceof HTMLInputElement && active.name === "core" && isTouched(active) ? active : null;
    refill(card, content());
    const box = card.querySelector("[name=core]");
    if (typed && box instanceof HTMLInputElement && box.defaultValue === typed.defaultValue) box.value = typed.value;
    if (now !== about) card.scrollTop = 0;
    if (now !== about && state.offer) /** @type {HTMLElement} */ (card.querySelector("[name=keep]")).focus();
    about = now;
  };
  watch(["site", "chosen", "tool", "offer", "card"], show);
  watch(["section"], () => state.chosen?.kind === "candidate" && !state.tool && !state.offer && show());
  watch(["line"], () => state.tool ?? state.offer ?? state.chosen ?? show());
}
