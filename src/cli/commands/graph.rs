use crate::cli::Finish;
use crate::source::Problem;

/// Show every reduction path
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_: &Args) -> Finish {
    Err(Problem::new("this command is not built yet").into())
}
