// The tools that draw and change objects on the plan.
import { endTool } from "./choosing.js";
import { COLORS } from "./colors.js";
import { button, checkbox, element, form, heading, hint, isTouched, note, row, submitter, textBox } from "./dom.js";
import { edit, OBJECTS } from "./edits.js";
import { distance, foot, least } from "./geometry.js";
import { objectAt } from "./objects.js";
import { halo, path, symbol } from "./pen.js";
import { ask, complain, say } from "./server.js";
import { currentSlice, redraw, renewCard, state } from "./state.js";
import { bare, barePosition, range } from "./units.js";
/** @import { Buried, Plot, Point, Tool } from "./types.js" */

const UTILITIES = ["electric", "gas", "telecom", "water", "reclaimed", "sewer", "unknown"];

/** @param {Tool} tool */
const cancel = tool => button("Cancel", () => endTool(tool));

/** @param {Plot} plot @param {Point[]} points */
function drawCorners(plot, points) {
  path(plot, points, { color: COLORS.draft, width: 2, casing: "#fff" });
  for (const point of points) symbol(plot, point, { shape: "square", color: COLORS.draft, size: 3.5 });
}

/**
 * Collects corners. A second click on the last one ends it.
 * @param {string} name
 * @param {() => Node[]} head
 * @param {(places: Point[], snap: boolean) => unknown} act
 * @param {Point[]} ends The stroke is drawn on from the nearer of these.
 */
function stroking(name, head, act, ends = []) {
  /** @type {Point[]} */
  const places = [];
  let snap = true;
  const finish = () => places.length ? act([...places], snap) : say("Click on the plan first.");
  const add = (/** @type {Point} */ at) => {
    places.push(at);
    renewCard();
  };
  const remove = () => {
    places.pop();
    renewCard();
  };
  /** @type {Tool} */
  const tool = {
    name, finish,
    card: () => [
      ...head(),
      row(checkbox("Snap to the echo", snap, on => snap = on)),
      row(button("Done", finish, { className: "main", disabled: !places.length }), button("Remove the last point", remove, { disabled: !places.length }), cancel(tool)),
    ],
    plan: {
      click: (at, press, plot) => places.length && plot.pixelsBetween(at, places[places.length - 1]) < press.reach / 3 ? finish() : add(at),
      draw: plot => {
        const pointer = state.cursor?.place, first = places[0] ?? pointer, start = first && least(ends, end => distance(end, first));
        const points = [...start ? [start] : [], ...places];
        if (pointer && points.length) path(plot, [points[points.length - 1], pointer], { color: COLORS.draft, dashes: [4, 5] });
        drawCorners(plot, points);
      },
    },
  };
  return tool;
}

export function drawTool() {
  const head = () => {
    const slice = currentSlice();
    return [
      heading("Draw an object"),
      slice ? hint(`Click along its echo in this slice, ${range(slice.top, slice.bottom)} deep. One click will do for a clear one. Then press Done.`)
        : note("First move the slider under the plan to the depth at which it shows. Then click along it."),
    ];
  };
  return stroking("draw", head, (places, snap) => {
    const slice = currentSlice();
    return edit("draw", OBJECTS, 0, { places, snap, depths: slice ? [slice.top, slice.bottom] : null });
  });
}

/** @param {Buried} one */
export const extendTool = ({ id, path: points }) => stroking(
  "extend", () => [heading(`Extend object ${id}`), hint("Click where it goes on, beyond one of its ends. Then press Done.")],
  (places, snap) => edit("extend", OBJECTS, id, { places, snap }), [points[0], points[points.length - 1]]);

/** @param {Buried} one */
export function splitTool({ id, path: points }) {
  /** @type {Tool} */
  const tool = {
    name: "split",
    card: () => [heading(`Split object ${id}`), hint("Click the place on it at which to cut. The longer part keeps its number."), row(cancel(tool))],
    plan: {
      click: at => void edit("split", OBJECTS, id, { places: [at] }),
      draw: plot => state.cursor?.place && halo(plot, foot(points, state.cursor.place).point, COLORS.draft),
    },
  };
  return tool;
}

/** @param {Buried} one */
export function joinTool({ id }) {
  const join = (/** @type {number | undefined} */ other) => other ? void edit("join", OBJECTS, id, { other }) : say("Click on another object.");
  /** @type {Tool} */
  const tool = {
    name: "join",
    card: () => [heading(`Join object ${id}`), hint("Click the other object on the plan. They are joined by their nearest ends."), row(cancel(tool))],
    plan: { click: (at, press, plot) => join(objectAt(plot, plot.toPixels(at), press.reach, id)?.id) },
  };
  return tool;
}

/** @param {Buried} one */
export function reshapeTool(one) {
  const rows = one.path.map(point => [...point]), names = ["x", "y", "cover"];
  let snap = false, held = rows.length === 1 ? 0 : -1;
  /** @type {HTMLInputElement[]} */
  let boxes = [];

  const takeTyped = async () => {
    const point = rows[held], touched = boxes.filter(isTouched), units = state.site.units.name;
    const answers = await Promise.all(touched.map(({ name, value }) => ask("value", { units, name, text: value })));
    touched.forEach((box, k) => point[names.indexOf(box.name)] = answers[k].value);
    renewCard();
  };
  const finish = () => takeTyped().then(() => {
    if (!snap && String(rows) === String(one.path)) return say("No point was changed, so nothing is stored.");
    return edit("reshape", OBJECTS, one.id, { places: rows.map(point => point.slice(0, 2)), covers: rows.map(point => point[2]), snap });
  }, complain);
  const hold = (/** @type {number} */ index) => {
    held = index;
    renewCard();
  };
  /** @param {number} index @param {Point} to */
  const move = (index, [x, y]) => {
    Object.assign(rows[index], [x, y]);
    redraw();
  };
  const release = () => hold(rows.length === 1 ? 0 : -1);
  const remove = () => {
    rows.splice(held, 1);
    release();
  };
  const pointForm = () => {
    const { name, along } = state.site.units;
    boxes = held < 0 ? [] : names.map((key, k) => textBox(key, (k < 2 ? barePosition : bare)(rows[held][k])));
    return form(() => takeTyped().catch(complain), held >= 0 && row(
      ...boxes.map((box, k) => element("label", {}, ["x", "y", "Cover"][k], box, k < 2 ? along : name)),
      element("button", { name: "Set" }, "Set"),
      rows.length > 2 && button("Remove the point", remove),
    ));
  };
  /** @param {Point} at @param {number} reach @param {Plot} plot */
  const cornerAt = (at, reach, plot) => least([...rows.keys()], k => plot.pixelsBetween(rows[k], at), reach) ?? -1;

  /** @type {Tool} */
  const tool = {
    name: "reshape", finish,
    card: () => [
      heading(`Reshape object ${one.id}`),
      hint("Drag its points, or click one and then its new place. A click on the path adds a point."),
      pointForm(),
      row(button("Apply", finish, { className: "main" }), cancel(tool), checkbox("Then snap to the echo", snap, on => snap = on)),
    ],
    plan: {
      draw: plot => {
        drawCorners(plot, rows);
        if (held >= 0) halo(plot, rows[held], COLORS.draft);
      },
      grab: (at, press, plot) => {
        const index = cornerAt(at, press.reach, plot);
        return index < 0 ? null : { move: to => move(index, to), drop: release };
      },
      click: (at, press, plot) => {
        const index = cornerAt(at, press.reach / (held < 0 ? 1 : 3), plot), { point, leg } = foot(rows, at);
        if (index >= 0 && index !== held) return hold(index);
        if (held >= 0) {
          if (index < 0) move(held, at);
          release();
        } else if (plot.pixelsBetween(point, at) < press.reach) {
          rows.splice(leg + 1, 0, point);
          hold(leg + 1);
        }
      },
    },
    renew: () => endTool(tool),  // its points may be out of date
  };
  return tool;
}

/** @param {Buried} one */
export function nameTool(one) {
  const boxes = [textBox("name", one.name ?? ""), textBox("utility", one.utility ?? ""), textBox("color", one.color ?? "")];
  const kind = element("select", { name: "kind" }, ...(one.kind === "point" ? ["point"] : ["pipe", "bar"]).map(word => new Option(word, word, false, word === one.kind)));
  boxes.forEach(box => box.className = "long");
  boxes[1].setAttribute("list", "utilities");
  boxes[2].placeholder = "red, or #ff8000";
  const finish = () => {
    const values = Object.fromEntries([...boxes.filter(isTouched), ...kind.value === one.kind ? [] : [kind]].map(box => [box.name, box.value.trim()]));
    return Object.keys(values).length ? edit("name", OBJECTS, one.id, values) : endTool(tool);
  };
  const body = form(finish,
    heading(`Name object ${one.id}`),
    element("div", { className: "fields" }, ...[...boxes, kind].map((box, k) => element("label", { className: "field" }, element("span", {}, ["Name", "Utility", "Color", "Kind"][k]), box))),
    element("datalist", { id: "utilities" }, ...UTILITIES.map(word => new Option(word))),
    row(submitter("Apply"), button("Cancel", () => endTool(tool))),
    hint("A utility from the list brings its marking color."));
  /** @type {Tool} */
  const tool = { name: "name", card: () => [body], finish };
  return tool;
}
