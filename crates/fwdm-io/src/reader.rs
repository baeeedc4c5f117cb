//! From files to an instance.

use std::borrow::Cow;
use std::path::Path;

use fwdm_model::{Goal, Instance, Protection};

use crate::assemble::{self, Joined, Part};
use crate::error::Fault;
use crate::fields::{Mapping, Scope};
use crate::formats::route_file::RouteFile;
use crate::formats::{self, Context, Role};
use crate::names::{self, key};
use crate::syntax::{text, workbook};
use crate::{
    Decimal, DemandUnit, Format, LengthUnit, LinkRows, Positions, ReadError, Routes, Source,
    TraceFile,
};

/// Reads one instance, or a topology followed by demand files, and drops any warnings.
pub fn read_instance(paths: &[impl AsRef<Path>]) -> Result<Instance, ReadError> {
    Reader::new().read(paths).map(|reading| reading.instance)
}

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

/// What the files are read for.
#[derive(Clone, Copy)]
pub(crate) enum Task<'a> {
    Instance,
    Network,
    WithTrace(&'a Source),
    /// Only the trace is wanted, so `columns` may also name those of files that were read earlier.
    TraceAlone(&'a Source),
}

fn with_unused_as_warnings(mut joined: Joined) -> Reading {
    joined.reading.warnings.extend(joined.unused.iter().map(ReadError::to_string));
    joined.reading
}

impl Reader {
    /// A reader that takes the files as they are.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads one instance, or a topology followed by demand files.
    pub fn read(&self, paths: &[impl AsRef<Path>]) -> Result<Reading, ReadError> {
        self.parse(&paths.iter().map(Source::open).collect::<Result<Vec<_>, _>>()?)
    }

    /// Like [`read`](Self::read), for files in memory.
    pub fn parse(&self, sources: &[Source]) -> Result<Reading, ReadError> {
        self.parse_as(sources, Task::Instance).map(with_unused_as_warnings)
    }

    /// Reads a file that is known to hold a network, so that a matrix in it gives the links.
    pub fn parse_topology(&self, source: &Source) -> Result<Reading, ReadError> {
        self.parse_as(std::slice::from_ref(source), Task::Network).map(with_unused_as_warnings)
    }

    /// Reads what a simulation needs: a network, in which a lone matrix gives the links, and perhaps
    /// demands and a trace. An option that none of the files gives anything to do is an error.
    pub fn parse_for_simulation(
        &self,
        sources: &[Source],
        trace: Option<&Source>,
    ) -> Result<(Reading, Option<TraceFile>), ReadError> {
        let joined = self.parse_as(sources, trace.map_or(Task::Network, Task::WithTrace))?;
        match joined.unused.into_iter().next() {
            Some(error) => Err(error),
            None => Ok((joined.reading, trace.map(|_| joined.trace))),
        }
    }

    pub(crate) fn parse_as(&self, sources: &[Source], task: Task) -> Result<Joined, ReadError> {
        if sources.is_empty() || self.formats.len() > sources.len() {
            let cause = if sources.is_empty() {
                "no file is given"
            } else {
                "--format names more formats than there are files"
            };
            return Err(Fault::new(cause).in_file("INPUT", ""));
        }
        let trace = match task {
            Task::WithTrace(trace) | Task::TraceAlone(trace) => Some(trace),
            Task::Instance | Task::Network => None,
        };
        let others = [
            (self.reserved.as_ref(), Role::Reserved),
            (self.modes.as_ref(), Role::Catalogue),
            (trace, Role::Trace),
        ];
        let (others, roles): (Vec<_>, Vec<_>) =
            others.into_iter().filter_map(|(source, role)| Some((source?, role))).unzip();
        let of_routes = match &self.routes {
            Some(Routes::File(source)) => Some(source),
            _ => None,
        };
        let all: Vec<&Source> = sources.iter().chain(others).chain(of_routes).collect();
        let texts = all.iter().map(|source| self.decode(source)).collect::<Result<Vec<_>, _>>()?;
        let in_flag = |fault: Fault| fault.in_file("--columns", "");
        let mapping = &Mapping::new(&self.columns).map_err(in_flag)?;
        let mut sheets = self.open_workbooks(&all)?;
        let routes_sheets = of_routes.and_then(|_| sheets.pop()).unwrap_or_default();
        let mut parts: Vec<Part> = Vec::new();
        for (index, (&source, (text, warning))) in
            all.iter().zip(&texts).enumerate().take(sheets.len())
        {
            let topology =
                parts.iter().map(|part| &part.draft).find(|draft| !draft.links.is_empty());
            let role = match topology {
                _ if index >= sources.len() => roles[index - sources.len()],
                Some(_) => Role::Traffic,
                None if index + 1 == sources.len() && matches!(task, Task::Instance) => Role::Alone,
                None => Role::Topology,
            };
            let format = self.formats.get(index).copied().unwrap_or_default();
            let nodes = topology.map(|draft| draft.names.len());
            let context = Context { reader: self, mapping, source, format, role, nodes, topology };
            let mut drafts = formats::read(text, &sheets[index], context)?;
            if let Some(first) = drafts.first_mut() {
                first.warnings.splice(..0, warning.clone());
            }
            parts.extend(drafts.into_iter().map(|draft| Part { source, text, role, draft }));
        }
        let is_node = |name: &str| parts.iter().any(|part| part.draft.has_name(name));
        let routes = of_routes.zip(texts.last()).map(|(source, (text, warning))| {
            let mapping = mapping.within(Scope::Routes);
            let mut file = RouteFile::open(source, text, routes_sheets, self, &mapping, &is_node)?;
            file.warnings.extend(warning.clone());
            Ok(file)
        });
        let routes: Option<RouteFile> = routes.transpose()?;
        if !matches!(task, Task::TraceAlone(_)) {
            mapping.check_all_met().map_err(in_flag)?;
        }
        let (parts, requests) =
            parts.split_at(parts.partition_point(|part| part.role != Role::Trace));
        let refuse =
            |cause: &str| Err(Fault::new(cause).in_file(trace.map_or("", |file| &file.name), ""));
        let mut joined = match requests {
            [] if trace.is_none() => assemble::join(self, parts, None, routes.as_ref()),
            [only] if only.draft.is_trace => {
                assemble::join(self, parts, Some(only), routes.as_ref())
            }
            [first, _, ..] if first.draft.is_trace => {
                refuse("several sheets hold a trace; pick one with --sheet")
            }
            _ => refuse(
                "not a trace: expected a table with the columns arrival, holding, from, to and gbps",
            ),
        }?;
        if mapping.is_order_unmet() {
            let cause = "its names by position have no effect, as no table that they fit lacks a header; for a column with a header, write HEADER=NAME";
            joined.unused.push(in_flag(Fault::new(cause)));
        }
        Ok(joined)
    }

    /// The names in `sheets`. Commas separate them, unless a sheet has the whole as its name.
    pub(crate) fn picked_sheets<'a>(&self, known: impl Iterator<Item = &'a str>) -> Vec<&str> {
        let known: Vec<String> = known.map(key).collect();
        let lists = self.sheets.iter().map(|list| (list, known.contains(&key(list))));
        lists.flat_map(|(list, is_one)| list.split(move |mark| mark == ',' && !is_one)).collect()
    }

    /// The sheets of each file, among which must be those that are asked for.
    fn open_workbooks(&self, sources: &[&Source]) -> Result<Vec<Vec<workbook::Sheet>>, ReadError> {
        let open = |source: &&Source| match workbook::is_workbook(&source.bytes) {
            true => workbook::read(&source.bytes).map_err(|fault| fault.in_file(&source.name, "")),
            false => Ok(Vec::new()),
        };
        let books = sources.iter().map(open).collect::<Result<Vec<_>, _>>()?;
        let known = || books.iter().flatten().map(workbook::Sheet::name);
        match self
            .picked_sheets(known())
            .into_iter()
            .find(|name| known().all(|own| key(own) != key(name)))
        {
            Some(name) => {
                Err(Fault::new(names::unknown("sheet", name, known())).in_file("--sheet", ""))
            }
            None => Ok(books),
        }
    }

    fn decode<'a>(&self, source: &'a Source) -> Result<(Cow<'a, str>, Option<String>), ReadError> {
        if workbook::is_workbook(&source.bytes) {
            return Ok(Default::default());
        }
        text::decode(&source.bytes, self.encoding.as_deref())
            .map_err(|fault| fault.in_file(&source.name, ""))
    }
}
