//! What the page asks for, and the request that it stands for.

use std::cell::RefCell;
use std::rc::Rc;

use serde::Deserialize;
use steptree::options::{Check, Compare, Diagram, Graph, Sheet, Trace, Tree};
use steptree::{Appearance, Command, Error, Format, Input, Monitor, Request, Rules};

/// Each file's name and text.
type Edits = Vec<(String, String)>;

thread_local! {
    /// The last job's language. Its rules remember what they have loaded, which is most of the work of a small job.
    static LAST: RefCell<Option<(String, Edits, Rules)>> = const { RefCell::new(None) };
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Job {
    view: View,
    lang: String,
    options: Vec<(String, String)>,
    edits: Edits,
    program: String,
    work: String,
    flags: Flags,
    format: String,
    width: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum View {
    Trace,
    Tree,
    Type,
    Compare,
    Diagram,
    Graph,
    Rules,
    Check,
    Languages,
}

/// Named as on the command line.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "kebab-case", deny_unknown_fields)]
struct Flags {
    brief: bool,
    unfold: bool,
    live: bool,
    require_value: bool,
    step: Option<u64>,
    judgment: Option<String>,
    block: Option<String>,
    max_steps: Option<u64>,
    max_depth: Option<usize>,
    max_size: Option<u32>,
    max_digits: Option<u64>,
    max_output: Option<u64>,
    max_boxes: Option<usize>,
    max_nodes: Option<usize>,
}

/// The library's options can gain members, so they have no literals.
macro_rules! with {
    ($start:expr, { $($field:ident: $value:expr),* }) => {{
        let mut options = $start;
        $(options.$field = $value;)*
        options
    }};
}

impl Job {
    pub fn read(json: &str) -> Result<Job, String> {
        serde_json::from_str(json).map_err(|error| error.to_string())
    }

    pub fn rules(&self) -> Result<Rules, Error> {
        let rules = match LAST.take() {
            Some((lang, edits, rules)) if lang == self.lang && edits == self.edits => rules,
            _ => Rules::edited(&self.lang, self.edits.iter().map(|(name, text)| (name.as_str(), text.as_str())))?,
        };
        LAST.set(Some((self.lang.clone(), self.edits.clone(), rules.clone())));
        Ok(self.options.iter().fold(rules, |rules, (option, values)| rules.set(option, values)))
    }

    pub fn request(&self, monitor: Rc<dyn Monitor>) -> Result<Request, Error> {
        let input = if self.view == View::Check { Input::new("work", &self.work) } else { self.program() };
        let mut request = with!(Request::new(self.command()), { rules: self.rules()?, input: input });
        request.bounds = with!(request.bounds, {
            steps: self.flags.max_steps,
            depth: self.flags.max_depth,
            size: self.flags.max_size,
            digits: self.flags.max_digits,
            output: self.flags.max_output,
            monitor: Some(monitor)
        });
        Ok(request)
    }

    pub fn formats(&self) -> &'static [Format] {
        Request::new(self.command()).formats()
    }

    pub fn appearance(&self) -> Result<Appearance, String> {
        let known = self.formats().iter().find(|known| known.to_string() == self.format);
        let format = known.ok_or_else(|| format!("this view has no format `{}`", self.format))?;
        Ok(with!(Appearance::new(*format), { width: self.width }))
    }

    fn program(&self) -> Input {
        Input::new("program", &self.program)
    }

    fn command(&self) -> Command {
        let Flags { brief, unfold, live, require_value, step, max_boxes, max_nodes, .. } = self.flags;
        let (judgment, block) = (self.flags.judgment.clone(), self.flags.block.clone());
        match self.view {
            View::Trace => Command::Trace(
                with!(Trace::default(), { brief: brief, unfold: unfold, judgment: judgment, block: block }),
            ),
            View::Tree => {
                Command::Tree(with!(Tree::default(), { step: step, unfold: unfold, judgment: judgment, block: block }))
            }
            View::Type => Command::Tree(with!(Tree::typing(), { unfold: unfold })),
            View::Compare => Command::Compare(with!(Compare::default(), { unfold: unfold, block: block })),
            View::Diagram => {
                let mut diagram = with!(Diagram::default(), { step: step, live: live, judgment: judgment });
                diagram.max_boxes = max_boxes.unwrap_or(diagram.max_boxes);
                Command::Diagram(diagram)
            }
            View::Graph => Command::Graph(
                with!(Graph::default(), { max_nodes: max_nodes, unfold: unfold, judgment: judgment, block: block }),
            ),
            View::Rules => Command::Rules(with!(Sheet::default(), { judgment: judgment })),
            View::Check => {
                let program = (!self.program.trim().is_empty()).then(|| self.program());
                Command::Check(
                    with!(Check::default(), { require_value: require_value, program: program, judgment: judgment }),
                )
            }
            View::Languages => Command::Languages,
        }
    }
}
