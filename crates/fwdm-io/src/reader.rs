//! The reader's options, and what it returns.

use fwdm_model::{Goal, Instance, Protection};

use crate::names::key;
use crate::{
    Bands, Decimal, DemandUnit, Format, LengthUnit, LinkRows, PerBand, Positions, Routes, Source,
};
use fwdm_model::Request;

/// Reads instances. Each field is the command line's flag of the same name,
/// and what is not set is left to the files.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Reader {
    /// The format of each file in turn; content decides for the rest.
    pub formats: Vec<Format>,
    /// The encoding of files that are not Unicode, by its WHATWG label.
    pub encoding: Option<String>,
    /// The decimal mark in tables.
    pub decimal: Option<Decimal>,
    /// Names for the columns of a table that has no header of known names, in order; or
    /// `HEADER=NAME` for one column, key or attribute of any file. The name `-` drops it.
    pub columns: Vec<String>,
    /// The sheets of a workbook to read.
    pub sheets: Vec<String>,
    /// The layer of a Net2Plan file.
    pub layer: Option<String>,
    /// What an entry of a list of links stands for.
    pub links: Option<LinkRows>,
    /// The number by which demands, requests and reserved ranges call the first node.
    pub first_node: Option<u32>,
    /// The unit of demands and requests that have none.
    pub unit: Option<DemandUnit>,
    /// The unit of links' lengths that have none.
    pub length_unit: Option<LengthUnit>,
    /// The length of links that have neither one of their own nor coordinates.
    pub missing_km: Option<f64>,
    /// The length that stands for "no link"; `Some(None)` says that none does.
    pub no_link: Option<Option<f64>>,
    /// What the nodes' coordinates are.
    pub positions: Option<Positions>,
    /// A factor on every demand and request; slots are rounded up.
    pub scale: Option<f64>,
    /// What plans and reports call the instance.
    pub name: Option<String>,
    /// Whether a lightpath holds its slots in both directions.
    pub duplex: Option<bool>,
    /// The width of a slot.
    pub slot_ghz: Option<f64>,
    /// Free slots between neighbours.
    pub guard_slots: Option<u32>,
    /// The size of the band; `Some(None)` lifts a file's cap.
    pub max_slots: Option<Option<u32>>,
    /// A file whose modes or modulations replace the catalogue, such as a
    /// [`builtin_catalogue`](crate::builtin_catalogue) or the [`standard_modulations`](crate::standard_modulations).
    pub modes: Option<Source>,
    /// The one mode of the catalogue to keep.
    pub fixed_grid: Option<String>,
    /// Whether several lightpaths of the modes may share a demand.
    pub split: Option<bool>,
    /// The protection of every demand; `Some(None)` takes it off.
    pub protect: Option<Option<Protection>>,
    /// Leaves a demand unprotected, with a warning, if it cannot be protected.
    pub protect_where_possible: bool,
    /// What makes a plan better.
    pub objective: Option<Goal>,
    /// A table of reserved ranges, which are added to those of the files.
    pub reserved: Option<Source>,
    /// An earlier plan, whose lightpaths become fixed. Its demands must come first.
    pub keep: Option<Source>,
    /// The most links on a route, for every demand and request.
    pub max_hops: Option<u32>,
    /// The routes that every demand is held to. They are listed once the other options have acted.
    pub routes: Option<Routes>,
    /// The bands, in place of the files' own.
    pub bands: Option<Bands>,
    /// So many fibres on every link, with fibre continuity.
    pub cores: Option<u32>,
    /// Whether a lightpath keeps one fibre number on all its links.
    pub fibre_continuity: Option<bool>,
    /// Gives each link its noise from its length, by the closed-form GN model at full load.
    pub gn_model: bool,
    /// For the GN model: the longest span.
    pub span_km: Option<PerBand>,
    /// For the GN model: the fibre's loss.
    pub loss_db_km: Option<PerBand>,
    /// For the GN model: the amplifiers' noise figure.
    pub noise_figure_db: Option<PerBand>,
    /// For the GN model: the power of each channel of 32 GBd in 50 GHz.
    pub launch_dbm: Option<PerBand>,
    /// For the GN model: the loss of a node, which a booster makes up on each link.
    pub node_loss_db: Option<PerBand>,
    /// What is added to every threshold. With the GN model it is 2 dB unless set, but not on those of a native file.
    pub margin_db: Option<PerBand>,
    /// The crosstalk from one neighbouring core over one km. It counts as noise, with all neighbours lit.
    pub crosstalk_db_km: Option<PerBand>,
    /// The most neighbours of a core; 6 unless set.
    pub neighbours: Option<u32>,
}

/// An instance, and what its user should know about how it was read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reading {
    /// The instance.
    pub instance: Instance,
    /// What was assumed, changed or not honoured; each names its file.
    pub warnings: Vec<String>,
    /// False if the files hold only demands or modes.
    pub has_topology: bool,
}

impl Reader {
    /// A reader that takes the files as they are.
    pub fn new() -> Self {
        Self::default()
    }

    /// The names in `sheets`. Commas separate them, unless a sheet has the whole as its name.
    pub(crate) fn picked_sheets<'a>(&self, known: impl Iterator<Item = &'a str>) -> Vec<&str> {
        let known: Vec<String> = known.map(key).collect();
        let lists = self.sheets.iter().map(|list| (list, known.contains(&key(list))));
        lists.flat_map(|(list, is_one)| list.split(move |mark| mark == ',' && !is_one)).collect()
    }
}

/// What a trace's file holds.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TraceFile {
    /// The requests of each run, in the order of arrival.
    pub runs: Vec<Vec<Request>>,
    /// What its user should know about how it was read.
    pub warnings: Vec<String>,
}
