//! Shell completions and the manual page, made from the same definitions as `--help`.

use clap_complete::Shell;
use clap_mangen::Man;

use crate::cli::colour::When;
use crate::cli::output::Sink;
use crate::cli::{Exit, help};
use crate::commands::answer::Status;
use crate::commands::out::Output;
use crate::source::Problem;

/// Print a shell's completion script
#[derive(clap::Args)]
#[command(after_help = "Example:\n  steptree completions bash > ~/.local/share/bash-completion/completions/steptree")]
pub struct CompletionsArgs {
    shell: Shell,
}

pub fn completions(args: &CompletionsArgs) -> Exit {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut help::command(), "steptree", &mut script);
    print(&script)
}

/// One page, with a section for each command.
pub fn page() -> Exit {
    let mut command = help::command().disable_help_subcommand(true);
    command.build();
    let mut page = Vec::new();
    let mut render = || -> std::io::Result<()> {
        let whole = Man::new(command.clone());
        for section in
            [Man::render_title, Man::render_name_section, Man::render_synopsis_section, Man::render_description_section]
        {
            section(&whole, &mut page)?;
        }
        for subcommand in command.get_subcommands() {
            let (own, mut text) = (Man::new(subcommand.clone()), Vec::new());
            for section in [Man::render_synopsis_section, Man::render_description_section, Man::render_options_section]
            {
                section(&own, &mut text)?;
            }
            let text = String::from_utf8_lossy(&text).replace(".SH ", ".SS ");
            page.extend(format!(".SH \"STEPTREE {}\"\n{text}", subcommand.get_name().to_uppercase()).into_bytes());
        }
        Ok(())
    };
    render().map_err(|error| Problem::new(format!("cannot make the manual page: {error}")))?;
    print(&page)
}

fn print(text: &[u8]) -> Exit {
    Sink::stdout(When::Never).text(&String::from_utf8_lossy(text))?;
    Ok(Status::Success)
}
