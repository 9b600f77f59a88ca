// A line's picture, fetched in tiles as fine as the view needs. Coarser ones show meanwhile.
import { clamp } from "./geometry.js";
import { Picture } from "./pictures.js";
import { ask, complain } from "./server.js";
import { redraw } from "./state.js";
/** @import { Plot, Section } from "./types.js" */

const KEPT = 160, AT_ONCE = 3;  // tiles, of all lines together

/** By stamp, level and index, the last used last. @type {Map<string, Picture | null>} */
const pictures = new Map();
let asked = 0;

export class Tiles {
  /** @param {Omit<Section, "tiles">} section @param {string} look @param {string[]} steps */
  constructor(section, look, steps) {
    this.section = section;
    this.request = { line: section.line, look, steps, stamp: section.stamp };
    this.coarsest = Math.max(Math.ceil(Math.log2(section.traces / section.columns)), 0);
  }

  /** So that the line never shows empty. */
  async loadWhole() {
    if (!pictures.get(this.key(this.coarsest, 0))) await this.load(this.coarsest, 0);
  }

  /** @param {Plot} plot @param {Uint32Array} colors */
  draw(plot, colors) {
    const { first, spacing, traces, columns } = this.section;
    const [start, end] = plot.view.slice(0, 2).map(x => clamp((x - first) / spacing, 0, traces - 1));
    const level = clamp(Math.floor(Math.log2((end - start) / plot.box[2])), 0, this.coarsest);
    const whole = this.picture(this.coarsest, 0), size = columns * 2 ** level, shown = [], behind = new Set([whole]);
    let lacking = false;
    for (let index = Math.floor(start / size); index <= end / size; index++) {
      const own = this.picture(level, index);
      shown.push(own);
      lacking ||= !own;
      for (let up = 3; !own && up > 0; up--) behind.add(pictures.get(this.key(level + up, index >> up)) ?? null);
    }
    for (const picture of [...lacking ? behind : [], ...shown]) picture?.draw(plot, colors);
  }

  /** @param {number} level @param {number} index */
  key(level, index) {
    return `${this.section.stamp} ${level} ${index}`;
  }

  /** Null until it has arrived. @param {number} level @param {number} index */
  picture(level, index) {
    const key = this.key(level, index), own = pictures.get(key);
    if (own === undefined && asked >= AT_ONCE) return null;
    pictures.delete(key);
    pictures.set(key, own ?? null);
    if (own === undefined) this.load(level, index).catch(complain).finally(redraw);
    return own ?? null;
  }

  /** @param {number} level @param {number} index */
  async load(level, index) {
    const { first, spacing, traces, columns, times } = this.section, step = 2 ** level, start = index * columns * step;
    asked++;
    const bytes = await ask("tile", { ...this.request, level, index }).finally(() => asked--);
    const count = Math.min(columns, Math.ceil((traces - start) / step)), half = (times[1] - times[0]) / (bytes.length / count - 1) / 2;
    const sides = [-0.5, count - 0.5].map(edge => first + (start + edge * step) * spacing);
    if (bytes.length) pictures.set(this.key(level, index), new Picture(bytes, count, sides, [times[0] - half, times[1] + half]));
    for (const key of [...pictures.keys()].slice(0, -KEPT)) pictures.delete(key);
  }
}
