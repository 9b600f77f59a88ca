// A canvas with axes that pans and zooms. `view` is [left, right, top, bottom] in the data's units.
const TREMBLE = 4;  // pixels, within which a drag is a click

export function roundValues(low, high, most) {
  const rough = (high - low) / Math.max(most, 1), decade = 10 ** Math.floor(Math.log10(rough));
  const step = decade * [1, 2, 5, 10].find(factor => factor * decade >= rough), values = [];
  for (let k = Math.ceil(low / step); k * step <= high; k++) values.push(+(k * step).toPrecision(10));
  return values;
}

export class Plot {
  // Hooks: draw(plot); grab(event) may return {move, drop} to take a drag; click; hover; moved.
  constructor(canvas, hooks, margins = [52, 12, 22, 38]) {
    Object.assign(this, { canvas, hooks, margins, pen: canvas.getContext("2d"), view: null });
    Object.assign(this, { title: "", labels: ["", ""], scales: [1, 1], right: null, equal: false });
    new ResizeObserver(() => this.redraw()).observe(canvas);
    canvas.onpointerdown = event => this.press(event);
    canvas.onpointermove = event => this.view && hooks.hover?.(this.toData(event));
    canvas.oncontextmenu = event => event.preventDefault();
    canvas.addEventListener("wheel", event => {
      event.preventDefault();
      const turned = (event.deltaY || event.deltaX) * (event.deltaMode ? 30 : 1);
      if (this.view) this.zoom(this.toData(event), 1.002 ** turned, event.shiftKey && !this.equal);
    }, { passive: false });
  }

  get box() {
    const [left, right, top, bottom] = this.margins;
    return [left, top, Math.max(this.canvas.clientWidth - left - right, 1), Math.max(this.canvas.clientHeight - top - bottom, 1)];
  }

  toPixels(x, y) {
    const [left, top, width, height] = this.frame ?? this.box, [x0, x1, y0, y1] = this.view;
    return [left + (x - x0) / (x1 - x0) * width, top + (y - y0) / (y1 - y0) * height];
  }

  toData(event) {
    const [left, top, width, height] = this.box, [x0, x1, y0, y1] = this.view, at = this.canvas.getBoundingClientRect();
    return [x0 + (event.clientX - at.left - left) / width * (x1 - x0), y0 + (event.clientY - at.top - top) / height * (y1 - y0)];
  }

  pixelsBetween(one, other) {
    const [a, b] = [this.toPixels(...one), this.toPixels(...other)];
    return Math.hypot(a[0] - b[0], a[1] - b[1]);
  }

  reset(home = this.home) {
    this.home = home;
    const [x0, x1, y0, y1] = home, [, , width, height] = this.box;
    const wider = this.equal ? Math.abs((y1 - y0) / height / ((x1 - x0) / width)) : 1;
    const grown = (low, high, factor) => [-1, 1].map(side => (low + high) / 2 + side * Math.max(factor, 1) * (high - low) / 2);
    this.show([...grown(x0, x1, wider), ...grown(y0, y1, 1 / wider)]);
  }

  // A section cannot be moved off the canvas; a plan can.
  show(view) {
    const within = (low, high, first, last) => {
      const size = Math.min(Math.max(high - low, (last - first) * 1e-5), last - first), start = Math.min(Math.max(low, first), last - size);
      return [start, start + size];
    };
    const [x0, x1, y0, y1] = this.home, bounded = y0 < y1 && !this.equal;
    this.view = bounded ? [...within(view[0], view[1], x0, x1), ...within(view[2], view[3], y0, y1)] : view;
    this.hooks.moved?.();
    this.redraw();
  }

  zoom([x, y], factor, alongOnly) {
    const [x0, x1, y0, y1] = this.view, down = alongOnly ? 1 : factor;
    this.show([x + factor * (x0 - x), x + factor * (x1 - x), y + down * (y0 - y), y + down * (y1 - y)]);
  }

  pan(x, y) {
    this.show(this.view.map((end, k) => end + (k < 2 ? x : y)));
  }

  press(down) {
    if (!this.view) return;
    const start = this.toData(down), grabbed = down.button === 0 && this.hooks.grab?.(start, down), ended = new AbortController();
    let moved = false;
    this.canvas.setPointerCapture(down.pointerId);
    const on = (name, listener) => this.canvas.addEventListener(name, listener, { signal: ended.signal });
    on("pointermove", event => {
      moved ||= Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) > TREMBLE;
      const at = this.toData(event);
      if (moved && grabbed) grabbed.move(at, event);
      else if (moved) this.pan(start[0] - at[0], start[1] - at[1]);
    });
    on("pointerup", event => {
      ended.abort();
      if (moved && grabbed) grabbed.drop(this.toData(event), event);
      else if (!moved) this.hooks.click?.(start, down);
    });
    on("pointercancel", () => ended.abort());
  }

  redraw() {
    this.pending ||= requestAnimationFrame(() => {
      this.pending = 0;
      this.paint();
    });
  }

  paint() {
    const { canvas, pen } = this, ratio = devicePixelRatio;
    const [width, height] = [canvas.clientWidth, canvas.clientHeight].map(size => Math.round(size * ratio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    pen.setTransform(ratio, 0, 0, ratio, 0, 0);
    pen.clearRect(0, 0, width, height);
    if (!this.view) return;
    this.frame = this.box;  // reading the layout for every point would be slow
    pen.save();
    pen.beginPath();
    pen.rect(...this.frame);
    pen.clip();
    this.hooks.draw(this);
    pen.restore();
    this.axes();
    this.frame = null;
  }

  axes() {
    const { pen, view, scales } = this, [left, top, width, height] = this.frame, bottom = top + height;
    const write = (text, x, y, align) => {
      pen.textAlign = align;
      pen.fillText(text, x, y);
    };
    Object.assign(pen, { font: "12px system-ui, sans-serif", fillStyle: "#1d2329", strokeStyle: "#7b8794", lineWidth: 1, textBaseline: "middle" });
    pen.strokeRect(left, top, width, height);
    if (!this.labels[0]) return;
    for (const x of roundValues(view[0] * scales[0], view[1] * scales[0], width / 70)) {
      const [at] = this.toPixels(x / scales[0], 0);
      pen.fillRect(at, bottom, 1, 4);
      write(x, at, bottom + 13, "center");
    }
    const levels = roundValues(...[view[2], view[3]].sort((a, b) => a - b).map(y => y * scales[1]), height / 35);
    for (const [side, ticks] of [[-1, levels.map(y => [y, y / scales[1]])], [1, this.right?.ticks() ?? []]]) {
      for (const [text, y] of ticks) {
        const [, at] = this.toPixels(0, y), edge = side < 0 ? left : left + width;
        pen.fillRect(edge, at, 4 * side, 1);
        write(text, edge + 6 * side, at, side < 0 ? "right" : "left");
      }
    }
    write(this.title, left, top - 10, "left");
    write(this.labels[0], left + width / 2, bottom + 29, "center");
    pen.rotate(-Math.PI / 2);
    write(this.labels[1], -top - height / 2, 9, "center");
    write(this.right?.label ?? "", -top - height / 2, left + width + 48, "center");
  }

  line(points, color, width = 1.5, dashes = []) {
    const { pen } = this;
    pen.beginPath();
    for (const [x, y] of points) pen.lineTo(...this.toPixels(x, y));
    Object.assign(pen, { strokeStyle: color, lineWidth: width });
    pen.setLineDash(dashes);
    pen.stroke();
    pen.setLineDash([]);
  }

  dots(points, color, radius, ring = false) {
    const { pen } = this;
    Object.assign(pen, { fillStyle: color, strokeStyle: color, lineWidth: 2 });
    pen.beginPath();
    for (const point of points) {
      const [x, y] = this.toPixels(point[0], point[1]);
      if (radius < 2) pen.fillRect(x - radius, y - radius, 2 * radius, 2 * radius);
      else {
        pen.moveTo(x + radius, y);
        pen.arc(x, y, radius, 0, 2 * Math.PI);
      }
    }
    if (ring) pen.stroke();
    else pen.fill();
  }

  label(text, [x, y], up = 16) {
    const { pen } = this, at = this.toPixels(x, y);
    Object.assign(pen, { font: "bold 12px system-ui, sans-serif", textAlign: "center", fillStyle: "#1d2329", strokeStyle: "#fff", lineWidth: 4, lineJoin: "round" });
    pen.strokeText(text, at[0], at[1] - up);
    pen.fillText(text, at[0], at[1] - up);
  }
}
