// Blocks of cells as spreadsheets put them on the clipboard: tabs between cells, and quotes round awkward ones.

const LONGEST_CELL = 500;
const CELL = /(?:"((?:[^"]|"")*)"(?=[\t\r\n]|$)|([^\t\r\n]*))(\t|\r\n|\r|\n|$)/gy;

/** Gives {rows, header}: a first row without any number is taken for a heading. */
export function readBlock(text) {
  const rows = [[]];
  for (const [, quoted, plain, end] of text.replace(/[\r\n]+$/, "").matchAll(CELL)) {
    const cell = quoted?.replaceAll('""', '"').replace(/\s+/g, " ") ?? plain;
    rows.at(-1).push(cell.replaceAll("\0", "").trim().toWellFormed().slice(0, LONGEST_CELL));
    if (!end) break;
    if (end !== "\t") rows.push([]);
  }
  const hasNumber = (cells) => cells.some((cell) => /^[(\s+−-]*[.,]?\d(?!\/\D)/.test(cell));
  const headed = rows.length > 1 && rows[0].some(Boolean) && !hasNumber(rows[0]) && rows.some(hasNumber);
  return { header: headed ? rows.shift().join(", ") : "", rows };
}

export const writeBlock = (rows) => rows.map((cells) => cells.join("\t")).join("\n");
