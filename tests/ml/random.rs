//! Well-typed programs that end and have no effects. Operators have only the brackets that precedence needs.

use fastrand::Rng;

#[derive(Clone, PartialEq)]
enum Type {
    Int,
    Bool,
    Text,
    List(Box<Type>),
    Option(Box<Type>),
    Pair(Box<[Type; 2]>),
}

struct Writer {
    rng: Rng,
    /// A later name hides an earlier one.
    scope: Vec<(&'static str, Type)>,
}

pub fn program(seed: u64) -> String {
    let mut writer = Writer { rng: Rng::with_seed(seed), scope: Vec::new() };
    let wanted = writer.some_type(2);
    writer.term(&wanted, 4)
}

impl Writer {
    fn some_type(&mut self, depth: u32) -> Type {
        match self.rng.u32(0..if depth == 0 { 4 } else { 7 }) {
            0 | 1 => Type::Int,
            2 => Type::Bool,
            3 => Type::Text,
            4 => Type::List(self.some_type(depth - 1).into()),
            5 => Type::Option(self.some_type(depth - 1).into()),
            _ => Type::Pair([self.some_type(depth - 1), self.some_type(depth - 1)].into()),
        }
    }

    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.rng.usize(..choices.len())]
    }

    fn under(&mut self, names: &[(&'static str, &Type)], wanted: &Type, depth: u32) -> String {
        let outer = self.scope.len();
        self.scope.extend(names.iter().map(|&(name, own)| (name, own.clone())));
        let term = self.term(wanted, depth);
        self.scope.truncate(outer);
        term
    }

    /// It can stand as an argument.
    fn term(&mut self, wanted: &Type, depth: u32) -> String {
        let name = self.pick(&["a", "b", "min"]);
        if self.scope.iter().rfind(|known| known.0 == name).is_some_and(|known| known.1 == *wanted) && self.rng.bool() {
            return name.into();
        }
        let Some(depth) = depth.checked_sub(1) else { return self.constructed(wanted, 0) };
        let other = self.some_type(1);
        let list = Type::List(other.clone().into());
        match self.rng.u32(0..12) {
            0 => format!(
                "(let {name} = {} in {})",
                self.term(&other, depth),
                self.under(&[(name, &other)], wanted, depth)
            ),
            1 => format!(
                "((fun {name} -> {}) {})",
                self.under(&[(name, &other)], wanted, depth),
                self.term(&other, depth)
            ),
            2 => format!(
                "(if {} then {} else {})",
                self.term(&Type::Bool, depth),
                self.term(wanted, depth),
                self.term(wanted, depth)
            ),
            3 => {
                let names = [("a", &other), ("b", &list)];
                let (guard, body) = (self.under(&names, &Type::Bool, depth), self.under(&names, wanted, depth));
                format!(
                    "(match {} with a :: b when {guard} -> {body} | _ -> {})",
                    self.term(&list, depth),
                    self.term(wanted, depth)
                )
            }
            4 => {
                let step = self.under(&[("a", wanted), ("b", &other)], wanted, depth);
                format!("(List.fold_left (fun a b -> {step}) {} {})", self.term(wanted, depth), self.term(&list, depth))
            }
            5 => format!("(let id x = x in fst (id {}, id {}))", self.term(wanted, depth), self.term(&other, depth)),
            _ => self.constructed(wanted, depth),
        }
    }

    fn constructed(&mut self, wanted: &Type, depth: u32) -> String {
        match wanted {
            Type::Int if depth == 0 => self.pick(&["0", "1", "2", "7", "(-3)"]).into(),
            Type::Int => {
                let (first, operator) = (self.term(wanted, depth), self.pick(&["+", "-", "*", "- -"]));
                format!(
                    "({first} {operator} {} {})",
                    self.term(wanted, depth - 1),
                    self.pick(&["/ 2", "mod 3", "/ -2", "-1"])
                )
            }
            Type::Bool if depth == 0 => self.pick(&["true", "false"]).into(),
            Type::Bool => {
                let (compared, relation) = (self.some_type(1), self.pick(&["=", "<>", "<", "<=", ">", ">="]));
                let (left, right) = (self.term(&compared, depth), self.term(&compared, depth));
                format!("({left} {relation} {right} {} {})", self.pick(&["&&", "||"]), self.term(wanted, depth - 1))
            }
            Type::Text if depth == 0 => self.pick(&["\"\"", "\"a\"", "\"Bc\""]).into(),
            Type::Text => format!("({} ^ string_of_int {})", self.term(wanted, depth), self.term(&Type::Int, depth)),
            Type::List(item) if depth == 0 => format!("[{}]", self.term(item, 0)),
            Type::List(item) => {
                format!(
                    "({} :: List.tl [{}] @ {})",
                    self.term(item, depth),
                    self.term(item, depth),
                    self.term(wanted, depth)
                )
            }
            Type::Option(item) => {
                format!("(if {} then None else Some {})", self.term(&Type::Bool, 0), self.term(item, depth))
            }
            Type::Pair(both) => format!("({}, {})", self.term(&both[0], depth), self.term(&both[1], depth)),
        }
    }
}
