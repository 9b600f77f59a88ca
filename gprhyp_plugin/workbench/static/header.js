// Undo, Redo, the units, Save, Export, Help and Quit.
import { $, $dialog, $input, counted, element } from "./dom.js";
import { enqueue, redo, save, undo } from "./edits.js";
import { reload } from "./loading.js";
import { ask, showStopped } from "./server.js";
import { state, update, watch } from "./state.js";

/** @type {[RegExp, string][]} */
const PURPOSES = [
  [/\.pdf$/, "The report, to print or send"], [/\.html$/, "The report, in a browser"], [/\.xlsx$/, "All tables, for Excel"],
  [/\.dxf$/, "For CAD"], [/\.csv$/, "A table"], [/\.png$/, "A picture"], [/\.(geojson|kml|tif|prj)$/, "For GIS"], [/./, "For other programs"],
];

/** @param {string[]} files */
function showFiles(files) {
  const rank = (/** @type {string} */ name) => PURPOSES.findIndex(([pattern]) => pattern.test(name));
  $("files-folder").textContent = state.site.folder;
  $("file-list").replaceChildren(...[...files].sort((a, b) => rank(a) - rank(b)).map(name => element("li", {},
    element("a", { href: `files/${encodeURIComponent(name)}`, ...name.endsWith(".html") ? { target: "_blank" } : { download: name } }, name),
    element("small", {}, PURPOSES[rank(name)][1]))));
  $dialog("files").showModal();
}

async function quit() {
  await ask("quit");
  document.body.dataset.ended = "true";
  $("stopped").textContent = `The workbench is closed. ${state.site.unsaved ? "Your edits are kept for the next time, but are not in the results yet" : "All is saved"}. You can close this tab.`;
  showStopped(true);
}

export function startHeader() {
  $("undo").onclick = undo;
  $("redo").onclick = redo;
  $("save").onclick = () => save();
  $("export").onclick = () => save(true, showFiles);
  $("help").onclick = () => $dialog("keys").showModal();
  $("quit").onclick = () => state.site.unsaved ? $dialog("leaving").showModal() : enqueue("Closing", quit);
  $("save-and-quit").onclick = () => save(false, quit);
  $("just-quit").onclick = () => enqueue("Closing", quit);
  $("saved").onclick = () => update({ tab: "edits" });
  $("units").onchange = () => {
    const { value } = $input("units");
    sessionStorage.setItem("units", value);
    update({ offer: null });
    enqueue("Changing the units", () => reload(value));
  };
  watch(["site"], () => {
    const { site } = state, count = site.edits.filter(one => !one.saved).length;
    document.title = `${site.unsaved ? "* " : ""}${site.title} – gprhyp`;
    $("title").textContent = $("title").title = site.title;
    $input("units").value = site.units.name;
    $("saved").textContent = !site.unsaved ? "No unsaved edits" : count ? counted(count, "unsaved edit") : "Unsaved edits";
    $("saved").classList.toggle("unsaved", site.unsaved);
    for (const name of /** @type {const} */ (["undo", "redo"])) {
      $input(name).disabled = !site[name];
      $(`${name}-what`).textContent = site[name] ?? "";
      $(name).title = `${site[name] ?? `Nothing to ${name}`} (Ctrl+${name === "undo" ? "Z" : "Y"})`;
    }
  });
}
