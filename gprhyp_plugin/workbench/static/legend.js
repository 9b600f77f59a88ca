// The keys under the plan and the section. The plan's also switches its layers.
import { colorOf, coverColor, COLORS, coverScale } from "./colors.js";
import { $, element, refill } from "./dom.js";
import { drawShape, layerOf } from "./objects.js";
import { hatch, markFor, path, symbol } from "./pen.js";
import { state, update, watch } from "./state.js";
import { bare, exact, length } from "./units.js";
/** @import { Buried, Verdict } from "./types.js" */
/** @import { Mark, Surface } from "./pen.js" */

const HEIGHT = 14, SAMPLE = coverColor(0.5);
const ACROSS = [[-9, 0], [9, 0]];

/** @param {(surface: Surface) => void} draw @param {number} width */
function sample(draw, width = 22) {
  const canvas = element("canvas", { width: 2 * width, height: 2 * HEIGHT }), pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  Object.assign(canvas.style, { width: `${width}px`, height: `${HEIGHT}px` });
  pen.scale(2, 2);
  draw({ pen, toPixels: ([x, y]) => [width / 2 + x, HEIGHT / 2 + y] });
  return canvas;
}

/** @param {Mark} mark */
const markSample = mark => sample(surface => symbol(surface, [0, 0], mark), 14);
/** @param {Verdict | null} verdict */
const targetSample = (verdict, cored = false) => markSample(markFor({ verdict, cored }, 4));

/** @param {Buried["kind"]} kind @param {boolean} found */
const objectSample = (kind, found, color = SAMPLE) => sample(surface => drawShape(surface, { kind, found, path: kind === "point" ? [[0, 0]] : ACROSS }, color), kind === "point" ? 14 : 22);

/** @param {(Node | string)[]} parts */
const entry = (...parts) => element("span", {}, ...parts);

/** @param {string} layer @param {(Node | string)[]} parts */
function toggle(layer, ...parts) {
  const box = element("input", { type: "checkbox", name: layer, checked: state.layers[layer] });
  box.onchange = () => update({ layers: { ...state.layers, [layer]: box.checked } });
  return element("label", {}, box, ...parts);
}

function planKey() {
  const { site } = state, has = (/** @type {string} */ layer) => site.objects.some(one => layerOf(one) === layer), [low, high] = coverScale();
  const covers = site.objects.flatMap(one => one.path.map(point => point[2])), marked = site.objects.find(one => one.color && one.path.length > 1);
  const ramp = sample(({ pen }) => {
    for (let x = 0; x < 44; x++) Object.assign(pen, { fillStyle: coverColor(x / 43) }).fillRect(x, 3, 1.5, 8);
  }, 44);
  return [
    has("pipes") && toggle("pipes", objectSample("pipe", true), "Pipes"),
    has("bars") && toggle("bars", objectSample("bar", true), "Bars"),
    has("points") && toggle("points", objectSample("point", true), "Points"),
    has("suspected") && toggle("suspected", objectSample("pipe", false), objectSample("point", false), "Suspected"),
    toggle("targets", ...(site.limit ? /** @type {const} */ (["pass", "uncertain", "fail"]) : [null]).map(verdict => targetSample(verdict)), "Targets"),
    toggle("candidates", markSample(markFor(undefined, 4)), "Candidates"),
    toggle("lines", sample(surface => path(surface, ACROSS, { color: "#7b8794", dashes: [1.5, 2.5] })), "Lines"),
    site.rejected.length > 0 && toggle("rejected", objectSample("bar", false, "#8a949e"), "Rejected"),
    entry(sample(surface => path(surface, ACROSS, { color: COLORS.line, dashes: [7, 4] })), "Section"),
    entry(sample(({ pen }) => hatch(pen, [0, 0, 22, HEIGHT])), "Not scanned"),
    site.objects.length > 0 && entry(`Cover ${covers.some(one => one < low) ? "≤ " : ""}${bare(low)}`, ramp, `${covers.some(one => one > high) ? "≥ " : ""}${length(high)}`),
    marked && entry(sample(surface => drawShape(surface, { ...marked, path: ACROSS }, colorOf(marked))), "Your color"),
  ];
}

function sectionKey() {
  const { limit, plan, units, lines } = state.site, has = (/** @type {"cored" | "edited" | "clutter"} */ trait) => lines.some(line => line.targets.some(one => one[trait]));
  return [
    ...limit ? [entry(targetSample("pass"), "Pass"), entry(targetSample("uncertain"), "Uncertain"), entry(targetSample("fail"), `Under ${exact(limit)} ${units.name}`)] : [entry(targetSample(null), "Target")],
    entry(markSample(markFor(undefined, 4)), "Candidate"),
    has("cored") && entry(targetSample(limit ? "pass" : null, true), "Core"),
    has("clutter") && entry(markSample(markFor({ verdict: null, cored: false, clutter: true }, 4)), "Clutter"),
    plan && entry(markSample({ shape: "hollow", color: SAMPLE, size: 4 }), "Object crosses"),
    has("edited") && entry("* Edited"),
    toggle("curves", "Curves"),
  ];
}

export function startLegends() {
  watch(["site", "layers"], () => {
    refill($("plan-key"), planKey());
    refill($("section-key"), sectionKey());
  });
}
