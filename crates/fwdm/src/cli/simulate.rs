//! `fwdm simulate`.

use std::io::{IsTerminal, Write, stderr};
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use super::host::{Host, Terminal};
use super::input::InputArgs;
use super::output::{all_written, check_destinations, emit};
use super::running::{INTERRUPTED, cancel_on_interrupt};
use super::simulation::SimulationArgs;
use crate::simulate::{Error, Progress};
use fwdm_model::terminal::tell;

/// How often a log that is no terminal gets a line.
const LINE_EVERY: Duration = Duration::from_secs(5);

#[derive(clap::Args)]
#[command(after_help = "Examples:
  fwdm generate nsfnet --modulations standard --guard-slots 1 --max-slots 99 -o nsfnet.json
  fwdm simulate nsfnet.json --pairs uniform --load 150-250/25 --policy auto,ksp-ff --report curves.html
  fwdm simulate nsfnet.json --pairs uniform --target 0.1% --policy auto,ksp-ff,mscl -k 50 --bound
  fwdm simulate nsfnet.json --trace requests.csv --json")]
pub struct Args {
    #[command(flatten)]
    simulation: SimulationArgs,
    /// Print the results as JSON
    #[arg(long)]
    json: bool,
    /// Write the results: as CSV, the curves or a page if the name ends in .csv, .svg or .html, else as JSON
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    /// Write a page with the curves
    #[arg(long, value_name = "PAGE")]
    report: Option<PathBuf>,
    /// Show no progress
    #[arg(short, long)]
    quiet: bool,
    #[command(flatten)]
    input: InputArgs,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let outputs = args.output.iter().chain(&args.report).chain(&args.simulation.write_trace);
    check_destinations(args.input.files().chain(&args.simulation.trace), outputs)?;
    let (instance, setting) = args.simulation.load(&args.input, &Terminal)?;
    let simulation = setting.simulation(&instance, &Terminal)?;
    let mut line = ProgressLine::new();
    cancel_on_interrupt(simulation.cancel.clone());
    let results = simulation.run_until_cancelled(|progress| {
        if !args.quiet {
            line.show(progress);
        }
    });
    line.erase();
    if let Err(error @ Error::Illegal { .. }) = &results {
        tell(&format!("error: {error}"));
        return Ok(ExitCode::FAILURE);
    }
    let results = results?;
    results.warnings.iter().for_each(|warning| Terminal.warn(warning));
    let files = args.output.iter().map(|path| (Some(&**path), results.for_file(path)));
    let page = args.report.iter().map(|path| (Some(&**path), results.html()));
    let printed = (None, if args.json { results.json() } else { results.to_string() });
    all_written(files.chain(page).chain([printed]).map(|(path, text)| emit(path, &text)))?;
    Ok(if results.interrupted { INTERRUPTED.into() } else { ExitCode::SUCCESS })
}

struct ProgressLine {
    started: Instant,
    /// When the latest line was written, if one was.
    written: Option<Instant>,
}

impl ProgressLine {
    fn new() -> Self {
        Self { started: Instant::now(), written: None }
    }

    fn show(&mut self, Progress { stage, done, total, .. }: Progress) {
        let is_terminal = stderr().is_terminal();
        if is_terminal || self.written.unwrap_or(self.started).elapsed() >= LINE_EVERY {
            self.erase();
            let (seconds, percent) =
                (self.started.elapsed().as_secs(), 100.0 * done as f64 / total as f64);
            let end = if is_terminal { "" } else { "\n" };
            // Progress that cannot be shown must not cost the results.
            write!(stderr(), "{seconds} s: {stage}: {percent:.0}% of {total} requests{end}").ok();
            self.written = Some(Instant::now());
        }
    }

    fn erase(&self) {
        if self.written.is_some() && stderr().is_terminal() {
            write!(stderr(), "\r\x1b[K").ok();
        }
    }
}
