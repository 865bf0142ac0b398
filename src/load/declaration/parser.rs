//! Reading one declaration.

use super::{Attribute, Declaration, Guard, Meaning, ProductionText, RuleName};
use crate::language::grammar::{Fixity, Level, TIGHTEST};
use crate::load::collections::CollectionText;
use crate::load::outline::RuleText;
use crate::source::{Outcome, Place};
use crate::term::collection::Collection;
use combine::easy;
use combine::parser::char::{char, spaces};
use combine::parser::range::{recognize, take_while, take_while1};
use combine::{EasyParser, Parser, attempt, between, eof, many, many1, optional, sep_by1};

type Input<'a> = easy::Stream<&'a str>;
type Boxed<'a, T> = Box<dyn Parser<Input<'a>, Output = T, PartialState = ()> + 'a>;

/// Erasing the types of parsers keeps compile times down.
fn boxed<'a, T>(parser: impl Parser<Input<'a>, Output = T> + 'a) -> Boxed<'a, T> {
    Box::new(combine::parser::combinator::no_partial(parser))
}

pub fn read(place: &Place) -> Outcome<Declaration> {
    let keyword = place.of(place.text().split_whitespace().next().unwrap_or(place.text()));
    let body = place.part(keyword.range.len()..place.range.len()).trim();
    run(&body, Words(&body).declaration(keyword))
}

pub fn guards(place: &Place) -> Outcome<Vec<Guard>> {
    let words = Words(place);
    let guard = (words.word("an option"), sign('='), words.separated("a value", '|'));
    run(
        place,
        boxed(
            words.keyword("when").with(sep_by1(guard.map(|(option, _, values)| Guard { option, values }), sign(','))),
        ),
    )
}

/// What follows a bar: a name, and perhaps conditions.
pub fn label(place: &Place) -> Outcome<(RuleName, Option<Place>)> {
    // Most are one word, and building their parser would be a twentieth of start-up.
    if place.text().bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-') {
        return Ok((RuleName { name: place.clone(), latex: None, says: None }, None));
    }
    let words = Words(place);
    run(place, boxed((words.rule_name(), optional(words.keyword("if").with(words.rest())))))
}

fn run<'a, T>(place: &'a Place, parser: Boxed<'a, T>) -> Outcome<T> {
    let text = place.text();
    parser.skip(eof().expected("the end")).easy_parse(text).map(|(parsed, _)| parsed).map_err(|error| {
        let at = error.position.translate_position(text);
        let found = text[at..].split_whitespace().next().unwrap_or("");
        let mut wanted: Vec<String> = Vec::new();
        for error in &error.errors {
            match error {
                easy::Error::Expected(easy::Info::Static("whitespace" | "whitespaces" | "end of input")) => {}
                easy::Error::Expected(easy::Info::Token(sign)) => wanted.push(format!("`{sign}`")),
                easy::Error::Expected(easy::Info::Range(keyword)) => wanted.push(format!("`{keyword}`")),
                easy::Error::Expected(info) => wanted.push(info.to_string()),
                _ => {}
            }
        }
        let shown = if found.is_empty() { "the end of the declaration".into() } else { format!("`{found}`") };
        let problem = place.part(at..at + found.len()).problem(crate::source::expected(&wanted, &shown));
        problem.hint("the bundled files show each declaration's form: `steptree export --all FOLDER` writes them")
    })
}

fn sign<'a>(wanted: char) -> Boxed<'a, ()> {
    boxed(char(wanted).with(spaces()))
}

/// Parsers that return places in one source.
#[derive(Clone, Copy)]
struct Words<'a>(&'a Place);

impl<'a> Words<'a> {
    fn declaration(self, keyword: Place) -> Boxed<'a, Declaration> {
        use Declaration as D;
        let names = || self.separated("a metavariable", ',');
        let description = || optional(self.quoted());
        let judgment = || self.word("a judgment");
        match keyword.text() {
            "about" => boxed(self.quoted().map(D::About)),
            "extensions" => boxed(self.separated("a file extension", ',').map(D::Extensions)),
            "use" => {
                let unless = optional((self.keyword("unless"), self.keyword("extended")));
                let parts = (self.separated("a rule file's name", ','), unless);
                boxed(parts.map(|(names, unless)| D::Use { names, unless_extended: unless.is_some() }))
            }
            "bookkeeping" => boxed(self.separated("a rule", ',').map(D::Bookkeeping)),
            "option" => {
                let parts = (self.word("an option's name"), sign('='), self.separated("a value", '|'));
                boxed(parts.map(|(name, _, values)| D::Option { name, values }))
            }
            "refuse" => boxed(self.quoted().map(D::Refuse)),
            "syntax" => {
                let unknowns = optional((self.keyword("with"), self.keyword("unknowns")));
                boxed((names(), description(), unknowns, many(self.production())).map(
                    |(names, description, unknowns, productions)| D::Syntax {
                        names,
                        description,
                        has_unknowns: unknowns.is_some(),
                        collection: None,
                        productions,
                    },
                ))
            }
            "list" => self.collection(Collection::List),
            "multiset" => self.collection(Collection::Multiset),
            "set" => self.collection(Collection::Set),
            "subset" | "context" => {
                let is_context = keyword.text() == "context";
                let parent = optional(self.keyword("of").with(self.word("a sort")));
                boxed((names(), parent, description(), sign('='), optional(self.rest())).map(
                    move |(names, parent, description, _, alternatives)| D::Subset {
                        is_context,
                        names,
                        parent,
                        description,
                        alternatives,
                    },
                ))
            }
            "notation" => boxed(many1(self.production()).map(D::Notation)),
            "family" => {
                let parts = (self.word("a constructor"), sign('='), self.separated("a constructor", '|'));
                boxed(parts.map(|(name, _, members)| D::Family { name, members }))
            }
            "drop" => {
                let rules = self.keyword("rule").or(self.keyword("rules")).with(self.separated("a rule", ','));
                boxed(rules.map(D::DropRules).or(self.separated("a rule or a constructor", ',').map(D::Drop)))
            }
            "amend" => {
                let parts = (self.separated("a rule", ','), self.keyword("with"), self.rest());
                boxed(parts.map(|(rules, _, premises)| D::Amend { rules, premises }))
            }
            "stuck" => {
                let parts = (judgment(), self.keyword("by"), self.word("a rule's name"));
                boxed(parts.map(|(judgment, _, rule)| D::Stuck { judgment, rule }))
            }
            "split" => {
                let parts = (self.word("a rule"), self.keyword("into"), self.separated("a rule's name", ','));
                boxed(parts.map(|(rule, _, names)| D::Split { rule, names }))
            }
            "unreserved" => {
                let parts = (self.separated("a keyword", ','), optional((self.keyword("if"), self.keyword("bound"))));
                boxed(parts.map(|(words, if_bound)| D::Unreserved { words, if_bound: if_bound.is_some() }))
            }
            "rename" => {
                let pair = (self.word("a rule or a metavariable").skip(self.keyword("as")), self.rule_name());
                boxed(sep_by1(pair, sign(',')).map(D::Rename))
            }
            "brackets" => {
                let pair = (self.quoted(), self.quoted()).map(Some);
                boxed(self.keyword("none").map(|()| None).or(pair).map(D::Brackets))
            }
            "comments" => {
                let comment = (self.quoted(), optional(self.keyword("to").with(self.quoted())));
                let parts = (sep_by1(comment, sign(',')), optional(self.keyword("nested")));
                boxed(parts.map(|(comments, nested)| D::Comments(comments, nested.is_some())))
            }
            "identifiers" => {
                let part = |keyword: &'static str| optional(self.keyword(keyword).with(self.quoted()));
                let parts = (optional(self.keyword("letters")), part("start"), part("continue"));
                boxed(parts.map(|(letters, start, rest)| D::Identifiers {
                    are_letters: letters.is_some(),
                    start,
                    rest,
                }))
            }
            "substitution" => boxed(self.quoted().map(D::Substitution)),
            "maps" => boxed(sep_by1(self.quoted(), sign(',')).map(D::Maps)),
            "function" => {
                let parts = (self.word("a function's name"), sign('='), self.quoted(), many(self.attribute()));
                boxed(parts.map(|(name, _, template, attributes)| D::Function { name, template, attributes }))
            }
            "axiom" => boxed((self.rule_name(), self.rest()).map(|(name, rest)| D::Rule(RuleText::axiom(name, rest)))),
            "given" => {
                let parts = (self.word("a metavariable"), self.keyword("in"), self.word("a constructor"));
                boxed(parts.map(|(name, _, constructor)| D::Given(name, constructor)))
            }
            "prints" => boxed(self.keyword("to").with(self.word("a name in the store")).map(D::Prints)),
            "unsolved" => boxed(self.keyword("as").with(self.word("a constructor or a sort")).map(D::Unsolved)),
            "truth" => {
                let parts = (self.word("a constructor"), sign(','), self.word("a constructor"));
                boxed(parts.map(|(yes, _, no)| D::Truth(yes, no)))
            }
            "judgment" | "relation" => {
                let is_relation = keyword.text() == "relation";
                let parts = (judgment(), description(), sign('='), self.quoted(), many(self.of_a_judgment()));
                boxed(parts.map(move |(name, description, _, template, attributes)| D::Judgment {
                    is_relation,
                    name,
                    description,
                    template,
                    attributes,
                }))
            }
            "trace" => boxed(self.keyword("with").with(judgment()).map(D::Trace)),
            "tree" => boxed(self.keyword("with").with(judgment()).map(D::Tree)),
            "remark" => boxed(self.keyword("with").with(judgment()).map(D::Remark)),
            "start" => {
                let parts = (judgment(), self.keyword("with"), self.rest());
                boxed(parts.map(|(judgment, _, body)| D::Start { judgment, body }))
            }
            "define" | "show" | "result" | "fold" | "label" => {
                boxed(self.rest().map(move |body| D::Equation { keyword: keyword.clone(), body }))
            }
            _ => {
                let kind = optional(self.keyword("as").with(self.word("a kind of number")));
                let initials = optional(self.keyword("starting").with(self.quoted()));
                boxed((names(), description(), kind, initials).map(move |(names, description, kind, initials)| {
                    D::Primitive { keyword: keyword.clone(), names, description, kind, initials }
                }))
            }
        }
    }

    fn collection(self, kind: Collection) -> Boxed<'a, Declaration> {
        let part =
            |keyword: &'static str| self.keyword(keyword).with(self.quoted()).map(move |text| (keyword, Some(text)));
        let parts = many(self.keyword("distinct").map(|()| ("distinct", None)).or(part("empty")).or(part("separator")));
        let head = (self.separated("a metavariable", ','), optional(self.quoted()), parts, many(self.production()));
        boxed(head.map(move |(names, description, parts, productions): (_, _, Vec<_>, _)| {
            let find = |keyword: &str| parts.iter().find(|part| part.0 == keyword);
            let [empty, separator] =
                ["empty", "separator"].map(|keyword| find(keyword).and_then(|part| part.1.clone()));
            let collection = Some(CollectionText { kind, is_distinct: find("distinct").is_some(), empty, separator });
            Declaration::Syntax { names, description, has_unknowns: false, collection, productions }
        }))
    }

    fn production(self) -> Boxed<'a, ProductionText> {
        let sugar = (self.keyword("sugar"), self.quoted(), sign('='), self.meaning(0), many(self.attribute()))
            .map(|(_, template, _, meaning, attributes)| ProductionText::Sugar { template, meaning, attributes });
        let notation = optional((sign('='), self.quoted(), many(self.attribute())));
        let named = (self.word("a constructor"), notation).map(|(name, notation)| match notation {
            Some((_, template, attributes)) => ProductionText::Constructor { name, template, attributes },
            None => ProductionText::Injection(name),
        });
        boxed(sugar.or(named))
    }

    fn meaning(self, depth: usize) -> Boxed<'a, Meaning> {
        const DEEPEST: usize = 32;
        if depth > DEEPEST {
            return boxed(combine::unexpected_any("nesting").expected("less deeply nested sugar"));
        }
        let inner = combine::parser::combinator::lazy(move || self.meaning(depth + 1));
        let args = optional(between(sign('('), sign(')'), sep_by1(inner, sign(','))));
        let dots = optional(take_while1(|c: char| c == '.' || c == '…'));
        boxed((dots, self.word("a constructor or a field"), args).map(|(dots, name, args)| Meaning {
            name,
            args: args.unwrap_or_default(),
            is_nested: dots.is_some(),
        }))
    }

    fn attribute(self) -> Boxed<'a, Attribute> {
        #[rustfmt::skip]
        const ATTRIBUTES: [&str; 16] = [
            "left", "right", "nonassoc", "top", "closed", "hidden", "printed", "if", "binds", "also", "at", "latex",
            "output", "until", "errors", "stuck",
        ];
        let is_attribute = |word: &str| ATTRIBUTES.iter().copied().find(|known| *known == word);
        let word = take_while1(|c: char| c.is_alphanumeric() || c == '-');
        let keyword = word.then(move |word: &str| match is_attribute(word) {
            Some(keyword) => combine::value(keyword).left(),
            None => combine::unexpected_any("word").right(),
        });
        let keyword = attempt(keyword).silent().expected("an attribute such as `left` or `binds`").skip(spaces());
        boxed(keyword.then(move |keyword| self.attribute_after(keyword)))
    }

    /// Among productions, these words may name constructors.
    fn of_a_judgment(self) -> Boxed<'a, Attribute> {
        let assumed = combine::parser::range::recognize(self.keyword("assumed"));
        let assumed = assumed.map(move |word: &str| Attribute::Assumed(self.0.of(word).trim()));
        boxed(self.attribute().or(self.keyword("checked").map(|()| Attribute::Checked).or(assumed).silent()))
    }

    fn attribute_after(self, keyword: &str) -> Boxed<'a, Attribute> {
        use Attribute as A;
        let fields = || self.separated("a field", ',');
        let fixity = |fixity: fn(Level) -> Fixity| boxed(self.number(2).map(move |level| A::Fixity(fixity(level))));
        let flag = |attribute: fn() -> A| boxed(combine::produce(attribute));
        let rule = || self.keyword("by").with(self.word("a rule's name"));
        match keyword {
            "left" => fixity(Fixity::Left),
            "right" => fixity(Fixity::Right),
            "nonassoc" => fixity(Fixity::Neither),
            "top" => flag(|| A::Fixity(Fixity::Top)),
            "closed" => flag(|| A::Closed),
            "hidden" => flag(|| A::Hidden),
            "printed" => flag(|| A::Printed),
            "if" => {
                let definition = optional(between(sign('('), sign(')'), self.word("a constructor")));
                boxed(self.keyword("recursive").with(definition).map(A::Recursive))
            }
            "binds" => {
                let parts = (self.word("a field"), optional(self.keyword("in").with(fields())));
                boxed(parts.map(|(binder, scope)| A::Binds { binder, scope: scope.unwrap_or_default() }))
            }
            "also" => boxed(self.quoted().map(A::Also)),
            "at" => boxed(self.keyword("least").with(self.number(0)).map(|count| A::AtLeast(count.into()))),
            "latex" => {
                boxed((self.quoted(), self.keyword("as"), self.quoted()).map(|(token, _, form)| A::Latex(token, form)))
            }
            "output" => boxed(fields().map(A::Output)),
            "until" => boxed(self.word("a sort").map(A::Until)),
            "errors" => boxed((self.word("a sort"), rule()).map(|(sort, rule)| A::Errors { sort, rule })),
            _ => boxed(rule().map(A::Stuck)),
        }
    }

    fn rule_name(self) -> Boxed<'a, RuleName> {
        let part = |keyword: &'static str| optional(self.keyword(keyword).with(self.quoted()));
        let parts = (self.word("a rule's name"), part("latex"), part("says"));
        boxed(parts.map(|(name, latex, says)| RuleName { name, latex, says }))
    }

    fn word(self, what: &'static str) -> Boxed<'a, Place> {
        let is_part = |c: char| !c.is_whitespace() && !",=|\"()".contains(c);
        let word = take_while1(is_part);
        // A rule's name may be `(op +)`.
        let enclosed = |open: char, close: char| {
            attempt(recognize((char(open), take_while1(move |c: char| c != close && c != '\n'), char(close))))
        };
        let word = recognize((enclosed('(', ')').or(enclosed('[', ']')).silent(), take_while(is_part))).or(word);
        boxed(word.map(move |word: &str| self.0.of(word)).expected(what).skip(spaces()))
    }

    fn keyword(self, keyword: &'static str) -> Boxed<'a, ()> {
        let word = combine::parser::range::range(keyword);
        let ends = combine::not_followed_by(combine::satisfy(|c: char| c.is_alphanumeric() || c == '-'));
        boxed(attempt((word, ends)).silent().expected(combine::error::Range(keyword)).with(spaces()))
    }

    fn number(self, least: Level) -> Boxed<'a, Level> {
        let digits = take_while1(|c: char| c.is_ascii_digit()).and_then(move |digits: &str| {
            let number = digits.parse().ok().filter(|number| (least..TIGHTEST).contains(number));
            number.ok_or(easy::Error::Expected(format!("a number from {least} to {}", TIGHTEST - 1).into()))
        });
        boxed(digits.expected("a number").skip(spaces()))
    }

    fn separated(self, what: &'static str, separator: char) -> Boxed<'a, Vec<Place>> {
        boxed(sep_by1(self.word(what), sign(separator)))
    }

    fn quoted(self) -> Boxed<'a, Place> {
        let inside = take_while(|c: char| c != '"' && c != '\n').map(move |inside: &str| self.0.of(inside));
        boxed(between(char('"').expected("text in quotes"), sign('"'), inside))
    }

    fn rest(self) -> Boxed<'a, Place> {
        boxed(take_while1(|_| true).map(move |rest: &str| self.0.of(rest)).expected("a term"))
    }
}
