// Opens the site, and starts the page's parts.
import { startCards } from "./cards.js";
import { $, counted } from "./dom.js";
import { isIdle } from "./edits.js";
import { startHeader } from "./header.js";
import { startKeys } from "./keys.js";
import { startLegends } from "./legend.js";
import { startLists } from "./lists.js";
import { loadSection, loadSlices, poll } from "./loading.js";
import { startPanels } from "./panels.js";
import { startPlan } from "./plan.js";
import { startSection } from "./section.js";
import { ask, begin, reasonOf, say } from "./server.js";
import { startSpace } from "./space.js";
import { state, update, watch } from "./state.js";
import { startToolbars } from "./toolbars.js";
/** @import { Site } from "./types.js" */

const MOST_CANDIDATES = 30;  // more would bury the plan's objects

/** @param {Site} site */
function firstView(site) {
  const unsaved = site.edits.filter(one => !one.saved).length;
  // Targets would hide a mesh's wires, so they show only where they say more than the objects do.
  /** @type {Record<string, boolean>} */
  const layers = { ...state.layers, targets: Boolean(site.limit) || site.objects.every(one => one.path.length === 1) };
  layers.candidates = site.lines.flatMap(line => line.candidates).length <= MOST_CANDIDATES;
  update({ site, layers, line: site.lines.find(line => !line.error)?.number ?? 1, tab: unsaved ? "edits" : site.lines.length > 1 ? "lines" : "targets" });
  if (unsaved) say(`${counted(unsaved, "unsaved edit")} from before ${unsaved > 1 ? "are" : "is"} back, and listed under Edits.`);
  else say("Every edit is kept at once, and can be undone. Save puts your edits into the report.");
}

async function start() {
  poll(() => Boolean(state.site.lines) && isIdle());
  firstView(await ask("site", { units: sessionStorage.getItem("units") }));
  const plots = { plan: startPlan(), space: startSpace(), panels: startPanels(), section: startSection() };
  startCards();
  startLists();
  startLegends();
  startToolbars(plots);
  startHeader();
  startKeys();
  Object.assign(window, { bench: { state, ...plots } });  // for the tests and the benchmark
  $("starting").hidden = true;
  await Promise.all([loadSection(), loadSlices()]);
  watch(["site", "line", "look", "steps"], loadSection);
  await ask("warm");
}

const end = begin();
start().catch(error => {
  $("starting").dataset.failed = "true";
  $("starting-label").textContent = `This project cannot be opened. ${reasonOf(error)}`;
}).finally(end);
