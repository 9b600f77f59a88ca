// All that the page shows, in one place. Its parts watch the names that concern them.
/** @import { Buried, Choice, Draft, Line, Offer, Point, Section, Site, Slice, Target, Tool } from "./types.js" */

export const state = {
  /** As it is stored. Only an answer of the server replaces it. */
  site: /** @type {Site} */ ({}),
  /** The line that is wanted in the section. `section` is the one that has arrived. */
  line: 1,
  section: /** @type {Section | null} */ (null),
  sectionFault: "",
  locked: false,
  chosen: /** @type {Choice | null} */ (null),
  /** The pointer's place on the plan, and along the section's line. */
  cursor: /** @type {{place: Point | null, along: number | null} | null} */ (null),
  tool: /** @type {Tool | null} */ (null),
  offer: /** @type {Offer | null} */ (null),
  draft: /** @type {Draft | null} */ (null),
  look: "processed",
  steps: ["dewow", "bandpass", "background:auto", "gain"],
  gain: 0,
  palette: "gray",
  slices: /** @type {Slice[]} */ ([]),
  slice: -1,
  contrast: 1.3,
  view: "plan",
  wide: "",
  tab: "lines",
  /** @type {Record<string, boolean>} */
  layers: { pipes: true, bars: true, suspected: true, points: true, targets: false, candidates: true, lines: true, rejected: false, curves: true },
  /** Counted up by a tool whose drawing, or whose card, has changed. */
  drawing: 0,
  card: 0,
};

/** @typedef {keyof typeof state} Name */
/** @type {[Name[], () => void][]} */
const watchers = [];

/** @param {Name[]} names @param {() => void} show It is called at once, too. */
export function watch(names, show) {
  watchers.push([names, show]);
  show();
}

/** @param {Partial<typeof state>} changes */
export function update(changes) {
  const changed = /** @type {Name[]} */ (Object.keys(changes)).filter(name => changes[name] !== state[name]);
  Object.assign(state, changes);
  for (const [names, show] of watchers) if (names.some(name => changed.includes(name))) show();
}

export const redraw = () => update({ drawing: state.drawing + 1 });
export const renewCard = () => update({ drawing: state.drawing + 1, card: state.card + 1 });

export const lineOf = (number = state.line) => state.site.lines[number - 1];
/** @returns {Slice | undefined} */
export const currentSlice = () => state.slices[state.slice];
/** @param {number | null | undefined} id */
export const objectOf = id => state.site.objects.find(one => one.id === id);
/** @param {number} line @param {number} id */
export const targetOf = (line, id) => lineOf(line)?.targets.find(one => one.id === id);

/** @param {Choice | null} choice */
export function keyOf(choice) {
  if (!choice) return "";
  if (choice.kind === "object") return `object ${choice.id}`;
  return `${choice.kind} ${choice.line} ${choice.kind === "target" ? choice.id : [choice.x, choice.time]}`;
}

/** The apex of a target or a candidate, if it still exists. @param {Choice | null} choice */
export function markOf(choice) {
  if (!choice || choice.kind === "object") return undefined;
  if (choice.kind === "target") return targetOf(choice.line, choice.id);
  return lineOf(choice.line)?.candidates.find(one => one.x === choice.x && one.time === choice.time);
}

/** The chosen object, or that of the chosen target. @returns {Buried | undefined} */
export function chosenObject() {
  const { chosen, site } = state;
  if (chosen?.kind === "target") return objectOf(targetOf(chosen.line, chosen.id)?.object);
  return chosen?.kind === "object" ? objectOf(chosen.id) ?? site.rejected.find(one => one.id === chosen.id) : undefined;
}

/** A line's targets and candidates, from left to right. @param {Line} line */
export function marksOn(line) {
  const { number } = line;
  /** @type {{choice: Choice, at: Point, target?: Target}[]} */
  const marks = line.targets.map(target => ({ choice: { kind: "target", line: number, id: target.id }, at: [target.x, target.time], target }));
  for (const { x, time } of line.candidates) marks.push({ choice: { kind: "candidate", line: number, x, time }, at: [x, time] });
  return marks.sort((a, b) => a.at[0] - b.at[0] || a.at[1] - b.at[1]);
}

/**
 * Made once for each answer of the server.
 * @template Value
 * @param {(site: Site) => Value} make
 * @returns {() => Value}
 */
export function perSite(make) {
  const made = new WeakMap();
  return () => {
    if (!made.has(state.site)) made.set(state.site, make(state.site));
    return made.get(state.site);
  };
}

const sightings = perSite(site => {
  /** @type {Map<number, {line: Line, target: Target}[]>} */
  const found = new Map();
  for (const line of site.lines) {
    for (const target of line.targets) if (target.object) found.set(target.object, [...found.get(target.object) ?? [], { line, target }]);
  }
  return found;
});

/** The targets that saw an object. @param {number} id */
export const sightsOf = id => sightings().get(id) ?? [];
