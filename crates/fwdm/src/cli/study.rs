//! `fwdm study`.

use std::io::Write;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use crate::study::{Report, RunOptions, Study, SubmitOptions};
use anyhow::Context;
use fwdm_model::terminal::{tell, warn};

use super::output::emit;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  fwdm study run study.toml -o results
  fwdm study report results")]
pub struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Run or resume an experiment, and report on it
    Run(Run),
    /// Write results.csv, tables, plots and index.html from the runs so far
    Report {
        /// The study's directory
        #[arg(value_name = "DIR")]
        directory: PathBuf,
    },
    /// One task of a Slurm job array
    #[command(hide = true)]
    Task { directory: PathBuf, index: usize },
    /// Watch over one run
    #[command(hide = true)]
    Supervise,
}

#[derive(clap::Args)]
#[command(after_help = "Examples:
  fwdm study run study.toml -o results --jobs 1
  fwdm study run study.toml -o results --slurm --sbatch=--partition=short")]
struct Run {
    /// The study file
    #[arg(value_name = "STUDY.toml")]
    file: PathBuf,
    /// The directory for its records and its report
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// The most runs at a time [default: as many as the cores allow, or as Slurm does]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Repeat the runs that failed or timed out
    #[arg(long)]
    retry: bool,
    /// Only check the study and count its runs
    #[arg(long, conflicts_with_all = ["retry", "slurm"])]
    dry_run: bool,
    /// Submit the runs as a Slurm job array
    #[arg(long)]
    slurm: bool,
    /// Wait for the Slurm job, then report
    #[arg(long, requires = "slurm")]
    wait: bool,
    /// An argument for sbatch, such as --sbatch=--partition=short; may be repeated
    #[arg(long, value_name = "ARG", requires = "slurm", allow_hyphen_values = true)]
    sbatch: Vec<String>,
}

pub fn run(args: Args, program: Option<PathBuf>) -> anyhow::Result<ExitCode> {
    let program = || program.context("cannot find the fwdm program");
    match args.command {
        Command::Run(args) => return run_study(&args, &program()?),
        Command::Report { directory } => return report(&directory),
        Command::Task { directory, index } => crate::study::run_task(directory, index, program()?)?,
        Command::Supervise => crate::study::supervise()?,
    }
    Ok(ExitCode::SUCCESS)
}

fn run_study(args: &Run, program: &Path) -> anyhow::Result<ExitCode> {
    let mut study = Study::prepare(&args.file, &args.output, program)?;
    if args.retry {
        study.retry()?;
    }
    study.skipped().iter().for_each(|note| warn(note));
    if study.outdated() > 0 {
        let count = study.outdated();
        tell(&format!(
            "{count} earlier runs no longer count: an instance, option or program changed"
        ));
    }
    let (total, pending) = (study.total(), study.pending());
    let longest = study.longest_seconds().ceil();
    let done = total - pending;
    tell(&format!("{total} runs: {done} done, {pending} to do, with {longest} s of limits in all"));
    if args.dry_run {
        return Ok(ExitCode::SUCCESS);
    }
    let outcome = if args.slurm {
        let options = SubmitOptions::default().sbatch_args(&args.sbatch).tasks_at_once(args.jobs);
        study.submit(&options.wait(args.wait))?
    } else {
        study.run(&RunOptions::default().jobs(args.jobs))?
    };
    if let Some(job) = outcome.queued_job() {
        emit(None, &format!("{job}\n"))?;
        let directory = args.output.display();
        let place = outcome.queued_cluster().map(|name| format!(" on {name}")).unwrap_or_default();
        tell(&format!(
            "submitted Slurm job {job}{place}; `fwdm study report {directory}` gathers its runs"
        ));
    }
    if let Some(report) = outcome.report() {
        print(report, &args.output);
    }
    Ok(ExitCode::from(u8::from(!outcome.succeeded())))
}

fn report(directory: &Path) -> anyhow::Result<ExitCode> {
    let report = crate::study::report(directory)?;
    print(&report, directory);
    Ok(ExitCode::from(u8::from(!report.contradictions().is_empty())))
}

fn print(report: &Report, directory: &Path) {
    // The files are written, so a closed pipe, as after `head`, is no error.
    let _ = std::io::stdout().write_all(report.summary().as_bytes());
    report.warnings().iter().for_each(|warning| warn(warning));
    report.contradictions().iter().for_each(|alarm| tell(&format!("CONTRADICTION: {alarm}")));
    tell(&format!("wrote {}", directory.join("index.html").display()));
}
