//! An Elsa file as a question: the work must keep its definitions, and get each block from its first term to its last.

use super::file::{self, Block, File};
use super::{Marker, name, read, with_marker};
use crate::check::script::{is_blank, words};
use crate::check::{Fault, Marking, Report, Slip};
use crate::render::explain::counted;
use crate::source::{Outcome, Place, Source};
use crate::term::subst::is_free;

pub struct Template {
    text: Place,
    pub(super) file: File,
    /// By block: it is left to do.
    is_open: Vec<bool>,
}

impl Template {
    /// Blocks that are right already are examples. If all are, the steps before each last one are left to do.
    pub fn new(marking: &Marking<'_>, text: &Place) -> Outcome<Template> {
        let file = file::read(text)?;
        if file.blocks.is_empty() {
            return Err(text.trim().problem("this is no Elsa file: it has no `eval` or `conf` block"));
        }
        file.duplicates().into_iter().next().map_or(Ok(()), Err)?;
        for term in file.definitions.iter().map(|known| &known.term).chain(ends(&file)) {
            read(marking.language, term)?;
        }
        let blocks = super::mark(marking, text).blocks;
        let is_open: Vec<bool> =
            (0..file.blocks.len()).map(|index| blocks.get(index).is_none_or(|block| !block.1)).collect();
        let is_solved = !is_open.contains(&true);
        let is_open = if is_solved { file.blocks.iter().map(|block| block.steps.len() > 1).collect() } else { is_open };
        Ok(Template { text: text.clone(), file, is_open })
    }

    pub fn needed(&self) -> usize {
        self.is_open.iter().filter(|is_open| **is_open).count()
    }

    /// What the students get.
    pub fn sheet(&self, marking: &Marking<'_>) -> String {
        let is_solved = super::mark(marking, &self.text).faults.is_empty();
        self.with_steps(|block| {
            let last = block.steps.last().filter(|_| is_solved)?;
            Some(format!("\n  -- your steps\n  =a> {}", last.term.text()))
        })
    }

    /// The text, with other steps after the first term of each open block that `steps` has some for.
    pub(super) fn with_steps(&self, steps: impl Fn(&Block) -> Option<String>) -> String {
        let (source, mut text, mut at) = (&self.text.source.text, String::new(), self.text.range.start);
        for block in self.file.blocks.iter().zip(&self.is_open).filter(|pair| *pair.1).map(|pair| pair.0) {
            if let Some(steps) = steps(block) {
                text += &(source[at..block.first.range.end].to_string() + &steps);
                at = block.steps.last().map_or(&block.first, |last| &last.term).range.end;
            }
        }
        text + &source[at..self.text.range.end]
    }

    /// `is_strict` also refuses the arrows for several steps, in a block whose template has none.
    pub fn mark(&self, marking: &Marking<'_>, text: &Place, is_strict: bool) -> Report {
        let is_work = |line: &&str| ["let ", "eval ", "conf "].iter().any(|keyword| line.starts_with(keyword));
        // In an assignment, a name or a heading may stand above the work.
        let start = text.text().lines().find(is_work).filter(|_| is_strict && file::read(text).is_err());
        let text = &start.map_or(text.clone(), |line| text.source.place(text.of(line).range.start..text.range.end));
        let report = with_marker(marking, text, |marker, work| {
            self.same_definitions(marker, work, text)?;
            let mut report = Report { summary: counted(work.blocks.len() as u64, "block"), ..Report::default() };
            let mut earned = 0;
            for (own, is_open) in self.file.blocks.iter().zip(&self.is_open) {
                let missing = || Slip::Unanswered.at(&text.trim(), format!("the block {} is missing", own.name.text()));
                let block = work.blocks.iter().find(|block| block.name.text() == own.name.text()).ok_or_else(missing);
                let fault = block.and_then(|block| same_block(marker, own, block, is_strict)).err();
                earned += usize::from(*is_open && fault.is_none());
                report.blocks.push((own.name.text().into(), fault.is_none()));
                report.faults.extend(fault.filter(|_| *is_open || !is_strict));
            }
            let is_extra = |block: &&Block| self.file.blocks.iter().all(|own| own.name.text() != block.name.text());
            let extras = work.blocks.iter().filter(is_extra).filter(|_| !is_strict);
            report.faults.extend(extras.filter_map(|block| marker.block(block, block.must_finish).err()));
            Ok(Report { share: Some((earned, self.needed())), ..report })
        });
        Report { share: report.share.or(Some((0, self.needed()))), ..report }
    }

    /// One with a blank is the writer's to fill in, and a new one may not give a meaning to a name of the template's.
    fn same_definitions(&self, marker: &Marker<'_>, work: &File, text: &Place) -> Result<(), Fault> {
        let language = marker.marking.language;
        for own in &self.file.definitions {
            let Some(written) = work.definitions.iter().find(|written| written.name.text() == own.name.text()) else {
                let slip = if work.blocks.is_empty() { Slip::Unanswered } else { Slip::OtherProgram };
                return Err(slip.at(&text.trim(), format!("the definition of `{}` is missing", own.name.text())));
            };
            if !words(own.term.text()).any(|word| is_blank(word) || word == "TODO")
                && read(language, &own.term)? != read(language, &written.term)?
            {
                let fault = Slip::OtherProgram
                    .at(&written.term, format!("this is not the definition of `{}` that was set", own.name.text()));
                return Err(fault.expecting("that is", own.term.text().into()));
            }
        }
        let ends: Vec<_> = ends(&self.file).map(|term| read(language, term)).collect::<Outcome<_>>()?;
        let is_new = |written: &&file::Definition| {
            self.file.definitions.iter().all(|own| own.name.text() != written.name.text())
        };
        match work.definitions.iter().filter(is_new).find(|new| ends.iter().any(|term| is_free(name(&new.name), term)))
        {
            Some(new) => Err(Slip::OtherProgram
                .at(&new.name, format!("`{}` is a variable of the question, and cannot be defined", new.name.text()))),
            None => Ok(()),
        }
    }

    pub fn solution(&self, marking: &Marking<'_>) -> Option<String> {
        let text = match super::mark(marking, &self.text).faults.is_empty() {
            true => self.text.text().to_string(),
            false => super::solution::of(self, marking),
        };
        self.mark(marking, &Source::new("", &text).whole(), true).faults.is_empty().then_some(text)
    }
}

/// The first and the last term of each block.
fn ends(file: &File) -> impl Iterator<Item = &Place> {
    file.blocks.iter().flat_map(|block| [&block.first].into_iter().chain(block.steps.last().map(|last| &last.term)))
}

fn same_block(marker: &Marker<'_>, own: &Block, block: &Block, is_strict: bool) -> Result<(), Fault> {
    let language = marker.marking.language;
    let other = |slip: Slip, what: &str, written: &Place, own: &Place| {
        let is_open = words(own.text()).any(is_blank);
        let fault = || slip.at(written, format!("in {}, this is not the {what} that was set", block.name.text()));
        if is_open || read(language, own)? == marker.term(written)? {
            Ok(())
        } else {
            Err(fault().expecting("that is", own.text().into()))
        }
    };
    other(Slip::OtherProgram, "first term", &block.first, &own.first)?;
    let is_long = |step: &&file::Step| step.arrow.kind.letters.contains(['*', '~']);
    if let Some(step) =
        block.steps.iter().find(is_long).filter(|_| is_strict && !own.steps.iter().any(|step| is_long(&step)))
    {
        return Err(Slip::SeveralSteps.at(&step.place, format!("in {}, each step must be written", block.name.text())));
    }
    let is_untouched = |step: &file::Step| {
        own.steps.last().is_some_and(|last| {
            last.term.text() == step.term.text() && ["=a>", last.place.text()].contains(&step.place.text())
        })
    };
    marker.block(block, own.must_finish).map_err(|fault| match &block.steps[..] {
        [only] if is_strict && is_untouched(only) => {
            Slip::Unanswered.at(&only.place, format!("in {}, the steps are left to do", block.name.text()))
        }
        _ => fault,
    })?;
    let last = block.steps.last().map_or(&block.first, |last| &last.term);
    own.steps.last().map_or(Ok(()), |own| other(Slip::Unfinished, "last term", last, &own.term))
}
