// The report's layout. Its content arrives as JSON: see blocks.py.
//
// Typst reuses a part's layout from earlier reports, as long as the styles around it are the same. So no function, and
// no rule at the top level, may mention `report`.
#import "markup.typ": accent, display-math, markup, muted, token-text

#let report = json("report.json")
#let (words, language, has-cover) = (report.words, report.language, report.has_cover)
#let paper = (a4: "a4", letter: "us-letter").at(report.paper)
#let tells-apart = report.legend != ""
#let tones = (good: rgb("#1c7549"), warning: rgb("#b4500a"), error: rgb("#b3261e"), comment: rgb("#6b3fa0"))
#let tint = rgb("#edf4f7")

#set text(font: "Libertinus Serif", size: 10.5pt, lang: language, fill: rgb("#14191f"))
#set par(justify: true, leading: 0.6em, spacing: 1.05em)
#set page(
  paper: paper,
  margin: (x: 24mm, top: 25mm, bottom: 24mm),
  header: context if counter(page).get().first() > 1 {
    set text(size: 8.5pt, fill: muted)
    let (name, authors) = query(<running-head>).first().value
    grid(columns: (1fr, 1fr), align: (left, right), emph(name), authors.join(", "))
  },
  footer: context if not has-cover or counter(page).get().first() > 1 {
    align(center, text(size: 8.5pt, fill: muted, counter(page).display("1 / 1", both: true)))
  },
)
#set heading(numbering: "1.1")
#show heading: it => block(above: if it.level == 1 { 1.7em } else { 1.3em }, below: 0.8em, sticky: true, {
  set text(size: if it.level == 1 { 13.5pt } else { 11.5pt }, weight: "semibold")
  if it.numbering != none { text(fill: accent, counter(heading).display(it.numbering)) + h(0.7em) }
  it.body
})
#show math.equation: set text(font: "New Computer Modern Math", weight: 400)
#set table(stroke: none, inset: (x: 6pt, y: 3.8pt))
#set table.hline(stroke: 0.7pt)
#show table: set par(justify: false, leading: 0.45em)
#show table: set text(size: 9.2pt, number-width: "tabular", hyphenate: false)
#set figure(gap: 0.8em)
#show figure: set block(above: 1.6em, below: 1.6em)
#show figure.where(kind: table): set figure.caption(position: top)
#show figure.caption: it => block(width: 94%, sticky: it.position == top, {
  set text(size: 9.2pt)
  box(align(left, text(fill: accent, weight: "semibold", it.supplement) + [ ] + it.body))
})

// Labsite's own words. DejaVu Sans looks as large as the serif type at four fifths of its size.
#let computed(body) = if not tells-apart { body } else {
  set text(font: "DejaVu Sans", size: 0.8em)
  show math.equation: set text(size: 1.18em)
  body
}

#let caption-of(item) = {
  if item.kind == "photograph" { return markup(item.caption) }
  if item.own_caption.len() > 0 { markup(item.own_caption) + " " }
  computed(markup(item.caption))
}

#let paragraph(item) = {
  set par(justify: not tells-apart)
  let body = if item.tone == "comment" { text(fill: tones.comment, markup(item.text)) } else { computed(markup(item.text)) }
  if item.tone == "plain" { par(body) }
  else if item.tone == "note" { par(text(size: 9.2pt, fill: muted, body)) }
  else { block(width: 100%, stroke: (left: 1.6pt + tones.at(item.tone)), inset: (left: 9pt, y: 2.5pt), body) }
}

#let data-table(item) = {
  let sides = item.align.clusters()
  let unbroken(part) = if type(part) == str { part.replace(" ", "\u{a0}") } else { part }
  let styled(row) = row.cells.zip(sides).map(((cell, side)) => {
    let body = markup(if side == "r" { cell.map(unbroken) } else { cell })
    if row.style == "struck" { text(fill: muted, strike(body)) }
    else if row.style == "strong" { text(weight: "semibold", body) }
    else { body }
  })
  show figure: set block(breakable: item.rows.len() > 14)
  let is-crowded = tells-apart and item.widths == none
  set table(inset: (x: 3.5pt, y: 3.8pt)) if is-crowded
  show table.cell: set text(size: 8.4pt) if is-crowded
  figure(kind: table, supplement: [#words.table #item.number.], caption: caption-of(item), table(
    columns: if item.widths == none { sides.len() } else { item.widths.map(width => width * 1em) },
    rows: (auto, if item.is_plain { 0.66em + 7.6pt } else { auto }),
    align: sides.map(side => (l: left, c: center, r: right).at(side)),
    table.hline(),
    table.header(..item.header.map(cell => text(weight: "semibold", markup(cell)))),
    table.hline(stroke: 0.4pt),
    ..item.rows.map(styled).flatten(),
    table.hline(),
  ))
}

#let picture(item) = figure(
  kind: image,
  supplement: [#words.figure #item.number.],
  caption: caption-of(item),
  image(
    str(item.number) + ".svg",
    width: if tells-apart and item.kind == "figure" { 125mm } else { auto },
    alt: item.at("description", default: token-text((children: item.caption))),
  ),
)

#let stated(item) = markup(item.symbol) + computed(" = " + text(weight: "semibold", item.value))

// The title of a piece of working stays with its first equation.
#let is-lead(item) = tells-apart and item.tone == "plain" and item.text.len() > 0 and {
  type(item.text.first()) != str and item.text.first().tag == "strong"
}

#let show-block(item) = {
  if item.kind == "heading" and item.is_appendix {
    counter(heading).update(0)
    heading(level: 1, numbering: "A.1", item.text)
  } else if item.kind == "heading" { heading(level: item.level, item.text) }
  else if item.kind == "paragraph" and is-lead(item) { block(sticky: true, above: 1.5em, paragraph(item)) }
  else if item.kind == "paragraph" { paragraph(item) }
  else if item.kind == "prose" { markup(item.content) + parbreak() }
  else if item.kind == "equation" { display-math(item.math, fits: item.fits) }
  else if item.kind == "table" { data-table(item) }
  else if item.kind in ("figure", "photograph") { picture(item) }
  else if item.kind == "result" {
    block(width: 100%, fill: tint, inset: (x: 10pt, y: 8pt), radius: 2pt, above: 1.4em, sticky: true, grid(
      columns: (1fr, auto), column-gutter: 1em, align: horizon, computed(item.label), text(size: 11.5pt, stated(item)),
    ))
    for part in item.remarks + item.details { show-block(part) }
  } else { panic("unknown block", item.kind) }
}

#{
  set document(title: report.title, author: report.authors)
  [#metadata((report.title, report.authors))<running-head>]
}
#if has-cover {
  set align(center)
  set par(justify: false)
  show title: set text(size: 26pt, weight: "semibold")
  v(1fr)
  if report.logo { block(below: 2.5em, image("logo.svg")) }
  block(below: 3em, text(size: 13pt, fill: accent, tracking: 0.04em, smallcaps(report.course)))
  title(report.title)
  block(above: 3em, text(size: 14pt, report.authors.join(linebreak())))
  v(2fr)
  text(fill: muted, report.status)
  pagebreak()
}
#block(below: 1.4em, {
  set par(justify: false)
  if not has-cover {
    if report.course != "" { block(below: 1.1em, text(size: 10pt, fill: accent, tracking: 0.04em, smallcaps(report.course))) }
    show title: set text(size: 22pt, weight: "semibold")
    title(report.title)
    grid(
      columns: (1fr, auto), column-gutter: 2em, align: bottom,
      text(size: 12pt, report.authors.join(" · ")), text(size: 9.5pt, fill: muted, report.status),
    )
  }
  line(length: 100%, stroke: 0.9pt + accent)
  if report.headline.len() > 0 {
    grid(
      columns: 2, column-gutter: 2em, row-gutter: 0.75em, align: horizon,
      ..report.headline.map(item => (text(fill: muted, computed(item.label)), text(size: 12pt, stated(item)))).flatten(),
    )
  }
  if tells-apart { par(text(size: 8.5pt, fill: muted, computed(report.legend))) }
})

#for item in report.blocks { show-block(item) }
