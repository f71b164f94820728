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

// A value with the half-width of its 95% interval. One seed gives no interval.
#let interval(line, name, digits, times: 1) = {
  let half = line.at(name + "_ci95")
  fixed(times * float(line.at(name)), digits)
  if half != "" { "\u{a0}±\u{a0}" + fixed(times * float(half), digits) }
}

#let rounded(number) = {
  let power = int(calc.floor(calc.log(float(number))))
  $#fixed(float(number) / calc.pow(10.0, power), 1) dot 10^#power$
}

#let listed(words) = words.join(", ", last: " and ")

#let counted(runs) = if int(runs) == 1 [one run] else [#runs runs]

#let span(numbers, digits) = fixed(calc.min(..numbers), digits) + " to " + fixed(calc.max(..numbers), digits)

#let source(notebook) = [Notebook: #raw(notebook).]

#let picture(notebook, width, caption, suffix: "") = figure(
  image("/figures/" + notebook + suffix + ".pdf", width: width),
  caption: [#caption #source(notebook)],
)
