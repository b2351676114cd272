// @ts-check
// A clipboard's HTML as plain data. DOMParser would not do: Word keeps its equations and list markers in
// conditional comments, and the page's security policy refuses the styles that carry Google Docs' emphasis.

/** @typedef {{tag: string, attributes: Record<string, string>, children: Part[]}} Tag */
/** @typedef {Tag | string} Part */

const TOKEN =
  /<!(?:--)?\[if ([^\]]*)\](?:--)?>|(<!(?:--)?\[endif\](?:--)?>)|<!--[^]*?-->|<[!?][^>]*>|<(style|script|title)\b[^]*?<\/\3\s*>|<(\/?)([a-z][\w:-]*)((?:"[^"]*"|'[^']*'|[^'">])*)>|([^<]+|<)/gi;
const ATTRIBUTE = /([\w:-]+)\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s"']+))/g;
const EMPTY = new Set("area base br col embed hr img input link meta source wbr".split(" "));
/** @type {Record<string, string[]>} */
const ENDED_BY = { p: ["p"], li: ["li", "p"], td: ["td", "th", "p"], th: ["td", "th", "p"], tr: ["tr", "td", "th", "p"] };
const ENTITIES = new Map(Object.entries({ amp: "&", lt: "<", gt: ">", quot: '"', apos: "'", nbsp: "\u00a0" }));
const DEEPEST = 200;

/** @param {string} text */
function decoded(text) {
  return text.replace(/&(?:#(\d+)|#x([\da-f]+)|([a-z]\w*));/gi, (entity, decimal, hex, name) => {
    if (name) return ENTITIES.get(name) ?? new DOMParser().parseFromString(`<body>${entity}`, "text/html").body.textContent ?? entity;
    const code = decimal ? Number(decimal) : parseInt(hex, 16);
    return code > 0 && code <= 0x10ffff ? String.fromCodePoint(code) : "";
  });
}

/**
 * A conditional comment becomes the tag `if`, with the attribute `test`.
 * @param {string} html
 * @returns {Tag}
 */
export function parseHtml(html) {
  /** @type {Tag[]} */
  const open = [{ tag: "", attributes: {}, children: [] }];
  const top = () => open[open.length - 1];
  for (const [, test, endIf, , slash, name, rest = "", text] of html.matchAll(TOKEN)) {
    const tag = test || endIf ? "if" : name?.toLowerCase();
    if (text) top().children.push(decoded(text));
    else if (slash || endIf) {
      const index = open.findLastIndex((other) => other.tag === tag);
      if (index > 0) open.length = index;
    } else if (tag) {
      while (Object.hasOwn(ENDED_BY, tag) && ENDED_BY[tag].includes(top().tag)) open.pop();
      const pairs = [...rest.matchAll(ATTRIBUTE)].map(([, key, ...values]) => [key.toLowerCase(), decoded(values.find(Boolean) ?? "")]);
      const made = { tag, attributes: test ? { test } : Object.fromEntries(pairs), children: [] };
      top().children.push(made);
      if (!EMPTY.has(tag) && !rest.endsWith("/") && open.length < DEEPEST) open.push(made);
    }
  }
  return open[0];
}

/** @param {Tag} parent */
export const tagsIn = (parent) => parent.children.filter((part) => typeof part !== "string");

/**
 * The outermost tags within `parent` that pass the test.
 * @param {Tag} parent
 * @param {(tag: Tag) => unknown} test
 * @returns {Tag[]}
 */
export const findAll = (parent, test) => tagsIn(parent).flatMap((tag) => (test(tag) ? [tag] : findAll(tag, test)));

/**
 * @param {Part} part
 * @returns {string}
 */
export const textOf = (part) => (typeof part === "string" ? part : part.children.map(textOf).join(""));

/**
 * One property of a tag's own style, in lower case.
 * @param {Tag} tag
 * @param {string} property
 */
export const styleOf = (tag, property) =>
  new RegExp(`(?:^|;)\\s*${property}\\s*:([^;]*)`, "i").exec(tag.attributes.style ?? "")?.[1].trim().toLowerCase() ?? "";
