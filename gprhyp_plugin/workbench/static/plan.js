// A survey from above. A click goes to that place on that line.
import { $, ask, COLORS } from "./page.js";
import { Plot } from "./plot.js";

export class Plan {
  constructor(bench) {
    this.bench = bench;
    this.plot = new Plot($("plan"), { draw: plot => this.draw(plot), click: at => this.click(at) }, [1, 1, 1, 1]);
  }

  async refresh() {
    const first = !this.data, { lines, placed } = this.data = await ask("plan");
    $("plan-title").textContent = placed ? "Plan" : "Lines side by side; no places given";
    if (first && lines.length) {
      const span = k => {
        const values = lines.flatMap(line => line.path.map(row => row[k])).sort((a, b) => a - b);
        const margin = 0.07 * (values.at(-1) - values[0]) || 0.1;
        return [values[0] - margin, values.at(-1) + margin];
      };
      this.plot.equal = placed;
      this.plot.reset([...span(1), ...span(2).reverse()]);
    }
    this.plot.redraw();
  }

  draw(plot) {
    const { lines, links } = this.data, count = lines.reduce((sum, line) => sum + line.targets.length, 0);
    for (const path of links) plot.line(path, "#1d2329", 1);
    for (const { number, path, targets } of lines) {
      const open = number === this.bench.number;
      plot.line(path.map(row => row.slice(1)), open ? "#0b5cad" : "#aab3bd", open ? 3 : 1);
      for (const check of new Set(targets.map(one => one[3]))) {
        plot.dots(targets.filter(one => one[3] === check), COLORS[check ?? "plain"], count > 400 ? 1.2 : 3);
      }
    }
  }

  click([east, north]) {
    const [[x0, y0], [x1, y1]] = [this.plot.toPixels(0, 0), this.plot.toPixels(1, 1)], weights = [x1 - x0, y1 - y0];
    let best = { away: Infinity };
    for (const { number, path } of this.data.lines) {
      path.slice(1).forEach((end, k) => {
        const [ahead, toward] = [end.slice(1), [east, north]].map(at => at.map((value, axis) => (value - path[k][axis + 1]) * weights[axis]));
        const share = Math.min(Math.max((ahead[0] * toward[0] + ahead[1] * toward[1]) / (Math.hypot(...ahead) ** 2 || 1), 0), 1);
        const away = Math.hypot(toward[0] - share * ahead[0], toward[1] - share * ahead[1]);
        if (away < best.away) best = { away, number, x: path[k][0] + share * (end[0] - path[k][0]) };
      });
    }
    this.bench.open(best.number, best.x);
  }
}
