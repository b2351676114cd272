// @ts-check
// What a plot may ask of the page around it. Only the measuring page has cells to offer.

/** @typedef {{ table: string, run: number, row: number }} Row */
/**
 * @typedef {object} Sheet
 * @property {(row: Row | null) => void} light Marks the row that is pointed at.
 * @property {(row: Row) => boolean} mayExclude
 * @property {(row: Row) => string} reasonFor Empty unless the row is excluded.
 * @property {(row: Row, reason: string) => void} exclude An empty reason includes the row again.
 * @property {(figure: string) => ((ends: [number | null, number | null]) => void) | null} rangeOf
 *   How to set the range of this figure's fit, if the team chooses it. A null end stays as it is.
 */

/** @type {Sheet} */
export const sheet = { light() {}, mayExclude: () => false, reasonFor: () => "", exclude() {}, rangeOf: () => null };
