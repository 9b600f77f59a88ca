// The site from above, true to scale.
import { choose, focus, follow, isFollowing, lineNear, placeOn } from "./choosing.js";
import { COLORS, sliceColors } from "./colors.js";
import { $, $canvas } from "./dom.js";
import { bounds, least } from "./geometry.js";
import { drawDraft, drawObjects, labelObjects, objectAt } from "./objects.js";
import { halo, hatch, label, markFor, path, symbol } from "./pen.js";
import { evenAxis, Plot } from "./plot.js";
import { say } from "./server.js";
import { currentSlice, keyOf, lineOf, marksOn, perSite, state, update, watch } from "./state.js";
import { METERS, position } from "./units.js";
/** @import { Point, Press } from "./types.js" */

const MARGIN = 0.07;  // of the longer side, for the labels

export const extent = perSite(site => bounds([...site.lines, ...site.objects].flatMap(one => one.path)));

const placedMarks = perSite(site => site.lines.filter(line => line.path.length).flatMap(line =>
  marksOn(line).map(mark => ({ ...mark, key: keyOf(mark.choice), place: /** @type {Point} */ (placeOn(line, mark.at[0])) }))));

function shownMarks() {
  const chosen = keyOf(state.chosen);
  const candidates = state.layers.candidates || state.tool?.name === "hole";  // each of them blocks a hole
  return placedMarks().filter(mark => (mark.target ? state.layers.targets : candidates) || mark.key === chosen);
}

export function planAxes() {
  const { plan, units: { along } } = state.site;
  const [bottom, left] = (plan?.crs ? ["East", "North"] : ["x", "y"]).map((name, k) =>
    evenAxis(`${name}${plan?.origin.some(Boolean) ? ` of ${plan.origin[k]}${along === "m" ? "" : " m"}` : ""} (${along})`, METERS[along]));
  return { bottom, left };
}

/** The scanned area, as the pen's path. @param {import("./pen.js").Surface} surface */
export function traceOutline(surface) {
  surface.pen.beginPath();
  for (const ring of state.site.plan?.outline ?? []) {
    ring.map(point => surface.toPixels(point)).forEach(([x, y], k) => k ? surface.pen.lineTo(x, y) : surface.pen.moveTo(x, y));
  }
}

/** @param {Plot} plot */
function drawGround(plot) {
  const { pen } = plot;
  hatch(pen, plot.box);
  traceOutline(plot);
  Object.assign(pen, { fillStyle: "#fff" }).fill("evenodd");
  Object.assign(pen, { strokeStyle: "#c3cad1", lineWidth: 1 }).stroke();
  pen.save();
  if (state.site.plan?.outline.length) pen.clip("evenodd");
  currentSlice()?.picture.draw(plot, sliceColors(state.contrast));
  pen.restore();
}

/** @param {Plot} plot */
function draw(plot) {
  const { site, cursor } = state, own = lineOf(), chosen = keyOf(state.chosen), marks = shownMarks().filter(mark => plot.shows(mark.place, -8));
  drawGround(plot);
  for (const line of state.layers.lines ? site.lines : []) path(plot, line.path, { color: COLORS.faint, width: 1, alpha: 0.55, dashes: [1, 3] });
  drawObjects(plot);
  if (own.path.length) {
    path(plot, own.path, { color: COLORS.line, width: 1.2, dashes: [9, 5], casing: "#ffffff99" });
    symbol(plot, own.path[0], { shape: "square", color: COLORS.line, size: 3 });
  }
  const size = marks.length > 400 ? 2 : marks.length > 60 ? 3 : 4.5;
  for (const mark of marks) symbol(plot, mark.place, markFor(mark.target, mark.target ? size : Math.min(size, 3.5)));
  for (const mark of marks) if (mark.key === chosen) halo(plot, mark.place);
  drawDraft(plot);
  const under = typeof cursor?.along === "number" && placeOn(own, cursor.along);
  if (under) symbol(plot, under, { shape: "dot", color: COLORS.line, size: 3 });
  state.tool?.plan?.draw?.(plot);
  labelObjects(plot);
  if (own.path.length) label(plot, own.name.replace(/\.\w+$/, ""), [own.path[0], own.path[own.path.length - 1]], { sides: [[-1, 0], [0, 1], [1, 0], [0, -1]], gap: 6 });
}

/** @param {Point} at @param {Press} press @param {Plot} plot */
function click(at, press, plot) {
  const handler = state.tool?.plan?.click;
  if (handler) return handler(at, press, plot);
  const one = objectAt(plot, plot.toPixels(at), press.reach);
  const mark = least(shownMarks(), other => plot.pixelsBetween(other.place, at), one ? 0.55 * press.reach : press.reach);
  if (mark && !(mark.target && one?.kind === "point")) return choose(mark.choice);
  if (one) return choose({ kind: "object", id: one.id }, at);
  const line = lineNear(at) ?? lineOf(), lock = isFollowing() || (!state.chosen && line.number !== state.line);
  choose(null);
  update({ line: line.number, locked: lock });
  say(lock ? `The section stays on ${line.name}. “Follow” lets it go.` : "The section follows the cursor.");
}

export function startPlan() {
  const plot = new Plot($canvas("plan"), {
    draw, click, axes: planAxes,
    grab: (at, press, own) => state.tool?.plan?.grab?.(at, press, own) ?? null,
    hover: at => {
      $("readout").textContent = at ? `x ${position(at[0])}, y ${position(at[1])}` : "";
      follow(at);
    },
  }, { equal: true });
  let framed = "";
  watch(["site"], () => {
    const paths = state.site.lines.flatMap(line => line.path), [left, right, low, high] = bounds(paths);
    const margin = MARGIN * Math.max(right - left, high - low), home = [left - margin, right + margin, high + margin, low - margin];
    if (paths.length && framed !== String(home)) plot.setHome(home);
    framed = String(home);
  });
  watch(["chosen"], () => state.chosen && focus.place && plot.reveal(focus.place));
  watch(["site", "line", "chosen", "cursor", "tool", "offer", "draft", "slices", "slice", "contrast", "layers", "drawing"], () => state.site.plan && plot.redraw());
  return plot;
}
