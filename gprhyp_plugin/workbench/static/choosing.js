// What is selected, and which line the section shows. The plan, the section and the lists all go through here.
import { distance, foot, least, rowAt, sineBetween } from "./geometry.js";
import { dropProblem, say } from "./server.js";
import { keyOf, lineOf, markOf, marksOn, objectOf, perSite, sightsOf, state, update } from "./state.js";
/** @import { Buried, Choice, Line, Point, Tool } from "./types.js" */

const PARALLEL = 0.5;  // the sine of the angle within which two lines run the same way

/** Where the selection was last made on the plan, for the views to bring into sight. @type {{place: Point | null}} */
export const focus = { place: null };

const placedLines = () => state.site.lines.filter(line => line.path.length);

/** @param {Line} line @param {number} x */
export const placeOn = (line, x) => line.path.length ? rowAt(line.path, 2, x).slice(0, 2) : null;

/** @param {Choice | null} choice @param {Point} [near] For an object, the part of it to show. */
export function choose(choice, near) {
  const changes = { chosen: choice, tool: null, offer: null, draft: null };
  if (keyOf(choice) !== keyOf(state.chosen)) dropProblem();
  if (!choice) return update(changes);
  if (choice.kind !== "object") {
    focus.place = placeOn(lineOf(choice.line), markOf(choice)?.x ?? 0);
    return update({ ...changes, line: choice.line });
  }
  const one = objectOf(choice.id) ?? state.site.rejected.find(other => other.id === choice.id);
  if (!one) return;
  focus.place = near ?? one.path[one.path.length >> 1];
  const line = lineOf(lineAcross(one, focus.place) ?? state.line), place = state.cursor?.place;
  update({ ...changes, line: line.number, cursor: place && line.path.length ? { place, along: foot(line.path, place).point[2] } : null });
}

/** The nearest line that has a target on it, unless one that crosses it is much nearer. @param {Buried} one @param {Point} place */
function lineAcross(one, place) {
  const sights = sightsOf(one.id), gap = state.site.plan?.gap ?? 0;
  return least(placedLines(), line => {
    const own = sights.filter(sight => sight.line === line).map(({ target }) => distance(placeOn(line, target.x) ?? place, place));
    const along = one.path.length > 1 && sineBetween(line.path, one.path) < PARALLEL;
    return Math.min(...own, foot(line.path, place).away + gap * (along ? 3 : 1));
  })?.number;
}

/** The section stays on a line that was asked for. @param {number} number */
export function chooseLine(number) {
  if (!lineOf(number)) return;
  const stays = state.tool && ["steps", "hole", "ruler", "add", "draw"].includes(state.tool.name);
  update({ line: number, locked: true, chosen: null, offer: null, draft: null, tool: stays ? state.tool : null });
}

/** @param {number} way */
export const stepLine = way => chooseLine(state.line + way);

/** @param {number} way */
export function stepMark(way) {
  const marks = marksOn(lineOf()), at = marks.findIndex(mark => keyOf(mark.choice) === keyOf(state.chosen));
  if (marks.length) choose(marks[at < 0 ? (way > 0 ? 0 : marks.length - 1) : (at + way + marks.length) % marks.length].choice);
}

export const isFollowing = () => !state.locked && !state.chosen;

export function toggleFollowing() {
  if (isFollowing()) return update({ locked: true });
  if (state.chosen) choose(null);
  update({ locked: false });
}

/**
 * It keeps to the direction of the line in view, or else a grid's section would flip at every step.
 * @param {Point} place
 * @param {boolean} across Whether to take the other direction.
 */
export function lineNear(place, across = false) {
  const own = lineOf().path, gap = state.site.plan?.gap ?? 0;
  return least(placedLines(), line => {
    const crosses = own.length > 0 && sineBetween(line.path, own) > PARALLEL;
    return foot(line.path, place).away + (crosses === across ? 0 : across ? Infinity : gap);
  });
}

/** @param {Point | null} place */
export function follow(place) {
  const line = (place && isFollowing() && lineNear(place)) || lineOf();
  const along = place && line.path.length ? foot(line.path, place).point[2] : null;
  if (place && isFollowing()) focus.place = place;
  update({ line: line.number, cursor: place && { place, along } });
}

export const hasCrossLines = perSite(() => placedLines().some((line, _, all) => sineBetween(line.path, all[0].path) > PARALLEL));

/** To the line that crosses the one in view. */
export function turn() {
  const { path } = lineOf(), place = state.cursor?.place ?? focus.place ?? (path.length ? placeOn(lineOf(), (path[0][2] + path[path.length - 1][2]) / 2) : null);
  const line = place && lineNear(place, true);
  if (line) update({ line: line.number, chosen: state.chosen?.kind === "object" ? state.chosen : null });
}

/** Suspected objects, and then on each line that is not checked what may fail and what may be a target. */
export const doubts = perSite(site => {
  /** @type {{choice: Choice, order: number[]}[]} */
  const found = [];
  for (const one of site.objects.filter(other => !other.found)) {
    const sights = sightsOf(one.id), isPoint = one.kind === "point";
    if (isPoint && sights.length && sights.every(({ line, target }) => line.checked || target.edited)) continue;
    found.push({ choice: { kind: "object", id: one.id }, order: [isPoint ? 2 : 0, one.id, 0, 0] });
  }
  for (const line of site.lines.filter(other => !other.checked)) {
    for (const { choice, at, target } of marksOn(line)) {
      const isOpen = !target || (target.verdict && target.verdict !== "pass" && !target.edited && !target.cored && !target.clutter);
      if (isOpen) found.push({ choice, order: [1, line.number, ...at] });
    }
  }
  return found.sort((a, b) => compare(a.order, b.order));
});

/** @param {number[]} one @param {number[]} other */
const compare = (one, other) => one.map((value, k) => value - other[k]).find(Boolean) ?? 0;

/** It goes on from the last one, which may have been settled since. */
let lastDoubt = [-1, 0, 0, 0];

/** @param {number} way */
export function stepDoubt(way) {
  const all = doubts(), ordered = way > 0 ? all : [...all].reverse();
  const from = all.find(one => keyOf(one.choice) === keyOf(state.chosen))?.order ?? lastDoubt;
  const next = ordered.find(one => way * compare(one.order, from) > 0) ?? ordered[0];
  if (!next) return say("Nothing is left in doubt.");
  lastDoubt = next.order;
  update({ tool: null });
  choose(next.choice);
  say(`In doubt: ${all.indexOf(next) + 1} of ${all.length}. Accept it, reject it, or go on.`);
}

/** @param {Tool | null} tool */
export function useTool(tool) {
  dropProblem();
  const pane = tool?.plan ? "plan" : "section";
  const view = tool?.plan && !(tool.name === "by eye" && state.view === "panels") ? "plan" : state.view;
  update({ tool, offer: null, draft: null, view, wide: tool && state.site.plan && state.wide !== pane ? "" : state.wide });
}

/** @param {Tool} tool Unless another one has been taken up since. */
export const endTool = tool => state.tool === tool && useTool(null);
