// A canvas with axes that pans and zooms. Its `view` is left, right, top and bottom in the data's units.
import { clamp, distance, roundValues } from "./geometry.js";
import { listen } from "./gestures.js";
import { begin } from "./server.js";
/** @import { Drag, Point, Press } from "./types.js" */

/**
 * @typedef {object} Hooks
 * @property {(plot: Plot) => void} draw
 * @property {(at: Point, press: Press, plot: Plot) => void} [click]
 * @property {(at: Point, press: Press, plot: Plot) => Drag | null} [grab] may take a drag, which would else pan
 * @property {(at: Point | null) => void} [hover]
 * @property {(x: number, y: number) => void} [arrow] takes the arrow keys, which would else move the crosshair
 * @property {() => boolean} [alongOnly] whether to zoom in on x alone
 * @property {() => void} [moved]
 * @property {() => {bottom?: Axis, left?: Axis, right?: Axis}} [axes]
 */
/** @typedef {{title: string, ticks: (low: number, high: number, most: number) => number[][]}} Axis each tick is its number and its place */

export const FONT = "12px system-ui, sans-serif";

/** @param {string} title @param {number} unit In the data's units. @returns {Axis} */
export const evenAxis = (title, unit = 1) => ({ title, ticks: (low, high, most) => roundValues(low / unit, high / unit, most).map(value => [value, value * unit]) });

export class Plot {
  /**
   * @param {HTMLCanvasElement} canvas
   * @param {Hooks} hooks
   * @param {{equal?: boolean, margins?: number[]}} options An `equal` plot is true to scale at any size.
   */
  constructor(canvas, hooks, { equal = false, margins = [48, 8, 6, 34] } = {}) {
    this.canvas = canvas;
    this.hooks = hooks;
    this.equal = equal;
    this.margins = margins;
    this.pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    this.home = this.view = [0, 1, 0, 1];
    /** Left, top, width and height of the area inside the axes, in pixels. */
    this.box = [0, 0, 1, 1];
    this.atHome = true;
    this.waiting = false;
    /** The keyboard's crosshair. @type {Point | null} */
    this.aim = null;
    this.aiming = false;
    /** The rectangles that labels have taken in this frame. @type {number[][]} */
    this.taken = [];
    this.measure();
    new ResizeObserver(() => this.measure()).observe(canvas);
    listen(this);
  }

  measure() {
    const { clientWidth, clientHeight } = this.canvas, [left, right, top, bottom] = this.margins, before = this.box;
    if (!clientWidth) return;
    this.box = [left, top, Math.max(clientWidth - left - right, 1), Math.max(clientHeight - top - bottom, 1)];
    if (this.atHome) this.reset();
    else this.show(this.equal ? this.scaled(this.middle, this.box[2] / before[2], this.box[3] / before[3]) : this.view);
  }

  get middle() {
    return [(this.view[0] + this.view[1]) / 2, (this.view[2] + this.view[3]) / 2];
  }

  /** @param {Point} point */
  toPixels(point) {
    const { box, view } = this;
    return [box[0] + (point[0] - view[0]) / (view[1] - view[0]) * box[2], box[1] + (point[1] - view[2]) / (view[3] - view[2]) * box[3]];
  }

  /** @param {Point} pixels */
  toData([x, y]) {
    const { box, view } = this;
    return [view[0] + (x - box[0]) / box[2] * (view[1] - view[0]), view[2] + (y - box[1]) / box[3] * (view[3] - view[2])];
  }

  /** @param {Point} one @param {Point} other */
  pixelsBetween(one, other) {
    return distance(this.toPixels(one), this.toPixels(other));
  }

  /** @param {Point} point @param {number} inset In pixels. */
  shows(point, inset = 0) {
    const [x, y] = this.toPixels(point), [left, top, width, height] = this.box;
    return x >= left + inset && x <= left + width - inset && y >= top + inset && y <= top + height - inset;
  }

  /** @param {number[]} home All that there is to see. A view that the user has chosen stays. */
  setHome(home) {
    this.home = home;
    if (this.atHome) this.reset();
    else this.show(this.view);
  }

  reset() {
    const [x0, x1, y0, y1] = this.view = this.home, [, , width, height] = this.box;
    const taller = this.equal ? Math.abs((y1 - y0) / height / ((x1 - x0) / width)) : 1;
    this.show(this.scaled(this.middle, Math.max(taller, 1), Math.max(1 / taller, 1)));
    this.atHome = true;
  }

  /** A section cannot be moved off the canvas, and a plan only by half. @param {number[]} view */
  show(view) {
    const within = (/** @type {number} */ k) => {
      const [low, high] = view.slice(k), [first, last] = this.home.slice(k), middle = (low + high) / 2;
      if (this.equal) return [low, high].map(end => end + clamp(middle, Math.min(first, last), Math.max(first, last)) - middle);
      const size = Math.min(high - low, last - first), start = clamp(low, first, last - size);
      return [start, start + size];
    };
    this.view = [...within(0), ...within(2)];
    this.atHome = !this.equal && this.view.every((end, k) => Math.abs(end - this.home[k]) < 1e-9);
    this.hooks.moved?.();
    this.redraw();
  }

  /** @param {Point} about @param {number} wider @param {number} taller */
  scaled([x, y], wider, taller) {
    return this.view.map((end, k) => k < 2 ? x + wider * (end - x) : y + taller * (end - y));
  }

  /** @param {Point} about @param {number} factor Under 1 to zoom in. */
  zoom(about, factor, alongOnly = false) {
    const share = Math.max(...[0, 2].map(k => (this.view[k + 1] - this.view[k]) / (this.home[k + 1] - this.home[k])));
    const along = (this.view[1] - this.view[0]) / (this.home[1] - this.home[0]);
    if (factor < 1 ? share < 2e-3 || along < 1e-5 : this.equal && share > 4) return;
    const flat = !this.equal && (alongOnly || (factor < 1 && this.hooks.alongOnly?.()));
    this.show(this.scaled(about, factor, flat ? 1 : factor));
  }

  /** @param {number} x @param {number} y */
  pan(x, y) {
    this.show(this.view.map((end, k) => end + (k < 2 ? x : y)));
  }

  /** Brings a point into view, and puts the crosshair on it. @param {Point} point */
  reveal(point) {
    this.aim = point.slice(0, 2);
    if (!this.atHome && !this.shows(point, 12)) this.pan(point[0] - this.middle[0], point[1] - this.middle[1]);
  }

  redraw() {
    if (this.waiting) return;
    this.waiting = true;
    const end = begin();
    requestAnimationFrame(() => {
      this.waiting = false;
      try {
        if (this.canvas.clientWidth) this.paint();
      } finally {
        end();
      }
    });
  }

  paint() {
    const { canvas, pen, box } = this, ratio = devicePixelRatio;
    const [width, height] = [canvas.clientWidth, canvas.clientHeight].map(size => Math.round(size * ratio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    pen.setTransform(ratio, 0, 0, ratio, 0, 0);
    pen.clearRect(0, 0, width, height);
    pen.save();
    pen.beginPath();
    pen.rect(box[0], box[1], box[2], box[3]);
    pen.clip();
    Object.assign(pen, { lineCap: "round", lineJoin: "round" });
    this.taken = [];
    this.hooks.draw(this);
    if (this.aiming && this.aim) this.drawAim(this.toPixels(this.aim));
    pen.restore();
    this.drawAxes();
  }

  /** @param {Point} pixels */
  drawAim([x, y]) {
    const { pen } = this;
    pen.beginPath();
    for (const [east, south] of [[1, 0], [-1, 0], [0, 1], [0, -1]]) {
      pen.moveTo(x + 5 * east, y + 5 * south);
      pen.lineTo(x + 16 * east, y + 16 * south);
    }
    for (const [strokeStyle, lineWidth] of [["#fff", 4], ["#000", 1.5]]) Object.assign(pen, { strokeStyle, lineWidth }).stroke();
  }

  drawAxes() {
    const { pen, view } = this, [left, top, width, height] = this.box, foot = top + height, axes = this.hooks.axes?.();
    if (!axes) return;
    const write = (/** @type {unknown} */ text, /** @type {number} */ x, /** @type {number} */ y, textAlign = "center") => Object.assign(pen, { textAlign }).fillText(String(text), x, y);
    Object.assign(pen, { font: FONT, fillStyle: "#44505c", strokeStyle: "#9aa5b1", lineWidth: 1, textBaseline: "middle" });
    pen.strokeRect(left - 0.5, top - 0.5, width + 1, height + 1);
    for (const [value, x] of axes.bottom?.ticks(view[0], view[1], width / 60) ?? []) {
      const [at] = this.toPixels([x, 0]);
      pen.fillRect(at, foot, 1, 4);
      write(value, at, foot + 12);
    }
    write(axes.bottom?.title ?? "", left + width / 2, foot + 26);
    for (const [axis, side] of /** @type {const} */ ([[axes.left, -1], [axes.right, 1]])) {
      const edge = side < 0 ? left : left + width;
      for (const [value, y] of axis?.ticks(Math.min(view[2], view[3]), Math.max(view[2], view[3]), height / (this.equal ? 60 : 26)) ?? []) {
        const [, at] = this.toPixels([0, y]);
        pen.fillRect(edge, at, 4 * side, 1);
        write(value, edge + 6 * side, at, side < 0 ? "right" : "left");
      }
      pen.save();
      pen.rotate(-Math.PI / 2);
      write(axis?.title ?? "", -top - height / 2, side < 0 ? 8 : edge + this.margins[1] - 7);
      pen.restore();
    }
  }
}
