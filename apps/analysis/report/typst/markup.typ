// The markup tree as Typst content. Strings only ever become text.

#let accent = rgb("#0b6285")
#let muted = rgb("#52606d")

#let accents = (
  "^": "\u{0302}", "~": "\u{0303}", "→": "\u{20d7}", "˙": "\u{0307}", "¨": "\u{0308}", "ˇ": "\u{030c}",
  "ˆ": "\u{0302}", "˜": "\u{0303}", "\u{20d7}": "\u{20d7}", "˘": "\u{0306}", "´": "\u{0301}", "`": "\u{0300}",
  "˚": "\u{030a}", "\u{0302}": "\u{0302}", "\u{0303}": "\u{0303}", "¯": "\u{0304}",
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
    if content == "" { return [] }
    if tag in ("mn", "mtext") { return math.class("normal", text(content)) }
    if node.attributes.at("mathvariant", default: "") == "normal" { return math.upright(glyph(content)) }
    return $#glyph(content)$.body
  }
  if tag == "mspace" { return h(float(node.attributes.width.slice(0, -2)) * 1em) }
  if tag == "mtable" {
    let is-display = node.attributes.at("displaystyle", default: "") == "true"
    let lines = node.children.filter(row => type(row) != str)
    let has-numbers = lines.any(row => "number" in row.attributes)
    let sides = lines.map(row => row.children.map(cell => cell.attributes.at("columnalign", default: "center"))).flatten()
    if sides.all(side => side == "center") and not has-numbers and not is-display {
      return math.mat(delim: none, ..lines.map(row => row.children.map(mathml)))
    }
    // Typst's columns align right and left in turn, so one is skipped where two in a row align the same way.
    let point = $&$.body
    let width = calc.max(1, ..lines.map(row => row.children.len()))
    let line(row) = {
      let column = 0
      for (index, cell) in row.children.enumerate() {
        let side = cell.attributes.at("columnalign", default: "center")
        let skips = side != "center" and (side == "left") != calc.odd(column)
        let gap = index > 0 and (side != "left" or skips)
        if skips { point }
        if gap { h(1em) }
        if is-display { math.display(mathml(cell)) } else { mathml(cell) }
        if side != "center" { point }
        column += 1 + int(skips)
      }
      if "number" in row.attributes {
        for _ in range(width - row.children.len()) { point }
        h(2em) + math.class("normal", text("(" + row.attributes.number + ")"))
      }
    }
    return math.vec(delim: none, gap: if is-display { 0.6em } else { 0.3em }, ..lines.map(line))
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
  else if tag == "mphantom" { hide(all) }
  else if tag == "menclose" {
    let kind = node.attributes.at("notation", default: "")
    if "strike" in kind { math.cancel(all, inverted: kind == "downdiagonalstrike", cross: " " in kind) }
    else { box(stroke: 0.5pt, inset: 3pt, math.equation(alt: token-text(node), math.display(all))) }
  } else if tag == "munder" {
    let mark = token-text(node.children.at(1))
    if mark == "⏟" { math.underbrace(parts.at(0)) }
    else if mark in ("_", "\u{0332}") { math.underline(parts.at(0)) }
    else { math.attach(math.limits(parts.at(0)), b: parts.at(1)) }
  }
  else if tag == "mover" {
    let mark = token-text(node.children.at(1))
    let is-wide = node.children.at(1).attributes.at("stretchy", default: "") != "false"
    if mark in ("―", "‾", "\u{0332}", "\u{0305}") or (mark == "¯" and is-wide) { math.overline(parts.at(0)) }
    else if mark == "⏞" { math.overbrace(parts.at(0)) }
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
  let body = align(center, if fits { equation } else { fitted(equation) })
  block(width: 100%, above: 1.15em, below: 1.15em, if "number" not in node.attributes { body } else {
    grid(columns: (1fr, auto), column-gutter: 1em, align: horizon, body, "(" + node.attributes.number + ")")
  })
}

#let markup(node) = {
  if type(node) == array { return node.map(markup).join(default: []) }
  // Typst would drop a tab, and so join two numbers into one.
  if type(node) == str { return [#node.replace("\t", "\u{2003}")] }
  let tag = node.tag
  if tag == "math" {
    if node.attributes.at("display", default: "") == "block" { return display-math(node) }
    return math.equation(alt: token-text(node), mathml(node))
  }
  if tag == "code" { return raw(token-text(node)) }
  if tag == "pre" { return raw(token-text(node), block: true) }
  let elements(parent) = parent.children.filter(child => type(child) != str)
  if tag == "ul" { return list(..elements(node).map(markup)) }
  if tag == "ol" {
    let numbering = if "role" in node.attributes { "[1]" } else { "1." }
    return enum(start: int(node.attributes.start), numbering: numbering, ..elements(node).map(markup))
  }
  if tag == "table" {
    let rows = elements(node).map(elements).flatten().map(row => elements(row).map(markup))
    if rows.len() == 0 { return [] }
    let has-header = elements(node).first().tag == "thead"
    let head = if has-header { (table.header(..rows.first()), table.hline(stroke: 0.4pt)) } else { () }
    return align(center, table(
      columns: calc.max(rows.first().len(), 1), align: left,
      table.hline(), ..head, ..rows.slice(int(has-header)).flatten(), table.hline(),
    ))
  }
  let body = markup(node.children)
  if tag == "p" { parbreak() + body + parbreak() }
  else if tag == "em" { emph(body) }
  else if tag == "strong" { strong(body) }
  else if tag == "s" { strike(body) }
  else if tag == "sub" { sub(typographic: false, body) }
  else if tag == "sup" { super(typographic: false, body) }
  else if tag == "footnote" { footnote(numbering: _ => node.attributes.number, body) }
  else if tag == "mark" { highlight(body) }
  else if tag == "a" { link(node.attributes.href, text(fill: accent, body)) }
  else if tag == "br" { linebreak() }
  else if tag == "hr" { line(length: 100%, stroke: 0.4pt + muted) }
  else if tag == "blockquote" { quote(block: true, body) }
  else if tag in ("h3", "h4") { heading(level: 2, numbering: none, body) }
  else { body }
}
