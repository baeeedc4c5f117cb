//! From files to an instance.

use crate::assemble::{self, Joined, Part};
use crate::error::Fault;
use crate::fields::{Mapping, Scope};
use crate::formats::route_file::RouteFile;
use crate::formats::{self, Context, Role};
use crate::names::{self, key};
use crate::syntax::{text, workbook};
use crate::{ReadError, Routes, Source, TraceFile};
use crate::{Reader, Reading};
use fwdm_model::Instance;
use std::borrow::Cow;
use std::path::Path;

/// Reads one instance, or a topology followed by demand files, and drops any warnings.
pub fn read_instance(paths: &[impl AsRef<Path>]) -> Result<Instance, ReadError> {
    Reader::new().read(paths).map(|reading| reading.instance)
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
