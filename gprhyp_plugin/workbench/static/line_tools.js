// The tools that take a place in the section.
import { endTool } from "./choosing.js";
import { button, heading, hint, row } from "./dom.js";
import { addTarget, edit } from "./edits.js";
import { say } from "./server.js";
import { state } from "./state.js";
/** @import { Point, Press, Tool } from "./types.js" */

/** @param {string} name @param {string} title @param {string} help @param {(line: number, at: Point, press: Press) => unknown} act */
function pointing(name, title, help, act) {
  /** @type {Tool} */
  const tool = {
    name,
    card: () => [heading(title), hint(help), row(button("Cancel", () => endTool(tool)))],
    section: {
      click: (at, press) => {
        if (state.section?.movedBy.length) say("These steps have changed the axes. Show the processed line to edit it.", { problem: true });
        else if (state.section) act(state.section.line, at, press);
      },
    },
  };
  return tool;
}

export const addTool = () => pointing("add", "Add a target", "Click the top of its arch in the section. The curve there is picked and fitted.",
  (line, at, press) => addTarget(line, at, press.shift));

/** @param {number} line @param {number} id */
export const moveTool = (line, id) => pointing("move", `Move target ${id}`, "Click the top of the right arch in the section. You can also drag a selected mark there.",
  (shown, [x, time]) => shown === line && edit("move", line, id, { x, time }));
