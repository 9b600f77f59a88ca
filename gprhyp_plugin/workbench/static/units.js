// Numbers as they are read, in the one set of units of the whole page.
import { state } from "./state.js";
/** @import { Buried, Estimate } from "./types.js" */

/** @type {Record<string, number>} */
export const METERS = { mm: 0.001, cm: 0.01, m: 1, in: 0.0254, ft: 0.3048 };

/** @param {number} value @param {number} decimals */
export const fixed = (value, decimals) => (+value.toFixed(decimals) || 0).toFixed(decimals);

/** A cover or a size, without its unit. @param {number} meters */
export function bare(meters) {
  const { name, decimals } = state.site.units;
  return fixed(meters / METERS[name], decimals + +(name === "mm" && Math.abs(meters) < 0.00995 && meters !== 0));
}

/** @param {number} meters */
export const length = meters => `${bare(meters)} ${state.site.units.name}`;

/** One that was typed, and so is not rounded. @param {number} meters */
export const exact = meters => String(+(meters / METERS[state.site.units.name]).toPrecision(4));

/** @param {number} meters */
export function barePosition(meters) {
  const { along } = state.site.units;
  return fixed(meters / METERS[along], along === "m" ? 3 : 2);
}

/** @param {number} meters */
export const position = meters => `${barePosition(meters)} ${state.site.units.along}`;

/** As a tape reads. @param {number} meters */
export function feetAndInches(meters) {
  const tenths = Math.round(10 * meters / METERS.in);
  return `${Math.floor(tenths / 120)} ft ${fixed((tenths % 120) / 10, 1)} in`;
}

/** @param {number} low @param {number} high */
export const range = (low, high) => bare(low) === bare(high) ? length(low) : `${bare(low)} to ${length(high)}`;

/** @param {Buried} one */
export function coverRange(one) {
  const covers = one.path.map(point => point[2]);
  return range(Math.min(...covers), Math.max(...covers));
}

/**
 * @param {Estimate} estimate
 * @param {(value: number) => string} show
 * @param {string} unit
 */
export function withInterval([value, low, high, status], show = bare, unit = state.site.units.name) {
  if (value === null) return "unresolved";
  const own = `${show(value)} ${unit}`.trim(), ends = [low, high].map(end => end === null ? "?" : show(end));
  return status === "fixed" ? `${own} (given)` : `${status === "unresolved" ? "roughly " : ""}${own} (${ends.join(" to ")})`;
}

/** @param {Buried} one */
export const nameOf = one => [`#${one.id}`, one.name ?? one.utility].filter(Boolean).join(" ");

/** @param {Buried} one */
export const kindOf = one => `${one.found ? "" : "suspected "}${one.kind}`;
