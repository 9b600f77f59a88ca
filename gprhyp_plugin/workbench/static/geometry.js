// Points and paths on a plane. Further numbers in a point, such as its cover, are carried along.
/** @import { Point } from "./types.js" */

/** @param {Point} a @param {Point} b */
export const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

/** @param {Point} a @param {Point} b @param {number} share */
export const between = (a, b, share) => a.map((value, k) => value + share * (b[k] - value));

/** @param {number} value @param {number} low @param {number} high */
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** @param {Point[]} path */
export const lengthOf = path => path.reduce((sum, point, k) => sum + (k ? distance(point, path[k - 1]) : 0), 0);

/**
 * The nearest point of a path, which ends where it is drawn to end.
 * @param {Point[]} path
 * @param {Point} at
 */
export function foot(path, at) {
  let best = { point: path[0], away: distance(path[0], at), leg: 0 };
  for (let leg = 0; leg + 1 < path.length; leg++) {
    const a = path[leg], b = path[leg + 1], x = b[0] - a[0], y = b[1] - a[1];
    const point = between(a, b, clamp(((at[0] - a[0]) * x + (at[1] - a[1]) * y) / (x * x + y * y || 1), 0, 1));
    const away = distance(point, at);
    if (away < best.away) best = { point, away, leg };
  }
  return best;
}

/**
 * The row of a table whose rising `column` has this value. Beyond its ends it goes straight on.
 * @param {Point[]} rows
 * @param {number} column
 * @param {number} value
 */
export function rowAt(rows, column, value) {
  if (rows.length < 2) return rows[0];
  let low = 0, high = rows.length - 1;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (rows[middle][column] <= value) low = middle;
    else high = middle;
  }
  return between(rows[low], rows[high], (value - rows[low][column]) / (rows[high][column] - rows[low][column] || 1));
}

/** Where two paths cross, as a point of each. @param {Point[]} one @param {Point[]} other */
export function crossings(one, other) {
  /** @type {[Point, Point][]} */
  const found = [];
  for (let i = 1; i < one.length; i++) {
    for (let k = 1; k < other.length; k++) {
      const a = one[i - 1], b = one[i], c = other[k - 1], d = other[k];
      const area = (b[0] - a[0]) * (d[1] - c[1]) - (b[1] - a[1]) * (d[0] - c[0]);
      const own = ((c[0] - a[0]) * (d[1] - c[1]) - (c[1] - a[1]) * (d[0] - c[0])) / area;
      const its = ((c[0] - a[0]) * (b[1] - a[1]) - (c[1] - a[1]) * (b[0] - a[0])) / area;
      if (own < -1e-3 || own > 1.001 || !(its >= -1e-3 && its <= 1.001)) continue;
      const point = between(a, b, own);
      if (!found.some(([earlier]) => distance(earlier, point) < 1e-3)) found.push([point, between(c, d, its)]);
    }
  }
  return found;
}

/** The sine of the angle between two paths, from end to end. @param {Point[]} one @param {Point[]} other */
export function sineBetween(one, other) {
  const [first, second] = [one, other].map(path => Math.atan2(path[path.length - 1][1] - path[0][1], path[path.length - 1][0] - path[0][0]));
  return Math.abs(Math.sin(first - second));
}

/** Left, right, low and high. @param {Point[]} points */
export function bounds(points) {
  const box = [Infinity, -Infinity, Infinity, -Infinity];
  for (const [x, y] of points) box.splice(0, 4, Math.min(box[0], x), Math.max(box[1], x), Math.min(box[2], y), Math.max(box[3], y));
  return box;
}

/**
 * The item that costs least, if any costs less than `most`.
 * @template Item
 * @param {Item[]} items
 * @param {(item: Item) => number} cost
 */
export function least(items, cost, most = Infinity) {
  let best;
  for (const item of items) {
    const own = cost(item);
    if (own < most) [best, most] = [item, own];
  }
  return best;
}

/** At most so many round values in a range. @param {number} low @param {number} high @param {number} most */
export function roundValues(low, high, most) {
  const rough = (high - low) / Math.max(most, 1), decade = 10 ** Math.floor(Math.log10(rough)), values = [];
  const step = decade * ([1, 2, 5].find(factor => factor * decade >= rough) ?? 10);
  for (let k = Math.ceil(low / step - 1e-9); step > 0 && k * step <= high; k++) values.push(+(k * step).toPrecision(10) || 0);
  return values;
}
