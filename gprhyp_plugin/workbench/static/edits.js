// Edits go to the server one at a time. Each names its line and its number when it is made, and
// shows only once the server has stored it.
import { choose, endTool } from "./choosing.js";
import { $ } from "./dom.js";
import { adopt, loadSlices, reload } from "./loading.js";
import { ask, begin, reasonOf, say, Stopped } from "./server.js";
import { keyOf, lineOf, objectOf, state, targetOf, update } from "./state.js";
/** @import { Choice, Edit, Offer, Point } from "./types.js" */

export const OBJECTS = 0;  // in the place of a line's number

/** @type {Record<string, string>} */
const DOING = {
  add: "Fitting the curve", move: "Fitting the curve", refit: "Fitting again", core: "Applying the core", uncore: "Taking the core off",
  draw: "Following the echo", extend: "Following the echo", reshape: "Reshaping", join: "Joining",
};

/** What is under way or waits, by its request. @type {{key: string, doing: string}[]} */
const queue = [];
let last = Promise.resolve();

export const isIdle = () => !queue.length;

function showQueue() {
  $("working").hidden = isIdle();
  $("doing").textContent = queue.length ? `${queue[0].doing}…${queue.length > 1 ? ` (${queue.length - 1} more to do)` : ""}` : "";
}

/**
 * @param {string} doing
 * @param {() => Promise<unknown>} work
 * @param {{key?: string, way?: [string, () => unknown], failed?: string}} more Work with the `key` of some that is waiting is dropped.
 * @returns {Promise<void>}
 */
export function enqueue(doing, work, { key = "", way, failed = "Not done." } = {}) {
  if (key && queue.some(other => other.key === key)) return last;
  const end = begin();
  queue.push({ key, doing });
  say("");
  showQueue();
  return last = last.then(async () => {
    try {
      await work();
    } catch (error) {
      // An edit that fails may still have taken up those of another window.
      if (!(error instanceof Stopped)) await reloadIfChanged().catch(() => {});
      say(`${failed} ${reasonOf(error)}`, { problem: true, way: String(error).includes("no curve") ? way : undefined });
    }
    queue.shift();
    showQueue();
    end();
  });
}

async function reloadIfChanged() {
  if ((await ask("status")).revision !== state.site.revision) await reload();
}

/**
 * @param {string} call
 * @param {object} values
 * @param {string} doing
 * @param {{prefix?: string, once?: boolean, way?: [string, () => unknown], stroke?: Point[], remark?: string}} more `stroke` is drawn with an offer, and `remark` is said once it is stored.
 */
function store(call, values, doing, { prefix = "", once = true, way, stroke, remark } = {}) {
  const request = { units: state.site.units.name, ...values }, { chosen, tool } = state;
  return enqueue(doing, async () => {
    const answer = await ask(call, request);
    if (answer.offer) return showOffer({ ...answer.offer, stroke });
    // The user may have gone on to something else meanwhile.
    const stayed = keyOf(chosen) === keyOf(state.chosen) && tool === state.tool;
    await adopt(answer.site);
    update({ offer: null });
    if (tool && call === "edit" && !["hole", "ruler", "steps"].includes(tool.name)) endTool(tool);
    const made = madeBy(answer.line, answer.numbers[0]), isFree = !state.tool && (!state.chosen || keyOf(state.chosen) === keyOf(chosen));
    if (made && stayed && isFree && keyOf(made) !== keyOf(state.chosen)) choose(made);
    const later = answer.line !== OBJECTS && lineOf(answer.line).ahead && answer.numbers.length;
    const follows = later && `${state.site.plan ? "Objects and other lines" : "Other lines"} follow when you save.`;
    say([`${prefix}${answer.said}.`, answer.outcome, remark, follows].filter(Boolean).join(" "));
  }, { key: once ? JSON.stringify([call, request]) : "", way });
}

/** @param {number} line @param {number} id @returns {Choice | undefined} */
export function madeBy(line, id) {
  return line === OBJECTS ? objectOf(id) && { kind: "object", id } : targetOf(line, id) && { kind: "target", line, id };
}

/** @param {Offer} offer */
function showOffer(offer) {
  update({ tool: null });
  const old = madeBy(offer.line, offer.numbers[0]);
  if (keyOf(old ?? null) !== keyOf(state.chosen)) choose(old ?? null);
  update({ offer });
  say("Nothing has changed yet. Compare the two, and choose.");
}

/** @param {string} action @param {number} line @param {number} number @param {{places?: Point[], [name: string]: unknown}} values */
export function edit(action, line, number = 0, values = {}) {
  const stroke = action === "draw" || action === "extend" ? values.places : undefined;
  const remark = action === "reject" && line === OBJECTS ? "It no longer blocks a hole. To bring it back, undo this, or select it at the end of Objects." : "";
  return store("edit", { action, line, number, values }, DOING[action] ?? "Storing", { stroke, remark });
}

/** @param {number} line @param {Point} at @param {boolean} insist Also where the curve is faint. @returns {Promise<void>} */
export function addTarget(line, [x, time], insist) {
  const values = { action: "add", line, values: { x, time, insist } };
  return store("edit", values, DOING.add, { way: insist ? undefined : ["Add it anyway", () => addTarget(line, [x, time], true)] });
}

/** @param {"accept" | "reject" | "refit"} action @param {Choice | null} choice */
export function judge(action, choice) {
  if (!choice) return say("Select a target, a candidate or an object first.");
  if (choice.kind !== "candidate") return edit(action, choice.kind === "object" ? OBJECTS : choice.line, choice.id);
  const { line, x, time } = choice;
  return action === "reject" ? edit("dismiss", line, 0, { x, time }) : addTarget(line, [x, time], true);
}

/** @param {Offer} offer */
export const useOffer = offer => store("use", { key: offer.key }, "Storing");

export function declineOffer() {
  update({ offer: null });
  say("Kept as it was.");
}

export const undo = () => store("step", { way: "undo" }, "Undoing", { prefix: "Undone: ", once: false });
export const redo = () => store("step", { way: "redo" }, "Redoing", { prefix: "Redone: ", once: false });

/** @param {Edit} one */
export const takeBack = ({ line, order }) => store("take_back", { line, order }, "Taking it back");

export function toggleChecked(line = lineOf()) {
  return edit(line.checked ? "uncheck" : "check", line.number);
}

/** @param {boolean} pdf @param {(files: string[]) => unknown} [then] It is called only if all went well. */
export function save(pdf = false, then) {
  return enqueue(pdf ? "Exporting" : "Saving", async () => {
    const { files, site } = await ask("save", { units: state.site.units.name, pdf });
    await adopt(site);
    update({ offer: null });
    say(`Saved in ${site.folder}.`);
    if (then) await then(files);
    if (document.body.dataset.ended) return;
    loadSlices();
    await ask("warm");
  }, { key: `save ${pdf} ${Boolean(then)}`, failed: "Not saved." });
}
