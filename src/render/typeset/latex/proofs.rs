//! Figures as commands of bussproofs, ebproof or mathpartir.

use super::Package;
use super::slides::Overlays;
use super::text::{Latex, inline};
use crate::render::layout::{Bar, Content, Figure, MOST_ABREAST, Node};
use crate::render::span::{Line, Span};
use crate::render::typeset::math::formula;

/// The commands of bussproofs for one to five premises.
pub const INFERENCES: [&str; MOST_ABREAST] =
    ["UnaryInfC", "BinaryInfC", "TrinaryInfC", "QuaternaryInfC", "QuinaryInfC"];

pub fn figure(figure: &Figure, package: Package, overlays: &mut Overlays) -> String {
    let mut writer = Writer { package, overlays, saved: Vec::new() };
    let step = writer.overlays.peek();
    let name = figure.name.as_ref().map(|name| step.uncover(format!(r"\stNamed{{{}}}", formula(&Latex, &alone(name)))));
    let tree = writer.tree(&figure.root, figure.name.is_none());
    let saved = writer.saved.iter().enumerate().map(|(index, tree)| format!("\\stSave{{{index}}}{{%\n{tree}}}%\n"));
    saved.chain(name.map(|name| name + "%\n")).chain([tree]).collect()
}

pub fn alone(span: &Span) -> Line {
    Line { spans: vec![span.clone()], ..Line::default() }
}

/// Whether the premises have to be set as one block.
pub fn is_block(bar: &Bar) -> bool {
    bar.rows.len() > 1 || bar.rows.iter().any(|row| row.len() > MOST_ABREAST)
}

struct Writer<'a> {
    package: Package,
    overlays: &'a mut Overlays,
    /// A tree cannot be set inside another, so those in a block of premises are set first.
    saved: Vec<String>,
}

impl Writer<'_> {
    fn tree(&mut self, root: &Node, stands_on_baseline: bool) -> String {
        let mut commands = String::new();
        if self.package == Package::Mathpartir {
            let rule = self.nested(root, 1);
            return if stands_on_baseline { format!("${rule}$") } else { format!(r"$\vcenter{{\hbox{{${rule}$}}}}$") };
        }
        self.node(root, 1, &mut commands);
        match (self.package, stands_on_baseline) {
            (Package::Bussproofs, false) => commands + r"\DisplayProof",
            (Package::Bussproofs, true) => commands + r"\bottomAlignProof\DisplayProof",
            _ => {
                let options = if stands_on_baseline { "[center=false]" } else { "" };
                format!("\\begin{{prooftree}}{options}\n{commands}\\end{{prooftree}}")
            }
        }
    }

    /// For mathpartir, whose premises are the arguments of their conclusion.
    fn nested(&mut self, node: &Node, depth: usize) -> String {
        let step = self.overlays.next();
        self.overlays.mention(&node.lines, step);
        let conclusion = boxed(&judgment(&node.lines));
        step.uncover(match &node.content {
            Content::Stated => conclusion,
            Content::Reference { name, .. } if node.lines.is_empty() => boxed(&judgment(&[alone(name)])),
            Content::Reference { name, .. } => {
                format!(r"\stPremises{{{}\\{conclusion}}}", judgment(&[alone(name)]))
            }
            Content::Inference(bar) => {
                let indent = format!("\n{}", indent(depth));
                let mut premise = |(_, node): &(usize, Node)| format!("{indent}{{{}}}", self.nested(node, depth + 1));
                let row = |row: &Vec<(usize, Node)>| row.iter().map(&mut premise).collect::<Vec<_>>().join(r" \\");
                let premises = bar.rows.iter().map(row).collect::<Vec<_>>().join(r" \\\\");
                // With no space there would be no bar.
                let premises = if premises.is_empty() { " " } else { &premises };
                format!(r"\inferrule*[right={{{}}}]{{{premises}}}{{{conclusion}}}", inline(&bar.label))
            }
        })
    }

    /// On slides a conclusion appears with its bar, and then its premises from left to right.
    fn node(&mut self, node: &Node, depth: usize, commands: &mut String) {
        let (package, step) = (self.package, self.overlays.next());
        self.overlays.mention(&node.lines, step);
        let conclusion = step.uncover(judgment(&node.lines));
        let leaf = |content: &str| match package {
            Package::Bussproofs => [r"\AxiomC{", content, "}"].concat(),
            _ => format!(r"\hypo{{{}}}", boxed(content)),
        };
        let write = |commands: &mut String, depth: usize, command: &str| {
            commands.extend([indent(depth), command, "\n"]);
        };
        let bar = match &node.content {
            Content::Stated => return write(commands, depth, &leaf(&conclusion)),
            Content::Reference { name, .. } => {
                let name = leaf(&step.uncover(judgment(&[alone(name)])));
                let under = match package {
                    _ if node.lines.is_empty() => String::new(),
                    Package::Bussproofs => format!(r"\noLine\UnaryInfC{{{conclusion}}}"),
                    _ => format!(r"\infer[no rule]1{{{}}}", boxed(&conclusion)),
                };
                return write(commands, depth, &(name + &under));
            }
            Content::Inference(bar) => bar,
        };
        let count = if is_block(bar) {
            write(commands, depth + 1, &leaf(&self.block(bar)));
            1
        } else {
            bar.rows.iter().flatten().map(|(_, premise)| self.node(premise, depth + 1, commands)).count()
        };
        let label = step.uncover(inline(&bar.label));
        let inference = match package {
            Package::Bussproofs => {
                let nothing = if count == 0 { r"\AxiomC{}" } else { "" };
                let hidden = step.number().map(|number| format!(r"\stBarFrom{{{number}}}")).unwrap_or_default();
                let inference = INFERENCES[count.max(1) - 1];
                [nothing, r"\RightLabel{", &label, "}", &hidden, r"\", inference, "{", &conclusion, "}"].concat()
            }
            _ => {
                let hidden = |number| format!(r"[rule code={{\alt<{number}->{{\hrule}}{{\kern.4pt}}}}]");
                let options = step.number().map(hidden).unwrap_or_default();
                format!(r"\infer{options}{count}[{{{label}}}]{{{}}}", boxed(&conclusion))
            }
        };
        write(commands, depth, &inference);
    }

    fn block(&mut self, bar: &Bar) -> String {
        // A tree has its own margins.
        let has_tree = bar
            .rows
            .iter()
            .flatten()
            .any(|(_, node)| !matches!(node.content, Content::Stated) && !node.lines.is_empty());
        let gap = if has_tree { r"\hspace{10pt}" } else { r"\hspace{14pt}" };
        let mut premise = |(_, node): &(usize, Node)| match &node.content {
            Content::Stated => self.overlays.next().uncover(judgment(&node.lines)),
            Content::Reference { name, .. } if node.lines.is_empty() => {
                self.overlays.next().uncover(judgment(&[alone(name)]))
            }
            _ => {
                let tree = self.tree(node, true);
                self.saved.push(tree);
                format!(r"\stUse{{{}}}", self.saved.len() - 1)
            }
        };
        let row = |row: &Vec<(usize, Node)>| row.iter().map(&mut premise).collect::<Vec<_>>().join(gap);
        format!(r"\stPremises{{{}}}", bar.rows.iter().map(row).collect::<Vec<_>>().join("\\\\[4pt]\n     "))
    }
}

fn indent(depth: usize) -> &'static str {
    const DEEPEST: &str = "                        ";
    DEEPEST.get(..2 * depth).unwrap_or(DEEPEST)
}

fn judgment(lines: &[Line]) -> String {
    if let [only] = lines {
        return [r"\stJudgment{", &formula(&Latex, only), "}"].concat();
    }
    let formulas: Vec<String> = lines.iter().map(|line| formula(&Latex, line)).collect();
    format!(r"\stJudgment{{\stLines{{{}}}}}", formulas.join("\\\\\\relax\n    "))
}

/// ebproof and mathpartir set their arguments as formulas.
fn boxed(content: &str) -> String {
    format!(r"\mbox{{{content}}}")
}
