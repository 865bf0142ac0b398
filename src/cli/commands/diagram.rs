use crate::cli::Finish;
use crate::source::Problem;

/// Show the environment and closure diagram
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_: &Args) -> Finish {
    Err(Problem::new("this command is not built yet").into())
}
