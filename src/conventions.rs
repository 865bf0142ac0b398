//! The names in a rule file that steptree gives a meaning to. A language need not have any of them.

/// The option that `compare` varies by default, and that `check` tries other values of after a wrong step.
pub const STRATEGY: &str = "strategy";
/// The strategies that are compared by default, each with its abbreviation.
pub const USUAL_STRATEGIES: [(&str, &str); 2] = [("value", "cbv"), ("name", "cbn")];

/// The option whose values `test` expects to agree.
pub const SEMANTICS: &str = "semantics";
/// The semantics that `diagram` prefers, and that dynamic scope implies.
pub const ENVIRONMENTS: &str = "env";

pub const SCOPE: &str = "scope";
pub const DYNAMIC: &str = "dynamic";

/// The judgment that `type` shows, and whose failure is "ill-typed".
pub const TYPING: &str = "type";
/// The judgment `S <: T`. Where there is one, `test` lets a step give a subtype.
pub const SUBTYPING: &str = "subtype";
