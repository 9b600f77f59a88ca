// The colors of marks and of pictures.
import { clamp } from "./geometry.js";
import { perSite } from "./state.js";
/** @import { Buried } from "./types.js" */

export const COLORS = {
  ink: "#1d2329", faint: "#aab3bc", line: "#0f172a", chosen: "#e6007e", draft: "#ff7a00",
  target: "#1f9bff", candidate: "#ffd400", pass: "#16a34a", fail: "#e01b1b", uncertain: "#f59e0b",
  clear: "#16a34a", blocked: "#e01b1b", unseen: "#b45309",
};

/** @param {number[][]} stops @param {number} share */
function blend(stops, share) {
  const at = clamp(share, 0, 1) * (stops.length - 1), k = Math.min(Math.floor(at), stops.length - 2);
  return stops[k].map((value, part) => Math.round(value + (at - k) * (stops[k + 1][part] - value)));
}

// Red, amber and green are kept for verdicts.
const BY_COVER = [[13, 178, 190], [37, 99, 235], [91, 33, 150]];
const LEAST_RANGE = 1.6;  // the deepest cover over the least: a narrower scale would make noise look like a pattern

export const coverScale = perSite(site => {
  const covers = site.objects.flatMap(one => one.path.map(point => Math.max(point[2], 1e-3))).sort((a, b) => a - b);
  const usual = [0.03, 0.99].map(share => covers[Math.floor(share * covers.length)] ?? 0.1);
  // A few stray covers are left off the scale, but no pipe that was found.
  const pipes = site.objects.filter(one => one.kind === "pipe" && one.found).flatMap(one => one.path.map(point => Math.max(point[2], 1e-3)));
  const low = Math.min(usual[0], ...pipes), high = Math.max(usual[1], ...pipes);
  const widen = Math.sqrt(Math.max(LEAST_RANGE * low / high, 1));
  return [low / widen, high * widen];
});

/** @param {number} share From the shallow end of the scale. */
export const coverColor = share => `rgb(${blend(BY_COVER, share)})`;

/** The user's, or that of its usual cover. @param {Buried} one */
export function colorOf(one) {
  const [low, high] = coverScale(), cover = one.path.reduce((sum, point) => sum + point[2], 0) / one.path.length;
  return one.color ?? coverColor(Math.log(Math.max(cover, 1e-3) / low) / Math.log(high / low));
}

/** @type {Record<string, number[][]>} */
const PALETTES = {
  gray: [[0, 0, 0], [255, 255, 255]],
  inverted: [[255, 255, 255], [0, 0, 0]],
  seismic: [[10, 50, 140], [250, 250, 250], [160, 20, 20]],
  sepia: [[35, 15, 0], [175, 125, 70], [255, 250, 230]],
};

/** @type {Map<string, Uint32Array>} */
const tables = new Map();

/** A picture is colored anew only when it is given another table. @param {string} key @param {(byte: number) => number[]} color */
function table(key, color) {
  const pixel = (/** @type {number[]} */ [red, green, blue]) => (255 << 24) | (blue << 16) | (green << 8) | red;
  const own = tables.get(key) ?? Uint32Array.from({ length: 256 }, (_, byte) => pixel(color(byte)));
  tables.set(key, own);
  return own;
}

// A section's byte holds the cube root of a quarter of the amplitude.
const amplitude = (/** @type {number} */ byte) => 4 * ((byte - 127.5) / 127.5) ** 3;
const SHADES = [[255, 255, 255], [38, 34, 30]];

/** @param {string} palette @param {number} decibels */
export const waveColors = (palette, decibels) => table(`${palette} ${decibels}`, byte => blend(PALETTES[palette], 0.5 + 0.5 * amplitude(byte) * 10 ** (decibels / 20)));

/** @param {number} contrast */
export const sliceColors = contrast => table(`slice ${contrast}`, byte => blend(SHADES, (byte / 255) ** contrast));

/** For a slice that is packed like a section. @param {number} contrast */
export const envelopeColors = contrast => table(`envelope ${contrast}`, byte => blend(SHADES, Math.max(amplitude(byte), 0) ** contrast));
