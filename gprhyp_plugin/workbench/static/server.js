// Requests to the server, and what the page says of them.
import { $, button, element, present } from "./dom.js";

export class Stopped extends Error {}

let unsettled = 0;

/** Counts requests and frames that are still to come. Returns the call that ends this one. */
export function begin() {
  const show = (/** @type {number} */ change) => void (document.body.dataset.settled = String(!(unsettled += change)));
  show(1);
  return () => show(-1);
}

/**
 * @param {string} name
 * @param {object} values
 * @returns {Promise<any>}
 */
export async function request(name, values = {}) {
  const options = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(values) };
  let answer;
  try {
    const response = await fetch(name, options);
    if (response.status === 403) throw new Stopped();  // another workbench has taken its port
    const isJson = response.headers.get("Content-Type") === "application/json";
    answer = isJson ? await response.json() : new Uint8Array(await response.arrayBuffer());
  } catch {
    showStopped(true);
    throw new Stopped("the workbench has stopped");
  }
  if (answer.error) throw new Error(answer.error);
  return answer;
}

/** @type {typeof request} */
export async function ask(name, values) {
  const end = begin();
  try {
    return await request(name, values);
  } finally {
    end();
  }
}

/** @param {boolean} stopped */
export function showStopped(stopped) {
  $("stopped").hidden = !stopped;
  $("desk").inert = $("commands").inert = stopped;
}

/**
 * @param {string} text
 * @param {{problem?: boolean, way?: [string, () => unknown]}} more `way` is a button that goes on from there
 */
export function say(text, { problem = false, way } = {}) {
  $("status").replaceChildren(...present([element("span", {}, text), way && button(...way)]));
  $("footer").classList.toggle("problem", problem);
}

/** A refusal, and the way that it offers, belong to the selection and the tool of that time. */
export const dropProblem = () => $("footer").classList.contains("problem") && say("");

/** @param {unknown} error */
export function reasonOf(error) {
  const text = error instanceof Error ? error.message : String(error);
  return `${text.replace(/^[a-z]+ /, word => word[0].toUpperCase() + word.slice(1))}.`;
}

/** @param {unknown} error */
export const complain = error => say(reasonOf(error), { problem: true });

/**
 * While one call is under way, only the last of those that follow is made.
 * @template {unknown[]} Values
 * @param {(...values: Values) => Promise<unknown>} work
 * @returns {(...values: Values) => Promise<void>}
 */
export function latest(work) {
  /** @type {Values | null} */
  let next = null;
  let running = false;
  return async (...values) => {
    next = values;
    if (running) return;
    running = true;
    const end = begin();
    while (next) {
      const now = next;
      next = null;
      await work(...now).catch(complain);
    }
    running = false;
    end();
  };
}
