//! `fwdm report`.

use std::path::PathBuf;
use std::process::ExitCode;

use crate::io::write_atomic;
use crate::report::Report;
use fwdm_model::terminal::tell;

use super::frequency::{self, FrequencyArgs};
use super::given_plan;
use super::host::Terminal;
use super::input::InputArgs;
use super::output::check_destinations;

const EXAMPLES: &str = "\
Examples:
  fwdm report network.json --plan plan.json -o plan.html
  fwdm report network.json --plan plan.json --map-svg map.svg --spectrum-svg spectrum.svg

An invalid plan is drawn too, with its violations marked; the exit status is then 1.";

const MOST_PRINTED_VIOLATIONS: usize = 10;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// The plan, from fwdm or from any other program
    #[arg(long, value_name = "PLAN")]
    plan: PathBuf,
    /// Write the page here
    #[arg(short, long, value_name = "FILE.html", required_unless_present_any = ["map_svg", "spectrum_svg"])]
    output: Option<PathBuf>,
    /// Write the map of the network here
    #[arg(long, value_name = "FILE.svg")]
    map_svg: Option<PathBuf>,
    /// Write the spectrum chart here
    #[arg(long, value_name = "FILE.svg")]
    spectrum_svg: Option<PathBuf>,
    #[command(flatten)]
    frequency: FrequencyArgs,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    check_destinations(
        args.input.files().chain([&args.plan]),
        [&args.output, &args.map_svg, &args.spectrum_svg].into_iter().flatten(),
    )?;
    let instance = args.input.load_topology(&Terminal)?;
    let file = given_plan::read(&args.plan, &instance, &Terminal)?;
    let instance = file.priced_instance(&instance).unwrap_or(instance);
    let violations = file.violations(&instance);
    given_plan::hint_at_flags(&args.plan, &file, &violations);
    let start_thz = args.frequency.start_thz.or(file.start_thz);
    frequency::warn(&instance, &file.outcome, start_thz);
    let report = Report::of_file(&instance, &file.outcome, violations).start_thz(start_thz);
    let outputs = [
        (&args.output, Report::html as fn(_) -> _),
        (&args.map_svg, Report::map_svg),
        (&args.spectrum_svg, Report::spectrum_svg),
    ];
    for (path, draw) in outputs {
        if let Some(path) = path {
            write_atomic(path, draw(&report))?;
            tell(&format!("wrote {}", path.display()));
        }
    }
    let violations = report.violations();
    for violation in violations.iter().take(MOST_PRINTED_VIOLATIONS) {
        tell(&violation.to_string());
    }
    if violations.len() > MOST_PRINTED_VIOLATIONS {
        tell(&format!(
            "and {} more, which `fwdm verify` lists",
            violations.len() - MOST_PRINTED_VIOLATIONS
        ));
    }
    if file.plan().is_none() {
        tell(&format!("{} holds no plan", args.plan.display()));
    }
    let passed = violations.is_empty() && file.plan().is_some();
    Ok(if passed { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
