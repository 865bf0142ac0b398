//! A derivation as figures, each followed by the short names that are new in it.

use rustc_hash::FxHashMap;

use super::{Composer, Setter};
use crate::language::Language;
use crate::render::layout::{Content, Figure, Node, abbreviate};
use crate::render::legend::Definition;
use crate::render::span::{Line, Style};
use crate::render::view::tree::Tree;

const BREAKS_OF_A_FIGURE: usize = 3;

impl<'a> Composer<'a> {
    pub(super) fn tree(&mut self, language: &'a Language, tree: &Tree) {
        let setter = self.setter(language);
        let (figures, definitions) = abbreviate::fitted(&setter.0, tree, &self.room.frame);
        let names = definitions.iter().enumerate().map(|(index, known)| (setter.0.text(&known.alias), index));
        let mut legend = Undefined { setter: &setter, definitions: &definitions, names: names.collect() };
        let mut waiting = Vec::new();
        for figure in figures {
            self.count_breaks(&figure);
            let (mut new, is_main) = (Vec::new(), figure.name.is_none());
            each_node(&figure.root, &mut |node| new.extend(legend.take(&node.lines)));
            waiting.push(figure);
            if is_main || !new.is_empty() {
                new.sort_unstable();
                self.figures(std::mem::take(&mut waiting));
                self.legend(&setter, "where", &new.into_iter().map(|index| &definitions[index]).collect::<Vec<_>>());
            }
        }
        self.figures(waiting);
        self.sentences(&setter, &tree.verdict.sentences);
        let mut rest: Vec<usize> = legend.names.into_values().collect();
        rest.sort_unstable();
        self.legend(&setter, "where", &rest.into_iter().map(|index| &definitions[index]).collect::<Vec<_>>());
    }

    pub(super) fn count_breaks(&mut self, figure: &Figure) {
        self.breaks += figure.name.as_ref().map_or(0, |_| BREAKS_OF_A_FIGURE);
        each_node(&figure.root, &mut |node| {
            let rows = if let Content::Inference(bar) = &node.content { bar.rows.len() } else { 0 };
            self.breaks += node.lines.len().saturating_sub(1) + rows.saturating_sub(1);
        });
    }
}

/// The short names that the page has not defined yet.
struct Undefined<'a> {
    setter: &'a Setter<'a>,
    definitions: &'a [Definition],
    names: FxHashMap<String, usize>,
}

impl Undefined<'_> {
    /// Those that the lines mention, directly or through another definition.
    fn take(&mut self, lines: &[Line]) -> Vec<usize> {
        let mut taken: Vec<usize> = lines.iter().flat_map(|line| self.take_mentioned(line)).collect();
        let mut done = 0;
        while let Some(index) = taken.get(done) {
            taken.extend(self.take_mentioned(&self.setter.0.line(&self.definitions[*index].meaning)));
            done += 1;
        }
        taken
    }

    fn take_mentioned(&mut self, line: &Line) -> Vec<usize> {
        let names = line.spans.iter().filter(|span| matches!(span.style, Style::Alias | Style::Name));
        names.filter_map(|span| self.names.remove(span.text.as_str())).collect()
    }
}

fn each_node(node: &Node, visit: &mut impl FnMut(&Node)) {
    visit(node);
    if let Content::Inference(bar) = &node.content {
        bar.rows.iter().flatten().for_each(|(_, premise)| each_node(premise, visit));
    }
}
