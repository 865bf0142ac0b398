use crate::cli::Finish;
use crate::source::Problem;

/// Find faults in a rule file with random programs
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_: &Args) -> Finish {
    Err(Problem::new("this command is not built yet").into())
}
