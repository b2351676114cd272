// @ts-check
// Choosing a fit's range by dragging across its figure. The two ends go into the fields that can also be typed in.

const SHORTEST_DRAG = 12;

/**
 * A function from a share of the picture's width to x. The drawing says where its frame is, and what that spans.
 * @param {HTMLImageElement} image
 */
async function scaleOf(image) {
  const drawing = await (await fetch(image.currentSrc)).text();
  const frame = /data-frame="([^"]*)"/.exec(drawing)?.[1].split(" ");
  if (!frame) return null;
  const [left, right, low, high] = frame.map(Number);
  /** @param {number} share */
  return (share) => {
    const along = Math.min(Math.max((share - left) / (right - left), 0), 1);
    const x = frame[4] === "log" ? low * (high / low) ** along : low + along * (high - low);
    const step = frame[4] === "log" ? x : high - low;
    const digits = 3 + Math.max(0, Math.ceil(Math.log10(Math.abs(x) / Math.abs(step))));
    return String(Number(x.toPrecision(Math.min(digits, 15))));
  };
}

/**
 * @param {PointerEvent} start
 * @param {HTMLImageElement} image
 * @param {HTMLInputElement[]} fields
 */
function drag(start, image, fields) {
  const band = Object.assign(document.createElement("div"), { className: "range-band" });
  const [box, done] = [image.getBoundingClientRect(), new AbortController()];
  /** @param {PointerEvent} event */
  const endsAt = (event) => [start.clientX, event.clientX].sort((a, b) => a - b);
  /** @param {PointerEvent} event */
  const show = (event) => {
    const [from, to] = endsAt(event);
    Object.assign(band.style, { left: `${from}px`, width: `${to - from}px`, top: `${box.top}px`, height: `${box.height}px` });
    document.body.append(band);
  };
  /** @param {PointerEvent} event */
  const finish = async (event) => {
    done.abort();
    band.remove();
    const ends = endsAt(event);
    if (event.type !== "pointerup" || ends[1] - ends[0] < SHORTEST_DRAG) return;
    const scale = await scaleOf(image).catch(() => null);
    if (!scale) return;
    fields.forEach((field, index) => {
      field.value = scale((ends[index] - box.left) / box.width);
      field.dispatchEvent(new Event("input", { bubbles: true }));
    });
  };
  addEventListener("pointermove", show, { signal: done.signal });
  addEventListener("pointerup", finish, { signal: done.signal });
  addEventListener("pointercancel", finish, { signal: done.signal });
}

export function bindRanges() {
  for (const panel of /** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll("[data-range-of]"))) {
    const fields = [...panel.querySelectorAll("input")];
    const picture = `#${CSS.escape(`figure-fit-${panel.dataset.rangeOf}`)} img`;
    if (fields[0].readOnly) continue;
    // The figure is replaced as its numbers change, so it is styled by a rule and listened to from above.
    const rule = new CSSStyleSheet();
    rule.replaceSync(`${picture} { cursor: col-resize; touch-action: pan-y; }`);
    document.adoptedStyleSheets = [...document.adoptedStyleSheets, rule];
    document.addEventListener("pointerdown", (event) => {
      if (!(event.target instanceof HTMLImageElement && event.target.matches(picture)) || event.button) return;
      event.preventDefault();
      drag(event, event.target, fields);
    });
  }
}
