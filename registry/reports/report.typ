// Lays out the blocks of blocks.py. All text arrives as JSON strings, so none of it is markup.
#let report = json(bytes(sys.inputs.report))
#let inks = (
  plain: rgb("#1a2233"), strong: rgb("#1a2233"), soft: rgb("#566074"),
  caution: rgb("#8a4b00"), danger: rgb("#b42318"),
)
#let rule = 0.5pt + rgb("#c9ced8")
#let shade = rgb("#eef1f5")

#set document(title: report.title)
#set text(font: "Liberation Sans", size: 9pt, lang: report.language, fill: inks.plain)
#set par(leading: 0.55em, spacing: 0.9em)
#set page(
  paper: "a4",
  margin: (x: 16mm, top: 16mm, bottom: 18mm),
  footer: context {
    set text(size: 7pt, fill: inks.soft)
    grid(
      columns: (1fr, auto), column-gutter: 8mm,
      report.footer, counter(page).display("1 / 1", both: true),
    )
  },
)
#show heading: set block(above: 1.5em, below: 0.7em)
#show heading.where(level: 1): set text(size: 13pt)
#show heading.where(level: 2): set text(size: 10pt)
// A word too long for its column may break anywhere.
#show regex("[^\s\-/×]{18,}"): it => it.text.clusters().join(box())
// The exponent is the digit that matters most, and the font's own superscripts are too small.
#let digits = "⁻⁰¹²³⁴⁵⁶⁷⁸⁹".clusters().zip("−0123456789".clusters()).to-dict()
#show regex("×10[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+"): it => {
  let exponent = it.text.clusters().slice(3).map(c => digits.at(c)).join()
  [×10#super(typographic: false, size: 0.85em, baseline: -0.3em, "\u{2060}" + exponent)]
}

#let toned(words, tone) = text(
  fill: inks.at(tone),
  weight: if tone in ("strong", "danger") { "bold" } else { "regular" },
  words,
)

#let cell(data) = table.cell(
  fill: if data.colour != "" { rgb(data.colour).lighten(68%) },
  // Rows stay whole, unless they might not fit on a page.
  breakable: data.text.len() + data.note.len() > 500 or (data.text + data.note).split("\n").len() > 20,
  {
    toned(data.text, data.tone)
    if data.note != "" {
      if data.text != "" { linebreak() }
      text(size: 7pt, fill: if data.colour == "" { inks.soft } else { inks.plain }, data.note)
    }
  },
)

#let draw(part) = if part.kind == "heading" {
  heading(level: part.level, part.text)
} else if part.kind == "paragraph" {
  par(toned(part.text, part.tone))
} else if part.kind == "lead" {
  block(sticky: true, toned(part.text, "soft"))
} else if part.kind == "notice" {
  let ink = inks.at(part.tone)
  block(width: 100%, inset: 6pt, spacing: 5pt, fill: ink.lighten(92%), stroke: (left: 2pt + ink), part.text)
} else if part.kind == "facts" {
  table(
    columns: (38mm, 1fr), stroke: none, inset: (left: 0pt, right: 6pt, y: 2.5pt),
    ..part.rows.map(((label, value)) => (toned(label.text, "soft"), cell(value))).flatten(),
  )
} else if part.kind == "table" {
  set text(size: 8pt)
  table(
    columns: part.widths.map(width => width * 1fr),
    stroke: (x: none, y: rule), inset: 4pt,
    table.header(..part.titles.map(title => table.cell(fill: shade, strong(title)))),
    ..part.rows.flatten().map(cell),
  )
} else if part.kind == "sheets" {
  page(paper: part.paper, flipped: part.flipped, for sheet in part.sheets {
    block(breakable: false, width: 100%, below: 14pt, {
      heading(text(size: 10pt, sheet.title))
      if sheet.note != "" { par(toned(sheet.note, "soft")) }
      align(center, image(bytes(sheet.svg), format: "svg", width: sheet.width * 1pt, alt: sheet.title))
    })
  })
} else {
  panic("Unknown block: " + part.kind)
}

#toned(report.kind, "soft")
#block(above: 6pt, below: 12pt, text(size: if report.title.len() > 120 { 12pt } else { 18pt }, weight: "bold", report.title))
#for part in report.blocks { draw(part) }
