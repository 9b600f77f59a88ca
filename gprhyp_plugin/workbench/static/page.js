// What every part of the page uses. Text from files enters only through textContent.
export const $ = id => document.getElementById(id);

export function element(tag, text = "", properties = {}) {
  return Object.assign(document.createElement(tag), { textContent: text }, properties);
}

export async function ask(name, values = {}) {
  const request = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(values) };
  const response = await fetch(name, request).catch(() => {
    throw new Error("the workbench has stopped. Your edits are kept: start it again");
  });
  if (response.headers.get("Content-Type") !== "application/json") return new Uint8Array(await response.arrayBuffer());
  const answer = await response.json();
  if (answer.error) throw new Error(answer.error);
  return answer;
}

export function say(text, problem = false) {
  $("status").textContent = text;
  $("status").classList.toggle("problem", problem);
}

export const complain = error => say(`Not done: ${error.message}.`, true);

// While one call is under way, only the last of those that follow is made.
export function latest(work) {
  let running = false, next = null;
  return async (...values) => {
    next = values;
    if (running) return;
    running = true;
    while (next) {
      const now = next;
      next = null;
      await work(...now).catch(complain);
    }
    running = false;
  };
}

export function showList(entries, chosen, choose) {
  $("list").replaceChildren(...entries.map(([name, remark], k) => {
    const button = element("button", "", { onclick: () => choose(k + 1), ariaPressed: String(k + 1 === chosen) });
    button.append(element("span", name), element("span", remark));
    return button;
  }));
}

export function showFacts(title, details) {
  $("selection").textContent = title;
  $("facts").replaceChildren(...(details?.facts ?? []).flatMap(([name, value]) => [element("dt", name), element("dd", value)]));
  $("notes").replaceChildren(...(details?.notes ?? []).map(note => element("p", `Note: ${note}.`)));
  $("actions").hidden = !details;
}

export function showResult(result) {
  $("warnings").replaceChildren(...result.warnings.map(text => element("p", `${text}.`)));
  $("undo").disabled = !result.can_undo;
  $("redo").disabled = !result.can_redo;
}

// Each of `sliders` is [name, label, value, low, high, scale of the number shown].
export function showSliders(sliders, preview, commit) {
  const focused = $("sliders").contains(document.activeElement) && document.activeElement.name;
  $("sliders").replaceChildren(...sliders.length ? [element("h2", "Set by eye")] : [], ...sliders.map(([name, text, value, low, high, scale = 1]) => {
    const shown = number => String(+(number * scale).toPrecision(3));
    const label = element("label", text), output = element("output", shown(value));
    const input = element("input", "", { type: "range", name, step: "any", min: Math.min(low, value), max: Math.max(high, value) });
    input.value = value;
    input.oninput = () => {
      output.textContent = shown(+input.value);
      preview({ [name]: +input.value });
    };
    input.onchange = () => commit({ [name]: +input.value });
    label.append(output, input);
    return label;
  }));
  if (focused) $("sliders").querySelector(`[name=${focused}]`)?.focus();
}

export const COLORS = { pass: "#22b14c", fail: "#ff2d2d", uncertain: "#ffa600", plain: "#ff5a1f", doubtful: "#ffd400", chosen: "#00e5ff" };
