// The workbench on a grid: two sections, the oblique slice and the plan, as in Yufryakov's Fig. 3.
import { $, ask, COLORS, latest, say, showFacts, showList, showResult, showSliders } from "./page.js";
import { blues, grays, Picture } from "./pictures.js";
import { Plot } from "./plot.js";

const TITLES = ["Section along the axis", "Section across it", "Oblique slice", "Plan, above the threshold"];
const GRAB = 16;  // pixels

export class Grid {
  constructor(change) {
    Object.assign(this, { change, selected: 0, colors: grays(0), whole: blues(0), pictures: [] });
    this.plots = [...$("panels").children].map((canvas, k) => {
      const hooks = k < 2 ? {} : { grab: at => this.grab(this.plots[k], at), click: this.click.bind(this) };
      return Object.assign(new Plot(canvas, { ...hooks, draw: plot => this.draw(plot, k) }), { title: TITLES[k], equal: k > 1 });
    });
    this.preview = latest(async values => {
      const shown = this.details, details = await ask("details", { number: this.selected, values });
      if (shown === this.details) this.previewed = details;
      this.redraw();
    });
    $("threshold").oninput = $("slice").onchange = () => {
      this.above = blues(+$("threshold").value);
      this.redraw();
    };
    $("threshold").oninput();
    $("adding").onclick = () => this.setAdding(!this.adding);
    this.keys = { a: $("adding").onclick };
  }

  async start() {
    const [result, { names, pictures }] = [await ask("grid"), await ask("plans")], { along, along_scale: scale } = result.units;
    this.plans = pictures.map(Picture.of);
    $("list-title").textContent = "Cylinders";
    $("slice").append(...names.map((name, k) => new Option(name, k)));
    this.plots.forEach((plot, k) => {
      plot.labels = [`${["Along the azimuth", "Across the axis"][k] ?? "x"} (${along})`, k < 2 ? "Time (ns)" : `y (${along})`];
      plot.scales = [scale, k < 2 ? 1 : scale];
      if (k > 1) plot.reset([...this.plans[0].x, ...this.plans[0].y.toReversed()]);
    });
    await this.show(result, 1);
    say("Click a cylinder in the plan to select it. The curves follow the sliders at once.");
  }

  showState() {}

  edit(action, values) {
    return ask("edit", { revision: this.result.revision, action, number: this.selected, values });
  }

  async reload() {
    await this.show(await ask("grid"), this.selected);
  }

  async show(result, selected) {
    showResult(this.result = result);
    await this.select(Math.min(selected || this.selected || 1, result.cylinders.length));
  }

  async select(number) {
    const { cylinders, units } = this.result;
    this.selected = number;
    showList(cylinders.map((one, k) => [`${k + 1}${one.edited ? "*" : ""}`, one.cover]), number, chosen => this.select(chosen));
    const [sections, details] = number ? [await ask("sections", { number }), await ask("details", { number })] : [];
    if (number !== this.selected) return;
    Object.assign(this, { details, previewed: null, pictures: sections?.pictures.map(Picture.of) ?? [] });
    this.pictures.slice(0, 2).forEach(({ x, y }, k) => this.plots[k].reset([...x, ...y]));
    showFacts(number ? `Cylinder ${number}` : "No cylinder", details);
    const model = details?.model, { x, y } = this.plans[0], size = Math.max(x[1] - x[0], y[1] - y[0]);
    showSliders(model ? [
      ["x", `Point x (${units.along})`, ...x, units.along_scale],
      ["y", `Point y (${units.along})`, ...y, units.along_scale],
      ["azimuth", "Azimuth (°)", 0, 180],
      ["dip", "Dip (°)", -60, 60],
      ["velocity", `Velocity (${units.along}/ns)`, 0.04, 0.299, units.along_scale],
      ["cover", `Cover (${units.name})`, model.depth / 20, 2.5 * model.depth, units.scale],
      ["radius", `Radius (${units.name})`, 0, model.depth, units.scale],
      ["start", `Start (${units.along})`, -size, -0.005, units.along_scale],
      ["end", `End (${units.along})`, 0.005, size, units.along_scale],
    ].map(([name, label, ...range]) => [name, label, model[name], ...range]) : [], this.preview, values => this.change("set", values));
    this.redraw();
  }

  step(direction) {
    const count = this.result.cylinders.length;
    if (count) this.select((this.selected - 1 + direction + count) % count + 1);
  }

  setAdding(on) {
    $("adding").ariaPressed = String(this.adding = on);
    if (on) say("Click on the cylinder in a lower panel.");
  }

  setGain(decibels) {
    this.colors = grays(decibels);
    this.redraw();
  }

  home() {
    this.plots.forEach(plot => plot.home && plot.reset());
  }

  redraw() {
    this.plots.forEach(plot => plot.redraw());
  }

  grab(plot, at) {
    const model = this.details?.model;
    if (!model || this.adding || plot.pixelsBetween(at, [model.x, model.y]) > GRAB) return null;
    return { move: ([x, y]) => this.preview({ x, y }), drop: ([x, y]) => this.change("set", { x, y }) };
  }

  click([x, y], event) {
    const aside = ({ ends: [[x0, y0], [x1, y1]] }) => Math.abs((x - x0) * (y1 - y0) - (y - y0) * (x1 - x0)) / Math.hypot(x1 - x0, y1 - y0);
    const distances = this.result.cylinders.map(aside);
    if (this.adding) this.change("add", { x, y, force: event.shiftKey });
    else this.select(distances.indexOf(Math.min(...distances)) + 1);
    this.setAdding(false);
  }

  draw(plot, k) {
    const details = this.previewed ?? this.details;
    if (k === 3) {
      this.plans[$("slice").value].draw(plot, this.above);
      this.result.cylinders.forEach(({ ends }, number) => {
        plot.line(ends, COLORS.plain);
        plot.label(number + 1, ends[0], 0);
      });
    } else this.pictures[k]?.draw(plot, k < 2 ? this.colors : this.whole);
    if (!details) return;
    if (k < 2) return plot.line(details.curves[k], COLORS.chosen, 2);
    const { x, y, azimuth, depth } = details.model, angle = azimuth * Math.PI / 180;
    plot.line(details.ends, "#000", 2.5);
    plot.line([-1, 1].map(side => [x - side * depth * Math.sin(angle), y + side * depth * Math.cos(angle)]), "#000");
    plot.dots([[x, y]], "#000", 7, true);
  }
}
