// A straight object in the four panels of Yufryakov and Linnikov: along it, across it, the oblique
// slice that holds its echo, and the plan.
import { choose } from "./choosing.js";
import { colorOf, COLORS, envelopeColors, waveColors } from "./colors.js";
import { $, button, present } from "./dom.js";
import { showSliceOf } from "./loading.js";
import { drawDraft, drawShape, objectAt, shownObjects } from "./objects.js";
import { path, symbol } from "./pen.js";
import { Picture } from "./pictures.js";
import { planAxes } from "./plan.js";
import { evenAxis, Plot } from "./plot.js";
import { ask, latest, reasonOf } from "./server.js";
import { chosenObject, state, watch } from "./state.js";
import { METERS } from "./units.js";
/** @import { Packed, Point } from "./types.js" */

/** @type {{pictures: Picture[], curves: Point[][], ends: Point[], model: Record<string, number>} | null} */
let shown = null;

/** @param {Plot} plot @param {number} k */
function draw(plot, k) {
  if (!shown) return;
  shown.pictures[k].draw(plot, k < 2 ? waveColors(state.palette, state.gain) : envelopeColors(state.contrast));
  if (k < 2) {
    path(plot, shown.curves[k], { color: COLORS.chosen, width: 2 });
    return path(plot, state.draft?.curves?.[k] ?? [], { color: COLORS.draft, width: 2 });
  }
  for (const one of k === 3 ? shownObjects() : []) drawShape(plot, one, colorOf(one), { thin: true, alpha: 0.6 });
  path(plot, shown.ends, { color: COLORS.chosen, width: 2 });
  symbol(plot, [shown.model.x, shown.model.y], { shape: "dot", color: COLORS.chosen, size: 3.5 });
  drawDraft(plot);
  state.tool?.plan?.draw?.(plot);
}

/** @param {number} k */
function axes(k) {
  const { along } = state.site.units;
  return k > 1 ? planAxes() : { bottom: evenAxis(`${k ? "Across" : "Along"} it (${along})`, METERS[along]), left: evenAxis("Time (ns)") };
}

export function startPanels() {
  const plots = [...$("panels").querySelectorAll("canvas")].map((canvas, k) => new Plot(canvas, {
    draw: plot => draw(plot, k),
    axes: () => axes(k),
    grab: (at, press, plot) => (k > 1 && state.tool?.plan?.grab?.(at, press, plot)) || null,
    click: (at, press, plot) => {
      const one = k > 1 && objectAt(plot, plot.toPixels(at), press.reach);
      if (one) choose({ kind: "object", id: one.id }, at);
    },
  }, { equal: k > 1, margins: [44, 6, 2, 34] }));

  /** @param {string} text @param {Node} [way] */
  const tell = (text, way) => $("panels-note").replaceChildren(...present([text, way]));
  const load = latest(async () => {
    const one = chosenObject();
    if (state.view !== "panels") return;
    shown = null;
    if (!one) return tell("Select a straight bar or pipe, on the plan or under Objects.");
    tell(`Cutting sections through object ${one.id}…`);
    try {
      const answer = await ask("panels", { number: one.id }), pictures = /** @type {Packed[]} */ (answer.pictures).map(Picture.of);
      shown = { ...answer, pictures };
      tell("");
      pictures.forEach(({ x, y }, k) => {
        plots[k].atHome ||= k < 2;
        plots[k].setHome([...x, ...k < 2 ? y : [y[1], y[0]]]);
        // Most of a record can lie under a shallow object.
        if (k < 2 && answer.curves[0].length) plots[k].show([...x, y[0], 2.5 * Math.max(...answer.curves[0].map((/** @type {Point} */ point) => point[1]))]);
      });
    } catch (error) {
      tell(reasonOf(error), button("Show its slice", () => showSliceOf(one)));
    }
  });
  watch(["site", "view", "chosen"], load);
  watch(["draft", "offer", "gain", "palette", "contrast", "layers", "tool"], () => state.view === "panels" && plots.forEach(plot => plot.redraw()));
  return plots;
}
