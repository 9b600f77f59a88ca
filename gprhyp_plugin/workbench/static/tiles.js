// A line's section, fetched in tiles as fine as the view needs. Coarser ones show meanwhile.
import { ask, complain } from "./page.js";
import { Picture } from "./pictures.js";

const KEPT = 200, AT_ONCE = 3;

export class Tiles {
  constructor(line, section, arrived) {
    Object.assign(this, { line, section, arrived, pictures: new Map(), asked: 0 });
    this.coarsest = Math.max(Math.ceil(Math.log2(section.traces / section.columns)), 0);
  }

  draw(plot, view, colors) {
    const { first, spacing, traces, columns } = this.section;
    const [start, end] = plot.view.slice(0, 2).map(x => Math.min(Math.max((x - first) / spacing, 0), traces - 1));
    const level = Math.min(Math.max(Math.floor(Math.log2((end - start) / plot.box[2])), 0), this.coarsest);
    const whole = this.picture(view, this.coarsest, 0), size = columns * 2 ** level, shown = [], behind = new Set();
    for (let index = Math.floor(start / size); index <= end / size; index++) {
      const own = this.picture(view, level, index);
      let coarser = null;
      for (let up = 1; !own && !coarser && up < 4; up++) coarser = this.pictures.get([view, level + up, index >> up].join());
      if (own) shown.push(own);
      else behind.add(coarser ?? whole);
    }
    for (const picture of [...behind, ...shown]) picture?.draw(plot, colors);
  }

  picture(view, level, index) {
    const key = [view, level, index].join();
    if (!this.pictures.has(key) && this.asked < AT_ONCE) {
      this.pictures.set(key, null);
      this.asked++;
      this.fetch(view, level, index).then(picture => this.pictures.set(key, picture), complain).finally(() => {
        this.asked--;
        if (this.pictures.size > KEPT) this.pictures.delete(this.pictures.keys().next().value);
        this.arrived();
      });
    }
    return this.pictures.get(key);
  }

  async fetch(view, level, index) {
    const { first, spacing, traces, columns, times } = this.section, step = 2 ** level, start = index * columns * step;
    const bytes = await ask("tile", { line: this.line, view, level, index });
    const count = Math.min(columns, Math.ceil((traces - start) / step));
    return new Picture(bytes, count, [-0.5, count - 0.5].map(edge => first + (start + edge * step) * spacing), times[view]);
  }
}
