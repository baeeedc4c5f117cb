//! The `INPUT...` arguments that most commands share.

use std::path::{Path, PathBuf};

use crate::io::{
    CATALOGUES, Decimal, DemandUnit, Format, LengthUnit, LinkRows, Positions, ReadError, Reader,
    Reading, Source, TraceFile,
};
use crate::{Goal, Instance, caps};
use anyhow::ensure;

use super::host::{Host, Quiet, Terminal};
use super::rules::RuleArgs;
use super::signal::SignalArgs;

#[derive(clap::Args, Clone, Debug)]
pub struct InputArgs {
    /// An instance, or a topology followed by demand files, in any supported format
    #[arg(value_name = "INPUT", required = true)]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    pub read: ReadArgs,
}

impl InputArgs {
    /// The instance, which must have demands. Says on standard error what was understood.
    pub fn load(&self) -> anyhow::Result<Instance> {
        let (reading, first) = (self.reading(&Terminal)?, self.inputs[0].display());
        ensure!(
            reading.has_topology,
            "{first}: there are no links; name a topology first, or pass --format links if this file holds them"
        );
        ensure!(
            !reading.instance.demands().is_empty(),
            "{first}: there are no demands; add a demand file, or draw some with `fwdm generate {first}`"
        );
        Ok(reading.instance)
    }

    /// Like `load`, for a command that chooses the band itself. If the objective `traffic` has no band,
    /// it gets the widest.
    pub fn load_for_any_band(&self) -> anyhow::Result<Instance> {
        if self.read.rules.objective != Some(Goal::Traffic) {
            return self.load();
        }
        let mut own = self.clone();
        own.read.rules.objective = Some(Goal::Slots);
        let band = own.load()?.max_slots().unwrap_or(caps::MAX_TOTAL_SLOTS);
        // Only under `traffic` does the reader refuse a demand's value that it cannot read.
        (own.read.rules.objective, own.read.max_slots) =
            (Some(Goal::Traffic), Some(Band(Some(band))));
        Ok(own.reading(&Quiet)?.instance)
    }

    /// Like `load`, but a topology without demands will do.
    pub fn load_topology(&self, host: &dyn Host) -> anyhow::Result<Instance> {
        Ok(self.reading(host)?.instance)
    }

    /// The network of a simulation, and its trace if it has one.
    pub fn load_for_simulation(
        &self,
        trace: Option<&Path>,
        host: &dyn Host,
    ) -> anyhow::Result<(Instance, Option<TraceFile>)> {
        let (sources, trace) =
            (self.sources(host)?, trace.map(|path| host.open(path)).transpose()?);
        let (reading, trace) =
            self.read.clone().reader(host)?.parse_for_simulation(&sources, trace.as_ref())?;
        let instance = self.read.announced(reading, host)?.instance;
        trace.iter().flat_map(|trace| &trace.warnings).for_each(|warning| host.warn(warning));
        Ok((instance, trace))
    }

    /// The files that are read.
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.inputs.iter().chain(self.read.files())
    }

    fn reading(&self, host: &dyn Host) -> anyhow::Result<Reading> {
        let sources = self.sources(host)?;
        self.read.announced(self.read.clone().reader(host)?.parse(&sources)?, host)
    }

    fn sources(&self, host: &dyn Host) -> Result<Vec<Source>, ReadError> {
        self.inputs.iter().map(|path| host.open(path)).collect()
    }
}

const CHANGE: &str = "Changing the instance";
const READ: &str = "Reading the files";

/// The flags that say how files are read, and that change what they say.
#[derive(clap::Args, Clone, Debug)]
pub struct ReadArgs {
    /// What plans and reports call the instance [default: as its files do]
    #[arg(long, value_parser = clap::builder::NonEmptyStringValueParser::new(), help_heading = CHANGE)]
    pub name: Option<String>,
    /// A lightpath holds its slots in both directions; --duplex=false: only in its own
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true,
        default_missing_value = "true", hide_possible_values = true, help_heading = CHANGE)]
    duplex: Option<bool>,
    /// Multiply every demand, and every request of a trace; slots are rounded up
    #[arg(long, value_name = "FACTOR", value_parser = positive, help_heading = CHANGE)]
    pub scale: Option<f64>,
    /// The width of a slot
    #[arg(long, value_name = "GHZ", value_parser = positive, help_heading = CHANGE)]
    slot_ghz: Option<f64>,
    /// Free slots between neighbours on a fibre
    #[arg(long, value_name = "N", help_heading = CHANGE,
        value_parser = clap::value_parser!(u32).range(..=i64::from(caps::MAX_MODE_SLOTS)))]
    guard_slots: Option<u32>,
    /// The size of the band, or none
    #[arg(long, value_name = "N", value_parser = band, help_heading = CHANGE)]
    max_slots: Option<Band>,
    /// The catalogue of modes: paper, modern, adaptive, coherent, or a file
    #[arg(long, value_name = "CATALOGUE", help_heading = CHANGE)]
    modes: Option<PathBuf>,
    /// Keep only this mode of the catalogue
    #[arg(long, value_name = "MODE", help_heading = CHANGE)]
    fixed_grid: Option<String>,
    /// The length of links that have neither one nor coordinates
    #[arg(long, value_name = "KM", value_parser = positive, help_heading = CHANGE)]
    missing_km: Option<f64>,
    #[command(flatten)]
    pub rules: RuleArgs,
    #[command(flatten)]
    signal: SignalArgs,
    /// Each input's format in turn: auto, native, rwa, sndlib, gml, graphml, node-link, net2plan,
    /// gnpy, table, links, demands, matrix, modes or reserved [default: by content]
    #[arg(long = "format", value_name = "FORMAT,...", value_delimiter = ',', help_heading = READ)]
    formats: Vec<Format>,
    /// The unit of demands and requests that state none: Mb/s, Gb/s, Tb/s, slots, lightpaths, ...
    #[arg(long, value_name = "UNIT", help_heading = READ)]
    unit: Option<DemandUnit>,
    /// The unit of link lengths that state none: km, m, mi, or none to drop them
    #[arg(long, value_name = "UNIT", help_heading = READ)]
    length_unit: Option<LengthUnit>,
    /// The number by which demands, traces, routes and reserved ranges call the first node: usually 0 or 1
    #[arg(long, value_name = "N", help_heading = READ)]
    first_node: Option<u32>,
    /// What each listed link is: two-way, or one-way, where opposite ones pair up
    #[arg(long, value_name = "WAY", help_heading = READ)]
    links: Option<LinkRows>,
    /// The length that stands for "no link", or none [default: one such as 99999]
    #[arg(long, value_name = "LENGTH", value_parser = no_link, allow_hyphen_values = true, help_heading = READ)]
    no_link: Option<NoLink>,
    /// What the nodes' coordinates are: degrees, from which missing lengths follow, or drawing
    #[arg(long, value_name = "KIND", help_heading = READ)]
    positions: Option<Positions>,
    /// The columns of a table without a known header, such as from,to,-,km; or what single columns
    /// or keys mean, such as Span=km,Notes=-
    #[arg(long, value_name = "NAME,...", value_delimiter = ',', allow_hyphen_values = true,
        help_heading = READ)]
    columns: Vec<String>,
    /// The sheets of a workbook to read; if they hold no links, those of the network are read too
    #[arg(long = "sheet", alias = "sheets", value_name = "NAME,...", help_heading = READ)]
    sheets: Vec<String>,
    /// The layer of a Net2Plan file [default: the first with links]
    #[arg(long, value_name = "NAME", help_heading = READ)]
    layer: Option<String>,
    /// The decimal mark in tables: point or comma
    #[arg(long, value_name = "MARK", help_heading = READ)]
    decimal: Option<Decimal>,
    /// The encoding of files that are not Unicode, such as windows-1251 or gbk
    #[arg(long, value_name = "LABEL", help_heading = READ)]
    encoding: Option<String>,
}

#[derive(Clone, Copy, Debug)]
struct Band(Option<u32>);

fn band(text: &str) -> Result<Band, String> {
    match text.parse() {
        Ok(slots @ 1..=caps::MAX_TOTAL_SLOTS) => Ok(Band(Some(slots))),
        _ if text == "none" => Ok(Band(None)),
        _ => Err(format!("expected none, or from 1 to {} slots", caps::MAX_TOTAL_SLOTS)),
    }
}

#[derive(Clone, Copy, Debug)]
struct NoLink(Option<f64>);

fn no_link(text: &str) -> Result<NoLink, &'static str> {
    match text.parse::<f64>() {
        Ok(length) if length.is_finite() => Ok(NoLink(Some(length))),
        _ if text == "none" => Ok(NoLink(None)),
        _ => Err("expected a number, or none"),
    }
}

fn positive(text: &str) -> Result<f64, &'static str> {
    let number = text.parse().ok().filter(|number: &f64| number.is_finite() && *number > 0.0);
    number.ok_or("expected a number above 0")
}

fn catalogue(path: &Path, host: &dyn Host) -> anyhow::Result<Source> {
    if let Some(builtin) = path.to_str().and_then(crate::io::builtin_catalogue) {
        return Ok(builtin);
    }
    let (name, known) = (path.display(), CATALOGUES.join(", "));
    ensure!(host.has(path), "{name}: no such file, and not a built-in catalogue ({known})");
    Ok(host.open(path)?)
}

impl ReadArgs {
    /// Reads a file that must hold the network.
    pub fn load_network(&self, source: &Source, host: &dyn Host) -> anyhow::Result<Instance> {
        let mut reader = self.clone().reader(host)?;
        // Its demands are still to be drawn.
        (reader.protect_where_possible, reader.max_hops, reader.routes) = (false, None, None);
        Ok(self.announced(reader.parse_topology(source)?, host)?.instance)
    }

    /// A reader with only the flags that act on demands once they are drawn.
    pub fn reader_of_drawn(&self, host: &dyn Host) -> anyhow::Result<Reader> {
        let (all, mut reader) = (self.clone().reader(host)?, Reader::new());
        if all.protect_where_possible {
            (reader.protect, reader.protect_where_possible) = (all.protect, true);
        }
        (reader.max_hops, reader.routes) = (all.max_hops, all.routes);
        (reader.encoding, reader.decimal) = (all.encoding, all.decimal);
        reader.first_node = all.first_node.filter(|_| reader.routes.is_some());
        Ok(reader)
    }

    fn announced(&self, reading: Reading, host: &dyn Host) -> anyhow::Result<Reading> {
        self.rules.check(&reading.instance)?;
        host.tell(&format!("read {}", crate::io::summary(&reading.instance)));
        reading.warnings.iter().for_each(|warning| host.warn(warning));
        Ok(reading)
    }

    /// The files that these flags name.
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.modes.iter().chain(self.rules.files())
    }

    /// Whether a flag is given that acts only on demands that are read.
    pub fn changes_demands(&self) -> bool {
        self.scale.is_some() || self.unit.is_some()
    }

    fn reader(self, host: &dyn Host) -> anyhow::Result<Reader> {
        let mut reader = Reader::new();
        reader.name = self.name;
        reader.duplex = self.duplex;
        reader.scale = self.scale;
        reader.slot_ghz = self.slot_ghz;
        reader.guard_slots = self.guard_slots;
        reader.max_slots = self.max_slots.map(|band| band.0);
        reader.modes = self.modes.as_deref().map(|path| catalogue(path, host)).transpose()?;
        self.rules.set(&mut reader, host)?;
        self.signal.set(&mut reader);
        reader.fixed_grid = self.fixed_grid;
        reader.missing_km = self.missing_km;
        reader.formats = self.formats;
        reader.unit = self.unit;
        reader.length_unit = self.length_unit;
        reader.first_node = self.first_node;
        reader.links = self.links;
        reader.columns = self.columns;
        reader.sheets = self.sheets;
        reader.no_link = self.no_link.map(|mark| mark.0);
        reader.positions = self.positions;
        reader.layer = self.layer;
        reader.decimal = self.decimal;
        reader.encoding = self.encoding;
        Ok(reader)
    }
}
