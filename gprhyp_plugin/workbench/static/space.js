// The objects in 3-D, under the surface and under the depth slice.
import { choose } from "./choosing.js";
import { colorOf, COLORS, sliceColors } from "./colors.js";
import { $canvas } from "./dom.js";
import { clamp, least, roundValues } from "./geometry.js";
import { anchors, drawChosen, drawShape, objectAt, shownObjects } from "./objects.js";
import { label, path } from "./pen.js";
import { extent, traceOutline } from "./plan.js";
import { Plot } from "./plot.js";
import { chosenObject, currentSlice, lineOf, perSite, state, watch } from "./state.js";
import { coverRange, METERS, nameOf } from "./units.js";
/** @import { Point } from "./types.js" */

const RADIANS_PER_PIXEL = 0.008, KEY_STEP = 12;  // an arrow key turns it as far as so many pixels
const TALLEST = 0.45;  // of the longer side: depths are stretched up to this, by a round factor

export const angles = { turn: 0.3, tilt: 0.7 };

const block = perSite(site => {
  const [left, right, low, high] = extent(), size = Math.max(right - left, high - low);
  const depth = 1.15 * site.objects.reduce((most, one) => Math.max(most, ...one.path.map(point => point[2])), size / 100);
  const stretch = [50, 20, 10, 5, 3, 2].find(factor => factor * depth <= TALLEST * size) ?? 1;
  const corners = [[left, low], [right, low], [right, high], [left, high]];
  return { corners, middle: [(left + right) / 2, (low + high) / 2], depth, stretch, radius: Math.hypot(right - left, high - low) / 2 };
});

/** From x, y and depth to the screen's right and up, in m. @param {Point} point */
function project([x, y, depth = 0]) {
  const { middle, stretch, depth: deepest } = block(), { turn, tilt } = angles, east = x - middle[0], north = y - middle[1];
  const away = east * Math.sin(turn) + north * Math.cos(turn);
  return [east * Math.cos(turn) - north * Math.sin(turn), away * Math.sin(tilt) - stretch * (depth - deepest / 2) * Math.cos(tilt)];
}

/** @param {Plot} plot @param {number} [depth] For what lies flat at one depth. */
const seen = (plot, depth) => ({ pen: plot.pen, toPixels: (/** @type {Point} */ point) => plot.toPixels(project(depth === undefined ? point : [point[0], point[1], depth])) });

/** @param {Plot} plot */
function drawFrame(plot) {
  const { corners, depth, stretch } = block(), { name } = state.site.units, style = { color: "#c3cad1", width: 1 };
  for (const level of [0, depth]) path(seen(plot, level), [...corners, corners[0]], style);
  for (const corner of corners) path(seen(plot), [[...corner, 0], [...corner, depth]], style);
  const edge = least(corners, corner => project(corner)[0]) ?? corners[0], quiet = { color: "#44505c", gap: 3 };
  for (const value of roundValues(0, depth / METERS[name], 4)) {
    label(plot, `${value} ${name}`, [project([...edge, value * METERS[name]])], { ...quiet, sides: [[-1, 0], [1, 0]] });
  }
  (state.site.plan?.crs ? ["East", "North"] : ["+x", "+y"]).forEach((text, k) => label(plot, text, [project(corners[1 + 2 * k])], quiet));
  const foot = plot.toData([plot.box[0] + 2, plot.box[1] + plot.box[3] - 12]);
  label(plot, `${stretch > 1 ? `Depths are stretched ${stretch} times. ` : ""}Drag to turn it.`, [foot], { ...quiet, sides: [[1, 0]] });
}

/** @param {Plot} plot */
function draw(plot) {
  const { pen } = plot, slice = currentSlice(), level = slice ? (slice.top + slice.bottom) / 2 : 0, chosen = chosenObject();
  const objects = shownObjects().sort((a, b) => b.path[0][2] - a.path[0][2]), thin = objects.length > 60;
  const above = objects.filter(one => slice && one.path.every(point => point[2] < slice.top));
  drawFrame(plot);
  traceOutline(seen(plot, level));
  Object.assign(pen, { strokeStyle: "#7b8794", lineWidth: 1 }).stroke();
  pen.save();
  pen.clip("evenodd");
  pen.globalAlpha = slice ? 0.7 : 0.12;
  if (slice) slice.picture.draw(plot, sliceColors(state.contrast), point => project([...point, level]));
  else Object.assign(pen, { fillStyle: COLORS.faint }).fill("evenodd");
  pen.restore();
  // Those under the slice show through it, and those above it only faintly.
  for (const one of objects) drawShape(seen(plot), one, colorOf(one), { thin, alpha: above.includes(one) ? 0.15 : 1 });
  path(seen(plot, 0), lineOf().path, { color: COLORS.line, width: 1.2, dashes: [9, 5] });
  if (!chosen) return;
  drawChosen(seen(plot), chosen);
  label(plot, `${nameOf(chosen)}, ${coverRange(chosen)}`, anchors(chosen.path).map(project), { color: COLORS.chosen, bold: true });
}

export function startSpace() {
  /** @param {number} east @param {number} south In pixels. */
  const rotate = (east, south) => {
    angles.turn += RADIANS_PER_PIXEL * east;
    angles.tilt = clamp(angles.tilt + RADIANS_PER_PIXEL * south, 0, Math.PI / 2);
    plot.redraw();
  };
  /** @type {Plot} */
  const plot = new Plot($canvas("space"), {
    draw,
    arrow: (east, south) => rotate(KEY_STEP * east, KEY_STEP * south),
    grab: start => {
      let before = plot.toPixels(start);
      const move = (/** @type {Point} */ at) => {
        const now = plot.toPixels(at);
        rotate(now[0] - before[0], now[1] - before[1]);
        before = now;
      };
      return { move, drop: move };
    },
    click: (at, press) => {
      const one = objectAt(seen(plot), plot.toPixels(at), press.reach);
      choose(one ? { kind: "object", id: one.id } : null);
    },
  }, { equal: true, margins: [0, 0, 0, 0] });
  watch(["site"], () => {
    if (!state.site.plan) return;
    // It fits however it is turned.
    const { radius, depth, stretch } = block(), wide = 1.08 * radius, tall = 0.75 * radius + stretch * depth / 2;
    plot.setHome([-wide, wide, tall, -tall]);
  });
  watch(["site", "view", "line", "chosen", "slices", "slice", "contrast", "layers"], () => state.view === "space" && plot.redraw());
  return plot;
}
