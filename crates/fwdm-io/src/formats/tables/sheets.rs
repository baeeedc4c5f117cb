//! Which sheets of a workbook are read, and as what.

use super::header::Header;
use super::matrix::Matrix;
use super::{Kind, OF_DEMANDS, OF_LINKS, gnpy, headless, turns_to_ranges};
use crate::draft::Draft;
use crate::error::{Fault, Parsed, quote, some_of};
use crate::fields::{Field, Scope};
use crate::formats::{Context, Role};
use crate::names::key;
use crate::source::file_and_sheet;
use crate::syntax::number::is_number;
use crate::syntax::table::TOP_ROWS;
use crate::syntax::workbook::Sheet;
use crate::{Format, ReadError};

/// What can be told of a sheet before it is read.
struct Survey<'a> {
    sheet: &'a Sheet,
    header: Option<Header<'a>>,
    /// What its name says that it holds.
    title: Option<Kind>,
    /// What its name or its header says.
    kind: Option<Kind>,
    /// Whether it may be a table or a matrix, and whether it certainly holds part of an instance.
    is_data: bool,
    is_sure: bool,
    /// Whether `--sheet` names it.
    is_picked: bool,
}

impl<'a> Survey<'a> {
    fn new(sheet: &'a Sheet, is_picked: bool, context: Context) -> Self {
        let name = key(sheet.name());
        let says = |words: &[&str]| words.iter().any(|word| name.contains(word));
        let title =
            match (says(&["link", "edge", "distance"]), says(&["demand", "traffic", "request"])) {
                (true, false) => Some(Kind::Links),
                (false, true) => Some(Kind::Demands),
                _ => None,
            };
        let is_matrix = Matrix::labelled(&sheet.table, context.mapping).is_some();
        let header = Header::find(&sheet.table, context).filter(|_| !is_matrix);
        let columns = header.as_ref().map(|header| &header.columns);
        let kind = match columns {
            Some(columns) if !columns.has_ends() => {
                super::kind(columns, Context { format: Format::Auto, ..context })
            }
            _ if title.is_some() => title,
            Some(columns) if columns.has_any(&OF_LINKS) && !columns.has(Field::Rate) => {
                Some(Kind::Links)
            }
            Some(columns) if columns.has_any(&OF_DEMANDS) && !columns.has_any(&OF_LINKS) => {
                Some(Kind::Demands)
            }
            _ => None,
        };
        let is_plan = header.as_ref().is_some_and(|header| crate::plan::is_header(header.names));
        let has_values = columns.is_some_and(|columns| {
            columns.has_any(&OF_DEMANDS)
                || columns.has_any(&[Field::Weight, Field::Capacity])
                || columns.unknown().next().is_none()
        });
        // Such a sheet changes the problem, so one that cannot be read is an error.
        let is_of_modes = ["modes", "transponders", "transceivers"].contains(&&*name);
        let is_ours = (is_of_modes && context.reader.modes.is_none()
            || ["links", "demands"].contains(&&*name))
            && sheet.table.rows().take(TOP_ROWS).any(|row| row.filled().any(is_number));
        let kind = if is_of_modes { kind.or(Some(Kind::Modes)) } else { kind };
        let is_data = is_picked
            || is_ours
            || !is_plan && (is_matrix || header.is_some() || headless::is_numeric(&sheet.table));
        let is_sure = is_data && (is_picked || is_matrix || kind.is_some() || has_values);
        Self { sheet, header, title, kind, is_data, is_sure, is_picked }
    }

    fn error(&self, fault: Fault, context: Context) -> ReadError {
        fault.in_file(&file_and_sheet(context.source, Some(self.sheet.name())), "")
    }

    fn read(&self, mut context: Context, is_alone: bool) -> Parsed<Draft> {
        if context.format == Format::Auto
            && context.role != Role::Catalogue
            && self.title == self.kind
        {
            match self.title {
                Some(Kind::Links) if !is_alone => context.format = Format::Links,
                Some(Kind::Demands) => context.role = Role::Traffic,
                _ => {}
            }
        }
        if self.kind == Some(Kind::Modes) && self.header.is_none() {
            context.format = Format::Modes;
        }
        super::read(&self.sheet.table, context)
    }
}

/// One draft for each sheet that is read. The others are named in warnings.
pub(in crate::formats) fn read_sheets(
    sheets: &[Sheet],
    context: Context,
) -> Result<Vec<Draft>, ReadError> {
    let picked = context.reader.picked_sheets(sheets.iter().map(Sheet::name));
    let is_picked = |sheet: &Sheet| picked.iter().any(|name| key(name) == key(sheet.name()));
    let (shown, hidden): (Vec<_>, Vec<_>) =
        sheets.iter().partition(|sheet| !sheet.is_hidden || is_picked(sheet));
    if context.mapping.scope != Scope::Network {
        let mut own: Vec<_> = shown.iter().copied().filter(|it| fits_scope(it, context)).collect();
        if own.iter().any(|sheet| is_picked(sheet)) {
            own.retain(|sheet| is_picked(sheet));
        }
        // If no sheet fits, read the first, so that the error says what it lacks.
        return read_each(
            if own.is_empty() { &shown[..shown.len().min(1)] } else { &own },
            context,
        );
    }
    let (of_ranges, shown): (Vec<_>, Vec<_>) =
        shown.into_iter().partition(|sheet| turns_to_ranges(&sheet.table, context));
    let ranges = read_each(&of_ranges, context)?;
    if !ranges.is_empty() && shown.is_empty() {
        return Ok(ranges);
    }
    let mut surveys: Vec<Survey> =
        shown.iter().map(|sheet| Survey::new(sheet, is_picked(sheet), context)).collect();
    let sites = (surveys.iter())
        .find(|survey| key(survey.sheet.name()) == "nodes")
        .and_then(|survey| {
            Some((survey.sheet, Header::at_cell(&survey.sheet.table, "city", context)?))
        })
        .filter(|(_, header)| gnpy::has_sites(header));
    let mut notes = Vec::new();
    if surveys.iter().any(|survey| survey.is_picked) {
        keep_picked(&mut surveys, context);
    } else {
        notes.extend(hidden.iter().map(|sheet| passed_over(sheet, "it is hidden")));
    }
    if context.role == Role::Catalogue
        && surveys.iter().any(|survey| survey.kind == Some(Kind::Modes))
    {
        surveys.retain(|survey| survey.kind == Some(Kind::Modes));
    }
    let is_gnpy = |survey: &Survey| {
        let sites = sites.as_ref().map(|(_, header)| header);
        survey.header.as_ref().is_some_and(|header| gnpy::has_links(header, sites))
    };
    let mut drafts = Vec::new();
    if let Some(at) = surveys.iter().position(is_gnpy) {
        let links = surveys.remove(at);
        surveys.retain(|survey| {
            sites.as_ref().is_none_or(|(sheet, _)| !std::ptr::eq(*sheet, survey.sheet))
        });
        drafts.push(read_gnpy(&links, sites.as_ref(), context)?);
    } else if !surveys.iter().any(|survey| survey.is_data) {
        // No sheet holds data. Read the first, so that the error says what it lacks.
        surveys.iter_mut().take(1).for_each(|first| first.is_data = true);
    }
    read_in_turn(&surveys, context, &mut drafts, &mut notes)?;
    let with_demands = || drafts.iter().filter(|draft| !draft.demands.is_empty());
    if with_demands().count() > 1 {
        let names = some_of(with_demands().flat_map(|draft| &draft.sheet));
        notes.push(format!("the demands of the sheets {names} are added up; if they are scenarios, pick one with --sheet"));
    }
    let nothing = || {
        Fault::new(format!("no sheet can be read: {}", notes.join("; ")))
            .in_file(&context.source.name, "")
    };
    drafts.first().ok_or_else(nothing)?;
    drafts[0].file_warnings = notes;
    drafts.extend(ranges.into_iter().filter(|_| context.role != Role::Catalogue));
    Ok(drafts)
}

/// Whether a sheet has the header of the trace, or of the reserved ranges, that is asked for.
fn fits_scope(sheet: &Sheet, context: Context) -> bool {
    Header::find(&sheet.table, context).is_some_and(|Header { names, columns, .. }| {
        columns.has_any(&[Field::Arrival, Field::FirstSlot]) && !crate::plan::is_header(names)
    })
}

fn read_each(sheets: &[&Sheet], context: Context) -> Result<Vec<Draft>, ReadError> {
    let read = |sheet: &&Sheet| {
        let file = || file_and_sheet(context.source, Some(sheet.name()));
        let mut draft =
            super::read(&sheet.table, context).map_err(|fault| fault.in_file(&file(), ""))?;
        draft.sheet = Some(sheet.name().into());
        Ok(draft)
    };
    sheets.iter().map(read).collect()
}

fn passed_over(sheet: &Sheet, reason: &str) -> String {
    format!("the sheet {} is passed over, as {reason}", quote(sheet.name()))
}

/// Keeps the sheets that `--sheet` names, and those of the network if it names no links.
fn keep_picked(surveys: &mut Vec<Survey>, context: Context) {
    let picked: Vec<_> =
        surveys.iter().filter(|survey| survey.is_picked).map(|survey| survey.kind).collect();
    let needs_links = !picked.contains(&Some(Kind::Links))
        && matches!(context.role, Role::Alone | Role::Topology);
    let has_links = surveys.iter().any(|survey| survey.kind == Some(Kind::Links));
    let first = surveys
        .iter()
        .find(|survey| survey.is_data && survey.kind.is_none())
        .map(|survey| survey.sheet.name());
    surveys.retain(|survey| {
        let is_network = match survey.kind {
            Some(kind) => kind != Kind::Demands && !picked.contains(&survey.kind),
            None => !has_links && Some(survey.sheet.name()) == first,
        };
        survey.is_picked || needs_links && is_network
    });
}

fn read_gnpy(
    links: &Survey,
    sites: Option<&(&Sheet, Header)>,
    context: Context,
) -> Result<Draft, ReadError> {
    let read_sites = |(sheet, header): &(&Sheet, _)| {
        gnpy::read_sites(header)
            .map_err(|fault| fault.in_file(&file_and_sheet(context.source, Some(sheet.name())), ""))
    };
    let sites = sites.map(read_sites).transpose()?;
    let header = links.header.as_ref().ok_or_else(|| Fault::new("the sheet has no header"));
    let mut draft = (header.and_then(|header| gnpy::read_network(header, sites.as_deref())))
        .map_err(|fault| links.error(fault, context))?;
    draft.sheet = Some(links.sheet.name().into());
    Ok(draft)
}

fn read_in_turn(
    surveys: &[Survey],
    mut context: Context,
    drafts: &mut Vec<Draft>,
    notes: &mut Vec<String>,
) -> Result<(), ReadError> {
    let sure_of = |kind| surveys.iter().any(|survey| survey.is_sure && survey.kind == Some(kind));
    let has_titled_links = !drafts.is_empty()
        || surveys.iter().any(|survey| survey.is_data && survey.title == Some(Kind::Links));
    let mut left = surveys.iter().filter(|survey| survey.is_data).count();
    let is_alone = left == 1 && drafts.is_empty();
    for survey in surveys {
        if !survey.is_data {
            notes.push(passed_over(
                survey.sheet,
                "it has no header of links, demands, modes or nodes",
            ));
            continue;
        }
        left -= 1;
        let has_links = drafts.iter().any(|draft| !draft.links.is_empty());
        if has_links && context.role != Role::Catalogue {
            context.role = Role::Traffic;
        }
        let mut own = context;
        if context.role == Role::Alone && left > 0 && survey.header.is_none() {
            own.role = Role::Topology;
        }
        let is_spare = |draft: &Draft| match draft.links.is_empty() {
            _ if survey.is_picked || is_alone => false,
            true => !survey.is_sure && sure_of(Kind::Demands),
            false if survey.is_sure => has_titled_links && survey.title.is_none(),
            false => has_links || sure_of(Kind::Links),
        };
        let is_optional = !survey.is_picked
            && !is_alone
            && (!survey.is_sure
                || has_titled_links && (survey.title, survey.kind) == (None, Some(Kind::Links)));
        match survey.read(own, is_alone) {
            Ok(draft) if is_spare(&draft) => notes.push(passed_over(
                survey.sheet,
                "another holds the links or demands; to read it, name it with --sheet",
            )),
            Ok(mut draft) => {
                draft.sheet = Some(survey.sheet.name().into());
                drafts.push(draft);
            }
            Err(fault) if is_optional => notes.push(passed_over(survey.sheet, &fault.cause)),
            Err(fault) => return Err(survey.error(fault, context)),
        }
    }
    Ok(())
}
