//! `fwdm completions`.

use std::process::ExitCode;

use clap_complete::Shell;

use super::output::emit;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  fwdm completions bash > ~/.local/share/bash-completion/completions/fwdm
  fwdm completions fish > ~/.config/fish/completions/fwdm.fish")]
pub struct Args {
    /// The shell
    shell: Shell,
}

pub fn run(args: Args, mut program: clap::Command) -> anyhow::Result<ExitCode> {
    // Straight to standard output, a closed pipe would be a panic.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut program, "fwdm", &mut script);
    emit(None, &String::from_utf8(script)?)?;
    Ok(ExitCode::SUCCESS)
}
