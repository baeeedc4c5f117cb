//! Joins what the files say, and the reader's choices, into one checked instance.

mod bands;
mod demands;
mod directory;
mod ends;
mod fixed;
mod links;
mod listing;
mod modes;
mod nodes;
mod protection;
mod reserved;
mod route_rules;
mod signal;
mod trace;

use std::ops::Range;

use fwdm_model::{Goal, Instance, InstanceBuilder, InstanceError, Place};

use crate::draft::{Draft, Ends, RouteRules};
use crate::error::{Fault, Spot, count};
use crate::formats::Role;
use crate::formats::route_file::RouteFile;
use crate::source::file_and_sheet;
use crate::{ReadError, Reader, Reading, Source, TraceFile};

const MATRIX_AS_TRAFFIC: &str = "the matrix is taken as traffic, so name a topology before it; if it holds the lengths of links, pass --format links";

/// A draft with the file that it comes from.
pub(crate) struct Part<'a> {
    pub source: &'a Source,
    pub text: &'a str,
    pub role: Role,
    pub draft: Draft,
}

impl Part<'_> {
    fn file(&self) -> String {
        file_and_sheet(self.source, self.draft.sheet.as_deref())
    }

    fn error(&self, fault: Fault) -> ReadError {
        fault.in_file(&self.file(), self.text)
    }
}

type Origin<'a> = (&'a Part<'a>, Spot);

/// The instance so far, and where each of its items comes from.
struct Assembly<'a> {
    reader: &'a Reader,
    /// The part that gives the nodes and links.
    topology: &'a Part<'a>,
    builder: InstanceBuilder,
    warnings: Vec<String>,
    nodes: Vec<Origin<'a>>,
    links: Vec<Origin<'a>>,
    modes: Vec<Origin<'a>>,
    demands: Vec<Origin<'a>>,
    reserved: Vec<Origin<'a>>,
    /// Empty if the bands are those of `--bands`.
    bands: Vec<Origin<'a>>,
    band_names: bands::BandNames,
    /// The band of each link, if they differ.
    link_slots: Vec<Option<u32>>,
    pending: Vec<Pending<'a>>,
    /// The modes that `--fixed-grid` has taken out of the catalogue.
    dropped_modes: Vec<String>,
    trace: Option<&'a Part<'a>>,
    /// Whether some file gives `--first-node` something to do, and whether one gives `--unit`.
    counts_nodes: bool,
    has_bare_sizes: bool,
}

/// The demands of one file that have such rules, which wait until the links are known.
struct Pending<'a> {
    part: &'a Part<'a>,
    /// The node of each of the file's names.
    nodes: Vec<usize>,
    demands: Vec<(Range<usize>, &'a RouteRules, Spot)>,
}

/// What the files make.
pub(crate) struct Joined {
    pub reading: Reading,
    /// Without runs, if there is no trace.
    pub trace: TraceFile,
    /// Each flag that no file gives anything to do.
    pub unused: Vec<ReadError>,
}

pub(crate) fn join<'a>(
    reader: &'a Reader,
    parts: &'a [Part<'a>],
    trace: Option<&'a Part<'a>>,
    routes: Option<&RouteFile>,
) -> Result<Joined, ReadError> {
    if let Some(scale) = reader.scale.filter(|scale| !(scale.is_finite() && *scale > 0.0)) {
        return Err(Fault::new(format!("must be a finite number above 0, not {scale}"))
            .in_file("--scale", ""));
    }
    // A kept plan is most likely for the topology's own demands, to which the other files then add.
    match join_parts(reader, parts, trace, routes, reader.keep.is_some()) {
        Err(error) if reader.keep.is_some() => {
            join_parts(reader, parts, trace, routes, false).map_err(|_| error)
        }
        result => result,
    }
}

fn join_parts<'a>(
    reader: &'a Reader,
    parts: &'a [Part<'a>],
    trace: Option<&'a Part<'a>>,
    routes: Option<&RouteFile>,
    keeps_own_demands: bool,
) -> Result<Joined, ReadError> {
    let is_input = |part: &&Part| !matches!(part.role, Role::Catalogue | Role::Reserved);
    let inputs: Vec<&Part> = parts.iter().filter(is_input).collect();
    let first_with = |has: fn(&Draft) -> bool| inputs.iter().copied().find(|part| has(&part.draft));
    let topology = first_with(|draft| !draft.links.is_empty())
        .or_else(|| first_with(|draft| !draft.names.is_empty()))
        .unwrap_or(&parts[0]);
    let traffic =
        traffic_parts(&inputs, topology, keeps_own_demands || !topology.draft.fixed.is_empty())?;
    let named = traffic.last().copied().unwrap_or(topology);
    let name = reader.name.clone().or_else(|| named.draft.name.clone());
    let mut assembly = Assembly {
        reader,
        topology,
        builder: Instance::builder(name.unwrap_or_else(|| named.source.stem())),
        warnings: Vec::new(),
        nodes: Vec::new(),
        links: Vec::new(),
        modes: Vec::new(),
        demands: Vec::new(),
        reserved: Vec::new(),
        bands: Vec::new(),
        band_names: Default::default(),
        link_slots: Vec::new(),
        pending: Vec::new(),
        dropped_modes: Vec::new(),
        trace,
        counts_nodes: false,
        has_bare_sizes: false,
    };
    parts.iter().for_each(|part| assembly.pass_on_warnings(part));
    assembly.settle(parts, &inputs, &traffic);
    assembly.add_modes(parts)?;
    let others = || inputs.iter().copied().filter(|part| !std::ptr::eq(*part, topology));
    let node_tables: Vec<&Part> = others().filter(|part| part.draft.is_node_table).collect();
    let directory = assembly.add_nodes(&node_tables)?;
    let is_replaced = |part: &&&Part| !traffic.iter().any(|used| std::ptr::eq(*used, **part));
    let replaced: usize =
        inputs.iter().filter(is_replaced).map(|part| part.draft.demands.len()).sum();
    if replaced > 0 {
        assembly.warnings.push(format!(
            "{}: the demand files replace its own {}; to keep both, name it again after them",
            topology.source.name,
            count(replaced, "demand")
        ));
    }
    for part in traffic {
        assembly.add_demands(part, &directory)?;
    }
    assembly.warn_of_repeated_demands();
    assembly.add_links(&directory)?;
    assembly.add_cores_and_noise()?;
    assembly.add_reserved(parts, &directory)?;
    let has_topology = !topology.draft.links.is_empty()
        || (topology.draft.exact && !topology.draft.nodes.is_empty());
    if !has_topology {
        let advice = match topology.draft.is_matrix {
            true => MATRIX_AS_TRAFFIC,
            false => "to plan with this file, name a topology before it",
        };
        assembly.warn(topology, format!("there are no links; {advice}"));
    }
    // A priced objective is set last, because its prices may be the costs of listed routes.
    let priced = Some(assembly.builder.objective).filter(|goal| goal.is_priced());
    if priced.is_some() {
        assembly.builder.objective = Goal::Slots;
    }
    let instance = assembly.build()?;
    let instance = assembly.add_route_rules(instance)?;
    let instance = assembly.add_fixed(instance, &inputs)?;
    let instance = assembly.list_routes(instance, routes, &directory)?;
    let mut instance = assembly.protect_where_possible(instance)?;
    if let Some(goal) = priced {
        instance = instance.with_objective(goal).map_err(|error| assembly.locate(&error))?;
    }
    let (warnings, mut runs) = (std::mem::take(&mut assembly.warnings), Vec::new());
    if let Some(part) = trace {
        assembly.pass_on_warnings(part);
        // Building the instance has taken the nodes and the bands, which messages and margins need.
        assembly.builder.nodes = instance.nodes().to_vec();
        assembly.builder.bands = instance.bands().to_vec();
        runs = assembly.requests(part, &directory, &instance)?;
    }
    let unused = assembly.unused_flags(&instance);
    let trace = TraceFile { runs, warnings: assembly.warnings };
    Ok(Joined { reading: Reading { instance, warnings, has_topology }, trace, unused })
}

/// The parts whose demands count: those of the topology's file only if no other has any.
fn traffic_parts<'a>(
    inputs: &[&'a Part<'a>],
    topology: &'a Part<'a>,
    keeps_own: bool,
) -> Result<Vec<&'a Part<'a>>, ReadError> {
    let is_own = |part: &Part| std::ptr::eq(part.source, topology.source);
    let with_demands = || inputs.iter().copied().filter(|part| !part.draft.demands.is_empty());
    for &part in inputs
        .iter()
        .filter(|part| !std::ptr::eq(**part, topology) && part.draft.demands.is_empty())
    {
        let brings_demands =
            !is_own(part) && with_demands().any(|other| std::ptr::eq(other.source, part.source));
        let cause = match &part.draft {
            _ if brings_demands => continue,
            draft if !draft.links.is_empty() => format!(
                "this holds links and no demands, but the links come from {}; name one topology, then the demand files, or pass {}",
                topology.file(),
                if draft.sheet.is_some() { "--sheet" } else { "--format" }
            ),
            draft if draft.modes.is_none() && draft.reserved.is_empty() && !draft.is_node_table => {
                "this file holds no links, demands or modes".into()
            }
            _ => continue,
        };
        return Err(part.error(Fault::new(cause)));
    }
    let is_named_again = |part: &Part| !is_own(part) && part.source.name == topology.source.name;
    let keeps_own = keeps_own && !with_demands().any(is_named_again);
    let is_replaced =
        !keeps_own && !topology.draft.links.is_empty() && with_demands().any(|part| !is_own(part));
    let traffic: Vec<&Part> =
        with_demands().filter(|part| !(is_replaced && is_own(part))).collect();
    Ok(if traffic.is_empty() { vec![topology] } else { traffic })
}

impl<'a> Assembly<'a> {
    fn warn(&mut self, part: &Part, warning: impl AsRef<str>) {
        self.warnings.push(format!("{}: {}", part.file(), warning.as_ref()));
    }

    fn pass_on_warnings(&mut self, part: &Part) {
        part.draft.warnings.iter().for_each(|warning| self.warn(part, warning));
        let on_file = |warning| format!("{}: {warning}", part.source.name);
        self.warnings.extend(part.draft.file_warnings.iter().map(on_file));
    }

    fn unused_flags(&self, instance: &Instance) -> Vec<ReadError> {
        let reader = self.reader;
        let has_sizes = self.trace.is_some() || !instance.demands().is_empty();
        // Without a trace, each file of demands that states its unit has said so.
        let unit_is_open = self.trace.is_some() || !has_sizes;
        let flags = [
            (
                "--first-node",
                reader.first_node.is_some() && !self.counts_nodes,
                "no table of demands, requests or reserved ranges gives its nodes by number",
            ),
            (
                "--unit",
                reader.unit.is_some() && !self.has_bare_sizes && unit_is_open,
                "no file has demands or requests without a unit",
            ),
            ("--scale", reader.scale.is_some() && !has_sizes, "no file has demands"),
            ("--max-hops", reader.max_hops.is_some() && !has_sizes, "no file has demands"),
            ("--routes", reader.routes.is_some() && !has_sizes, "no file has demands"),
            (
                "--routes",
                reader.routes.is_some() && self.trace.is_some(),
                "the requests come from a trace; give that a column routes",
            ),
        ];
        let unused = flags.into_iter().filter(|&(_, is_unused, _)| is_unused);
        unused
            .map(|(flag, _, cause)| {
                Fault::new(format!("it has no effect, as {cause}")).in_file(flag, "")
            })
            .collect()
    }

    /// A flag overrides a file, and a later file an earlier one.
    fn settle(&mut self, parts: &'a [Part<'a>], inputs: &[&'a Part<'a>], traffic: &[&'a Part<'a>]) {
        let reader = self.reader;
        let all: Vec<&Part> = parts.iter().collect();
        let slot_ghz = self.setting("slot_ghz", reader.slot_ghz, &all, |draft| draft.slot_ghz);
        self.builder.slot_ghz = slot_ghz.unwrap_or(self.builder.slot_ghz);
        self.builder.guard_slots = self
            .setting("guard_slots", reader.guard_slots, inputs, |draft| draft.guard_slots)
            .unwrap_or(0);
        // GNPy's requests make the instance duplex only if they are not replaced.
        let counts = |part: &&Part| {
            part.draft.ends != Ends::Transceivers
                || traffic.iter().any(|own| std::ptr::eq(*own, *part))
        };
        let stating: Vec<&Part> = inputs.iter().copied().filter(counts).collect();
        self.builder.duplex =
            self.setting("duplex", reader.duplex, &stating, |draft| draft.duplex).unwrap_or(false);
        self.builder.split =
            self.setting("split", reader.split, inputs, |draft| draft.split).unwrap_or(true);
        let continuity = reader.fibre_continuity.or(reader.cores.map(|_| true));
        self.builder.fibre_continuity = self
            .setting("fibre_continuity", continuity, inputs, |draft| draft.fibre_continuity)
            .unwrap_or(false);
        let objective = |draft: &Draft| draft.objective.map(Goal::as_str);
        let objective =
            self.setting("objective", reader.objective.map(Goal::as_str), inputs, objective);
        self.builder.objective = objective.and_then(|word| word.parse().ok()).unwrap_or_default();
        self.builder.max_slots = match reader.max_slots {
            Some(band) => band,
            None => self.setting("max_slots", None, inputs, |draft| draft.max_slots),
        };
    }

    fn setting<T: Copy + PartialEq + std::fmt::Display>(
        &mut self,
        key: &str,
        flag: Option<T>,
        parts: &[&'a Part<'a>],
        stated: impl Fn(&Draft) -> Option<T>,
    ) -> Option<T> {
        let chosen = flag.or_else(|| parts.iter().rev().find_map(|part| stated(&part.draft)))?;
        for part in parts.iter().filter(|_| flag.is_none()) {
            if let Some(own) = stated(&part.draft).filter(|&own| own != chosen) {
                self.warn(part, format!("its {key} of {own} gives way to a later file's {chosen}"));
            }
        }
        Some(chosen)
    }

    fn build(&mut self) -> Result<Instance, ReadError> {
        let has_end = self.builder.max_slots.is_some() || !self.builder.bands.is_empty();
        if self.builder.objective == Goal::Traffic && !has_end {
            let cause = "the objective traffic needs max_slots, the band to be filled; pass --max-slots, or --objective slots";
            return Err(self.topology.error(Fault::new(cause)));
        }
        let builder = std::mem::replace(&mut self.builder, Instance::builder(""));
        builder.build().map_err(|error| self.locate(&error))
    }

    /// Puts a broken rule of the model at the place in a file that broke it.
    fn locate(&self, error: &InstanceError) -> ReadError {
        let origin = match error.place {
            Place::Node(index) => self.nodes.get(index),
            Place::Link(index) => self.links.get(index),
            Place::Mode(index) | Place::Modulation(index) => self.modes.get(index),
            Place::Demand(index) => self.demands.get(index),
            Place::Reserved(index) => self.reserved.get(index),
            Place::Band(_) | Place::Key("bands") if self.reader.bands.is_some() => {
                return Fault::new(&error.cause).in_file("--bands", "");
            }
            Place::Band(index) => self.bands.get(index),
            _ => None,
        };
        match origin {
            Some((part, spot)) if part.draft.is_matrix && self.topology.draft.links.is_empty() => {
                part.error(spot.fault(format!("{}; {MATRIX_AS_TRAFFIC}", error.cause)))
            }
            Some((part, spot))
                if !part.draft.exact || matches!(error.place, Place::Reserved(_)) =>
            {
                part.error(spot.fault(&error.cause))
            }
            Some((part, spot)) => part.error(spot.fault(error.to_string())),
            None => self.topology.error(Fault::new(error.to_string())),
        }
    }
}
