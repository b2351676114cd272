// The markup tree as Typst content. Strings only ever become text.

#let accent = rgb("#0b6285")
#let muted = rgb("#52606d")

#let accents = (
  "^": "\u{0302}", "~": "\u{0303}", "→": "\u{20d7}", "˙": "\u{0307}", "¨": "\u{0308}", "ˇ": "\u{030c}",
)
#let functions = (
  "sin", "cos", "tan", "cot", "sinh", "cosh", "tanh", "arcsin", "arccos", "arctan", "exp", "ln", "log", "lim", "min",
  "max", "det",
)

#let token-text(node) = if type(node) == str { node } else { node.children.map(token-text).join("", default: "") }
#let glyph(text) = if text.clusters().len() == 1 and text.codepoints().len() == 1 { symbol(text) } else { text }
#let is-fence(node, form) = type(node) != str and node.attributes.at("form", default: "") == form

#let mathml(node) = {
  if type(node) == str { return node }
  let tag = node.tag
  if tag in ("mi", "mn", "mo", "mtext") {
    let content = token-text(node)
    if content in functions and tag != "mtext" { return math.op(content) }
    if tag in ("mn", "mtext") { return math.class("normal", text(content)) }
    if node.attributes.at("mathvariant", default: "") == "normal" { return math.upright(glyph(content)) }
    return $#glyph(content)$.body
  }
  if tag == "mspace" { return h(float(node.attributes.width.slice(0, -2)) * 1em) }
  if tag == "mtable" {
    let rows = node.children.filter(row => type(row) != str).map(row => row.children.map(mathml))
    return math.mat(delim: none, ..rows)
  }
  let parts = node.children.map(mathml)
  let all = parts.join(default: [])
  if tag == "mfrac" {
    if node.attributes.at("linethickness", default: "") == "0" { math.vec(delim: none, ..parts) } else { math.frac(..parts) }
  } else if tag == "msqrt" { math.sqrt(all) }
  else if tag == "mroot" { math.root(parts.at(1), parts.at(0)) }
  else if tag == "msub" { math.attach(parts.at(0), b: parts.at(1)) }
  else if tag == "msup" { math.attach(parts.at(0), t: parts.at(1)) }
  else if tag in ("msubsup", "munderover") { math.attach(parts.at(0), b: parts.at(1), t: parts.at(2)) }
  else if tag == "munder" { math.attach(math.limits(parts.at(0)), b: parts.at(1)) }
  else if tag == "mover" {
    let mark = token-text(node.children.at(1))
    if mark in ("¯", "―", "‾") { math.overline(parts.at(0)) }
    else if mark in accents { math.accent(parts.at(0), accents.at(mark)) }
    else { math.attach(math.limits(parts.at(0)), t: parts.at(1)) }
  } else if parts.len() > 1 and is-fence(node.children.first(), "prefix") and is-fence(node.children.last(), "postfix") {
    math.lr(all)
  } else { all }
}

// Shrinks what is too wide for the page.
#let fitted(body) = layout(page => {
  let width = measure(body).width
  if width > page.width { scale(page.width / width * 100%, reflow: true, box(width: width, body)) } else { body }
})

#let display-math(node, fits: false) = {
  let equation = math.equation(block: true, alt: token-text(node), mathml(node))
  block(width: 100%, above: 1.15em, below: 1.15em, align(center, if fits { equation } else { fitted(equation) }))
}

#let markup(node) = {
  if type(node) == array { return node.map(markup).join(default: []) }
  if type(node) == str { return [#node] }
  let tag = node.tag
  if tag == "math" {
    if node.attributes.at("display", default: "") == "block" { return display-math(node) }
    return math.equation(alt: token-text(node), mathml(node))
  }
  if tag == "code" { return raw(token-text(node)) }
  if tag == "pre" { return raw(token-text(node), block: true) }
  let elements(parent) = parent.children.filter(child => type(child) != str)
  if tag == "ul" { return list(..elements(node).map(markup)) }
  if tag == "ol" { return enum(start: int(node.attributes.start), ..elements(node).map(markup)) }
  if tag == "table" {
    let rows = elements(node).map(elements).flatten().map(row => elements(row).map(markup))
    if rows.len() == 0 { return [] }
    return align(center, table(
      columns: calc.max(rows.first().len(), 1),
      table.hline(), table.header(..rows.first()), table.hline(stroke: 0.4pt), ..rows.slice(1).flatten(), table.hline(),
    ))
  }
  let body = markup(node.children)
  if tag == "p" { parbreak() + body + parbreak() }
  else if tag == "em" { emph(body) }
  else if tag == "strong" { strong(body) }
  else if tag == "s" { strike(body) }
  else if tag == "mark" { highlight(body) }
  else if tag == "a" { link(node.attributes.href, text(fill: accent, body)) }
  else if tag == "br" { linebreak() }
  else if tag == "hr" { line(length: 100%, stroke: 0.4pt + muted) }
  else if tag == "blockquote" { quote(block: true, body) }
  else if tag in ("h3", "h4") { heading(level: 2, numbering: none, body) }
  else { body }
}
