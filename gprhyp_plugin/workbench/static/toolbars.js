// The controls around the plan and the section.
import { choose, hasCrossLines, isFollowing, stepLine, toggleFollowing, turn, useTool } from "./choosing.js";
import { $, $input, setPressed } from "./dom.js";
import { clamp } from "./geometry.js";
import { ZOOM } from "./gestures.js";
import { holeTool } from "./hole.js";
import { addTool } from "./line_tools.js";
import { sliceAt } from "./loading.js";
import { drawTool } from "./object_tools.js";
import { rulerTool } from "./ruler.js";
import { ask, complain } from "./server.js";
import { currentSlice, lineOf, renewCard, state, update, watch } from "./state.js";
import { stepsTool } from "./steps.js";
import { exact } from "./units.js";
/** @import { Plot, Tool } from "./types.js" */

/** @type {Record<string, () => Tool>} */
const TOOLS = { draw: drawTool, hole: holeTool, ruler: rulerTool, add: addTool, steps: stepsTool };

/** @param {string} selector */
const buttons = selector => /** @type {HTMLButtonElement[]} */ ([...document.querySelectorAll(selector)]);

/** @param {string} name */
export function toggleTool(name) {
  if (state.tool?.name === name) return useTool(null);
  if ((name === "draw" || name === "hole") && !state.site.plan) return;
  update({ tool: null });
  if (name !== "steps") choose(null);
  if (name === "hole") update({ locked: false });
  useTool(TOOLS[name]());
}

/** @param {number} way */
export const stepSlice = way => update({ slice: clamp(state.slice + way, -1, state.slices.length - 1) });

function startDepth() {
  const slider = $input("slice"), box = $input("slice-depth");
  slider.oninput = () => update({ slice: +slider.value });
  $input("contrast").oninput = () => update({ contrast: +$input("contrast").value });
  box.onchange = async () => {
    if (!box.value.trim()) return update({ slice: -1 });
    const answer = await ask("value", { units: state.site.units.name, name: "depth", text: box.value }).catch(complain);
    if (answer) update({ slice: sliceAt(answer.value) });
    show();
  };
  const show = () => {
    const slice = currentSlice(), unit = state.site.units.name;
    const text = slice ? `${exact(slice.top)} to ${exact(slice.bottom)} ${unit}` : "All depths";
    Object.assign(slider, { max: state.slices.length - 1, value: state.slice, disabled: !state.slices.length, ariaValueText: text });
    box.value = slice ? exact((slice.top + slice.bottom) / 2) : "";
    $("slice-unit").textContent = unit;
    $("slice-title").textContent = slice ? `Slice ${text}${slice.gain >= 1.5 ? `, amplified ×${slice.gain.toFixed(0)}` : ""}` : "";
    $input("contrast").disabled = !slice && state.view !== "panels";
    if (state.tool?.name === "draw") renewCard();
  };
  watch(["slice", "slices", "site", "view"], show);
}

function startLineBar() {
  $("previous-line").onclick = () => stepLine(-1);
  $("next-line").onclick = () => stepLine(1);
  $("follow").onclick = toggleFollowing;
  $("turn").onclick = turn;
  $input("look").onchange = () => $input("look").value === "steps" ? useTool(stepsTool()) : update({ look: $input("look").value });
  $input("palette").onchange = () => update({ palette: $input("palette").value });
  $input("gain").oninput = () => update({ gain: +$input("gain").value });
  watch(["look"], () => $input("look").value = state.look);
  watch(["locked", "chosen"], () => setPressed($("follow"), isFollowing()));
  watch(["site", "line", "section", "sectionFault"], () => {
    const { site, section, sectionFault } = state, moved = section?.movedBy ?? [];
    $("line-name").textContent = $("line-name").title = lineOf(section?.line ?? state.line).name;
    $input("previous-line").disabled = state.line === 1;
    $input("next-line").disabled = state.line === site.lines.length;
    $("previous-line").hidden = $("next-line").hidden = site.lines.length === 1;
    $("turn").hidden = !hasCrossLines();
    $("section-note").textContent = sectionFault;
    $("section-remark").textContent = state.look !== "steps" || !section ? "" : moved.length ? `Marks are hidden, since ${moved.join(" and ")} changed an axis.` : ["Your steps change the picture, not the fits.", ...section.remarks].join(" ");
  });
}

/** @param {{plan: Plot, space: Plot, panels: Plot[], section: Plot}} plots */
export function startToolbars(plots) {
  const shown = (/** @type {string | undefined} */ pane) => pane === "section" ? [plots.section] : state.view === "panels" ? plots.panels : [state.view === "space" ? plots.space : plots.plan];
  for (const one of buttons("[data-zoom]")) {
    one.onclick = () => {
      for (const plot of shown(one.dataset.zoom)) {
        if (one.value === "all") plot.reset();
        else plot.zoom(state.chosen && plot.aim && plot.shows(plot.aim) ? plot.aim : plot.middle, one.value === "in" ? 1 / ZOOM : ZOOM);
      }
    };
  }
  for (const one of buttons("button[data-tool]")) one.onclick = () => toggleTool(one.value);
  for (const one of buttons("button[data-view]")) one.onclick = () => update({ view: one.value, ...one.value === "plan" || state.tool?.name === "by eye" || !state.tool?.plan ? {} : { tool: null } });
  for (const one of buttons("[data-wide]")) one.onclick = () => update({ wide: state.wide ? "" : one.value });
  watch(["site", "view", "wide", "tool"], () => {
    Object.assign(document.body.dataset, { view: state.view, layout: state.site.plan ? state.wide : "section", plan: Boolean(state.site.plan), tool: state.tool?.name ?? "" });
    for (const one of buttons("button[data-tool]")) setPressed(one, one.value === state.tool?.name);
    for (const one of buttons("button[data-view]")) setPressed(one, one.value === state.view);
    for (const one of buttons("button[data-wide]")) setPressed(one, one.value === state.wide);
  });
  // The keyboard goes where the tool is used.
  watch(["tool"], () => {
    const { tool } = state, typing = tool && ["name", "by eye"].includes(tool.name);
    if (typing) $("card").querySelector("input")?.focus({ preventScroll: true });
    else if (tool) $(tool.plan && state.wide !== "section" ? "plan" : tool.section ? "section" : "card").focus({ preventScroll: true });
  });
  startDepth();
  startLineBar();
}
