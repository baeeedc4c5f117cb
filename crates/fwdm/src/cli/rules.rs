//! The flags that state a variant of the problem.

use std::path::{Path, PathBuf};

use super::host::Host;
use crate::caps::MAX_RESERVED_SLOT;

use crate::io::{Reader, Routes, Source};
use crate::{Goal, Instance, Protection};
use anyhow::{bail, ensure};

const HEADING: &str = "Variants of the problem";

#[derive(clap::Args, Clone, Debug)]
pub struct RuleArgs {
    /// One lightpath for each demand, as wide as its rate and its route need (RMSA): standard, which
    /// goes by reach; snr, which goes by GSNR; or a file
    #[arg(long, value_name = "TABLE", conflicts_with = "modes", help_heading = HEADING)]
    modulations: Option<PathBuf>,
    /// One lightpath for each demand, of a mode at least as fast
    #[arg(long, help_heading = HEADING)]
    no_split: bool,
    #[command(flatten)]
    pub protect: ProtectArgs,
    /// slots; traffic, to carry the most within --max-slots; or the least cost, power, km, hops or
    /// slot-hops [default: as the files say, else slots]
    #[arg(long, value_parser = str::parse::<Goal>, help_heading = HEADING)]
    pub objective: Option<Goal>,
    /// Slots that belong to someone else: a table, or ranges on all links such as 0-3,40-47, or
    /// 192-192.4THz, or n=-8:m=4 on the ITU grid
    #[arg(long, value_name = "FILE|RANGES", help_heading = HEADING)]
    reserved: Option<PathBuf>,
    /// Keep this earlier plan as it is, and add the demands that it does not serve
    #[arg(long, value_name = "PLAN", help_heading = HEADING)]
    pub keep: Option<PathBuf>,
    /// The most links on any route
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..), help_heading = HEADING)]
    pub max_hops: Option<u32>,
    /// Hold each demand to its K shortest routes (K, K:km or K:hops), or to those of a file
    #[arg(long, value_name = "K|FILE", help_heading = HEADING)]
    pub routes: Option<PathBuf>,
}

#[derive(clap::Args, Clone, Debug)]
pub struct ProtectArgs {
    /// Give every lightpath a backup that shares no link, or no node either: link, node or none
    #[arg(long, value_name = "KIND", value_parser = protect, help_heading = HEADING)]
    protect: Option<Protect>,
    /// Plan a demand that cannot be protected without a backup, and warn of it
    #[arg(long, help_heading = HEADING)]
    pub protect_where_possible: bool,
}

impl ProtectArgs {
    pub fn protection(&self) -> Option<Protection> {
        self.protect.and_then(|protect| protect.0)
    }

    fn set(&self, reader: &mut Reader) {
        reader.protect = self.protect.map(|protect| protect.0);
        reader.protect_where_possible = self.protect_where_possible;
    }
}

#[derive(Clone, Copy, Debug)]
struct Protect(Option<Protection>);

fn protect(word: &str) -> Result<Protect, &'static str> {
    match word {
        "none" => Ok(Protect(None)),
        _ => word.parse().map(|kind| Protect(Some(kind))).or(Err("expected link, node or none")),
    }
}

fn modulations(path: &Path, host: &dyn Host) -> anyhow::Result<Source> {
    match path.to_str() {
        Some("standard") => return Ok(crate::io::standard_modulations()),
        Some("snr") if !host.has(path) => return Ok(crate::io::snr_modulations()),
        _ => {}
    }
    let name = path.display();
    ensure!(
        host.has(path),
        "{name}: no such file, and not the built-in modulations (standard, snr)"
    );
    Ok(host.open(path)?)
}

/// A file, or else ranges as the table that says the same.
fn reserved(path: &Path, host: &dyn Host) -> anyhow::Result<Source> {
    if host.has(path) {
        return Ok(host.open(path)?);
    }
    let is_too_high =
        |slot: &str| slot.trim().parse().is_ok_and(|slot: u32| slot >= MAX_RESERVED_SLOT);
    let too_high = path.to_string_lossy().split([',', '-']).any(is_too_high);
    ensure!(!too_high, "--reserved: a slot must be below the limit of {MAX_RESERVED_SLOT}");
    let row = |range: &str| {
        let range = range.trim().to_lowercase();
        let numbers =
            |a: &str, b: &str| a.trim().parse::<f64>().ok().zip(b.trim().parse::<f64>().ok());
        if let Some(edges) = range.strip_suffix("thz") {
            let (low, high) = edges.split_once('-')?;
            return numbers(low, high).map(|(low, high)| format!(",,{low},{high},,\n"));
        }
        if let Some((n, m)) = range.strip_prefix("n=").and_then(|rest| rest.split_once(":m=")) {
            return numbers(n, m).map(|(n, m)| format!(",,,,{n},{m}\n"));
        }
        let (first, last) = range.split_once('-').unwrap_or((&range, &range));
        let [first, last] = [first, last].map(|slot| slot.trim().parse::<u32>().ok());
        first.zip(last).filter(|(first, last)| first <= last).map(|(a, b)| format!("{a},{b},,,,\n"))
    };
    let text = path.to_string_lossy();
    let rows: Option<String> = text.split(',').map(row).collect();
    ensure!(
        rows.is_some(),
        "{text}: no such file, and not ranges of slots such as 0-3,40-47, nor such as 192-192.4THz or n=-8:m=4"
    );
    let header = "first_slot,last_slot,start_thz,end_thz,n,m";
    Ok(Source::new("--reserved", format!("{header}\n{}", rows.unwrap_or_default())))
}

/// A number is K even if a file has that name, which `./5` then reaches.
fn routes(path: &Path, host: &dyn Host) -> anyhow::Result<Routes> {
    let text = path.to_string_lossy();
    match text.parse() {
        Ok(routes) => Ok(routes),
        Err(_) if host.has(path) => Ok(Routes::File(host.open(path)?)),
        Err(cause) => bail!("--routes {text}: no such file; otherwise {cause}"),
    }
}

impl RuleArgs {
    /// The files that these flags name.
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.modulations, &self.reserved, &self.keep, &self.routes].into_iter().flatten()
    }

    pub fn set(&self, reader: &mut Reader, host: &dyn Host) -> anyhow::Result<()> {
        if let Some(path) = &self.modulations {
            reader.modes = Some(modulations(path, host)?);
        }
        reader.split = self.no_split.then_some(false);
        self.protect.set(reader);
        reader.objective = self.objective;
        reader.reserved = self.reserved.as_deref().map(|path| reserved(path, host)).transpose()?;
        reader.keep = self.keep.as_deref().map(|path| host.open(path)).transpose()?;
        reader.max_hops = self.max_hops;
        reader.routes = self.routes.as_deref().map(|path| routes(path, host)).transpose()?;
        Ok(())
    }

    /// The reader takes either kind of catalogue, so it cannot tell that the wrong one was given.
    pub fn check(&self, instance: &Instance) -> anyhow::Result<()> {
        let Some(name) = self.modulations.as_deref().map(Path::display) else { return Ok(()) };
        ensure!(
            !instance.modulations().is_empty(),
            "{name}: this holds modes, so pass it as --modes; a modulation has gbps_per_slot or spectral_efficiency"
        );
        Ok(())
    }
}
