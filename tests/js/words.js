// @ts-check
// For tests in which every word is numbered, and so can be followed.

/** A seeded source of whole numbers below a limit. @param {number} seed */
export const randomFrom = (seed) => (/** @type {number} */ limit) => (seed = (seed * 48_271) % 2_147_483_647) % limit;

/** @param {string} text */
export const wordsOf = (text) => text.split(/\s+/).filter((word) => /\d/.test(word));
