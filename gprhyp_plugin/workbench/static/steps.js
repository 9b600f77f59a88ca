// The list of processing steps for the section's picture.
import { endTool } from "./choosing.js";
import { button, element, form, heading, hint, row, textBox } from "./dom.js";
import { ask, complain } from "./server.js";
import { renewCard, state, update } from "./state.js";
/** @import { Tool } from "./types.js" */

const USUAL = state.steps;
/** @type {{name: string, keywords: string[], about: string}[]} */
let known = [];

/** @param {string[]} steps */
function run(steps) {
  update({ steps: steps.map(text => text.trim()).filter(Boolean), look: "steps" });
  renewCard();
}

/** @param {string} text @param {number} index */
function stepRow(text, index) {
  const step = known.find(one => one.name === text.split(":")[0]), box = textBox(`step ${index + 1}`, text);
  const others = () => state.steps.filter((_, k) => k !== index);
  const placed = (/** @type {number} */ k) => [...others().slice(0, k), box.value, ...others().slice(k)];
  Object.assign(box, { className: "long", ariaLabel: `Step ${index + 1}`, title: step?.about ?? "" });
  // The card stays as it is, since the box may be left by a click on one of its buttons.
  box.onchange = () => box.value.trim() && update({ steps: placed(index), look: "steps" });
  return form(() => run(placed(index)), row(
    box,
    button("↑", () => run(placed(index - 1)), { name: `earlier ${index}`, ariaLabel: `Run ${text} earlier`, disabled: index === 0 }),
    button("✕", () => run(others()), { name: `remove ${index}`, ariaLabel: `Remove ${text}` }),
    element("small", { className: "keywords", title: step?.keywords.join(", ") ?? "" }, step?.keywords.join(", ")),
  ));
}

export function stepsTool() {
  if (!known.length) {
    ask("steps").then(answer => {
      known = answer.steps;
      renewCard();
    }, complain);
  }
  update({ look: "steps" });
  /** @type {Tool} */
  const tool = {
    name: "steps",
    card: () => {
      const adder = element("select", { name: "new step", ariaLabel: "The step to add" }, ...known.map(({ name, about }) => Object.assign(new Option(name), { title: about })));
      return [
        row(heading("Steps"), button("Start again", () => run(USUAL)), button("Close", () => endTool(tool))),
        row(adder, button("Add it", () => run([...state.steps, adder.value]))),
        hint("They change this picture only, and not the fits. Values follow a colon, as in bandpass:low=400MHz,high=2."),
        ...state.steps.map(stepRow),
      ];
    },
  };
  return tool;
}
