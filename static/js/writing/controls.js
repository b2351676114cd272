// @ts-check
// What the toolbar and its menus are made of.

import { make } from "../dom.js";

let count = 0;

/**
 * @param {string} label
 * @param {HTMLElement} input
 * @returns {HTMLElement}
 */
export function labelled(label, input) {
  input.id = `writing-control-${++count}`;
  return make("div", { class: "field" }, make("label", { for: input.id }, label), input);
}

/**
 * @param {() => void} action
 * @param {...(Node | string)} children
 * @returns {HTMLFormElement}
 */
export function formFor(action, ...children) {
  const onsubmit = (/** @type {Event} */ event) => {
    event.preventDefault();
    action();
  };
  return make("form", { onsubmit }, ...children);
}

/**
 * Makes the buttons one stop for Tab, with the arrow keys between them.
 * @param {HTMLElement} group
 */
export function withArrowKeys(group) {
  const buttons = [...group.querySelectorAll("button")];
  const stopAt = (/** @type {EventTarget | null} */ chosen) => buttons.forEach((button) => (button.tabIndex = button === chosen ? 0 : -1));
  stopAt(buttons[0]);
  group.addEventListener("focusin", ({ target }) => stopAt(target));
  group.addEventListener("keydown", (event) => {
    const at = buttons.findIndex((button) => button === event.target);
    const across = buttons.filter((button) => button.offsetTop === buttons[0].offsetTop).length;
    const next = { ArrowRight: at + 1, ArrowLeft: at - 1, ArrowDown: at + across, ArrowUp: at - across, Home: 0, End: -1 }[event.key];
    if (next === undefined) return;
    event.preventDefault();
    buttons.at(next % buttons.length)?.focus();
  });
  return group;
}
