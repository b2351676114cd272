// @ts-check
// Telling a tap from a sideways drag, for a mouse and a finger alike.

const SHORTEST_DRAG = 12;

/**
 * `hover` and `tap` get a place in the element, and `drag` its two ends from left to right.
 * @param {HTMLElement} element
 * @param {object} handlers
 * @param {(place: [number, number] | null) => void} handlers.hover
 * @param {(place: [number, number]) => void} handlers.tap
 * @param {(ends: [number, number] | null, isFinished: boolean) => void} handlers.drag
 */
export function listenToPointer(element, { hover, tap, drag }) {
  /** @type {number | null} */
  let start = null;
  /** @type {(event: PointerEvent) => [number, number]} */
  const placeOf = (event) => {
    const box = element.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  };
  /** @type {(event: PointerEvent) => [number, number] | null} */
  const endsAt = (event) => {
    const [x] = placeOf(event);
    return start === null || Math.abs(x - start) < SHORTEST_DRAG ? null : [Math.min(x, start), Math.max(x, start)];
  };
  element.addEventListener("pointerdown", (event) => {
    if (event.button || !event.isPrimary) return;
    start = placeOf(event)[0];
    element.setPointerCapture(event.pointerId);
  });
  element.addEventListener("pointermove", (event) => (start === null ? hover(placeOf(event)) : drag(endsAt(event), false)));
  element.addEventListener("pointerleave", () => hover(null));
  element.addEventListener("pointerup", (event) => {
    const [ends, wasDown] = [endsAt(event), start !== null];
    start = null;
    if (ends) drag(ends, true);
    else if (wasDown) tap(placeOf(event));
  });
  element.addEventListener("pointercancel", () => {
    start = null;
    drag(null, false);
  });
}
