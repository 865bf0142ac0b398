//! What the commands that run a program share: loading it, and showing a view in the chosen format.

use std::rc::Rc;

use super::args::{Format, LanguageArgs, RunArgs};
use super::input::{self, Disk};
use super::output::{self, OutputArgs, Sink};
use super::{Exit, Failure, Finish, goal};
use crate::engine::{self, Ending, Goal, Limits, Run};
use crate::language::{JudgmentId, Language};
use crate::load::{self, Settings, bundled};
use crate::parse;
use crate::render::explain::{self, Verdict};
use crate::render::legend::Legend;
use crate::render::print::Printer;
use crate::render::span::Columns;
use crate::render::text;
use crate::render::view::View;
use crate::source::{Outcome, Problem, Source, listed};
use crate::term::Term;

/// The formats of traces, trees, comparisons and rule sheets, besides text.
pub const VIEW_FORMATS: [Format; 5] = [Format::Json, Format::Latex, Format::Markdown, Format::Typst, Format::Html];

/// A program that has been read in its language.
pub struct Program {
    pub language: Language,
    pub source: Rc<Source>,
    pub term: Term,
    pub goal: Goal,
    /// Of a goal that the user typed; `Absent` where it is to be found.
    written_output: Term,
}

impl Program {
    /// `judgment` picks the judgment that it runs in.
    pub fn read(args: &RunArgs, judgment: impl FnOnce(&Language) -> Outcome<JudgmentId>) -> Outcome<Program> {
        let language = language(&args.language, args.program.file.as_deref(), &args.language.settings()?)?;
        let judgment = judgment(&language)?;
        Program::parse(language, judgment, input::program(&args.program)?)
    }

    pub fn parse(language: Language, judgment: JudgmentId, source: Rc<Source>) -> Outcome<Program> {
        let program =
            (!goal::is_needed(&language, judgment)).then(|| parse::program(&language, judgment, &source.whole()));
        let (term, goal, written_output) = match program {
            Some(Ok(term)) => (term.clone(), Goal::start(&language, judgment, &term), Term::Absent),
            failed => {
                let takes_steps = |id: JudgmentId| language.judgment(id).until.is_some();
                match (goal::read(&language, judgment, &source), failed) {
                    (Ok((goal, output)), None) => (goal.subject.clone(), goal, output),
                    (Ok((goal, output)), _) if !takes_steps(goal.judgment) && !takes_steps(judgment) => {
                        (goal.subject.clone(), goal, output)
                    }
                    (_, Some(Err(problem))) => return Err(with_other_notation(problem, &language, &source)),
                    (read, _) => return Err(read.err().unwrap_or_else(|| Problem::new("this is not a program"))),
                }
            }
        };
        Ok(Program { language, source, term, goal, written_output })
    }

    /// Fails if the user typed a goal with an output, and the rules give another.
    pub fn confirm(&self, run: &Run) -> Result<(), Failure> {
        let outputs = || run.derivation.iter().filter_map(|root| root.output()).chain(run.ending.value());
        match run.ending.value() {
            Some(value) if !outputs().any(|output| goal::confirms(output, &self.written_output)) => {
                let message =
                    format!("this does not hold: the rules give {}", Printer::plain(&self.language).text(value));
                let problem = self.source.whole().trim().problem(message);
                Err(Failure::Refuted(problem.hint("write `?` for the output to see its derivation")))
            }
            _ => Ok(()),
        }
    }

    pub fn printer(&self, output: &OutputArgs) -> Printer<'_> {
        Printer::new(&self.language, &Columns, output.ascii)
    }

    /// How the run ended, and what the language has to say about its result.
    pub fn verdict(&self, legend: &mut Legend<'_>, ending: &Ending, steps: Option<u64>, limits: &Limits) -> Verdict {
        let mut verdict = explain::verdict(&self.language, legend, ending, steps, limits);
        verdict.sentences.extend(self.remarks(ending, limits));
        verdict
    }

    pub fn remarks(&self, ending: &Ending, limits: &Limits) -> Vec<crate::render::span::Phrase> {
        let remarks =
            ending.value().map(|value| engine::remarks(&self.language, &self.term, value, limits)).unwrap_or_default();
        remarks.iter().filter_map(|remark| explain::remark(&self.language, remark)).collect()
    }

    /// Says on standard error why there is no result, and where in the program, unless `is_shown` and there is no place.
    pub fn report(&self, ending: &Ending, limits: &Limits, output: &OutputArgs, is_shown: bool) {
        if ending.value().is_some() {
            return;
        }
        let mut legend = Legend::new(&self.language, false).for_judgment(self.goal.judgment);
        let verdict = explain::verdict(&self.language, &mut legend, ending, None, limits);
        let printer = self.printer(output);
        let sentences: Vec<String> = verdict
            .sentences
            .iter()
            .map(|sentence| crate::source::clipped(&printer.phrase_text(sentence), 400))
            .collect();
        let whole = match sentences.split_first() {
            _ if is_shown && matches!(ending, Ending::Error(_)) => "raised here".into(),
            Some((first, _)) if is_shown => first.clone(),
            Some((first, reasons)) if !reasons.is_empty() => format!("{first}: {}", reasons.join("; ")),
            _ => sentences.concat(),
        };
        let (kind, message) = match whole.split_once(": ") {
            Some((kind @ ("error" | "loop"), message)) => (kind, message),
            Some(("no result", message)) => ("stopped", message),
            _ => ("error", whole.as_str()),
        };
        let mut problem = Problem::new(message);
        match verdict.pos.offset() {
            Some(offset) => problem = problem.at(self.source.word_at(offset), ""),
            None if is_shown => return,
            None => {}
        }
        for definition in legend.take_definitions().iter().take(if is_shown { 0 } else { 5 }) {
            problem =
                problem.note(format!("where {}", crate::source::clipped(&printer.text(&definition.equation()), 200)));
        }
        output::complain(kind, &problem);
    }

    /// Ends a command that has shown its run.
    pub fn finish(&self, sink: Sink, ending: &Ending, limits: &Limits, args: &RunArgs) -> Finish {
        let is_shown = args.output.output.is_none() && args.output.format.is_none_or(|format| format == Format::Text);
        self.report(ending, limits, &args.output, is_shown);
        sink.finish(Exit::of(ending), matches!(ending, Ending::Limit(_)))
    }
}

pub fn language(args: &LanguageArgs, program: Option<&std::path::Path>, settings: &Settings) -> Outcome<Language> {
    load::language(&input::rule_file(args.lang.as_deref(), program)?, &Disk, settings)
}

/// Where a run's output goes, and in which format.
pub fn sink(args: &RunArgs, formats: &[Format]) -> Outcome<(Sink, Format)> {
    let format = args.output.format(formats)?;
    let is_input = |output: &std::path::PathBuf| {
        let inputs = args.program.file.iter().cloned().chain(args.language.lang.iter().map(Into::into));
        output
            .canonicalize()
            .is_ok_and(|output| inputs.filter_map(|input| input.canonicalize().ok()).any(|input| input == output))
    };
    if let Some(output) = args.output.output.as_ref().filter(|output| is_input(output)) {
        return Err(Problem::new(format!("{} is an input of this run", output.display()))
            .hint("choose another file for --output"));
    }
    Ok((Sink::new(&args.output, args.limits.output_bytes(format == Format::Text)), format))
}

/// Shows a view in any format but JSON, which has the run's data rather than a picture of it.
pub fn show(sink: &mut Sink, view: &View<'_>, format: Format, output: &OutputArgs) -> Result<(), Failure> {
    match format {
        Format::Text => {}
        Format::Html => return sink.text(&crate::render::html::page(view)),
        _ => return sink.text(&super::typeset::document(view, format, output)?),
    }
    let width = output.width();
    let printer = |language| Printer::new(language, &Columns, output.ascii);
    sink.rows(&match view {
        View::Trace(language, trace) => {
            let printer = printer(language);
            let mut writer = text::trace::TraceWriter::new(&printer, width);
            [writer.lines(&trace.lines), writer.ending(&trace.verdict, &trace.definitions)].concat()
        }
        View::Tree(language, tree) => text::tree::tree(&printer(language), tree, width),
        View::Comparison(comparison) => text::comparison::comparison(comparison, width, output.ascii),
        View::Sheet(language, sheet) => text::sheet::sheet(&printer(language), sheet, width),
    })
}

/// Adds a hint if another bundled language can read the program.
fn with_other_notation(problem: Problem, own: &Language, source: &Rc<Source>) -> Problem {
    const LARGEST_TRIED: usize = 50_000;
    let reads = |name: &&str| {
        let language = bundled::find(name).and_then(|file| load::language(&file, &load::OnlyBundled, &[]).ok());
        language.is_some_and(|language| {
            language.big.or(language.small).is_some_and(|id| parse::program(&language, id, &source.whole()).is_ok())
        })
    };
    if source.text.len() > LARGEST_TRIED || problem.places.is_empty() {
        return problem;
    }
    match bundled::languages().filter(|name| *name != own.about.name).filter(reads).collect::<Vec<_>>()[..] {
        [] => problem,
        ref others => problem.hint(format!(
            "this was read as {}, but it parses as {}: try --lang {}",
            own.about.name,
            listed(others, "and"),
            others[0]
        )),
    }
}
