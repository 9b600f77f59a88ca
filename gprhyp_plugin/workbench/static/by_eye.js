// Setting a target or a straight object by eye. The curves follow at once, and Apply stores only
// the values that were touched.
import { endTool, useTool } from "./choosing.js";
import { COLORS } from "./colors.js";
import { button, element, form, heading, hint, isTouched, row, submitter, textBox } from "./dom.js";
import { edit, OBJECTS } from "./edits.js";
import { halo } from "./pen.js";
import { extent } from "./plan.js";
import { ask, complain, latest, reasonOf, say } from "./server.js";
import { chosenObject, state, update } from "./state.js";
import { bare, barePosition, fixed, METERS } from "./units.js";
/** @import { Buried, Draft, Point, Target, Tool } from "./types.js" */

/** @typedef {[name: string, title: string, low: number, high: number]} Field The ends of its slider. */

/** @param {string} name @returns {[string, (value: number) => string]} */
function unitOf(name) {
  const { name: unit, along } = state.site.units;
  if (name === "cover" || name === "radius") return [unit, bare];
  if (name === "azimuth" || name === "dip") return ["°", value => fixed(value, 1)];
  if (name === "velocity") return [`${along}/ns`, value => fixed(value / METERS[along], 3)];
  return name === "permittivity" ? ["", value => fixed(value, 1)] : [along, barePosition];
}

/** @param {Target} target */
const modelOf = ({ model: [x, cover, permittivity, radius] }) => ({ x, cover, permittivity, radius });

/**
 * @param {string} title
 * @param {number} line
 * @param {number} number
 * @param {Record<string, number>} model
 * @param {Field[]} fields
 */
function byEye(title, line, number, model, fields) {
  /** Typed text, or a slider's number. @type {Record<string, string | number>} */
  const given = {};
  const fault = element("p", { className: "fault", role: "alert" }), units = state.site.units.name;

  const preview = latest(async () => {
    try {
      /** @type {Draft | null} */
      const draft = Object.keys(given).length ? await ask("preview", { units, line, number, values: given, in_panels: state.view === "panels" }) : null;
      if (state.tool !== tool) return;
      /** @type {Record<string, number>} */
      const now = draft?.target ? modelOf(draft.target) : draft?.model ?? model;
      for (const [name] of fields) controls[name].show(now[name]);
      fault.textContent = "";
      update({ draft });
    } catch (error) {
      fault.textContent = reasonOf(error);
    }
  });

  const controls = Object.fromEntries(fields.map(([name, text, low, high]) => {
    const [unit, format] = unitOf(name), box = textBox(name, format(model[name]));
    const slider = element("input", { type: "range", step: "any", min: `${Math.min(low, model[name])}`, max: `${Math.max(high, model[name])}`, ariaLabel: text, tabIndex: -1 });
    const show = (/** @type {number} */ value) => {
      if (typeof given[name] !== "number") slider.value = `${value}`;
      if (!(name in given) && box !== document.activeElement) box.value = box.defaultValue = format(value);
    };
    const set = (/** @type {number} */ value) => {
      [given[name], slider.value, box.value] = [value, `${value}`, format(value)];
      preview();
    };
    slider.oninput = () => set(+slider.value);
    box.oninput = () => {
      if (isTouched(box)) given[name] = box.value;
      else delete given[name];
      preview();
    };
    box.onkeydown = event => {
      const way = { ArrowUp: 1, ArrowDown: -1 }[event.key];
      if (way) set(+slider.value + way * (high - low) / (event.shiftKey ? 20 : 200));
    };
    show(model[name]);
    return [name, { show, set, node: element("div", { className: "field" }, element("label", {}, element("span", {}, text), box, element("small", {}, unit)), slider) }];
  }));

  const apply = () => Object.keys(given).length ? edit("set", line, number, { ...given }) : say("No value was changed, so nothing is stored.");
  const body = form(apply,
    row(heading(title), submitter("Apply"), button("Cancel", () => endTool(tool))), fault,
    element("div", { className: "fields" }, ...Object.values(controls).map(control => control.node)),
    hint("Lay the orange curve on the echo. A value that is set by eye has no interval, so it cannot pass a check."));
  /** @type {Tool} */
  const tool = { name: "by eye", card: () => [body], finish: apply, renew: () => endTool(tool) };
  return { tool, controls };
}

/** @param {number} line @param {Target} target */
export function byEyeTarget(line, target) {
  const model = modelOf(target), reach = 2 * model.cover + 0.05;
  return byEye(`Set target ${target.id} by eye`, line, target.id, model, [
    ["x", "Along", model.x - reach, model.x + reach],
    ["cover", "Cover", model.cover / 10, 2.5 * model.cover],
    ["permittivity", "Permittivity", 1, 30],
    ["radius", "Radius", 0, model.cover],
  ]).tool;
}

/** @param {Buried} one */
export async function byEyeObject(one) {
  const answer = await ask("preview", { units: state.site.units.name, line: OBJECTS, number: one.id, values: {} }).catch(complain);
  if (!answer || chosenObject()?.id !== one.id) return;
  const { model } = answer, [left, right, low, high] = extent(), size = Math.max(right - left, high - low);
  const { tool, controls } = byEye(`Set object ${one.id} by eye`, OBJECTS, one.id, model, [
    ["x", "Middle x", left, right],
    ["y", "Middle y", low, high],
    ["azimuth", "Azimuth", 0, 180],
    ["dip", "Dip", -45, 45],
    ["cover", "Cover", model.cover / 10, 2.5 * model.cover],
    ["radius", "Radius", 0, model.cover],
    ["start", "Start", -size, -0.005],
    ["end", "End", 0.005, size],
    ["velocity", "Velocity", 0.04, 0.299],
  ]);
  const middle = () => [(state.draft?.model ?? model).x, (state.draft?.model ?? model).y];
  const move = (/** @type {Point} */ [x, y]) => {
    controls.x.set(x);
    controls.y.set(y);
  };
  tool.plan = {
    draw: plot => halo(plot, middle(), COLORS.draft),
    grab: (at, press, plot) => plot.pixelsBetween(at, middle()) < 1.5 * press.reach ? { move, drop: move } : null,
  };
  useTool(tool);
}
