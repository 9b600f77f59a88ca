// The keys that work anywhere on the page. Those of a focused picture are in gestures.js.
import { choose, stepDoubt, stepLine, stepMark, toggleFollowing, turn, useTool } from "./choosing.js";
import { $, isTouched } from "./dom.js";
import { declineOffer, judge, redo, save, toggleChecked, undo } from "./edits.js";
import { moveTool } from "./line_tools.js";
import { state, update } from "./state.js";
import { stepSlice, toggleTool } from "./toolbars.js";

function escape() {
  if (state.offer) declineOffer();
  else if (state.tool) useTool(null);
  else if (state.chosen) choose(null);
  else update({ locked: false });
}

/** @type {Record<string, () => unknown>} */
const MOVES = {
  n: () => stepDoubt(1), N: () => stepDoubt(-1), ".": () => stepMark(1), ",": () => stepMark(-1),
  ArrowRight: () => stepMark(1), ArrowLeft: () => stepMark(-1), ArrowDown: () => stepLine(1), ArrowUp: () => stepLine(-1),
  PageDown: () => stepLine(1), PageUp: () => stepLine(-1), "]": () => stepSlice(1), "[": () => stepSlice(-1),
};

/** A key that is held does these only once. @type {Record<string, () => unknown>} */
const DEEDS = {
  a: () => judge("accept", state.chosen), x: () => judge("reject", state.chosen), Delete: () => judge("reject", state.chosen),
  f: () => judge("refit", state.chosen), c: () => toggleChecked(),
  m: () => state.chosen?.kind === "target" && useTool(moveTool(state.chosen.line, state.chosen.id)),
  i: () => toggleTool("add"), d: () => toggleTool("draw"), r: () => toggleTool("ruler"), h: () => toggleTool("hole"),
  l: toggleFollowing, t: turn, "?": () => $("help").click(),
  p: () => $(state.view === "space" ? "space" : "plan").focus(), s: () => $("section").focus(), e: () => $("card").focus(), o: () => $("list").focus(),
  1: () => update({ look: "processed" }), 2: () => update({ look: "raw" }), 3: () => update({ look: "migrated" }), 4: () => toggleTool("steps"),
};

/** @type {Record<string, () => unknown>} */
const WITH_CONTROL = { z: undo, Z: redo, y: redo, s: () => save(), Enter: () => state.tool?.finish?.() };

/** @param {KeyboardEvent} event */
function actionFor(event) {
  const { target } = event, key = event.key.length > 1 ? event.key : event.shiftKey ? event.key.toUpperCase() : event.key.toLowerCase();
  const typing = target instanceof HTMLSelectElement || (target instanceof HTMLInputElement && target.type === "text");
  if (key === "Escape") return escape;
  // AltGr, with which some keyboards type brackets, counts as Ctrl and Alt.
  if ((event.ctrlKey || event.metaKey) && !event.altKey) return typing && target instanceof HTMLInputElement && isTouched(target) && "zZy".includes(key) ? undefined : WITH_CONTROL[key];
  if (typing || (target instanceof HTMLInputElement && target.type === "range" && key.length > 1)) return undefined;
  if (event.altKey && !"[]".includes(key)) return undefined;
  if (target === $("card") && (key === "ArrowUp" || key === "ArrowDown") && state.chosen) return undefined;  // they scroll it
  return MOVES[key] ?? (event.repeat ? undefined : DEEDS[key]);
}

export function startKeys() {
  document.addEventListener("keydown", event => {
    const action = !event.defaultPrevented && !$("desk").inert && !document.querySelector("dialog[open]") && actionFor(event);
    if (!action) return;
    event.preventDefault();
    action();
  });
}
