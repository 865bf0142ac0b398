//! Reading a derivation that is drawn: premises over a bar, and named parts such as `D₁:` after it.

use std::ops::Range;

use unicode_width::UnicodeWidthStr;

use super::layouts::IsJudgment;
use super::nodes::Item;
use crate::check::arrows::nesting;
use crate::check::script::{Script, is_blank};
use crate::check::{rules_named, spellings};
use crate::language::grammar::JUDGMENTS;
use crate::source::{Outcome, Place, Source, spelling};

const STROKES: [char; 6] = ['─', '-', '—', '–', '=', '━'];
const MOST_ITEMS: usize = 100_000;

/// The first bar in a text.
fn bar_in(text: &str) -> Option<Range<usize>> {
    let mut from = 0;
    loop {
        let start = from + text[from..].find(STROKES)?;
        from = text.len() - text[start..].trim_start_matches(STROKES).len();
        let is_long = text[start..from].chars().count() >= 3 || text[start..].starts_with('─');
        if is_long && !text[from..].starts_with('>') && text[..start].matches('"').count().is_multiple_of(2) {
            return Some(start..from);
        }
    }
}

pub fn has_bar(line: &str) -> bool {
    bar_in(line).is_some()
}

/// Whether some bar has a judgment's sign under it.
pub fn is_drawn(script: &Script<'_>) -> bool {
    let signs = script.language.notation.of_sort(JUDGMENTS).iter().flat_map(|production| production.tokens());
    let signs: Vec<String> = signs.map(|token| spelling::ascii(token.0)).chain(["=>".into(), "↓".into()]).collect();
    let has_sign = |line: usize| signs.iter().any(|sign| spelling::ascii(script.code(line)).contains(sign));
    let count = script.lines.len();
    (1..count).any(|line| {
        has_bar(script.code(line - 1))
            && !script.code(line).trim().is_empty()
            && (line..count.min(line + 40)).any(has_sign)
    })
}

/// A stretch of one line.
#[derive(Clone)]
struct Cell {
    line: usize,
    columns: Range<usize>,
    text: Place,
}

struct Bar {
    cell: Cell,
    label: Option<Place>,
    conclusion: Option<usize>,
}

/// A judgment, a side condition or a name, on one line or more.
struct Block {
    cells: Vec<Cell>,
    columns: Range<usize>,
    /// Its last line and first column. A name has those of the conclusion that it stands on.
    order: (usize, usize),
    /// The bar over it, and the one that it is a premise of.
    bar: Option<usize>,
    parent: Option<usize>,
}

fn overlap(left: &Range<usize>, right: &Range<usize>) -> usize {
    left.end.min(right.end).saturating_sub(left.start.max(right.start))
}

/// Both lists are in the order of their lines.
struct Figure<'a> {
    script: &'a Script<'a>,
    bars: Vec<Bar>,
    blocks: Vec<Block>,
}

pub fn items(script: &Script<'_>, is_judgment: IsJudgment<'_>) -> Outcome<Vec<Item>> {
    let heading = |line: usize| script.code(line).trim().strip_suffix(':').filter(|name| is_reference(name));
    let starts: Vec<usize> =
        [0].into_iter().chain((1..script.lines.len()).filter(|line| heading(*line).is_some())).collect();
    let ends = starts.iter().skip(1).copied().chain([script.lines.len()]);
    let names: Vec<Option<&str>> = starts.iter().map(|start| heading(*start).filter(|_| *start > 0)).collect();
    let figure =
        |(start, end): (&usize, usize)| Figure::read(script, start + usize::from(*start > 0)..end, &names, is_judgment);
    let figures: Vec<Figure<'_>> = starts.iter().zip(ends).map(figure).collect::<Outcome<_>>()?;
    let roots = |figure: usize| {
        let own = &figures[figure];
        let is_root = |block: &usize| {
            own.blocks[*block].parent.is_none()
                && (own.blocks[*block].bar.is_some() || is_judgment(&own.item(*block, 0)))
        };
        (0..own.blocks.len()).filter(is_root).map(|block| (figure, block)).collect::<Vec<_>>()
    };
    let (mut items, mut is_used) = (Vec::<Item>::new(), vec![false; figures.len()]);
    let mut pending: Vec<_> = roots(0).into_iter().rev().map(|root| (root, 0)).collect();
    while let Some(((figure, block), depth)) = pending.pop() {
        let (own, item) = (&figures[figure], figures[figure].item(block, depth));
        if items.len() > MOST_ITEMS {
            return Err(item.place.problem("this derivation is too large, or is a part of itself"));
        } else if let Some(named) = names.iter().position(|name| *name == Some(item.body.text())) {
            is_used[named] = true;
            let parts = roots(named);
            let restated = pending.last().filter(|next| next.0.0 == figure && own.is_just_under(next.0.1, block));
            let letters = |figure: usize, block: usize| {
                figures[figure].item(block, 0).body.text().split_whitespace().collect::<String>()
            };
            if restated
                .zip(parts.first())
                .is_some_and(|(next, root)| letters(figure, next.0.1) == letters(root.0, root.1))
            {
                pending.pop();
            }
            pending.extend(parts.into_iter().rev().map(|root| (root, depth)));
            continue;
        }
        let premises = own.premises(block);
        let is_gap = |premise: &usize| ["⋮", ":", "..."].contains(&own.blocks[*premise].cells[0].text.text());
        items.push(Item { is_cut: premises.iter().any(is_gap), ..item });
        pending.extend(
            premises.iter().rev().filter(|premise| !is_gap(premise)).map(|premise| ((figure, *premise), depth + 1)),
        );
    }
    match (1..figures.len()).find(|figure| !is_used[*figure]) {
        Some(unused) => Err(script
            .original(&script.body(&(starts[unused]..starts[unused] + 1), 0))
            .problem("no premise refers to this part")),
        None => Ok(items),
    }
}

fn is_reference(name: &str) -> bool {
    let mut letters = name.chars();
    letters.next().is_some_and(char::is_alphabetic) && letters.all(|c| c.is_numeric() || c == '\'')
}

impl<'a> Figure<'a> {
    fn read(
        script: &'a Script<'a>,
        lines: Range<usize>,
        names: &[Option<&str>],
        is_judgment: IsJudgment<'_>,
    ) -> Outcome<Self> {
        let mut figure = Figure { script, bars: Vec::new(), blocks: Vec::new() };
        // Lines of text that touch, with the bar over them.
        let (mut stacks, mut open): (Vec<Block>, Vec<usize>) = Default::default();
        for line in lines {
            let (earlier, mut touched) = (figure.bars.len(), Vec::new());
            for cell in figure.cut(line) {
                let above =
                    figure.bars[..earlier].iter().enumerate().rev().take_while(|bar| bar.1.cell.line + 1 == line);
                let above = above
                    .map(|(index, bar)| (overlap(&bar.cell.columns, &cell.columns), index))
                    .filter(|bar| bar.0 > 0)
                    .max();
                let bar = above
                    .map(|bar| bar.1)
                    .filter(|bar| touched.iter().all(|stack: &usize| stacks[*stack].bar != Some(*bar)));
                let is_over =
                    |stack: &&usize| !touched.contains(*stack) && overlap(&stacks[**stack].columns, &cell.columns) > 0;
                match open.iter().find(is_over).filter(|_| bar.is_none()) {
                    Some(&stack) => {
                        let columns = &mut stacks[stack].columns;
                        *columns = columns.start.min(cell.columns.start)..columns.end.max(cell.columns.end);
                        stacks[stack].cells.push(cell);
                        touched.push(stack);
                    }
                    None => {
                        touched.push(stacks.len());
                        stacks.push(Block {
                            columns: cell.columns.clone(),
                            order: (0, 0),
                            cells: vec![cell],
                            bar,
                            parent: None,
                        });
                    }
                }
            }
            open = touched;
        }
        for stack in stacks {
            figure.divide(stack, names, is_judgment);
        }
        figure.blocks.sort_by_key(|block| block.order);
        for (index, block) in figure.blocks.iter().enumerate() {
            block.bar.into_iter().for_each(|bar| figure.bars[bar].conclusion = Some(index));
        }
        figure.connect();
        let is_used = |index: usize| figure.blocks.iter().any(|block| block.parent == Some(index));
        match figure
            .bars
            .iter()
            .enumerate()
            .find(|(index, bar)| bar.conclusion.is_none() && (bar.label.is_some() || is_used(*index)))
        {
            Some((_, bar)) => {
                Err(script.original(&bar.cell.text).problem("there is no conclusion just under this bar"))
            }
            None => Ok(figure),
        }
    }

    /// Keeps a line's bars, and gives its other cells. Two spaces part them, except beside a judgment's sign.
    fn cut(&mut self, line: usize) -> Vec<Cell> {
        let (script, code) = (self.script, self.script.terms.place(self.script.lines[line].code.clone()));
        let (mut known, mut column) = (code.range.start, 0);
        let mut cell = |text: Place| {
            let mut advance = |to: usize| {
                for part in script.original(&code.source.place(known..to.max(known))).text().split_inclusive('\t') {
                    column += part.trim_end_matches('\t').width();
                    column += if part.ends_with('\t') { 8 - column % 8 } else { 0 };
                }
                known = to.max(known);
                column
            };
            Cell { line, columns: advance(text.range.start)..advance(text.range.end), text }
        };
        let (mut parts, text): (Vec<Place>, _) = (Vec::new(), code.text());
        let is_sign = |word: Option<&str>| {
            word.is_some_and(|word| ["==>", "=>", "-->", "->", "|-"].contains(&spelling::normalised(word).as_str()))
        };
        for part in text
            .split('\t')
            .flat_map(|part| part.split("  "))
            .map(|part| code.of(part).trim())
            .filter(|part| !part.range.is_empty())
        {
            let is_joined = |last: &&mut Place| {
                last.text().matches('"').count() % 2 == 1
                    || part.range.start - last.range.end < 4
                        && !has_bar(last.text())
                        && (is_sign(last.text().rsplit(' ').next())
                            || is_sign(part.text().split(' ').next()) && !part.text().starts_with(['⊢', '|']))
            };
            match parts.last_mut().filter(is_joined) {
                Some(last) => last.range.end = part.range.end,
                None => parts.push(part),
            }
        }
        let (mut cells, earlier) = (Vec::new(), self.bars.len());
        for mut part in parts {
            let is_label = |text: &str| !rules_named(script.language, text).is_empty() || is_blank(text);
            let mut before = None;
            let is_after_bar = self.bars.len() > earlier
                && self.bars.last().is_some_and(|bar| {
                    bar.label.is_none()
                        && cells.last().is_none_or(|cell: &Cell| cell.text.range.start < bar.cell.text.range.start)
                });
            let mut is_labelling = is_after_bar && is_label(part.text());
            loop {
                let bar = bar_in(part.text());
                let text = part.part(0..bar.as_ref().map_or(part.range.len(), |bar| bar.start)).trim();
                let label = Some(script.original(&text.of(text.text().strip_prefix("by ").unwrap_or(text.text()))))
                    .filter(|_| !text.range.is_empty());
                match (self.bars.last_mut().filter(|_| is_labelling), &bar) {
                    (Some(last), _) => last.label = label.or(last.label.take()),
                    (None, Some(_)) => before = label,
                    (None, None) => cells.push(cell(text)),
                }
                let Some(bar) = bar else { break };
                self.bars.push(Bar { cell: cell(part.part(bar.clone())), label: before.take(), conclusion: None });
                (part, is_labelling) = (part.part(bar.end..part.range.len()), true);
            }
        }
        if let Some(bar) = self.bars[earlier..].last_mut().filter(|bar| bar.label.is_none()) {
            bar.label = script.rule_note(&(line..line + 1)).map(|note| note.name);
        }
        cells
    }

    /// Parts lines that touch into blocks: a judgment or a condition goes on over the lines that are indented under it.
    fn divide(&mut self, stack: Block, names: &[Option<&str>], is_judgment: IsJudgment<'_>) {
        const MOST_LINES: usize = 60;
        let (mut rest, mut bar, mut is_under_name) = (&stack.cells[..], stack.bar, false);
        while let Some(first) = rest.first() {
            let is_name = |cell: &Cell| names.contains(&Some(cell.text.text()));
            let under = rest[1..]
                .iter()
                .take(MOST_LINES)
                .take_while(|cell| cell.columns.start >= first.columns.start && !is_name(cell));
            let most = if is_name(first) { 1 } else { 1 + under.count() };
            let is_whole = |count: &usize| is_judgment(&self.joined(&rest[..*count], None, 0));
            let starts_anew = |count: usize| {
                let (text, before) = (rest[count].text.text(), self.joined(&rest[..count], None, 0).body);
                let has_relation =
                    spellings::find_outside(text, &[" = ", " ≠ ", " != ", " fresh", " ∈ ", " ∉ ", " ≽ ", "⊢", "|- "])
                        .is_some();
                let is_closed =
                    before.text().chars().map(nesting).sum::<i32>() == 0 && !before.text().ends_with(['=', ',', ';']);
                let is_operator = text.starts_with(|first: char| {
                    !first.is_alphanumeric() && nesting(first) <= 0 && !"∅$λ\\-'\"!".contains(first)
                });
                is_closed
                    && !is_operator
                    && (has_relation
                        || rest[count].columns.start == first.columns.start
                        || is_judgment(&self.joined(&rest[count..=count], None, 0)))
            };
            let count = match (1..=most).find(is_whole).filter(|_| most > 1) {
                Some(least) => (least..most)
                    .find(|count| starts_anew(*count) && is_whole(count))
                    .or((least..=most).rfind(is_whole)),
                None if bar.is_some() => Some(most),
                None => (1..most).find(|count| starts_anew(*count)),
            };
            let (cells, later) = rest.split_at(count.unwrap_or(most));
            let end = cells.iter().map(|cell| cell.columns.end).max().unwrap_or(first.columns.end);
            let is_whole_block = is_under_name && is_judgment(&self.joined(cells, None, 0));
            let order = (cells[cells.len() - 1].line, first.columns.start);
            if let Some(name) = self.blocks.last_mut().filter(|_| is_whole_block) {
                name.order = order;
            }
            self.blocks.push(Block {
                cells: cells.to_vec(),
                columns: first.columns.start..end,
                order,
                bar: bar.take(),
                parent: None,
            });
            is_under_name = is_name(first);
            rest = later;
        }
    }

    /// Finds each block's bar, from the bottom up.
    fn connect(&mut self) {
        const FARTHEST: usize = 3;
        let mut counts = vec![0; self.bars.len()];
        for index in (0..self.blocks.len()).rev() {
            let (columns, last) =
                (self.blocks[index].columns.clone(), self.blocks[index].cells[self.blocks[index].cells.len() - 1].line);
            let from = self.bars.partition_point(|bar| bar.cell.line <= last);
            let bars = self.bars[from..].iter().zip(from..).take_while(|bar| bar.0.cell.line <= last + FARTHEST);
            let bars = bars.map(|(bar, index)| (bar.cell.line, overlap(&bar.cell.columns, &columns), Ok(index)));
            let later =
                self.blocks[index + 1..].iter().zip(index + 1..).take(200).filter(|block| block.0.cells[0].line > last);
            let blocks =
                later.map(|(block, index)| (block.cells[0].line, overlap(&block.columns, &columns), Err(index)));
            // A row of premises may be wider than the top of the next row.
            let is_next_row = |line: usize| line == last + 2 && self.script.code(last + 1).trim().is_empty();
            let under = bars
                .chain(blocks)
                .filter(|under| under.1 > 0 || is_next_row(under.0))
                .min_by_key(|under| (under.0, usize::MAX - under.1));
            let parent = match under {
                Some((line, _, Ok(bar))) if line == last + 1 => Some(bar),
                Some((line, _, Err(block))) if line == last + 1 && self.blocks[block].bar.is_none() => {
                    self.blocks[block].parent
                }
                // After an empty line comes the top of a premise of the same bar, or that bar itself.
                Some((_, _, under)) => {
                    let first = under.map_or_else(|block| self.blocks[block].parent, Some);
                    let lower = |bar: &usize| self.blocks[self.bars[*bar].conclusion?].parent;
                    let mut bars = std::iter::successors(first, lower);
                    bars.clone().find(|bar| self.lacks_premises(*bar, counts[*bar])).or(bars.nth(1)).or(first)
                }
                None => self.bars[from..]
                    .iter()
                    .zip(from..)
                    .take_while(|bar| bar.0.cell.line == last + 1)
                    .min_by_key(|bar| bar.0.cell.columns.start.abs_diff(columns.start))
                    .map(|bar| bar.1),
            };
            // A name and the conclusion that it stands on are one premise.
            let is_counted = self.blocks.get(index + 1).is_some_and(|next| next.order == self.blocks[index].order);
            parent.into_iter().for_each(|bar| counts[bar] += usize::from(!is_counted));
            self.blocks[index].parent = parent;
        }
    }

    fn lacks_premises(&self, bar: usize, count: usize) -> bool {
        let language = self.script.language;
        let named = self.bars[bar].label.iter().flat_map(|label| rules_named(language, label.text()));
        named.map(|rule| language.rule(rule).premises.len()).max().map_or(count == 0, |most| count < most)
    }

    fn premises(&self, block: usize) -> Vec<usize> {
        let bar = self.blocks[block].bar;
        (0..block).filter(|other| bar.is_some() && self.blocks[*other].parent == bar).collect()
    }

    /// Whether a block with no bar restates the name over it.
    fn is_just_under(&self, block: usize, name: usize) -> bool {
        let (block, name) = (&self.blocks[block], &self.blocks[name]);
        block.bar.is_none() && block.cells[0].line == name.cells[0].line + 1
    }

    fn item(&self, block: usize, depth: usize) -> Item {
        let Block { cells, bar, .. } = &self.blocks[block];
        let rule = bar.and_then(|bar| self.bars[bar].label.clone());
        Item { is_bare: bar.is_none(), ..self.joined(cells, rule, depth) }
    }

    fn joined(&self, cells: &[Cell], rule: Option<Place>, depth: usize) -> Item {
        let item = Item::new(self.script, cells[0].text.clone(), rule, depth);
        let lines: Vec<&str> = cells.iter().map(|cell| cell.text.text()).collect();
        if cells.len() == 1 { item } else { Item { body: Source::new("", &lines.join(" ")).whole(), ..item } }
    }
}
