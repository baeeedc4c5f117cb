//! The `--start-thz` that `solve` and `report` take.

use crate::{FrequencyRange, Instance, Outcome};
use fwdm_model::terminal;

#[derive(clap::Args)]
pub struct FrequencyArgs {
    /// The first frequency, the lower edge of slot 0, in THz: 186.1 lies in the L band, and 191.325
    /// centres 50 GHz channels on the ITU's [default: 191.3, in the C band]
    #[arg(long, value_name = "THZ", value_parser = start)]
    pub start_thz: Option<f64>,
}

fn start(text: &str) -> Result<f64, String> {
    FrequencyRange::check_start(text.parse().unwrap_or(f64::NAN))
}

/// Says on standard error if a plan leaves the band in which it starts.
pub fn warn(instance: &Instance, outcome: &Outcome, start_thz: Option<f64>) {
    let bands = instance.bands();
    if start_thz.is_some() && !bands.is_empty() && bands.iter().all(|band| band.start_thz.is_some())
    {
        terminal::warn("--start-thz has no effect, as every band states its own frequency");
    }
    let range = outcome
        .slots()
        .filter(|_| bands.is_empty())
        .map(|slots| FrequencyRange::new(instance, slots, start_thz));
    if let Some(warning) = range.and_then(|range| range.warning()) {
        terminal::warn(&format!("{warning}; see --start-thz and --max-slots"));
    }
}
