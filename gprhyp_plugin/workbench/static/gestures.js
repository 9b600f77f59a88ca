// The mouse, fingers and keys on a plot. All three end in the same clicks, drags and zooms.
import { between, clamp, distance } from "./geometry.js";
/** @import { Drag, Plot, Point, Press } from "./types.js" */

// In pixels: how far a click may slip, and how near it must come to a mark.
const MOUSE = { slip: 4, reach: 10 }, FINGER = { slip: 10, reach: 22 };
const STEP = { plain: 4, held: 12, shift: 40 };
/** @type {Record<string, number[]>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
export const ZOOM = 1.6;

/** @param {Plot} plot */
export function listen(plot) {
  listenToPointers(plot);
  listenToKeys(plot);
  plot.canvas.oncontextmenu = event => event.preventDefault();
  plot.canvas.addEventListener("wheel", event => {
    event.preventDefault();
    const turned = (event.deltaY || event.deltaX) * (event.deltaMode ? 30 : 1);
    plot.zoom(plot.toData(pixelsOf(plot, event)), 1.002 ** clamp(turned, -400, 400), event.shiftKey);
  }, { passive: false });
}

/** @param {Plot} plot @param {MouseEvent} event */
function pixelsOf(plot, event) {
  const { left, top } = plot.canvas.getBoundingClientRect();
  return [event.clientX - left, event.clientY - top];
}

/** @param {PointerEvent} event */
const handOf = event => event.pointerType === "touch" ? FINGER : MOUSE;

/** @param {PointerEvent} event @returns {Press} */
const pressOf = event => ({ shift: event.shiftKey, right: event.button === 2, reach: handOf(event).reach });

/** @param {Plot} plot */
function listenToPointers(plot) {
  const { canvas, hooks } = plot;
  /** @type {Map<number, Point>} */
  const down = new Map();
  /** @type {{start: Point, moved: boolean, drag: Drag | null} | null} */
  let gesture = null;

  /** @param {Point} from @param {Point} to */
  const slide = (from, to) => {
    const [before, after] = [plot.toData(from), plot.toData(to)];
    plot.pan(before[0] - after[0], before[1] - after[1]);
  };

  canvas.onpointerdown = event => {
    const start = pixelsOf(plot, event), at = plot.toData(start);
    canvas.setPointerCapture(event.pointerId);
    down.set(event.pointerId, start);
    plot.aiming = false;
    if (down.size > 1) gesture = { start, moved: true, drag: null };
    else if (plot.shows(at, -6)) gesture = { start, moved: false, drag: (event.button === 0 && hooks.grab?.(at, pressOf(event), plot)) || null };
  };
  canvas.onpointermove = event => {
    const now = pixelsOf(plot, event), at = plot.toData(now), before = down.get(event.pointerId);
    if (!gesture || !before) return hooks.hover?.(plot.shows(at) ? at : null);
    gesture.moved ||= distance(now, gesture.start) > handOf(event).slip;
    if (!gesture.moved) return;
    const other = [...down].find(([id]) => id !== event.pointerId)?.[1];
    down.set(event.pointerId, now);
    if (gesture.drag) return gesture.drag.move(at);
    if (!other) return slide(before, now);
    slide(between(before, other, 0.5), between(now, other, 0.5));
    plot.zoom(plot.toData(between(now, other, 0.5)), (distance(before, other) || 1) / (distance(now, other) || 1));
  };
  canvas.onpointerup = canvas.onpointercancel = event => {
    const ended = gesture;
    down.delete(event.pointerId);
    if (!down.size) gesture = null;
    if (!ended || event.type === "pointercancel") return;
    if (ended.moved) return ended.drag?.drop(plot.toData(pixelsOf(plot, event)), pressOf(event));
    plot.aim = plot.toData(ended.start);
    hooks.hover?.(plot.aim);
    hooks.click?.(plot.aim, pressOf(event), plot);
  };
  // A finger that lifts has left too, and its readout should stay.
  canvas.onpointerleave = event => event.pointerType === "touch" || hooks.hover?.(null);
}

/** @param {Plot} plot */
function listenToKeys(plot) {
  const { canvas, hooks } = plot;
  const aim = () => plot.aim = plot.aim && plot.shows(plot.aim, -1) ? plot.aim : plot.middle;

  /** @param {number[]} way @param {number} step */
  const move = ([east, south], step) => {
    const before = aim(), [x, y] = plot.toPixels(before), after = plot.toData([x + step * east, y + step * south]);
    if (!plot.shows(after, 10) && !plot.atHome) plot.pan(after[0] - before[0], after[1] - before[1]);
    if (plot.shows(after)) plot.aim = after;
    hooks.hover?.(aim());
  };

  canvas.onfocus = canvas.onblur = () => {
    plot.aiming = !hooks.arrow && canvas.matches(":focus-visible");
    aim();
    plot.redraw();
  };
  canvas.onkeydown = event => {
    const { key } = event, way = ARROWS[key];
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (way && hooks.arrow) hooks.arrow(way[0], way[1]);
    else if (way) move(way, event.shiftKey ? STEP.shift : event.repeat ? STEP.held : STEP.plain);
    else if (key === "+" || key === "=" || key === "-") plot.zoom(aim(), key === "-" ? ZOOM : 1 / ZOOM);
    else if (key === "0") plot.reset();
    else if ((key === "Enter" || key === " ") && !hooks.arrow) hooks.click?.(aim(), { shift: event.shiftKey, right: false, reach: MOUSE.reach }, plot);
    else return;
    event.preventDefault();
    plot.aiming = !hooks.arrow;
    plot.redraw();
  };
}
