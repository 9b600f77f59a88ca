// Paths, symbols and labels on a plot. The legend draws its samples with the same calls.
import { COLORS } from "./colors.js";
import { FONT } from "./plot.js";
/** @import { Plot, Point, Target } from "./types.js" */

/** @typedef {{pen: CanvasRenderingContext2D, toPixels: (point: Point) => Point}} Surface */
/** @typedef {{color: string, width?: number, dashes?: number[], casing?: string, alpha?: number}} Stroke */
/** @typedef {"dot" | "ring" | "triangle" | "diamond" | "square" | "cross" | "hollow"} Shape */
/** @typedef {{shape: Shape, color: string, size: number, alpha?: number}} Mark `size` is its radius in pixels */

/** @param {Surface} surface @param {Point[]} points @param {Stroke} style */
export function path(surface, points, { color, width = 1.5, dashes = [], casing, alpha = 1 }) {
  const { pen } = surface;
  pen.beginPath();
  for (const point of points) {
    const [x, y] = surface.toPixels(point);
    pen.lineTo(x, y);
  }
  pen.globalAlpha = alpha;
  pen.setLineDash(dashes);
  if (casing) Object.assign(pen, { strokeStyle: casing, lineWidth: width + 2 }).stroke();
  Object.assign(pen, { strokeStyle: color, lineWidth: width }).stroke();
  pen.setLineDash([]);
  pen.globalAlpha = 1;
}

/** @type {Partial<Record<Shape, number[][]>>} */
const CORNERS = {
  triangle: [[-1.3, -1], [1.3, -1], [0, 1.3]],
  diamond: [[-1.3, 0], [0, -1.3], [1.3, 0], [0, 1.3]],
  hollow: [[-1.3, 0], [0, -1.3], [1.3, 0], [0, 1.3]],
  square: [[-1, -1], [1, -1], [1, 1], [-1, 1]],
};

/** Each has an edge that sets it off from any picture. @param {Surface} surface @param {Point} point @param {Mark} mark */
export function symbol(surface, point, { shape, color, size, alpha = 1 }) {
  const { pen } = surface, [x, y] = surface.toPixels(point), corners = CORNERS[shape];
  pen.beginPath();
  if (shape === "cross") {
    for (const side of [-size, size]) {
      pen.moveTo(x - size, y - side);
      pen.lineTo(x + size, y + side);
    }
  } else if (corners) {
    for (const [east, south] of corners) pen.lineTo(x + size * east, y + size * south);
    pen.closePath();
  } else pen.arc(x, y, size, 0, 2 * Math.PI);
  const open = shape === "ring" || shape === "cross" || shape === "hollow", width = size < 4 ? 1.3 : 2;
  pen.globalAlpha = alpha;
  Object.assign(pen, { strokeStyle: color === COLORS.candidate ? "#5c4a00" : "#fff", lineWidth: open ? width + 1.4 : width }).stroke();
  if (open) Object.assign(pen, { strokeStyle: color, lineWidth: width }).stroke();
  else Object.assign(pen, { fillStyle: color }).fill();
  pen.globalAlpha = 1;
}

/**
 * Verdicts differ in shape too, for those who see red and green alike.
 * @param {Pick<Target, "verdict" | "cored" | "clutter"> | undefined} target None for a candidate.
 * @param {number} size
 * @returns {Mark}
 */
export function markFor(target, size) {
  if (!target) return { shape: "ring", color: COLORS.candidate, size };
  const { verdict, cored, clutter } = target;
  const shape = cored ? "square" : verdict === "fail" ? "triangle" : verdict === "uncertain" ? "diamond" : "dot";
  return { shape, color: clutter ? COLORS.faint : COLORS[verdict ?? "target"], size: verdict === "fail" ? 1.2 * size : size };
}

/** @param {Surface} surface @param {Point} point */
export const halo = (surface, point, color = COLORS.chosen) => symbol(surface, point, { shape: "ring", color, size: 10 });

/** @typedef {{color?: string, bold?: boolean, gap?: number, sides?: number[][], cost?: (box: number[]) => number}} Lettering */

/**
 * A label's left, right, top and bottom in pixels: beside the first of these points that has room at the least cost.
 * @param {Plot} plot
 * @param {string} text
 * @param {Point[]} points
 * @param {Lettering} style
 */
export function roomFor(plot, text, points, { bold = false, gap = 8, sides = [[0, -1], [1, 0], [0, 1], [-1, 0]], cost = () => 0 }) {
  const { pen, box, taken } = plot;
  pen.font = bold ? `600 ${FONT}` : FONT;
  const half = pen.measureText(text).width / 2 + 3;
  let best = null, lowest = Infinity;
  for (const point of points) {
    for (const [east, south] of plot.shows(point) ? sides : []) {
      const at = plot.toPixels(point), x = at[0] + east * (half + gap), y = at[1] + south * (7 + gap), own = [x - half, x + half, y - 8, y + 8];
      if (own[0] < box[0] || own[1] > box[0] + box[2] || own[2] < box[1] || own[3] > box[1] + box[3]) continue;
      if (taken.some(other => own[0] < other[1] + 2 && own[1] > other[0] - 2 && own[2] < other[3] && own[3] > other[2])) continue;
      const price = cost(own);
      if (!price) return own;
      if (price < lowest) [best, lowest] = [own, price];
    }
  }
  return best;
}

/**
 * Labels are written in the order of their importance, and one that would cover another is left out.
 * @param {Plot} plot
 * @param {string} text
 * @param {Point[]} points
 * @param {Lettering} style
 */
export function label(plot, text, points, style = {}) {
  const { pen } = plot, room = roomFor(plot, text, points, style);
  if (!room) return;
  const [left, right, top, bottom] = room;
  plot.taken.push(room);
  pen.beginPath();
  pen.roundRect(left, top + 1, right - left, 14, 3);
  Object.assign(pen, { fillStyle: "#ffffffd9" }).fill();
  Object.assign(pen, { fillStyle: style.color ?? COLORS.ink, textAlign: "center", textBaseline: "middle" }).fillText(text, (left + right) / 2, (top + bottom) / 2 + 0.5);
}

/** Over a rectangle in pixels. @param {CanvasRenderingContext2D} pen @param {number[]} box */
export function hatch(pen, [left, top, width, height]) {
  Object.assign(pen, { fillStyle: "#f1f3f5" }).fillRect(left, top, width, height);
  pen.beginPath();
  for (let x = left - height; x < left + width; x += 9) {
    pen.moveTo(x, top + height);
    pen.lineTo(x + height, top);
  }
  Object.assign(pen, { strokeStyle: "#d3d9df", lineWidth: 1 }).stroke();
}
