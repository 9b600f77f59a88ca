// A hole that is dragged over the plan, with its verdict.
import { endTool, follow } from "./choosing.js";
import { COLORS } from "./colors.js";
import { badge, button, element, facts, form, heading, hint, isTouched, note, present, refill, row, textBox } from "./dom.js";
import { save } from "./edits.js";
import { foot } from "./geometry.js";
import { drawChosen } from "./objects.js";
import { label, path, symbol } from "./pen.js";
import { timeAt } from "./section.js";
import { ask, latest, reasonOf } from "./server.js";
import { lineOf, objectOf, redraw, renewCard, state } from "./state.js";
import { barePosition, exact, length, position } from "./units.js";
/** @import { Plot, Point, Tool } from "./types.js" */

/** @typedef {{at: Point, verdict: "clear" | "blocked" | "unseen", clearance: number | null, seen: number, nearest: number | null, remark: string, blocking: string[], offsets: Point}} Hole */
/** @typedef {{size: Record<string, number>, holes: Hole[], corner: Point, none: string | null, limits: string[]}} Answer */

const SIZES = ["diameter", "depth", "margin"];
const MEANING = {
  clear: "Nothing that was found or suspected lies here. Look at the section too: plastic, thin wires and deep bars can be missed.",
  blocked: "Do not drill here.",
  unseen: "The radar could not look here, so this is not clear.",
  uncertain: "A core has changed, and the covers of the objects follow only when you save. Do not drill before that.",
};

/** A core moves every object, so nothing is clear by the covers from before it. @param {Hole} hole */
const verdictOf = ({ verdict }) => verdict === "clear" && state.site.coreWaits ? "uncertain" : verdict;

/** In m. They last while the page is open, and a margin of null is the usual one. @type {Record<string, number | null>} */
const size = {};
/** @type {Point | null} */
let place = null;

/** @param {Plot} plot @param {Point} at @param {string} color */
function drawCircle(plot, at, color) {
  const radius = (size.diameter ?? 0) / 2, ring = Array.from({ length: 49 }, (_, k) => [at[0] + radius * Math.cos(k * Math.PI / 24), at[1] + radius * Math.sin(k * Math.PI / 24)]);
  path(plot, ring, { color, width: 2.5, casing: "#fff" });
  Object.assign(plot.pen, { fillStyle: `${color}44` }).fill();
  symbol(plot, at, { shape: "dot", color, size: 2 });
  return plot.pixelsBetween(at, ring[0]);
}

export function holeTool() {
  const imperial = state.site.units.along === "ft";
  const usual = state.site.plan?.slab ? (imperial ? [0.0508, 0.1524] : [0.05, 0.15]) : (imperial ? [0.3048, 0.9144] : [0.3, 1]);
  if (!size.diameter) Object.assign(size, { diameter: usual[0], depth: usual[1], margin: null });
  /** Of the hole as it is drawn. @type {Answer | null} */
  let judged = null;
  /** Where the pointer wants it. It moves there with its verdict, so that no old one shows at a new place. @type {Point | null} */
  let wish = null;
  /** @type {Answer | null} */
  let proposed = null;
  /** @type {Record<string, HTMLInputElement>} */
  let boxes = {};
  let fault = "", turn = 0;
  const result = element("div", { role: "status" });

  const typed = (/** @type {string} */ name, /** @type {number | null | undefined} */ old) => isTouched(boxes[name]) ? boxes[name].value.trim() : old;
  const asked = () => ({ units: state.site.units.name, size: Object.fromEntries(SIZES.map(name => [name, typed(name, size[name])])) });
  const wanted = () => place || boxes.x.value || boxes.y.value ? ["x", "y"].map((name, k) => typed(name, place?.[k]) ?? "") : null;
  const fill = (/** @type {string} */ name, /** @type {string} */ text) => void (boxes[name].value = boxes[name].defaultValue = text);

  /** @param {Answer} answer */
  const takeSize = answer => {
    const hasMargin = Boolean(boxes.margin.value.trim());
    Object.assign(size, answer.size, hasMargin ? {} : { margin: null });
    for (const name of SIZES) fill(name, name === "margin" && !hasMargin ? "" : exact(answer.size[name]));
    boxes.margin.placeholder = exact(answer.size.margin);
  };

  const request = latest(async (/** @type {boolean} */ propose) => {
    const mine = turn, at = wish ?? wanted();
    wish = null;
    if (!at && !propose) return;
    try {
      /** @type {Answer} */
      const answer = await ask("holes", { ...asked(), at, propose });
      if (mine !== turn) return;
      takeSize(answer);
      if (propose) proposed = answer;
      if (answer.holes.length) moveTo((judged = answer).holes[0].at);
      else if (at) judged = await ask("holes", { ...asked(), at, propose: false });
      if (mine !== turn) return void (judged = null);
    } catch (error) {
      if (mine === turn) [judged, fault] = [null, reasonOf(error)];
    }
    showResult();
  });

  /** @param {Point} at */
  function moveTo(at) {
    place = at.slice(0, 2);
    ["x", "y"].forEach((name, k) => fill(name, barePosition(at[k])));
    follow(place);
  }

  /** @param {boolean} propose */
  function judge(propose = false) {
    [judged, wish, fault, turn] = [null, null, "", turn + 1];
    showResult(Boolean(wanted()) || propose);
    request(propose);
  }

  /** @param {Point} at */
  const put = at => {
    if (judged) {
      wish = at;
      return void request(false);
    }
    moveTo(at);
    judge();
  };

  function showResult(waiting = false) {
    const hole = judged?.holes[0], limits = (judged ?? proposed)?.limits;
    result.dataset.verdict = hole ? verdictOf(hole) : "";
    result.className = "verdict";
    refill(result, [
      fault && element("p", { className: "fault" }, fault),
      !hole && !fault && !proposed?.none && hint(waiting ? "Judging…" : "Click on the plan, or type x and y. Then drag the hole. Yellow rings are candidates, which block it too."),
      hole && element("p", {}, badge(verdictOf(hole)), ` ${hole.blocking.length ? `By ${hole.blocking.join("; ")}.` : hole.remark} ${MEANING[verdictOf(hole)]}`),
      hole && verdictOf(hole) === "uncertain" && row(button("Save, and judge again", () => save())),
      hole && facts([
        ["Clearance", hole.clearance === null ? "nothing so shallow" : hole.clearance < 0 ? `${length(-hole.clearance)} overlap, with the nearest one's width and error` : length(hole.clearance)],
        ["Seen down to", hole.seen > 0 && `${length(hole.seen)}${hole.seen < (size.depth ?? 0) ? ", less than the hole" : ""}`],
        ["From corner A", `${position(hole.offsets[0])} along`],
        ["Then to the left", position(hole.offsets[1])],
      ]),
      proposed?.none && note(proposed.none),
      proposed?.holes.length ? row(state.site.coreWaits ? "Clear before the core:" : "Clear places:", ...proposed.holes.map((one, k) => button(String(k + 1), () => put(one.at)))) : null,
      limits && element("details", {}, element("summary", {}, "Corner A, and the limits of a verdict"), ...limits.map(hint)),
    ]);
    redraw();
  }

  const build = () => {
    const { name: unit, along } = state.site.units;
    boxes = Object.fromEntries([
      ...SIZES.map(name => textBox(name, size[name] === null ? "" : exact(size[name]))),
      ...["x", "y"].map((name, k) => textBox(name, place ? barePosition(place[k]) : "")),
    ].map(box => [box.name, box]));
    boxes.margin.placeholder = "usual";
    for (const box of Object.values(boxes)) {
      box.onchange = () => judge();
      box.oninput = () => {
        [judged, fault, turn] = [null, "", turn + 1];
        if (SIZES.includes(box.name)) proposed = null;
        showResult();
      };
    }
    const field = (/** @type {string} */ text, /** @type {string} */ own) => element("label", {}, text, boxes[text.toLowerCase()], own);
    return form(() => judge(),
      row(heading("Hole"), button("Find clear places", () => judge(true), { title: "Near the hole if there is one, and else the roomiest" }), button("Close", () => endTool(tool))),
      row(field("Diameter", ""), field("Depth", ""), field("Margin", unit)),
      row(field("x", ""), field("y", along), element("button", { name: "Judge" }, "Judge")));
  };
  let body = build();

  /** @type {Tool} */
  const tool = {
    name: "hole",
    card: () => /** @type {Node[]} */ (present([body, result])),
    renew: () => {
      [body, proposed] = [build(), null];
      renewCard();
      judge();
    },
    plan: {
      click: put,
      grab: (at, press, plot) => {
        const radius = plot.pixelsBetween([0, 0], [(size.diameter ?? 0) / 2, 0]);
        return place && plot.pixelsBetween(at, place) < radius + press.reach ? { move: put, drop: put } : null;
      },
      draw: plot => {
        const hole = judged?.holes[0], nearest = objectOf(hole?.nearest), corner = (judged ?? proposed)?.corner;
        if (nearest) drawChosen(plot, nearest);
        proposed?.holes.forEach((one, k) => label(plot, String(k + 1), [one.at], { gap: drawCircle(plot, one.at, COLORS[verdictOf(one)]) + 3, sides: [[0, 1], [1, 0]] }));
        if (corner) symbol(plot, corner, { shape: "ring", color: COLORS.ink, size: 5 });
        if (corner) label(plot, "A", [corner], { bold: true });
        if (!place) return;
        const verdict = hole && verdictOf(hole), color = verdict ? COLORS[verdict] : "#6b7682", gap = drawCircle(plot, place, color) + 5;
        if (hole) label(plot, verdict + (verdict === "clear" && hole.clearance !== null ? ` by ${length(hole.clearance)}` : ""), [place], { color, bold: true, gap });
      },
    },
    section: {
      draw: plot => {
        const { section } = state, course = section ? lineOf(section.line).path : [], radius = (size.diameter ?? 0) / 2;
        const near = place && course.length ? foot(course, place) : null, hole = judged?.holes[0];
        if (!section || !near || near.away > radius + (state.site.plan?.gap ?? 0)) return;
        const [top, bottom] = [0, size.depth ?? 0].map(depth => timeAt(section, depth)), [left, right] = [-radius, radius].map(side => near.point[2] + side);
        path(plot, [[left, top], [left, bottom], [right, bottom], [right, top]], { color: hole ? COLORS[verdictOf(hole)] : "#6b7682", width: 2, casing: "#fff" });
      },
    },
  };
  judge();
  return tool;
}
