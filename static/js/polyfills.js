// @ts-check
// What the scripts use and Safari 15.0 lacks, as far as they use it. This runs before every other module.

/**
 * Gives `owner` each method that it lacks, hidden from `for…in` as built-in ones are.
 * @template {object} Owner
 * @param {Owner} owner
 * @param {Record<string, Function> & ThisType<Owner>} methods
 */
function supply(owner, methods) {
  for (const [name, value] of Object.entries(methods)) {
    if (!(name in owner)) Object.defineProperty(owner, name, { value, writable: true, configurable: true });
  }
}

/**
 * @this {ArrayLike<unknown>}
 * @param {number} index
 */
function at(index) {
  return this[index < 0 ? this.length + index : index];
}

/**
 * A deep copy of arrays and plain objects.
 * @param {unknown} value
 * @returns {unknown}
 */
function copyOf(value) {
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return value.map(copyOf);
  if (Object.getPrototypeOf(value) !== Object.prototype) throw new TypeError("Only plain data can be cloned here.");
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, copyOf(inner)]));
}

/** @typedef {(item: unknown, index: number, array: unknown[]) => unknown} Test */

supply(Array.prototype, {
  at,
  findLastIndex(/** @type {Test} */ test) {
    let index = this.length - 1;
    while (index >= 0 && !test(this[index], index, this)) index--;
    return index;
  },
  findLast(/** @type {Test} */ test) {
    return this[this.findLastIndex(test)];
  },
  toReversed() {
    return [...this].reverse();
  },
  toSorted(/** @type {(a: unknown, b: unknown) => number} */ compare) {
    return [...this].sort(compare);
  },
  toSpliced(/** @type {[number, number]} */ ...change) {
    const copy = [...this];
    copy.splice(...change);
    return copy;
  },
  with(/** @type {number} */ index, /** @type {unknown} */ value) {
    if (index >= this.length || index < -this.length) throw new RangeError(`Invalid index: ${index}`);
    return this.toSpliced(index, 1, value);
  },
});
supply(Object.getPrototypeOf(Int8Array.prototype), { at });
supply(String.prototype, {
  at,
  toWellFormed() {
    return this.replace(/\p{Surrogate}/gu, "\uFFFD");
  },
});
supply(Object, {
  hasOwn: (/** @type {object} */ object, /** @type {PropertyKey} */ key) => Object.prototype.hasOwnProperty.call(object, key),
});
supply(globalThis, { structuredClone: copyOf });

supply(HTMLFormElement.prototype, {
  requestSubmit(/** @type {HTMLElement | null | undefined} */ submitter) {
    const button = submitter ?? this.appendChild(Object.assign(document.createElement("button"), { hidden: true }));
    // Later, since a form ignores a click while its own submit event is under way.
    setTimeout(() => {
      button.click();
      if (!submitter) button.remove();
    });
  },
});

if (!("SubmitEvent" in globalThis)) {
  /** @type {HTMLButtonElement | null} */
  let pressed = null;
  addEventListener("click", ({ target }) => (pressed = target instanceof Element ? target.closest("button") : null), true);
  addEventListener(
    "submit",
    (event) => {
      const isSubmitter = pressed?.form === event.target && pressed?.type === "submit" && pressed.isConnected;
      Object.defineProperty(event, "submitter", { value: isSubmitter && !pressed?.hidden ? pressed : null });
    },
    true,
  );
}

export {};
