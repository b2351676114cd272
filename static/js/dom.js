// Small helpers for building pages. Text is only ever set as text.

export function make(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) node.setAttribute(name, value === true ? "" : value);
  }
  node.append(...children.filter((child) => child != null && child !== false));
  return node;
}

export const readJson = (id) => JSON.parse(document.getElementById(id).textContent);

export const format = (template, values) => interpolate(template, values, true);

/** Runs `action` once calls have paused for `delay` milliseconds. */
export function debounced(action, delay) {
  let timer;
  return () => {
    clearTimeout(timer);
    timer = setTimeout(action, delay);
  };
}

/** Runs an asynchronous `action` one at a time; calls that come meanwhile become one more run. */
export function oneAtATime(action) {
  let [busy, again] = [false, false];
  return async function run() {
    again = busy;
    if (busy) return;
    busy = true;
    try {
      await action();
    } finally {
      busy = false;
    }
    if (again) await run();
  };
}
