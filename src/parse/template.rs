//! From the fields that a production has read to the term that it stands for.

use crate::language::grammar::{Production, Template};
use crate::term::shape::{ELLIPSIS, SEQUENCE};
use crate::term::{Args, Pos, Term};

/// `None` for nesting sugar with an ellipsis, which a rule has to write with the constructor itself.
pub fn build(template: &Template, production: &Production, fields: &[Term], pos: Pos) -> Option<Term> {
    match template {
        Template::Field(index) => Some(fields[*index].clone()),
        Template::Function(name) => Some(Term::text(name.text())),
        Template::Build(con, parts) if *con == SEQUENCE => {
            let mut items = Args::new();
            for part in parts {
                match part {
                    Template::Field(index) if production.fields[*index].repeated => {
                        items.extend(fields[*index].args().iter().cloned());
                    }
                    item => items.push(build(item, production, fields, pos)?),
                }
            }
            Some(Term::node_at(SEQUENCE, items, pos))
        }
        Template::Build(con, args) => {
            let args = args.iter().map(|arg| build(arg, production, fields, pos)).collect::<Option<_>>()?;
            Some(Term::node_at(*con, args, pos))
        }
        Template::Nest { con, args, hole } => {
            let repeated: Vec<usize> = (0..fields.len()).filter(|&index| production.fields[index].repeated).collect();
            let count = repeated.first().map_or(0, |&index| fields[index].args().len());
            let mut nested = build(&args[*hole], production, fields, pos)?;
            let mut row = fields.to_vec();
            for step in 0..count {
                // A hole in first place nests to the left, any other to the right.
                let item = if *hole == 0 { step } else { count - 1 - step };
                for &index in &repeated {
                    row[index] = fields[index].args().get(item).filter(|item| !item.is(ELLIPSIS))?.clone();
                }
                let arg = |(index, arg): (usize, &Template)| {
                    if index == *hole { Some(std::mem::take(&mut nested)) } else { build(arg, production, &row, pos) }
                };
                let args = args.iter().enumerate().map(arg).collect::<Option<_>>()?;
                nested = Term::node_at(*con, args, pos);
            }
            Some(nested)
        }
    }
}
