// How objects are drawn and picked, on the plan and in every other view of it.
import { colorOf, COLORS } from "./colors.js";
import { between, distance, foot, least } from "./geometry.js";
import { halo, label, path, roomFor, symbol } from "./pen.js";
import { chosenObject, currentSlice, state } from "./state.js";
import { coverRange, nameOf } from "./units.js";
/** @import { Buried, Plot, Point } from "./types.js" */
/** @import { Surface } from "./pen.js" */

const MOST_NUMBERS = 20, MOST_BOLD = 45;  // objects in view, beyond which bars go without a number, and are thin
const FADED = 0.2;
const STEP = 6;  // pixels between the points at which a label is tried against an object

/** @param {Pick<Buried, "kind" | "found">} one */
export const layerOf = one => !one.found ? "suspected" : `${one.kind}s`;

/** Those of the layers that are on, with the ones that should lie on top last. */
export function shownObjects() {
  const rank = (/** @type {Buried} */ one) => ["bar", "pipe", "point"].indexOf(one.kind) + (one.found ? 0.5 : 0), chosen = chosenObject();
  return state.site.objects.filter(one => state.layers[layerOf(one)] || one === chosen).sort((a, b) => rank(a) - rank(b));
}

/** An echo comes a little after its object's top. @param {Buried} one */
export function isInSlice(one) {
  const slice = currentSlice(), covers = one.path.map(point => point[2]);
  return !slice || (Math.min(...covers) <= slice.bottom && Math.max(...covers) >= slice.top - (slice.bottom - slice.top) / 2);
}

/**
 * @param {Surface} surface
 * @param {Pick<Buried, "kind" | "found" | "path"> & Partial<Pick<Buried, "color">>} one
 * @param {string} color
 * @param {{alpha?: number, thin?: boolean}} style
 */
export function drawShape(surface, one, color, { alpha = 1, thin = false } = {}) {
  if (one.path.length === 1) return symbol(surface, one.path[0], { shape: one.found ? "dot" : "cross", color, size: one.found ? 5 : 3, alpha });
  const width = one.kind === "bar" ? (thin ? 1.2 : 2) : one.found ? 4 : 2.5;
  // A black edge tells the user's own color, such as the blue of water, from those of the covers.
  const casing = color === one.color ? "#000" : one.kind === "bar" ? undefined : "#fff";
  path(surface, one.path, { color, width, alpha, dashes: one.found ? [] : [6, 6], casing });
}

/** @param {Surface} surface @param {Buried} one */
export function drawChosen(surface, one) {
  if (one.path.length === 1) halo(surface, one.path[0]);
  else path(surface, one.path, { color: COLORS.chosen, width: one.kind === "bar" ? 7 : 10, alpha: 0.45 });
  drawShape(surface, one, state.site.rejected.includes(one) ? COLORS.faint : colorOf(one));
}

/** @param {Plot} plot */
export function drawObjects(plot) {
  const objects = shownObjects(), chosen = chosenObject(), thin = inView(plot, objects) > MOST_BOLD;
  for (const one of state.layers.rejected ? state.site.rejected : []) drawShape(plot, { ...one, found: false }, "#8a949e");
  // A hole goes through every slice above it.
  for (const one of objects) drawShape(plot, one, colorOf(one), { alpha: state.tool?.name === "hole" || isInSlice(one) ? 1 : FADED, thin });
  if (chosen) drawChosen(plot, chosen);
}

/** What is on offer, over what is stored. @param {Surface} surface */
export function drawDraft(surface) {
  const draft = state.offer ?? state.draft;
  for (const points of [...draft?.objects?.map(one => one.path) ?? [], ...draft?.ends ? [draft.ends] : []]) {
    path(surface, points, { color: COLORS.draft, width: 3, casing: "#fff" });
    for (const end of [points[0], points[points.length - 1]]) symbol(surface, end, { shape: "dot", color: COLORS.draft, size: 4.5 });
  }
  const stroke = state.offer?.stroke ?? [];
  path(surface, stroke, { color: COLORS.ink, dashes: [3, 4], casing: "#fff" });
  for (const point of stroke) symbol(surface, point, { shape: "square", color: COLORS.ink, size: 3.5 });
}

/** @param {Plot} plot @param {Buried[]} objects */
const inView = (plot, objects) => objects.filter(one => one.path.some(point => plot.shows(point))).length;

/** Places for its label, from its middle outward. @param {Point[]} points */
export function anchors(points) {
  return [0.5, 0.3, 0.7, 0.15, 0.85, 0.4, 0.6, 0, 1].map(share => {
    const at = share * (points.length - 1), k = Math.floor(at);
    return between(points[k], points[k + 1] ?? points[k], at - k);
  });
}

/**
 * Says how much of these objects a rectangle in pixels would hide. A pipe or a point counts for more than a bar.
 * @param {Plot} plot
 * @param {Buried[]} objects
 * @returns {(box: number[]) => number}
 */
function hiding(plot, objects) {
  const legs = objects.flatMap(one => one.path.map(point => plot.toPixels(point)).map((to, k, all) => ({ from: all[k - 1] ?? to, to, weight: one.kind === "bar" ? 1 : 5 })));
  return ([left, right, top, bottom]) => {
    let hidden = 0;
    for (const { from, to, weight } of legs) {
      if (Math.max(from[0], to[0]) < left || Math.min(from[0], to[0]) > right || Math.max(from[1], to[1]) < top || Math.min(from[1], to[1]) > bottom) continue;
      const count = Math.min(Math.ceil(distance(from, to) / STEP), 500) || 1;
      for (let k = 1; k <= count; k++) {
        const [x, y] = between(from, to, k / count);
        if (x > left && x < right && y > top && y < bottom) hidden += weight;
      }
    }
    return hidden;
  };
}

/** @param {Plot} plot */
export function labelObjects(plot) {
  const objects = shownObjects().filter(isInSlice), chosen = chosenObject(), crowded = inView(plot, objects) > MOST_NUMBERS;
  const isMain = (/** @type {Buried} */ one) => Boolean(one.name ?? one.utility) || (one.kind === "pipe" && one.found);
  const cost = hiding(plot, objects);
  /** With its cover only where that hides nothing. @param {Buried} one @param {{color?: string, gap?: number}} more */
  const name = (one, more = {}) => {
    const style = { ...more, bold: true, cost }, places = anchors(one.path), long = `${nameOf(one)}, ${coverRange(one)}`, room = roomFor(plot, long, places, style);
    label(plot, room && !cost(room) ? long : nameOf(one), places, style);
  };
  if (chosen) name(chosen, { color: COLORS.chosen, gap: 11 });
  const others = objects.filter(one => one !== chosen).reverse();
  for (const one of others.filter(isMain)) name(one);
  for (const one of others.filter(one => !isMain(one) && (!crowded || one.kind === "pipe"))) {
    // A number stands beyond an end, where it hides no other bar.
    const ends = [[0, 1], [one.path.length - 1, one.path.length - 2]].map(([end, next]) => [one.path[end], one.path[next] ?? one.path[end]]);
    const count = plot.taken.length;
    for (const [end, next] of ends) {
      const [x, y] = [end[0] - next[0], next[1] - end[1]], side = Math.abs(x) >= Math.abs(y) ? [Math.sign(x) || 1, 0] : [0, Math.sign(y)];
      if (plot.taken.length === count) label(plot, nameOf(one), [end], { gap: one.path.length > 1 ? 2 : 6, sides: [side], color: "#44505c" });
    }
  }
}

/**
 * The object whose drawn path is nearest. One in the slice goes before one that is faded.
 * @param {Surface} surface
 * @param {Point} pixels
 * @param {number} reach
 * @param {number} [except] The number of one that is not meant.
 */
export function objectAt(surface, pixels, reach, except) {
  const objects = [...shownObjects(), ...state.layers.rejected ? state.site.rejected : []].filter(one => one.id !== except);
  return least(objects, one => {
    const { away } = foot(one.path.map(point => surface.toPixels(point)), pixels);
    return away > reach ? Infinity : away + (isInSlice(one) ? 0 : reach / 2) - (one.path.length === 1 ? 4 : one.kind === "pipe" ? 1.5 : 0);
  });
}
