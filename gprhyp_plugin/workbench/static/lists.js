// The lists of lines, targets, objects and edits, and the warnings under them.
import { choose, chooseLine, doubts, stepDoubt } from "./choosing.js";
import { colorOf } from "./colors.js";
import { $, badge, button, counted, element, hint, present, refill, setPressed } from "./dom.js";
import { madeBy, OBJECTS, takeBack } from "./edits.js";
import { clamp } from "./geometry.js";
import { keyOf, lineOf, marksOn, state, update, watch } from "./state.js";
import { coverRange, kindOf, length, nameOf, position } from "./units.js";
/** @import { Buried, Edit, Line } from "./types.js" */
/** @import { Child } from "./dom.js" */

const MOST_ROWS = 300;  // around the selected one; a long line has thousands

/** @typedef {{key: string, cells: () => Child[], choose: () => void}} Row */

/** A line's counts, and the worst of its verdicts. @param {Line} line */
export function tally({ targets, candidates }) {
  const count = (/** @type {string} */ word) => targets.filter(one => one.verdict === word).length;
  const parts = [counted(targets.length, "target"), count("fail") && `${count("fail")} fail`, count("uncertain") && `${count("uncertain")} uncertain`, candidates.length && counted(candidates.length, "candidate")];
  return { verdict: ["fail", "uncertain", "pass"].find(count), text: parts.filter(Boolean).join(", ") };
}

/** @param {Child[]} title @param {Child[]} marks @param {string} remark */
const cells = (title, marks, remark) => [element("span", { className: "name" }, ...title), element("span", { className: "marks" }, ...marks), element("small", {}, remark)];

/** @param {Line} line @returns {Row} */
const lineRow = line => ({
  key: `line ${line.number}`,
  choose: () => chooseLine(line.number),
  cells: () => {
    const { verdict, text } = tally(line);
    if (line.error) return cells([line.name], [badge("error", "fail")], "not analyzed");
    return cells([line.name], [line.unsaved && badge("unsaved", "edited"), verdict && badge(verdict), line.checked && badge("✓ checked", "pass")], text);
  },
});

/** @param {Buried} one @returns {Row} */
const objectRow = one => ({
  key: keyOf({ kind: "object", id: one.id }),
  choose: () => choose({ kind: "object", id: one.id }),
  cells: () => {
    const swatch = element("i", { className: "swatch" });
    swatch.style.background = colorOf(one);
    return cells([swatch, nameOf(one)], [state.site.rejected.includes(one) ? badge("rejected", "fail") : one.edited && badge("edited")], `${kindOf(one)}, ${coverRange(one)}`);
  },
});

/** @returns {Row[]} */
function rowsOf() {
  const { site, tab } = state;
  if (tab === "lines") return site.lines.map(lineRow);
  if (tab === "objects") {
    // What a drill must fear most comes first.
    const rank = (/** @type {Buried} */ one) => one.kind === "pipe" ? 0 : one.kind === "point" && !one.found ? 3 : one.kind === "point" ? 1 : 2;
    return [...[...site.objects].sort((a, b) => rank(a) - rank(b) || a.id - b.id), ...site.rejected].map(objectRow);
  }
  return marksOn(lineOf()).map(({ choice, at, target }) => ({
    key: keyOf(choice),
    choose: () => choose(choice),
    cells: () => target
      ? cells([`Target ${target.id}`], [target.cored ? badge("core") : target.edited && badge("edited"), target.verdict && badge(target.verdict)], `at ${position(at[0])}, cover ${length(target.cover[0] ?? target.model[1])}`)
      : cells(["Candidate"], [badge("?", "uncertain")], `at ${position(at[0])}`),
  }));
}

function startChoices() {
  const list = $("list");
  /** @type {Row[]} */
  let rows = [];
  let first = -1, about = "";
  const chosenIndex = () => {
    const key = state.tab === "lines" ? `line ${state.line}` : keyOf(state.chosen);
    return rows.findIndex(one => one.key === key);
  };
  const mark = () => {
    const index = chosenIndex(), margin = 20;
    const isInside = first >= 0 && (index < 0 || ((first === 0 || index >= first + margin) && (first + MOST_ROWS >= rows.length || index < first + MOST_ROWS - margin)));
    if (!isInside) {
      first = clamp(index - MOST_ROWS / 2, 0, Math.max(rows.length - MOST_ROWS, 0));
      const options = rows.slice(first, first + MOST_ROWS).map((one, k) => element("div", { role: "option", id: `row-${first + k}`, onclick: one.choose }, ...one.cells()));
      const left = rows.length - first - options.length;
      list.replaceChildren(...present([...options, !rows.length && hint("There are none."), left > 0 && hint(`${left} more follow. Select the last one to go on.`)]));
    }
    list.querySelector("[aria-selected=true]")?.removeAttribute("aria-selected");
    const own = document.getElementById(`row-${index}`);
    own?.setAttribute("aria-selected", "true");
    list.setAttribute("aria-activedescendant", own?.id ?? "");
    if (own && about !== `${state.tab} ${rows[index].key}`) own.scrollIntoView({ block: "nearest" });
    about = `${state.tab} ${rows[index]?.key}`;
  };
  const fill = () => {
    if (state.tab === "edits") return;
    [rows, first] = [rowsOf(), -1];
    mark();
  };
  list.onkeydown = event => {
    const index = chosenIndex(), to = { ArrowDown: index + 1, ArrowUp: index - 1, Home: 0, End: rows.length - 1 }[event.key];
    if (event.key === "Enter") $("card").focus();
    if (to === undefined) return;
    event.preventDefault();
    rows[clamp(to, 0, rows.length - 1)]?.choose();
  };
  watch(["site", "tab"], fill);
  watch(["line"], () => state.tab === "targets" && fill());
  watch(["line", "chosen"], mark);
}

/** @param {Edit} one */
function editRow(one) {
  const stands = one.standing === "in force", made = stands && madeBy(one.line, one.numbers[0]);
  const show = () => made ? choose(made) : one.line !== OBJECTS && chooseLine(one.line);
  return element("li", { className: stands ? "" : "gone" },
    button(one.text, show, { className: "plain", name: `show ${one.order}` }),
    element("div", { className: "row" },
      one.saved ? stands && badge("saved", "plain") : badge("unsaved", "edited"),
      stands ? button("Take back", () => takeBack(one), { name: `take back ${one.order}` }) : badge(one.standing, "plain")));
}

/** Like warnings of many lines are one entry, which opens. @param {{line: number | null, text: string}[]} cases */
function warningRow(cases) {
  const { lines } = state.site, [{ line, text }] = cases, differ = cases.some(one => one.text !== text);
  const link = (/** @type {number} */ number) => button(lineOf(number).name, () => chooseLine(number), { className: "link" });
  if (cases.length === 1) return element("li", {}, line !== null && lines.length > 1 && link(line), text);
  const count = new Set(cases.map(one => one.line)).size;
  return element("li", {}, element("details", {},
    element("summary", {}, element("b", {}, `${counted(count, "line")}${differ ? ", such as" : ""}: `), text),
    ...cases.map(one => element(differ ? "p" : "span", {}, link(one.line ?? 1), differ && one.text))));
}

export function startLists() {
  const tabs = [...$("tabs").querySelectorAll("button")];
  for (const tab of tabs) tab.onclick = () => update({ tab: tab.value });
  $("doubt").onclick = () => stepDoubt(1);
  startChoices();
  watch(["tab"], () => {
    for (const tab of tabs) setPressed(tab, tab.value === state.tab);
    [$("list").hidden, $("edits").hidden] = [state.tab === "edits", state.tab !== "edits"];
  });
  watch(["site", "tab", "line"], () => {
    const { site, tab } = state, checked = site.lines.filter(line => line.checked).length, unsaved = site.edits.filter(one => !one.saved).length;
    $("list-title").textContent = {
      lines: `${checked} of ${counted(site.lines.length, "line")} checked`, targets: lineOf().name,
      objects: counted(site.objects.length, "object") + (site.rejected.length ? `, ${site.rejected.length} rejected` : ""),
      edits: `${counted(site.edits.length, "edit")}, ${unsaved} unsaved`,
    }[tab] ?? "";
  });
  let warned = "";
  watch(["site"], () => {
    const { edits, warnings, plan, lines } = state.site;
    for (const tab of tabs) tab.hidden = (tab.value === "objects" && !plan) || (tab.value === "lines" && lines.length === 1);
    $("doubt-count").textContent = String(doubts().length);
    refill($("edits"), edits.length ? edits.map(editRow) : [element("li", {}, hint("Your edits will be listed here. Any one can be taken back."))]);
    $("warnings").hidden = !warnings.length;
    $("warnings-title").textContent = counted(warnings.length, "warning");
    if (warned !== JSON.stringify(warnings)) refill($("warning-list"), warnings.map(group => warningRow(group.cases)));
    warned = JSON.stringify(warnings);
  });
}
