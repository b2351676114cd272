// @ts-check
// An axis's limits, ticks and numbers. The limits are those of apps/analysis/figures/axes.py.

/** @typedef {[number, number]} Limits */
/** @typedef {{ label: string, scale: "linear" | "log", clock?: number | null }} Axis */
/** @typedef {{ label: string, isLog: boolean, limits: Limits, ticks: { at: number, text: string }[] }} Frame */

const PADDING = 0.06;
const CLOCK_STEPS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14400, 21600];
const RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹";

/** @param {number} power */
const superscript = (power) => String(power).replace("-", "⁻").replace(/\d/g, (digit) => RAISED[Number(digit)]);

/** @param {string} text */
function inOwnLanguage(text) {
  const mark = (1.5).toLocaleString(globalThis.document?.documentElement.lang || "en")[1];
  return text.replace(".", mark).replace("-", "−");
}

/**
 * A number to that many digits, without trailing zeros.
 * @param {number} number
 */
export function shown(number, digits = 6) {
  const [mantissa, power] = number.toExponential(Math.min(Math.max(digits, 1), 15) - 1).split("e").map(Number);
  if (power >= -4 && power < 7) return inOwnLanguage(String(Number(`${mantissa}e${power}`)));
  return `${mantissa === 1 ? "" : `${inOwnLanguage(String(mantissa))}·`}10${superscript(power)}`;
}

/** @param {number} seconds */
export function timeOfDay(seconds) {
  const whole = Math.round(seconds);
  const two = (/** @type {number} */ part) => String(part).padStart(2, "0");
  return `${Math.floor(whole / 3600)}:${two(Math.floor(whole / 60) % 60)}${whole % 60 ? `:${two(whole % 60)}` : ""}`;
}

/**
 * A value with its uncertainty to two digits, or as it is without one.
 * @param {number} value
 * @param {number} u
 * @param {Axis} axis
 */
export function measured(value, u, axis) {
  if (axis.clock && value >= 0) return timeOfDay(value * axis.clock);
  if (!(u > 0)) return shown(value);
  const place = Math.floor(Math.log10(Number(u.toPrecision(2)))) - 1;
  if (place > 0 || place < -8) return `${shown(value, Math.floor(Math.log10(Math.abs(value) || u)) - place + 1)} ± ${shown(u, 2)}`;
  return `${inOwnLanguage(value.toFixed(-place))} ± ${inOwnLanguage(u.toFixed(-place))}`;
}

/**
 * @param {number[]} numbers
 * @returns {Limits}
 */
export function extent(numbers) {
  let [low, high] = [Infinity, -Infinity];
  for (const number of numbers) [low, high] = [Math.min(low, number), Math.max(high, number)];
  return [low, high];
}

/**
 * @param {number[]} numbers
 * @returns {Limits}
 */
function padded(numbers) {
  const [low, high] = numbers.length ? extent(numbers) : [0, 1];
  const size = Math.max(Math.abs(low), Math.abs(high));
  const margin = high - low > 1e-12 * size && size > 1e-278 ? PADDING * (high - low) : size > 1e-280 ? 0.1 * size : 1;
  return [low - margin, high + margin];
}

/**
 * Limits that the values fill. A logarithmic axis ignores those that are not positive, and needs one that is.
 * @param {number[]} values
 * @param {boolean} wantsLog
 * @returns {{ limits: Limits, isLog: boolean }}
 */
export function limitsOf(values, wantsLog) {
  const finite = values.filter(Number.isFinite);
  const positive = wantsLog ? finite.filter((value) => value > 0) : [];
  if (!positive.length) return { limits: padded(finite), isLog: false };
  const [low, high] = padded(positive.map(Math.log10));
  return { limits: [10 ** Math.max(low, -300), 10 ** Math.min(high, 300)], isLog: true };
}

/**
 * The multiples of `step` within the limits.
 * @param {Limits} limits
 * @param {number} step
 */
function multiples([low, high], step) {
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.min(Math.max(Math.floor(high / step) - first + 1, 0), 50) }, (_, k) => (first + k) * step);
}

/**
 * @param {Axis} axis
 * @param {{ limits: Limits, isLog: boolean }} range
 * @param {number} most
 * @returns {Frame}
 */
export function frameOf(axis, { limits, isLog }, most) {
  const [low, high] = limits;
  const frame = { label: axis.label, isLog, limits };
  const decades = isLog ? Math.log10(high / low) : 0;
  if (decades >= 0.8) {
    const every = Math.ceil(decades / most);
    const powers = multiples([Math.floor(Math.log10(low)), Math.log10(high)], every);
    const places = powers.flatMap((power) => (3 * decades <= most + 1 ? [1, 2, 5] : [1]).map((m) => m * 10 ** power));
    return { ...frame, ticks: places.filter((at) => low <= at && at <= high).map((at) => ({ at, text: shown(at) })) };
  }
  const clock = axis.clock ?? 0;
  if (!isLog && (high - low) * clock > 5 && (high - low) * clock < 100_000) {
    const step = CLOCK_STEPS.find((seconds) => ((high - low) * clock) / seconds <= most) ?? 21600;
    const times = multiples([Math.max(low, 0) * clock, high * clock], step);
    return { ...frame, ticks: times.map((seconds) => ({ at: seconds / clock, text: timeOfDay(seconds) })) };
  }
  const magnitude = Math.floor(Math.log10(Math.max(Math.abs(low), Math.abs(high))));
  const power = magnitude >= -3 && magnitude < 6 ? 0 : magnitude;
  const decade = 10 ** Math.floor(Math.log10((high - low) / most));
  const step = decade * ([1, 2, 5].find((m) => (high - low) / (m * decade) <= most) ?? 10);
  const decimals = Math.min(Math.max(power - Math.floor(Math.log10(step) + 1e-6), 0), 15);
  const ticks = multiples(limits, step).map((at) => ({ at, text: inOwnLanguage((at / 10 ** power + 0).toFixed(decimals)) }));
  return { ...frame, label: power ? `${axis.label}  ×10${superscript(power)}` : axis.label, ticks };
}

/**
 * Between an axis's numbers and pixels from `start` to `end`.
 * @param {{ limits: Limits, isLog: boolean }} range
 * @param {number} start
 * @param {number} end
 */
export function scaleOf({ limits, isLog }, start, end) {
  const along = isLog ? Math.log10 : (/** @type {number} */ value) => value;
  const [low, high] = limits.map((limit) => along(limit));
  return {
    /** NaN for what a logarithmic axis cannot show. */
    pixel: (/** @type {number} */ value) => (isLog && value <= 0 ? NaN : start + ((along(value) - low) / (high - low)) * (end - start)),
    value(/** @type {number} */ pixel) {
      const position = low + ((pixel - start) / (end - start)) * (high - low);
      return isLog ? 10 ** position : position;
    },
  };
}
