// The layout of the PDF. pdf.py gives it report.json and the pictures.
#let report = json("report.json")
#let accent = rgb("#1b5e94")
#let faint = rgb("#5c636b")
#let band = rgb("#e3edf6")

#set document(title: report.title)
// The first four have the same widths. A letter that they lack comes from any installed font that has it.
#set text(
  font: ("Arial", "Liberation Sans", "Helvetica", "Nimbus Sans", "DejaVu Sans"),
  size: 9.5pt, fill: rgb("#14181c"), lang: "en", ligatures: false,
)
#set par(spacing: 1.1em)
#set page(paper: "a4", margin: (x: 15mm, top: 16mm, bottom: 20mm))
#show heading: set text(fill: accent)
#show heading: set block(above: 1.5em, below: 0.8em)
#show heading.where(level: 1): set text(size: 15pt)
#show heading.where(level: 2): set text(size: 11.5pt)
#show outline.entry.where(level: 1): set block(above: 1em)

#let long-word = regex("\S{" + str(report.max_word_letters + 1) + ",}")
#let breakable(words) = words.replace(long-word, word => word.text.clusters().join(sym.zws))
#let caption(kind, item) = text(size: 8.5pt, fill: faint)[*#kind #item.number.* #item.caption]

#let headlines(item) = grid(
  columns: (1fr,) * calc.min(item.lines.len(), 3), gutter: 4pt, fill: band, inset: 6pt,
  ..item.lines.map(((title, value)) => [#text(size: 8pt, fill: faint, title) \ #text(size: 13pt, strong(value))]),
)

// A short table is not split.
#let rows(item) = block(breakable: item.rows.len() > 16, above: 1.3em, below: 1.3em, {
  block(sticky: true, below: 0.6em, caption("Table", item))
  set text(size: 8pt)
  set par(leading: 0.45em)
  set table.cell(breakable: false)
  table(
    columns: item.shares.map(share => share * 1fr), stroke: none,
    inset: (x, y) => (x: 4pt, y: 3.2pt) + if x > 0 and item.is_number.at(x - 1) and not item.is_number.at(x) { (left: 8pt) },
    align: (x, y) => (if item.is_number.at(x) { right } else { left }) + (if y == 0 { bottom } else { top }),
    fill: (x, y) => if y == 0 { band } else {
      let fill = item.fills.at(y - 1).at(x)
      if fill != "" { rgb(fill) } else if calc.even(y) { rgb("#f5f6f7") }
    },
    table.header(..item.titles.map(title => strong(breakable(title)))),
    ..item.rows.flatten().map(breakable),
  )
})

#let picture(item) = block(breakable: false, above: 1.2em, below: 1.3em, {
  block(below: 0.6em, image(item.file, width: 100%))
  caption("Figure", item)
})

#if report.logo != none { align(right, image(report.logo, width: report.logo_width_mm * 1mm)) }
#v(1fr)
#text(size: 28pt, fill: accent, strong(breakable(report.title)))
#line(length: 100%, stroke: 1.5pt + accent)
#v(6mm)
#grid(
  columns: (38mm, 1fr), row-gutter: 4mm,
  ..report.details.map(((label, value)) => (text(12pt, faint, label), text(12pt, breakable(value)))).flatten(),
)
#v(2fr)

#set page(footer: context text(size: 8pt, fill: faint, grid(
  columns: (1fr, auto), gutter: 8mm,
  report.footer, [Page #counter(page).display() of #counter(page).final().first()],
)))
#outline(title: "Contents", indent: 1.2em)
#pagebreak()

#for chapter in report.chapters {
  if chapter.stands_alone { pagebreak(weak: true) }
  heading(chapter.heading)
  for (index, item) in chapter.blocks.enumerate() {
    if item.kind == "Subheading" { heading(level: 2, item.number + " " + item.text) }
    else if item.kind == "Headlines" { headlines(item) }
    else if item.kind == "PrintedTable" { rows(item) }
    else if item.kind == "PrintedFigure" { picture(item) }
    // The first words under a heading stay with what they introduce.
    else if index == 0 or chapter.blocks.at(index - 1).kind == "Subheading" { block(sticky: true, item.text) }
    else { par(item.text) }
  }
  if chapter.stands_alone { pagebreak(weak: true) }
}
