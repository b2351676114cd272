// @ts-check
// Changing a textarea under its writer's hands, and finding where a character of it is on the screen.

import { caretAfter, changesBetween, rangeAfter } from "./diff.js";

const COPIED = "font-family font-size font-weight font-style font-variant-numeric line-height letter-spacing word-spacing tab-size direction padding-top padding-right padding-left";

/** The place in the viewport before a character, from an unseen copy of the text. @param {HTMLTextAreaElement} input @param {number} offset */
export function pointOf(input, offset) {
  const [copy, rest, style] = [document.createElement("div"), document.createElement("span"), getComputedStyle(input)];
  copy.className = "text-copy";
  for (const name of COPIED.split(" ")) copy.style.setProperty(name, style.getPropertyValue(name));
  copy.style.width = `${input.clientWidth}px`;
  // The rest of the word decides where the line breaks.
  rest.textContent = input.value.slice(offset).match(/^\S+/)?.[0] ?? "\u200b";
  copy.append(input.value.slice(0, offset), rest);
  document.body.append(copy);
  const [box, origin, found] = [input.getBoundingClientRect(), copy.getBoundingClientRect(), rest.getClientRects()[0]];
  copy.remove();
  return {
    left: box.left + input.clientLeft + found.left - origin.left - input.scrollLeft,
    top: box.top + input.clientTop + found.top - origin.top - input.scrollTop,
    height: found.height,
  };
}

/** Runs `change`, then scrolls so that the line being written is where it was on the screen. @param {() => void} change */
export function holdingTheLine(change) {
  const input = document.activeElement;
  if (!(input instanceof HTMLTextAreaElement)) return change();
  const [before, box] = [pointOf(input, input.selectionEnd).top, input.getBoundingClientRect()];
  change();
  if (before < Math.max(0, box.top) || before > Math.min(innerHeight, box.bottom)) return;
  const drift = () => Math.round(pointOf(input, input.selectionEnd).top - before);
  const moved = drift();
  if (!moved) return;
  input.scrollTop += moved - (input.getBoundingClientRect().top - box.top);
  scrollBy(0, drift());
}

/** Gives it a new text, with the caret or selection at the same words. @param {HTMLTextAreaElement} input @param {string} text */
export function replaceText(input, text) {
  const { value, selectionStart, selectionEnd, selectionDirection, scrollTop } = input;
  const changes = changesBetween(value, text);
  const caret = caretAfter(value, changes, selectionEnd);
  const [start, end] = selectionStart === selectionEnd ? [caret, caret] : rangeAfter(changes, selectionStart, selectionEnd);
  input.value = text;
  // Older Safari gives the focus to a field whose selection is set, which must not happen to someone writing elsewhere.
  const focused = document.activeElement;
  if (focused === input || (value && !(focused instanceof HTMLTextAreaElement))) input.setSelectionRange(start, end, selectionDirection);
  if (document.activeElement !== focused && focused instanceof HTMLElement) {
    input.blur();
    focused.focus({ preventScroll: true });
  }
  input.scrollTop = scrollTop;
}

/**
 * Ties a section's textarea to its cell, and gives the function that brings it up to date.
 * While an input method composes, a partner's text waits: setting the value would end the composition.
 * @param {HTMLTextAreaElement} input @param {() => string} read @param {(was: string, text: string) => void} write
 */
export function bindText(input, read, write) {
  let [shown, isComposing] = [input.value, false];
  const show = () => {
    if (isComposing || input.value === read()) return;
    holdingTheLine(() => replaceText(input, read()));
    shown = input.value;
    input.dispatchEvent(new Event("textarrived", { bubbles: true }));
  };
  const typed = () => {
    const was = shown;
    shown = input.value;
    if (shown !== was) write(was, shown);
  };
  input.addEventListener("input", typed);
  input.addEventListener("compositionstart", () => (isComposing = true));
  for (const name of ["compositionend", "blur"]) {
    input.addEventListener(name, () => {
      typed();
      isComposing = false;
      // The next syllable's composition may begin with the key that ends this one.
      setTimeout(show);
    });
  }
  return show;
}
