// Small helpers for the document. Text from files enters it only as text, never as markup.

/** @param {string} id */
export const $ = id => /** @type {HTMLElement} */ (document.getElementById(id));
/** @param {string} id */
export const $input = id => /** @type {HTMLInputElement} */ ($(id));
/** @param {string} id */
export const $canvas = id => /** @type {HTMLCanvasElement} */ ($(id));
/** @param {string} id */
export const $dialog = id => /** @type {HTMLDialogElement} */ ($(id));

/** @typedef {Node | string | null | undefined | false} Child */

/** @param {Child[]} children */
export const present = children => /** @type {(Node | string)[]} */ (children.filter(Boolean));

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[NoInfer<Tag>]>} properties
 * @param {Child[]} children
 */
export function element(tag, properties = {}, ...children) {
  const made = document.createElement(tag);
  Object.assign(made, properties);
  made.append(...present(children));
  return made;
}

/**
 * The second click of a double click is dropped, since another button may lie there by then.
 * @param {string} text
 * @param {() => unknown} action
 * @param {Partial<HTMLButtonElement>} properties
 */
export function button(text, action, properties = {}) {
  const onclick = (/** @type {MouseEvent} */ event) => event.detail > 1 || void action();
  return element("button", { type: "button", name: text, onclick, ...properties }, text);
}

/** @param {Child[]} children */
export const row = (...children) => element("div", { className: "row" }, ...children);
/** @param {string} text */
export const hint = text => element("p", { className: "hint" }, text);
/** @param {string} text */
export const note = text => element("p", { className: "note" }, text);
/** @param {string} text @param {string} kind */
export const badge = (text, kind = text) => element("span", { className: `badge ${kind}` }, text);
/** @param {Child[]} children */
export const heading = (...children) => element("h2", {}, ...children);

/** @param {[string, string | null | undefined | false][]} pairs Those without a value are left out. */
export function facts(pairs) {
  const given = pairs.filter(([, value]) => value);
  return element("dl", {}, ...given.map(([name, value]) => element("div", {}, element("dt", {}, name), element("dd", {}, value))));
}

/** @param {string} text @param {boolean} checked @param {(checked: boolean) => void} changed */
export function checkbox(text, checked, changed) {
  const input = element("input", { type: "checkbox", name: text, checked, onchange: () => changed(input.checked) });
  return element("label", {}, input, text);
}

/** @param {string} name @param {string} value */
export const textBox = (name, value) => element("input", { type: "text", name, defaultValue: value, autocomplete: "off", spellcheck: false, autocapitalize: "off" });

/** @param {HTMLInputElement} box */
export const isTouched = box => box.value.trim() !== box.defaultValue;

/** @param {() => unknown} submit @param {Child[]} children */
export function form(submit, ...children) {
  const onsubmit = (/** @type {Event} */ event) => {
    event.preventDefault();
    submit();
  };
  // The server checks the values. A browser would refuse a slider that rounds past its own end.
  return element("form", { onsubmit, noValidate: true }, ...children);
}

/** @param {string} text */
export const submitter = text => element("button", { className: "main", name: text }, text);

/**
 * The keyboard's focus stays on the control of the same name, or else in the parent.
 * @param {HTMLElement} parent
 * @param {Child[]} children
 */
export function refill(parent, children) {
  const active = document.activeElement, had = parent.contains(active), name = active?.getAttribute("name");
  parent.replaceChildren(...present(children));
  if (!had) return;
  const same = name ? parent.querySelector(`[name="${CSS.escape(name)}"]:enabled`) : null;
  (same instanceof HTMLElement ? same : parent).focus({ preventScroll: true });
}

/** @param {Element} control @param {boolean} on */
export const setPressed = (control, on) => control.setAttribute("aria-pressed", String(on));

/** @param {number} count @param {string} noun */
export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
