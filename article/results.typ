// How the article reads its results from data/tables and figures. It holds none of its own.

#let rows(name) = csv("/data/tables/" + name + ".csv", row-type: dictionary)

// The one row of a table that has these values. Any other count stops the build.
#let row(name, ..wanted) = {
  let found = rows(name).filter(line => wanted.named().pairs().all(((key, value)) => line.at(key) == value))
  assert(found.len() == 1, message: name + ".csv has " + str(found.len()) + " rows for " + repr(wanted.named()))
  found.first()
}

#let column(lines, name) = lines.map(line => float(line.at(name)))

// With this many decimals, trailing zeros included.
#let fixed(number, digits) = {
  let figures = str(int(calc.round(calc.abs(float(number)) * calc.pow(10, digits))))
  figures = "0" * calc.max(digits + 1 - figures.len(), 0) + figures
  let text = if digits == 0 { figures } else { figures.slice(0, -digits) + "." + figures.slice(-digits) }
  if float(number) < 0 { "−" + text } else { text }
}

#let with-error(line, name, digits) = {
  fixed(line.at(name), digits) + "\u{a0}±\u{a0}" + fixed(line.at(name + "_err"), digits)
}

#let with-margin(line, name, digits) = {
  fixed(line.at(name), digits) + "\u{a0}±\u{a0}" + fixed(line.at(name + "_margin"), digits)
}

#let span(numbers, digits) = fixed(calc.min(..numbers), digits) + " to " + fixed(calc.max(..numbers), digits)

#let source(notebook) = [Notebook: #raw(notebook).]

#let picture(notebook, width, caption, suffix: "") = figure(
  image("/figures/" + notebook + suffix + ".pdf", width: width),
  caption: [#caption #source(notebook)],
)

// A table's text, with its symbols and powers of ten set as a physicist writes them.
#let typeset(words) = {
  show "E_J": $E_J$
  show "ν": $nu$
  show "^(2/3)": super(typographic: false)[2/3]
  show regex("\d\.\de-\d+"): found => {
    let (figures, power) = found.text.split("e")
    [#(figures)·10#super(typographic: false, str(int(power)))]
  }
  show regex("(square|ring):\d+"): found => {
    let (kind, side) = found.text.split(":")
    if kind == "ring" [ring of #side] else [#side²]
  }
  words
}

#let ruled(columns, head, lines) = {
  set text(size: 8.5pt)
  set par(justify: false)
  table(
    columns: columns,
    align: left,
    stroke: none,
    inset: (x: 4pt, y: 3pt),
    table.hline(stroke: 0.7pt),
    table.header(..head.map(strong)),
    table.hline(stroke: 0.4pt),
    ..lines.flatten().map(typeset),
    table.hline(stroke: 0.7pt),
  )
}
