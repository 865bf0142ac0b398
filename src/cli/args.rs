//! The flags that commands share.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use crate::source::{Outcome, Problem};

/// A program, its language, and how to run and show it.
#[derive(Args, Clone)]
pub struct RunArgs {
    #[command(flatten)]
    pub program: ProgramArgs,
    #[command(flatten)]
    pub language: LanguageArgs,
    #[command(flatten)]
    pub output: super::output::OutputArgs,
    #[command(flatten)]
    pub limits: super::limits::LimitArgs,
}

#[derive(Args, Clone, Default)]
pub struct ProgramArgs {
    /// The program's file, or - for standard input
    pub file: Option<PathBuf>,
    /// The program itself
    #[arg(short, long, value_name = "TEXT", conflicts_with = "file", allow_hyphen_values = true)]
    pub expression: Option<String>,
}

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Language")]
pub struct LanguageArgs {
    /// A bundled language or a .rules file [default: by the file's extension, else fun]
    #[arg(short, long, value_name = "NAME|FILE")]
    pub lang: Option<String>,
    /// Choose one of the language's options
    #[arg(long, value_name = "OPTION=VALUE")]
    pub set: Vec<String>,
    /// Short for --set strategy=...: value (cbv), name (cbn), need, or another of the language's
    #[arg(long)]
    pub strategy: Option<String>,
    /// subst (substitution) or env (environments and closures)
    #[arg(long)]
    pub semantics: Option<String>,
    /// static or dynamic, which implies --semantics env
    #[arg(long)]
    pub scope: Option<String>,
}

/// An option, and the values given for it.
pub type Choice = (String, Vec<String>);

impl LanguageArgs {
    /// Every option that is set, each with its list of values.
    pub fn choices(&self) -> Outcome<Vec<Choice>> {
        let mut given: Vec<(&str, &str)> = Vec::new();
        for setting in &self.set {
            let wrong = || Problem::new(format!("`--set {setting}` has no value")).hint("write --set OPTION=VALUE");
            given.push(setting.split_once('=').ok_or_else(wrong)?);
        }
        let shorthands = [("strategy", &self.strategy), ("semantics", &self.semantics), ("scope", &self.scope)];
        given.extend(shorthands.iter().filter_map(|(name, values)| Some((*name, values.as_deref()?))));
        let mut choices: Vec<Choice> = Vec::new();
        for (name, values) in given {
            let spelt_out = |value: &str| match (name, value.trim()) {
                ("strategy", "cbv") => "value".to_string(),
                ("strategy", "cbn") => "name".to_string(),
                (_, value) => value.to_string(),
            };
            choices.retain(|choice| choice.0 != name.trim());
            choices.push((name.trim().into(), values.split(',').map(spelt_out).collect()));
        }
        let is_dynamic =
            choices.iter().any(|(name, values)| name == "scope" && values.iter().any(|value| value == "dynamic"));
        if is_dynamic && choices.iter().all(|choice| choice.0 != "semantics") {
            choices.push(("semantics".into(), vec!["env".into()]));
        }
        Ok(choices)
    }

    /// The settings of a command that makes one run.
    pub fn settings(&self) -> Outcome<Vec<(String, String)>> {
        let single =
            |(name, mut values): Choice| match values.pop() {
                Some(value) if values.is_empty() => Ok((name, value)),
                _ => Err(Problem::new(format!("{name} has several values"))
                    .hint("`steptree compare` runs them side by side")),
            };
        self.choices()?.into_iter().map(single).collect()
    }
}

/// Every combination of the choices, the last one varying fastest.
pub fn combinations(choices: &[Choice]) -> Vec<Vec<(String, String)>> {
    choices.iter().fold(vec![Vec::new()], |so_far, (name, values)| {
        let extended = |earlier: Vec<(String, String)>| {
            values.iter().map(move |value| [earlier.clone(), vec![(name.clone(), value.clone())]].concat())
        };
        so_far.into_iter().flat_map(extended).collect()
    })
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Text,
    Json,
    Latex,
    Markdown,
    Typst,
    Html,
    Svg,
    Dot,
}

impl Format {
    pub fn of_extension(extension: &str) -> Option<Format> {
        match extension.to_lowercase().as_str() {
            "tex" | "tikz" => Some(Format::Latex),
            "md" => Some(Format::Markdown),
            "typ" => Some(Format::Typst),
            "htm" => Some(Format::Html),
            "gv" => Some(Format::Dot),
            other => Format::from_str(other, true).ok(),
        }
    }

    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}
