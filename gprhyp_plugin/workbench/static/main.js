// Starts the page, and holds what lines and grids share: saving, undoing and the keys.
import { Grid } from "./grid.js";
import { Lines } from "./lines.js";
import { $, ask, complain, element, say } from "./page.js";

const DONE = {
  add: "Added.", accept: "Accepted: it stays, whatever a later run finds.", reject: "Rejected.", move: "Fitted there.",
  set: "Set by eye, and so without an interval.", refit: "Fitted again.", undo: "Undone.", redo: "Redone.",
  core: "Done. Other lines learn from a core when you save.",
};
let bench, queue = Promise.resolve();

function showBusy({ label, done, total }) {
  $("busy").hidden = false;
  $("busy-label").textContent = total > 1 ? `${label}: ${done} of ${total}` : `${label}…`;
  if (total > 1 && done < total) $("progress").value = done / total;
  else $("progress").removeAttribute("value");
}

function stop(text) {
  $("busy").hidden = false;
  $("progress").hidden = true;
  $("busy-label").textContent = text;
}

async function idle(finished = () => true) {
  for (;;) {
    const over = finished(), state = await ask("state");
    if (state.failure) throw new Error(state.failure);
    if (state.busy) showBusy(state.busy);
    else if (over) return state;
    await new Promise(resolve => setTimeout(resolve, 150));
  }
}

async function showState(state) {
  document.title = `${$("title").textContent = state.title} – gprhyp`;
  $("saved").textContent = state.unsaved ? "Changes not yet in the results" : "No unsaved changes";
  $("saved").className = state.unsaved ? "unsaved" : "";
  $("files-folder").textContent = `They are in ${state.folder}`;
  if (state.notices.length) say(`${state.notices.join(". ")}.`, true);
  await bench.showState(state);
}

// One after the other, so that quick clicks act on what the last one left.
function inTurn(work) {
  queue = queue.then(work).catch(async error => {
    complain(error);
    await bench.reload().catch(() => {});
  });
}

function change(action, values) {
  inTurn(async () => {
    const result = await bench.edit(action, values);
    await bench.show(result, result.selected ?? 0);
    await showState(await idle());
    say(DONE[action]);
  });
}

function save(exporting) {
  inTurn(async () => {
    let over = false;
    showBusy({ label: "Saving" });
    const saving = ask("save", { pdf: exporting }).finally(() => { over = true; });
    try {
      const [{ files }, state] = await Promise.all([saving, idle(() => over)]);
      await bench.reload();
      say(`Saved in ${state.folder}.`);
      await showState(state);
      if (exporting) showFiles(files);
    } finally {
      $("busy").hidden = true;
    }
  });
}

function showFiles(files) {
  $("files").querySelector("ul").replaceChildren(...files.map(name => {
    const item = element("li"), how = name.endsWith(".html") ? { target: "_blank" } : { download: name };
    item.append(element("a", name, { href: `files/${encodeURIComponent(name)}`, ...how }));
    return item;
  }));
  $("files").showModal();
}

function listen() {
  for (const action of ["undo", "redo", "accept", "reject", "refit"]) $(action).onclick = () => change(action);
  $("save").onclick = () => save(false);
  $("export").onclick = () => save(true);
  $("help").onclick = () => $("keys").showModal();
  $("home").onclick = () => bench.home();
  $("quit").onclick = () => inTurn(() => ask("quit").then(() => stop("The workbench has stopped. You can close this tab.")));
  $("gain").oninput = () => bench.setGain(+$("gain").value);
  const press = id => () => $(id).click(), gain = step => () => {
    $("gain").value = +$("gain").value + step;
    $("gain").oninput();
  };
  const keys = {
    u: press("undo"), r: press("redo"), s: press("save"), q: press("quit"), h: press("help"), "?": press("help"), 0: press("home"),
    d: press("reject"), Delete: press("reject"), Backspace: press("reject"), f: press("refit"), Enter: press("accept"),
    n: () => bench.step(1), p: () => bench.step(-1), "+": gain(3), "=": gain(3), "-": gain(-3), ...bench.keys,
  };
  const withControl = { z: keys.u, Z: keys.r, y: keys.r, s: keys.s };
  document.onkeydown = event => {
    const { key, target } = event, action = (event.ctrlKey || event.metaKey ? withControl : keys)[key];
    const theirs = target.matches("#core-cover, dialog *") || (target.matches("input, select") && key.startsWith("Arrow"))
      || (target.matches("button") && key === "Enter");
    if (!action || theirs || event.altKey || !$("busy").hidden) return;
    event.preventDefault();
    action();
  };
}

try {
  const state = await idle();
  document.body.dataset.kind = state.kind;
  window.bench = bench = new (state.kind === "grid" ? Grid : Lines)(change);
  await bench.start(state);
  await showState(state);
  if (state.unsaved) say("Unsaved edits were restored.");
  listen();
  $("busy").hidden = true;
} catch (error) {
  stop(`It cannot be opened: ${error.message}.`);
}
