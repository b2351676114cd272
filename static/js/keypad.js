// The keys that a phone's numeric keypad lacks, in a bar above it.

import { make } from "./dom.js";

export function addKeypad() {
  if (!matchMedia("(pointer: coarse)").matches) return;
  const type = (text) => () => {
    const input = document.activeElement;
    input.setRangeText(text, input.selectionStart, input.selectionEnd, "end");
    input.dispatchEvent(new Event("input", { bubbles: true }));
  };
  const letters = () => {
    const input = document.activeElement;
    input.inputMode = input.inputMode === "text" ? "decimal" : "text";
    input.blur();
    input.focus();
  };
  const next = () => document.activeElement.dispatchEvent(new KeyboardEvent("keydown", { key: "Enter", bubbles: true }));
  const graph = () => {
    const button = document.querySelector("[data-drawer=graph]:not([hidden])");
    for (const type of ["pointerdown", "click"]) button?.dispatchEvent(new Event(type));
  };
  const keys = [
    ["−", gettext("Minus sign"), type("-")],
    ["×10ⁿ", gettext("Power of ten"), type("e")],
    ["±", gettext("Plus or minus"), type(" ± ")],
    ["abc", gettext("Switch keyboard"), letters],
    [gettext("Graph"), gettext("Graph of this table"), graph],
    [gettext("Next"), gettext("Next field"), next],
  ].map(([text, label, action]) => make("button", { type: "button", tabindex: -1, "aria-label": label, onclick: action }, text));
  // Pressing a key must not take the focus from the cell.
  const bar = make("div", { class: "keypad", role: "group", "aria-label": gettext("More keys"), hidden: true, onmousedown: (event) => event.preventDefault() }, ...keys);
  document.querySelector("main").append(bar);
  const place = () => {
    bar.hidden = !document.activeElement.matches("input[data-part][inputmode]:not([readonly])");
    bar.style.bottom = `${Math.max(0, innerHeight - visualViewport.height - visualViewport.offsetTop)}px`;
  };
  for (const event of ["focusin", "focusout"]) document.addEventListener(event, () => setTimeout(place));
  for (const event of ["resize", "scroll"]) visualViewport.addEventListener(event, place);
}
