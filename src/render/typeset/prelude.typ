#let st-keyword(it) = it
#let st-variable(it) = emph(it) + h(0.08em)
#let st-string(it) = text(font: "DejaVu Sans Mono", size: 0.87em, spacing: 100%, ligatures: false, it)
#let st-rule(it) = smallcaps(it)
#let st-redex(it) = box(stroke: (bottom: 0.4pt), it)
#let st-produced(it) = it
#let st-blank(width) = box(width: width, stroke: (bottom: (thickness: 0.5pt, dash: "dotted")), hide[x])
#let st-lines(..lines) = grid(align: left, ..lines.pos().map(box))
// A tree is its picture, its width, and where its conclusion starts and ends.
#let st-leaf(it) = {
  let body = box(inset: (x: 2pt), it)
  let width = measure(body).width
  (body: body, width: width, from: 0pt, to: width)
}
#let st-row(..trees) = {
  let (trees, gap) = (trees.pos(), 10pt)
  if trees == () { return (body: none, width: 0pt, from: 0pt, to: 0pt) }
  let width = trees.map(tree => tree.width + gap).sum() - gap
  let body = grid(columns: trees.map(tree => tree.width), column-gutter: gap, align: left + bottom, ..trees.map(tree => tree.body))
  (body: body, width: width, from: trees.first().from, to: width - trees.last().width + trees.last().to)
}
#let st-rows(..rows) = {
  let width = calc.max(..rows.pos().map(row => row.width))
  let body = stack(spacing: 4pt, ..rows.pos().map(row => pad(left: (width - row.width) / 2, row.body)))
  (body: body, width: width, from: 0pt, to: width)
}
#let st-infer(label, conclusion, above, stroke: 0.4pt) = {
  let below = st-leaf(conclusion)
  let length = calc.max(below.width, above.to - above.from)
  let start = (above.from + above.to - length) / 2
  let (shift, start) = (calc.max(0pt, -start), calc.max(0pt, start))
  let from = start + (length - below.width) / 2
  let label = box(inset: (left: 3pt), label)
  let width = calc.max(shift + above.width, start + length + measure(label).width)
  let bar = block(height: 4pt, width: width, {
    if stroke != none { place(horizon + left, dx: start, line(length: length, stroke: stroke)) }
    place(horizon + left, dx: start + length, label)
  })
  let body = block(width: width + 0.1pt, align(left, stack(pad(left: shift, above.body), bar, pad(left: from, below.body))))
  (body: body, width: width + 0.1pt, from: from, to: from + below.width)
}
#let st-figures(..figures) = align(center, block(breakable: false, grid(columns: figures.pos().len(), column-gutter: 2em, align: bottom, ..figures)))
#let st-named(name, tree) = grid(columns: 2, align: horizon, [#name~=~], tree)
