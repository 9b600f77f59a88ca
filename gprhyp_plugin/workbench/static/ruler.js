// Measuring between two places, on the plan or in the section.
import { endTool } from "./choosing.js";
import { COLORS } from "./colors.js";
import { button, facts, heading, hint, row } from "./dom.js";
import { distance, least } from "./geometry.js";
import { label, path, symbol } from "./pen.js";
import { depthAt } from "./section.js";
import { renewCard, state } from "./state.js";
import { feetAndInches, fixed, length, position } from "./units.js";
/** @import { Handlers, Point, Tool } from "./types.js" */

export function rulerTool() {
  /** @type {Point[]} */
  let ends = [];
  /** The line in whose section they lie, or 0 for the plan. */
  let on = 0;

  /** In m. @param {Point} point */
  const real = point => on && state.section ? [point[0], depthAt(state.section, point[1])] : point;
  const isShown = () => ends.length > 0 && (!on || on === state.section?.line);
  const text = () => {
    const meters = distance(real(ends[0]), real(ends[1]));
    return meters < 1 ? length(meters) : state.site.units.along === "ft" ? feetAndInches(meters) : position(meters);
  };

  /** @param {() => number} where @returns {Handlers} */
  const handlers = where => ({
    click: at => {
      ends = on === where() && ends.length === 1 ? [ends[0], at] : [at];
      on = where();
      renewCard();
    },
    grab: (start, press, plot) => {
      const own = on === where() && ends.length === 2, held = own ? least([0, 1], k => plot.pixelsBetween(ends[k], start), press.reach) : undefined;
      const fixedEnd = held === undefined ? start : ends[1 - held];
      const move = (/** @type {Point} */ at) => {
        [ends, on] = [[fixedEnd, at], where()];
        renewCard();
      };
      return { move, drop: move };
    },
    draw: plot => {
      if (on !== where() || !isShown()) return;
      path(plot, ends, { color: COLORS.draft, width: 2, casing: "#fff" });
      for (const end of ends) symbol(plot, end, { shape: "dot", color: COLORS.draft, size: 4 });
      if (ends.length === 2) label(plot, text(), [[(ends[0][0] + ends[1][0]) / 2, (ends[0][1] + ends[1][1]) / 2], ...ends], { bold: true });
    },
  });

  const measured = () => {
    const [a, b] = ends.map(real), [x, y] = [b[0] - a[0], b[1] - a[1]], angle = (Math.atan2(y, x) * 180 / Math.PI + 180) % 180;
    if (on) return facts([["Distance", text()], ["Along the line", position(Math.abs(x))], ["In depth", length(Math.abs(y))]]);
    return facts([["Distance", text()], ["Direction", `${fixed(angle, 1)}° from x`], ["In x", position(Math.abs(x))], ["In y", position(Math.abs(y))]]);
  };

  /** @type {Tool} */
  const tool = {
    name: "ruler",
    card: () => [
      heading("Ruler"),
      ...ends.length === 2 && isShown() ? [measured()] : [],
      hint(`Click two places, or drag from one to the other, ${state.site.plan ? "on the plan or " : ""}in the section.`),
      row(button("Close", () => endTool(tool))),
    ],
    plan: state.site.plan ? handlers(() => 0) : undefined,
    section: handlers(() => state.section?.line ?? -1),
  };
  return tool;
}
