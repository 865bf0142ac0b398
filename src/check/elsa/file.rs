//! The format of Elsa's `.lc` files: definitions, and blocks that each have a term and its steps.

use std::ops::Range;
use std::rc::Rc;

use crate::parse::lexer::is_name_character;
use crate::source::{Outcome, Place, Problem, Source, spelling};

#[derive(Default)]
pub struct File {
    pub definitions: Vec<Definition>,
    pub blocks: Vec<Block>,
}

pub struct Definition {
    pub name: Place,
    pub term: Place,
}

pub struct Block {
    pub name: Place,
    /// An `eval` block must, and a `conf` block need not.
    pub must_finish: bool,
    pub first: Place,
    pub steps: Vec<Step>,
}

pub struct Step {
    pub place: Place,
    pub arrow: Arrow,
    pub term: Place,
}

#[derive(Clone, Copy)]
pub struct Arrow {
    pub kind: &'static Kind,
    pub is_backward: bool,
    pub demands: Option<&'static Form>,
}

/// A kind of step: its letters in an arrow, its judgment in the rules, and what it claims.
#[derive(Clone, Copy)]
pub struct Kind {
    pub letters: &'static str,
    pub judgment: &'static str,
    /// The judgment for it before a suffix, where that compares more loosely.
    pub to_form: Option<&'static str>,
    pub claim: &'static str,
}

/// A kind of normal form, likewise.
pub type Form = Kind;

/// The more exact first.
#[rustfmt::skip]
pub static KINDS: [Kind; 10] = [
    Kind { letters: "a", judgment: "alpha", to_form: None, claim: "a renaming of bound variables" },
    Kind { letters: "d", judgment: "unfold", to_form: Some("unfold-to-form"), claim: "the same term after unfolding definitions" },
    Kind { letters: "b", judgment: "beta", to_form: Some("beta-to-form"), claim: "one β-step" },
    Kind { letters: "e", judgment: "eta", to_form: Some("eta-to-form"), claim: "one η-step" },
    Kind { letters: "*", judgment: "reach", to_form: None, claim: "reachable by β-steps" },
    Kind { letters: "n", judgment: "normal-step", to_form: Some("normal-step-to-form"), claim: "one β-step in normal order" },
    Kind { letters: "p", judgment: "applicative-step", to_form: Some("applicative-step-to-form"), claim: "one β-step in applicative order" },
    Kind { letters: "n*", judgment: "normal-steps", to_form: None, claim: "reachable in normal order" },
    Kind { letters: "p*", judgment: "applicative-steps", to_form: None, claim: "reachable in applicative order" },
    Kind { letters: "~", judgment: "normalise", to_form: None, claim: "the normal form" },
];

pub static FORMS: [Form; 3] = [
    Form { letters: "s", judgment: "strong", to_form: None, claim: "normal form" },
    Form { letters: "w", judgment: "weak", to_form: None, claim: "weak normal form" },
    Form { letters: "h", judgment: "head", to_form: None, claim: "head normal form" },
];

pub static END: Form = Form { letters: "", judgment: "finished", to_form: None, claim: "normal form" };

/// Whether some line starts a block. With `may_lack_blocks`, definitions that no `in` follows will do too.
pub fn is_elsa(source: &Rc<Source>, may_lack_blocks: bool) -> bool {
    let tokens = tokens(&source.text);
    let text = |index: usize| tokens.get(index).map_or("", |token| &source.text[token.clone()]);
    let starts_block = |at: usize| {
        matches!(text(at), "eval" | "conf")
            && is_word(text(at + 1))
            && text(at + 2) == ":"
            && !matches!(text(at + 3), ":" | "=")
    };
    (0..tokens.len()).any(starts_block)
        || may_lack_blocks && text(0) == "let" && (0..tokens.len()).all(|at| text(at) != "in")
}

pub fn read(text: &Place) -> Outcome<File> {
    let tokens: Vec<Place> = tokens(text.text()).into_iter().map(|token| text.part(token)).collect();
    let is_keyword = |token: &Place| matches!(token.text(), "let" | "eval" | "conf");
    let mut file = File::default();
    for section in tokens.chunk_by(|_, next| !is_keyword(next)) {
        let keyword = &section[0];
        if !is_keyword(keyword) {
            return Err(keyword.problem(format!("expected `let`, `eval` or `conf`, found `{}`", keyword.text())));
        }
        let separator = if keyword.text() == "let" { "=" } else { ":" };
        let name = section.get(1).filter(|name| is_word(name.text()));
        let (Some(name), Some(mark)) = (name.cloned(), section.get(2).filter(|mark| mark.text() == separator)) else {
            return Err(keyword.problem(format!("expected a name and `{separator}` after `{}`", keyword.text())));
        };
        if keyword.text() == "let" {
            file.definitions.push(Definition { name, term: term(mark, &section[3..])? });
            continue;
        }
        let mut parts = section[2..].chunk_by(|_, next| !is_arrow(next.text()));
        let first = term(mark, parts.next().map_or(&[], |part| &part[1..]))?;
        let step = |part: &[Place]| {
            Ok(Step { place: part[0].clone(), arrow: arrow(&part[0])?, term: term(&part[0], &part[1..])? })
        };
        file.blocks.push(Block {
            name,
            must_finish: keyword.text() == "eval",
            first,
            steps: parts.map(step).collect::<Outcome<_>>()?,
        });
    }
    Ok(file)
}

impl File {
    /// Each name that two definitions, or two blocks, have.
    pub fn duplicates(&self) -> Vec<Problem> {
        let repeats = |names: Vec<&Place>, what: &str| -> Vec<Problem> {
            let mut seen = rustc_hash::FxHashMap::default();
            let repeat = |name: &Place| {
                let first: &Place = seen.entry(name.text().to_string()).or_insert_with(|| name.clone());
                (first.range != name.range).then(|| {
                    let message =
                        format!("`{}` names two {what}, on lines {} and {}", name.text(), first.line(), name.line());
                    Problem::new(message).at(name.clone(), "the second").at(first.clone(), "the first")
                })
            };
            names.into_iter().filter_map(repeat).take(100).collect()
        };
        let mut problems = repeats(self.definitions.iter().map(|known| &known.name).collect(), "definitions");
        problems.extend(repeats(self.blocks.iter().map(|known| &known.name).collect(), "blocks"));
        problems
    }
}

fn term(before: &Place, tokens: &[Place]) -> Outcome<Place> {
    let (Some(first), Some(last)) = (tokens.first(), tokens.last()) else {
        return Err(before.problem(format!("expected a term after `{}`", before.text())));
    };
    Ok(first.source.place(first.range.start..last.range.end))
}

fn arrow(place: &Place) -> Outcome<Arrow> {
    let text = spelling::normalised(place.text());
    let inside = &text[1..text.len() - 1];
    let (letters, suffix) = inside.split_once(':').map_or((inside, None), |(letters, suffix)| (letters, Some(suffix)));
    let kind = KINDS.iter().find(|kind| kind.letters == letters);
    let demands = suffix.map(|suffix| FORMS.iter().find(|form| form.letters == suffix));
    match (kind, demands) {
        (Some(kind), None | Some(Some(_))) => {
            Ok(Arrow { kind, is_backward: text.starts_with('<'), demands: demands.flatten() })
        }
        _ => {
            let known: Vec<String> = KINDS.iter().map(|kind| format!("={}>", kind.letters)).collect();
            let hint = format!("the steps are {}, each with :s, :w or :h before its end if wanted", known.join(" "));
            Err(place.problem(format!("`{}` is not a kind of step", place.text())).hint(hint))
        }
    }
}

fn is_word(token: &str) -> bool {
    token.starts_with(|first: char| first != 'λ' && is_name_character(first))
}

fn is_arrow(token: &str) -> bool {
    token.len() > 1 && token.starts_with(['=', '<'])
}

/// Words, arrows and single characters, without the comments.
fn tokens(text: &str) -> Vec<Range<usize>> {
    let (mut tokens, mut at) = (Vec::new(), 0);
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        let run = |rest: &str, is_part: &dyn Fn(char) -> bool| rest.len() - rest.trim_start_matches(is_part).len();
        let arrow = |close: char| {
            let inside = run(&rest[1..], &|c| c.is_ascii_alphabetic() || "*∗~:".contains(c));
            rest[1 + inside..].starts_with(close).then_some(inside + 2)
        };
        let (length, is_token) = match first {
            _ if rest.starts_with("--") || rest.starts_with("```") => (rest.find('\n').unwrap_or(rest.len()), false),
            // A comment that is never closed is left for the term's parser to complain of.
            _ if rest.starts_with("{-") => rest[2..].find("-}").map_or((rest.len(), true), |end| (end + 4, false)),
            '=' => (arrow('>').unwrap_or(1), true),
            '<' => (arrow('=').unwrap_or(1), true),
            _ if is_word(rest) => (run(rest, &|c| is_name_character(c) || c == '#'), true),
            _ => (first.len_utf8(), !first.is_whitespace() && spelling::plain(first) != Some("")),
        };
        tokens.extend(is_token.then_some(at..at + length));
        at += length;
    }
    tokens
}
