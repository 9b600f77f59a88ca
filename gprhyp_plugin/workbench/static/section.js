// One line from the side, with its targets, its candidates and the objects that cross it.
import { choose, focus, placeOn } from "./choosing.js";
import { colorOf, COLORS, waveColors } from "./colors.js";
import { $, $canvas } from "./dom.js";
import { edit, judge } from "./edits.js";
import { crossings, foot, least, roundValues, rowAt } from "./geometry.js";
import { halo, label, markFor, path, symbol } from "./pen.js";
import { evenAxis, Plot } from "./plot.js";
import { ask, latest } from "./server.js";
import { chosenObject, currentSlice, keyOf, lineOf, markOf, marksOn, objectOf, state, update, watch } from "./state.js";
import { fixed, length, METERS, nameOf, position } from "./units.js";
/** @import { Buried, Choice, Drag, Line, Point, Press, Section, Target } from "./types.js" */

const FIRST_TRACES = 1500;  // of a much longer line, whose arches would not show
const FLATTEST = 3;  // a view that is this many times as long as the line is deep zooms along it alone

/** @typedef {{choice: Choice, at: Point, target?: Target, object?: Buried}} Mark */

/** @type {{section: Section | null, curves: {id: number, curve: Point[], picks: Point[]}[]}} */
let fitted = { section: null, curves: [] };
/** Where the selected mark is being dragged to. @type {Point | null} */
let dragged = null;
/** @type {WeakMap<Line, Mark[]>} */
const marksByLine = new WeakMap();

/** @param {Section} section @param {number} time */
export const depthAt = (section, time) => Math.max(rowAt(section.scale, 0, time)[1], 0);
/** @param {Section} section @param {number} depth */
export const timeAt = (section, depth) => rowAt(section.scale, 1, depth)[0];

/** An object that has a target there is marked by that. @param {Section | null} section @returns {Mark[]} */
function marksIn(section) {
  if (!section || section.movedBy.length) return [];
  const line = lineOf(section.line), near = state.site.plan?.gap ?? 0, known = marksByLine.get(line);
  if (known) return known;
  /** @type {Mark[]} */
  const marks = marksOn(line);
  for (const object of line.path.length ? state.site.objects : []) {
    const beside = object.path.length === 1 && foot(line.path, object.path[0]);
    const met = beside ? (beside.away < near / 2 ? [[object.path[0], beside.point]] : []) : crossings(object.path, line.path);
    for (const [[, , cover], [, , x]] of met) {
      if (line.targets.some(one => one.object === object.id && Math.abs(one.x - x) < 2 * near)) continue;
      marks.push({ choice: { kind: "object", id: object.id }, at: [x, timeAt(section, cover)], object });
    }
  }
  marksByLine.set(line, marks);
  return marks;
}

/** @param {Mark} mark */
function isChosen({ choice, target }) {
  return keyOf(choice) === keyOf(state.chosen) || (state.chosen?.kind === "object" && target?.object === state.chosen.id);
}

/** Targets have plain numbers, and objects a #. @param {Mark} mark */
function textOf(mark) {
  const { target } = mark, object = mark.object ?? objectOf(target?.object);
  const named = object && (object.kind === "pipe" || object.name || (object === chosenObject() && isChosen(mark))) && nameOf(object);
  return [target && `${target.id}${target.edited ? "*" : ""}`, named].filter(Boolean).join(" · ");
}

/** @param {Plot} plot @param {Section} section */
function drawGuides(plot, section) {
  const [left, right, top, bottom] = plot.view, slice = currentSlice(), along = state.cursor?.along;
  for (const course of section.interfaces) path(plot, course, { color: "#7ee0ff", dashes: [6, 5] });
  for (const depth of slice ? [slice.top, slice.bottom] : []) {
    const time = timeAt(section, depth);
    path(plot, [[left, time], [right, time]], { color: "#fff", width: 1, dashes: [2, 4], casing: "#00000066" });
  }
  if (state.site.limit !== null) {
    const time = timeAt(section, state.site.limit);
    path(plot, [[left, time], [right, time]], { color: COLORS.fail, width: 1, dashes: [8, 6], alpha: 0.8 });
  }
  if (typeof along === "number" && section.line === state.line) path(plot, [[along, top], [along, bottom]], { color: COLORS.line, width: 1, casing: "#ffffff88" });
}

/** @param {Plot} plot @param {Section} section @param {Mark[]} marks */
function drawCurves(plot, section, marks) {
  const chosen = marks.filter(isChosen).map(mark => mark.target?.id), draft = state.offer ?? state.draft;
  for (const { id, curve, picks } of fitted.section === section ? fitted.curves : []) {
    if (chosen.includes(id)) {
      path(plot, curve, { color: COLORS.chosen, width: 2 });
      for (const pick of state.layers.curves && picks.length < plot.pixelsBetween(picks[0], picks[picks.length - 1]) / 5 ? picks : []) {
        path(plot, [pick, [pick[0] + 1e-6, pick[1]]], { color: "#fff", width: 2 });
      }
    } else if (state.layers.curves && state.look !== "migrated") path(plot, curve, { color: COLORS.target, width: 1.2, alpha: 0.75 });
  }
  if (draft?.target && draft.curve && section.line === state.line) {
    path(plot, draft.curve, { color: COLORS.draft, width: 2.5 });
    symbol(plot, [draft.target.x, draft.target.time], { shape: "dot", color: COLORS.draft, size: 4.5 });
  }
}

/** @param {Plot} plot */
function draw(plot) {
  const { section } = state;
  if (!section) return;
  section.tiles.draw(plot, waveColors(state.palette, state.gain));
  if (section.movedBy.length) return state.tool?.name === "ruler" ? state.tool.section?.draw?.(plot) : undefined;
  const marks = marksIn(section).filter(mark => plot.shows(mark.at, -8)), room = plot.box[2] / marks.length, size = room < 5 ? 2 : room < 16 ? 3.2 : 4.5;
  drawGuides(plot, section);
  drawCurves(plot, section, marks);
  for (const { at, target, object } of marks) {
    symbol(plot, at, object ? { shape: "hollow", color: colorOf(object), size } : markFor(target, size));
  }
  for (const mark of marks.filter(isChosen)) halo(plot, mark.at);
  if (dragged) halo(plot, dragged, COLORS.draft);
  state.tool?.section?.draw?.(plot);
  for (const [x, y] of room > 5 ? marks.map(mark => plot.toPixels(mark.at)) : []) plot.taken.push([x - size, x + size, y - size, y + size]);
  const texts = marks.filter(mark => room > 5 || isChosen(mark)).map(mark => ({ mark, text: textOf(mark), chosen: isChosen(mark) }));
  texts.sort((a, b) => +b.chosen - +a.chosen || +b.text.includes("#") - +a.text.includes("#"));
  for (const { mark, text, chosen } of texts.filter(one => one.text && (room > 22 || one.chosen || one.text.includes("#")))) {
    label(plot, text, [mark.at], chosen ? { color: COLORS.chosen, bold: true, gap: 12 } : { sides: [[0, -1], [0, 1]] });
  }
}

function axes() {
  const { section, site: { units: { name, along } } } = state;
  if (!section) return {};
  const title = section.fromTop ? "Under the highest point" : section.assumed ? "Depth, assumed" : "Depth";
  /** @type {import("./plot.js").Axis["ticks"]} */
  const ticks = (low, high, most) => roundValues(depthAt(section, low) / METERS[name], depthAt(section, high) / METERS[name], most)
    .map(value => [value, timeAt(section, value * METERS[name])])
    // The offset crowds the first depths together.
    .filter(([, time], k, all) => k === all.length - 1 || all[k + 1][1] - time > (high - low) / most / 2.2);
  return { bottom: evenAxis(`Along the line (${along})`, METERS[along]), left: { title: `${title} (${name})`, ticks }, right: evenAxis("Time (ns)") };
}

/** @param {Point} at @param {Press} press @param {Plot} plot */
const markAt = (at, press, plot) => least(marksIn(state.section), mark => plot.pixelsBetween(mark.at, at), 1.2 * press.reach);

/** @param {Point} at @param {Press} press @param {Plot} plot */
function click(at, press, plot) {
  const handler = state.tool?.section?.click, mark = markAt(at, press, plot);
  if (!state.section) return;
  if (handler) return handler(at, press, plot);
  if (press.right) return mark && !mark.object ? void judge("reject", mark.choice) : undefined;
  choose(mark?.choice ?? null, (mark && placeOn(lineOf(state.section.line), mark.at[0])) ?? undefined);
}

/**
 * Only the selected target can be dragged, so that no slip in panning moves one.
 * @param {Point} at @param {Press} press @param {Plot} plot
 * @returns {Drag | null}
 */
function grab(at, press, plot) {
  const { chosen, tool } = state, mark = markAt(at, press, plot);
  if (tool) return tool.section?.grab?.(at, press, plot) ?? null;
  if (chosen?.kind !== "target" || keyOf(mark?.choice ?? null) !== keyOf(chosen)) return null;
  const move = (/** @type {Point | null} */ to) => {
    dragged = to;
    plot.redraw();
  };
  return { move, drop: ([x, time], { shift }) => void edit(shift ? "set" : "move", chosen.line, chosen.id, { x, time }).then(() => move(null)) };
}

/** @param {Point | null} at */
function hover(at) {
  const { section } = state;
  $("readout").textContent = at && section ? `${position(at[0])} along, ${length(depthAt(section, at[1]))} deep, ${fixed(at[1], 2)} ns` : "";
  update({ cursor: at && section && !section.movedBy.includes("reverse") ? { along: at[0], place: placeOn(lineOf(section.line), at[0]) } : null });
}

/** Where all that was found lies in the top of a long record, that part is shown first. @param {Section} section */
function firstBottom(section) {
  const { lines, objects } = state.site, marks = lines.flatMap(line => [...line.targets, ...line.candidates]).map(mark => mark.time);
  const latest = [...marks, ...objects.flatMap(one => one.path.map(point => timeAt(section, point[2])))].reduce((a, b) => Math.max(a, b), 0);
  return latest > 0 && 2.5 * latest < section.times[1] ? 2 * latest : section.times[1];
}

export function startSection() {
  /** @type {{section: Section | null, start: number, end: number}} */
  let covered = { section: null, start: 0, end: 0 };
  const loadCurves = latest(async () => {
    const { section } = state, [left, right] = plot.view, width = right - left;
    const fresh = covered.section === section && covered.start <= left && covered.end >= right && covered.end - covered.start < 2 * width;
    if (!section || fresh) return;
    covered = { section, start: left - width / 4, end: right + width / 4 };
    fitted = { section, ...await ask("curves", { line: section.line, start: covered.start, end: covered.end }) };
    plot.redraw();
  });
  /** @type {Plot} */
  const plot = new Plot($canvas("section"), {
    draw, axes, click, grab, hover,
    moved: () => state.section && queueMicrotask(loadCurves),
    alongOnly: () => Boolean(state.section && plot.view[1] - plot.view[0] > FLATTEST * depthAt(state.section, state.section.times[1])),
  }, { margins: [50, 44, 6, 34] });

  let isFirst = true, revealed = "";
  const reveal = () => {
    const { section, chosen } = state, key = `${keyOf(chosen)} ${section?.line}`, own = markOf(chosen);
    if (!section || section.line !== state.line || key === revealed) return;
    const { path: course } = lineOf(), near = course.length && focus.place ? foot(course, focus.place).point[2] : 0;
    const at = own ? [own.x, own.time] : least(marksIn(section).filter(isChosen), mark => Math.abs(mark.at[0] - near))?.at;
    revealed = key;
    if (at) plot.reveal(at);
  };
  watch(["section"], () => {
    const { section } = state;
    if (!section) return;
    const { first, spacing, traces, times } = section, start = first - spacing / 2;
    marksByLine.delete(lineOf(section.line));
    const end = start + traces * spacing, wasWhole = plot.view[1] - plot.view[0] > 0.999 * (plot.home[1] - plot.home[0]);
    plot.setHome([start, end, ...times]);
    if (wasWhole) plot.show([start, end, ...plot.view.slice(2)]);
    if (isFirst) plot.show([start, traces > 3 * FIRST_TRACES ? start + FIRST_TRACES * spacing : end, times[0], firstBottom(section)]);
    isFirst = false;
  });
  watch(["section", "chosen"], reveal);
  watch(["cursor"], () => {
    const along = state.cursor?.along;
    if (typeof along === "number" && state.section?.line === state.line && !plot.atHome && !plot.shows([along, plot.middle[1]])) plot.pan(along - plot.middle[0], 0);
  });
  watch(["site", "section", "chosen", "cursor", "tool", "offer", "draft", "slice", "gain", "palette", "layers", "drawing"], () => plot.redraw());
  return plot;
}
