// Fetching the site, its sections and its slices, and keeping them as the server has them.
import { $ } from "./dom.js";
import { bytesOf, Picture } from "./pictures.js";
import { ask, latest, reasonOf, request, showStopped, Stopped } from "./server.js";
import { currentSlice, lineOf, markOf, state, update } from "./state.js";
import { least } from "./geometry.js";
import { Tiles } from "./tiles.js";
/** @import { Buried, Section, Site, Slice } from "./types.js" */

const POLL = { idle: 1000, busy: 200 };  // ms

/** Of the present revision. @type {Map<string, Section>} */
const sections = new Map();
let wantedUnits = "";

/** @param {Site} site @returns {Promise<{section: Section | null, sectionFault: string}>} */
async function sectionOf(site) {
  const { line, look, steps } = state, units = site.units.name, key = JSON.stringify([site.revision, units, line, look, steps]);
  const error = site.lines[line - 1]?.error;
  if (error) return { section: null, sectionFault: error };
  try {
    let section = sections.get(key);
    if (!section) {
      const answer = await ask("section", { units, line, look, steps });
      sections.set(key, section = /** @type {Section} */ ({ ...answer, tiles: new Tiles(answer, look, steps) }));
    }
    await section.tiles.loadWhole();
    return { section, sectionFault: "" };
  } catch (fault) {
    return fault instanceof Stopped ? { section: state.section, sectionFault: "" } : { section: null, sectionFault: reasonOf(fault) };
  }
}

export const loadSection = latest(async () => {
  const { site, line } = state;
  $("section-wait").textContent = `${state.look === "steps" ? "Processing" : "Opening"} ${lineOf().name}…`;
  const arrived = await sectionOf(site);
  $("section-wait").textContent = "";
  // One that the cursor has passed already still shows, so that the section keeps up with it.
  if (site === state.site && (line === state.line || arrived.section)) update(arrived);
});

/**
 * A site and its section change together, so that no mark ever lies on an older picture.
 * @param {Site} site
 */
export async function adopt(site) {
  // An edit may have set out before the units were changed.
  if (wantedUnits && site.units.name !== wantedUnits) site = await ask("site", { units: wantedUnits });
  const before = state.site;
  sections.clear();
  const moved = site.lines[state.line - 1]?.name !== lineOf().name;
  if (moved) state.line = site.lines.find(line => line.name === lineOf().name)?.number ?? 1;
  const arrived = await sectionOf(site);
  if (site.revision < state.site.revision) return;
  state.site = site;
  const { chosen } = state, objects = [...site.objects, ...state.layers.rejected ? site.rejected : []];
  const stays = !chosen || (chosen.kind === "object" ? objects.some(one => one.id === chosen.id) : !moved && markOf(chosen));
  state.site = before;
  update({ site, ...arrived, ...stays ? {} : { chosen: null, tool: null, offer: null, draft: null } });
  state.tool?.renew?.();
  if (site.units.along !== before.units.along) loadSlices();
}

/** @param {string} units */
export async function reload(units = wantedUnits || state.site.units.name) {
  wantedUnits = units;
  await adopt(await ask("site", { units }));
}

export const loadSlices = latest(async () => {
  if (!state.site.plan) return update({ slices: [], slice: -1 });
  const { pixels, columns, x, y, levels } = await ask("slices", { units: state.site.units.name });
  const bytes = bytesOf(pixels), size = bytes.length / levels.length, before = currentSlice();
  /** @type {Slice[]} */
  const slices = levels.map((/** @type {Slice} */ level, /** @type {number} */ k) => ({ ...level, picture: new Picture(bytes.subarray(k * size, (k + 1) * size), columns, x, y) }));
  update({ slices, slice: before ? sliceAt((before.top + before.bottom) / 2, slices) : -1 });
});

/** @param {number} depth @param {Slice[]} slices */
export const sliceAt = (depth, slices = state.slices) => least([...slices.keys()], k => Math.abs(slices[k].top + slices[k].bottom - 2 * depth)) ?? -1;

/** That of its usual cover. @param {Buried} one */
export function showSliceOf(one) {
  const covers = one.path.map(point => point[2]).sort((a, b) => a - b);
  update({ slice: sliceAt(covers[covers.length >> 1]), view: state.view === "space" ? "space" : "plan" });
}

/**
 * Shows the progress of long work, and notices edits from another window and a server that has gone.
 * @param {() => boolean} isIdle Whether the page has a site, and no edit of its own under way.
 */
export async function poll(isIdle) {
  while (!document.body.dataset.ended) {
    try {
      const { revision, busy } = await request("status");
      showStopped(Boolean(document.body.dataset.ended));
      showProgress(busy);
      if (!busy && isIdle() && revision > state.site.revision) await reload();
    } catch (error) {
      if (!(error instanceof Stopped)) $("status").textContent = reasonOf(error);
    }
    await new Promise(wake => setTimeout(wake, isIdle() ? POLL.idle : POLL.busy));
  }
}

/** @param {{label: string, done: number, total: number} | null} busy */
function showProgress(busy) {
  const text = busy ? `${busy.label}${busy.total ? `: ${busy.done} of ${busy.total}` : ""}` : "";
  $("progress").textContent = busy && (busy.total || busy.label !== "Saving") ? text : "";
  if (busy && !$("starting").dataset.failed) $("starting-label").textContent = `${text}…`;
}
