// The workbench on lines. `selected` counts targets from 1, and candidates from -1 down.
import { $, ask, COLORS, complain, latest, say, showFacts, showList, showResult, showSliders } from "./page.js";
import { grays } from "./pictures.js";
import { Plan } from "./plan.js";
import { Plot, roundValues } from "./plot.js";
import { Tiles } from "./tiles.js";

const GRAB = 14, MOST_LABELS = 60, FIRST_SHOWN = 20;  // pixels, and targets

function interpolated(at, from, to) {
  const k = from.findIndex(value => value >= at);
  return k < 1 ? NaN : to[k - 1] + (to[k] - to[k - 1]) * (at - from[k - 1]) / (from[k] - from[k - 1]);
}

export class Lines {
  constructor(change) {
    Object.assign(this, { change, number: 0, selected: 0, view: "processed", colors: grays(0), curves: [] });
    const hooks = Object.fromEntries(["draw", "grab", "click", "hover", "moved"].map(name => [name, this[name].bind(this)]));
    this.plot = new Plot($("section"), hooks, [52, 58, 8, 38]);
    this.plan = new Plan(this);
    this.fetchCurves = latest(async () => {
      const [start, end] = this.plot.view, line = this.number, margin = (end - start) / 10;
      const { curves } = await ask("curves", { line, start: start - margin, end: end + margin });
      this.curves = line === this.number ? curves : [];
      this.plot.redraw();
    });
    this.preview = latest(async values => {
      const shown = this.details, details = await ask("details", { line: this.number, number: this.selected, values });
      if (shown === this.details) this.previewed = details;
      this.plot.redraw();
    });
    for (const button of $("views").children) button.onclick = () => this.setView(button.dataset.view);
    $("core").onsubmit = event => {
      event.preventDefault();
      this.change("core", { cover: $("core-cover").value });
    };
    const along = widths => this.plot.pan(widths * (this.plot.view[1] - this.plot.view[0]), 0);
    this.keys = {
      1: () => this.setView("raw"), 2: () => this.setView("processed"), 3: () => this.setView("migrated"),
      ArrowLeft: () => along(-0.5), ArrowRight: () => along(0.5),
      ArrowUp: () => this.open(this.number - 1), ArrowDown: () => this.open(this.number + 1),
    };
    this.setView("processed");
  }

  async start(state) {
    document.body.classList.toggle("alone", state.lines.length === 1);
    this.lines = state.lines;
    await this.open(state.lines.findIndex(line => !line.error) + 1);
  }

  async showState({ lines } = this) {
    this.lines = lines;
    const remark = line => line.error ? "failed" : `${line.unsaved ? "● " : ""}${line.targets}`;
    showList(lines.map(line => [line.name, remark(line)]), this.number, number => this.open(number));
    if (lines.length > 1) await this.plan.refresh();
  }

  async open(number, x = null) {
    if (!this.lines[number - 1]) return;
    try {
      if (number !== this.number) {
        say(`Opening ${this.lines[number - 1].name}…`);
        this.wanted = number;
        const result = await ask("line", { line: number });
        if (this.wanted !== number) return;
        const { first, spacing, traces, times } = result.section;
        Object.assign(this, { number, result, curves: [], tiles: new Tiles(number, result.section, () => this.plot.redraw()) });
        this.plot.reset([first - spacing / 2, first + (traces - 0.5) * spacing, ...times.processed]);
        if (result.targets.length > MOST_LABELS) this.plot.show([first, result.targets[FIRST_SHOWN][0], ...times.processed]);
        await this.show(result, 0);
        await this.showState();
        say("Click a mark to select it, or the top of an arch to add a target.");
      }
      if (x !== null) this.plot.pan(x - (this.plot.view[0] + this.plot.view[1]) / 2, 0);
    } catch (error) {
      complain(error);
    }
  }

  edit(action, values) {
    return ask("edit", { line: this.number, revision: this.result.revision, action, number: this.selected, values });
  }

  async reload() {
    await this.show(await ask("line", { line: this.number }), this.selected);
  }

  async show(result, selected) {
    const { units, depths, times, permittivity } = this.result = result;
    const [top, bottom] = [2, 3].map(k => () => this.plot.view[k]), depth = time => interpolated(time, times, depths);
    Object.assign(this.plot, { labels: [`Position (${units.along})`, "Time from time zero (ns)"], scales: [units.along_scale, 1] });
    this.plot.right = permittivity && {
      label: `Depth (${units.name}) at permittivity ${permittivity.toPrecision(3)}`,
      ticks: () => roundValues(depth(top()) || 0, depth(Math.min(bottom(), times.at(-1))) || 1e-9, 9)
        .map(one => [one, one ? interpolated(one, depths, times) : times[0]]).filter(([, time]) => time >= top()),
    };
    $("core-unit").textContent = units.name;
    showResult(result);
    this.fetchCurves();
    await this.select(this.mark(selected) ? selected : 0);
  }

  mark(number) {
    return number > 0 ? this.result.targets[number - 1] : this.result.candidates[-number - 1];
  }

  async select(number) {
    Object.assign(this, { selected: number, details: null, previewed: null, dragged: null });
    this.plot.redraw();
    const details = number > 0 ? await ask("details", { line: this.number, number }) : null;
    if (number !== this.selected) return;
    const { name, scale } = this.result.units, { permittivity, cover, radius } = (this.details = details)?.model ?? {};
    const doubtful = number < 0 && { facts: [["Confidence", this.mark(number)[2].toFixed(2)]] };
    showFacts(number > 0 ? `Target ${number}` : number ? "Candidate" : "Nothing selected", details ?? (doubtful || null));
    $("core").hidden = !details;
    $("core-cover").value = details && this.mark(number)[4] ? +(details.cover * scale).toPrecision(4) : "";
    showSliders(details ? [
      ["permittivity", "Permittivity", permittivity, 1, 30],
      ["cover", `Cover (${name})`, cover, cover / 10, 2.5 * cover, scale],
      ["radius", `Radius (${name})`, radius, 0, cover, scale],
    ] : [], this.preview, values => this.change("set", values));
    this.plot.redraw();
  }

  step(direction) {
    const count = this.result.targets.length, [start, end] = this.plot.view;
    if (!count) return;
    const number = this.selected > 0 ? (this.selected - 1 + direction + count) % count + 1 : 1, [x] = this.mark(number);
    if (x < start || x > end) this.plot.pan(x - (start + end) / 2, 0);
    this.select(number);
  }

  setView(view) {
    this.view = view;
    for (const button of $("views").children) button.ariaPressed = String(button.dataset.view === view);
    this.plot.redraw();
  }

  setGain(decibels) {
    this.colors = grays(decibels);
    this.plot.redraw();
  }

  home() {
    this.plot.reset();
  }

  nearest(at) {
    const numbers = [...this.result.targets.map((_, k) => k + 1), ...this.result.candidates.map((_, k) => -k - 1)];
    const [start, end] = this.plot.view, shown = numbers.filter(number => this.mark(number)[0] > start && this.mark(number)[0] < end);
    const near = shown.map(number => [this.plot.pixelsBetween(at, this.mark(number)), number]).filter(([away]) => away < GRAB);
    return near.sort((a, b) => a[0] - b[0])[0]?.[1];
  }

  grab(at) {
    const number = this.nearest(at);
    if (!number) return null;
    this.select(number);
    return {
      move: ([x, time]) => {
        this.dragged = [x, time];
        if (number > 0) this.preview({ x, time });
        this.plot.redraw();
      },
      drop: ([x, time], event) => this.change(event.shiftKey ? "set" : "move", { x, time }),
    };
  }

  click([x, time], event) {
    const number = this.nearest([x, time]);
    if (number && event.button === 2) this.select(number).then(() => this.change("reject"));
    else if (!number && event.button === 0) this.change("add", { x, time, force: event.shiftKey });
  }

  hover([x, time]) {
    const { units, depths, times } = this.result, depth = interpolated(time, times, depths);
    $("readout").value = `${(x * units.along_scale).toFixed(2)} ${units.along}, ${time.toFixed(2)} ns`
      + (depth ? `, about ${+depth.toPrecision(2)} ${units.name} deep` : "");
  }

  moved() {
    this.fetchCurves();
  }

  draw(plot) {
    this.tiles.draw(plot, this.view, this.colors);
    const { targets, candidates, interfaces } = this.result, inView = ([x]) => x >= plot.view[0] && x <= plot.view[1];
    const shown = targets.filter(inView), few = shown.length <= MOST_LABELS, details = this.previewed ?? this.details;
    for (const course of interfaces) plot.line(course, "#3ddc84", 1.4, [6, 4]);
    if (this.view !== "migrated") {
      for (const curve of this.curves) plot.line(curve, COLORS.plain, 1.2);
      if (details) plot.dots(details.picks, "#0098d4", 2);
      if (details) plot.line(details.curve, COLORS.chosen, 2);
    }
    plot.dots(candidates.filter(inView), COLORS.doubtful, few ? 7 : 1.2, true);
    for (const check of new Set(shown.map(one => one[3]))) {
      plot.dots(shown.filter(one => one[3] === check), COLORS[check ?? "plain"], few ? 4.5 : 1.5);
    }
    targets.forEach((one, k) => few && inView(one) && plot.label(`${k + 1}${one[2] ? "*" : ""}${one[4] ? " core" : ""}`, one));
    if (this.selected) plot.dots([this.dragged ?? this.previewed?.apex ?? this.mark(this.selected)], COLORS.chosen, 9, true);
  }
}
