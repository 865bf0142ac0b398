//! From a view to the blocks of a page, in the largest type that does not break it up much more than the smallest.

mod comparison;
mod sheet;
mod trace;
mod tree;

use super::metrics::{EM, Fonts, Metrics};
use super::page::{Block, Column, GUTTER, Page, Role, Room, Row, Table, rows};
use crate::language::Language;
use crate::render::layout::{Figure, within};
use crate::render::legend::Definition;
use crate::render::print::Printer;
use crate::render::span::{Line, Measure, Phrase, Span, Style, widest};
use crate::render::view::View;
use crate::term::Term;

/// `rooms` has one for each size of type, the largest first. With `tallest`, a page is better if it is within that
/// many points.
pub fn page(view: &View<'_>, rooms: &[Room], fonts: Fonts, tallest: Option<f64>) -> Page {
    /// Output with more breaks than this is long in any size, and gets the smallest.
    const LONG: usize = 400;
    let compose = |room: &Room| composed(view, *room, &Metrics { fonts, stretch: room.size.stretch });
    let (fewest, smallest) = compose(&rooms[rooms.len() - 1]);
    let mut larger = rooms[..rooms.len() - 1].iter().filter(|_| fewest <= LONG).map(compose);
    let fits = |page: &Page| tallest.is_none_or(|tallest| page.points_high() <= tallest);
    larger.find(|(breaks, page)| *breaks <= fewest + fewest / 16 && fits(page)).map_or(smallest, |found| found.1)
}

/// With the count of its breaks.
fn composed(view: &View<'_>, room: Room, metrics: &Metrics) -> (usize, Page) {
    let mut composer = Composer { metrics, room, width: room.frame.width, blocks: Vec::new(), breaks: 0 };
    match view {
        View::Trace(language, trace) => composer.trace(language, trace),
        View::Tree(language, tree) => composer.tree(language, tree),
        View::Comparison(comparison) => composer.comparison(comparison),
        View::Sheet(language, sheet) => composer.sheet(language, sheet),
    }
    (composer.breaks, Page { room, blocks: composer.blocks })
}

struct Composer<'a> {
    metrics: &'a Metrics,
    room: Room,
    width: usize,
    blocks: Vec<Block>,
    /// How much has had to be broken up: one for each extra line, and more for each extra figure.
    breaks: usize,
}

/// Sets terms and sentences of one language in lines.
struct Setter<'a>(Printer<'a>);

impl Setter<'_> {
    fn term(&self, term: &Term, width: usize) -> Vec<Line> {
        within(self.0.lines(term, width), self.0.measure, width)
    }

    fn phrase(&self, phrase: &Phrase, width: usize) -> Vec<Line> {
        within(self.0.phrase_lines(phrase, width), self.0.measure, width)
    }
}

impl<'a> Composer<'a> {
    fn setter(&self, language: &'a Language) -> Setter<'a> {
        Setter(Printer::new(language, self.metrics, false))
    }

    /// As a column of a paper is, or half a slide.
    fn is_narrow(&self) -> bool {
        self.width < 30 * EM
    }

    fn line(&self, span: Span) -> Line {
        Line { indent: 0, width: self.metrics.width(&span), spans: vec![span] }
    }

    fn symbol(&self, text: &str) -> Line {
        self.line(Span::new(text, Style::Symbol))
    }

    fn table(&mut self, table: Table) {
        self.blocks.extend((!table.entries.is_empty()).then_some(Block::Table(table)));
    }

    /// As many side by side as fit.
    fn figures(&mut self, figures: Vec<Figure>) {
        let (mut band, mut used) = (Vec::new(), 0);
        for figure in figures {
            let width = figure.root.width + figure.name.as_ref().map_or(0, |_| self.room.frame.caption);
            if used + width > self.width && !band.is_empty() {
                self.blocks.push(Block::Figures(std::mem::take(&mut band)));
                used = 0;
            }
            used += width + GUTTER;
            // Most bands hold one figure, and a large tree has thousands.
            band.reserve_exact(1);
            band.push(figure);
        }
        self.blocks.extend((!band.is_empty()).then_some(Block::Figures(band)));
    }

    fn sentences(&mut self, setter: &Setter<'_>, sentences: &[Phrase]) {
        let entries = sentences.iter().map(|sentence| rows(vec![setter.phrase(sentence, self.width)])).collect();
        self.table(Table { role: Role::Remark, ..Table::new(&[Column::left(0)], entries) });
    }

    /// Equations with their signs in a column, after a word such as "where".
    fn legend(&mut self, setter: &Setter<'_>, lead: &str, definitions: &[&Definition]) {
        const COLUMNS: [Column; 4] = [Column::left(0), Column::right(EM), Column::left(SPACE), Column::left(SPACE)];
        let lead = setter.phrase(&Phrase::new(lead), self.width / 3);
        let names: Vec<Vec<Line>> = definitions.iter().map(|known| setter.term(&known.alias, self.width / 4)).collect();
        let sign = self.symbol("=");
        let taken = widest(&lead) + widest(&names.concat()) + sign.width + gaps(&COLUMNS);
        let mut lead = Some(lead);
        let entry = |(definition, name): (&&Definition, Vec<Line>)| -> Vec<Row> {
            let meaning = setter.term(&definition.meaning, self.width.saturating_sub(taken));
            rows(vec![lead.take().unwrap_or_default(), name, vec![sign.clone()], meaning])
        };
        let entries = definitions.iter().zip(names).map(entry).collect();
        self.table(Table { role: Role::Legend, ..Table::new(&COLUMNS, entries) });
    }
}

/// Beside a relation.
const SPACE: usize = 30;

fn gaps(columns: &[Column]) -> usize {
    columns.iter().map(|column| column.gap).sum()
}

fn indented(lines: Vec<Line>, by: usize) -> impl Iterator<Item = Line> {
    lines.into_iter().map(move |line| Line { indent: line.indent + by, width: line.width + by, spans: line.spans })
}
