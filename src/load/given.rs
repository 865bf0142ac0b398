//! Checking `given CT in Program`.

use super::syntax::constructor_named;
use crate::language::given::Given;
use crate::language::grammar::{Grammar, JUDGMENTS};
use crate::source::{Outcome, Place};

pub fn declare(grammar: &Grammar, name: &Place, constructor: &Place) -> Outcome<Given> {
    let known = constructor_named(grammar, constructor)?;
    match &known.fields[..] {
        [table, main]
            if (table.repeated || table.name == name.text())
                && main.is_last
                && !main.repeated
                && known.sort != JUDGMENTS =>
        {
            Ok(Given { metavariable: name.text().into(), program: known.con, sort: known.sort, main: main.sort })
        }
        _ => {
            let problem = constructor.problem(format!("{} must be a table and then a term", known.con.name));
            Err(problem.hint(format!("its notation is like `\"L1 ... Ln e\"`, or `\"{} e\"`", name.text())))
        }
    }
}
