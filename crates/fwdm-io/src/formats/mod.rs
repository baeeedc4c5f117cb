//! One module for each format, and the choice among them by a file's content.

mod context;
mod disjointness;
mod edge_dicts;
mod gml;
mod gnpy;
mod graph;
mod graphml;
mod json;
mod link_values;
pub(crate) mod native;
pub(crate) mod native_out;
mod net2plan;
pub(crate) mod no_link;
mod node_link;
mod records;
pub(crate) mod route_cells;
pub(crate) mod route_file;
mod sndlib;
mod tables;

use crate::draft::Draft;
use crate::error::{Fault, NO_KNOWN_FORMAT, Parsed, quote};
use crate::fields::Scope;
use crate::syntax::workbook::Sheet;
use crate::syntax::{literal, xml};
use crate::{Format, ReadError};
pub(crate) use context::{Context, Role};

/// One draft, or one for each useful sheet of a workbook or list of a JSON document.
pub(crate) fn read(
    text: &str,
    sheets: &[Sheet],
    context: Context,
) -> Result<Vec<Draft>, ReadError> {
    let scope = match (context.role, context.format) {
        (Role::Trace, _) => Scope::Trace,
        (Role::Reserved, _) | (_, Format::Reserved) => Scope::Ranges,
        _ => Scope::Network,
    };
    let context = Context { mapping: &context.mapping.within(scope), ..context };
    let mut drafts = match sheets {
        [] => {
            read_text(text, context).map_err(|fault| fault.in_file(&context.source.name, text))?
        }
        _ => tables::read_sheets(sheets, context)?,
    };
    for draft in drafts.iter_mut().filter(|draft| !draft.exact && !draft.is_matrix) {
        no_link::drop_stand_ins(draft, no_link::Layout::List, context.reader);
    }
    Ok(drafts)
}

/// An object, or a list of anything but a bare word: `[nodes]` opens a file of settings.
fn opens_json(text: &str) -> bool {
    let inside = text.trim_start_matches(['[', ' ']);
    text.starts_with('{') || text.starts_with('[') && !inside.starts_with(char::is_alphanumeric)
}

fn read_text(text: &str, context: Context) -> Parsed<Vec<Draft>> {
    let lines =
        text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'));
    let first = lines.clone().next().unwrap_or_default();
    let format = context.format;
    let by_content = |shows: bool| format == Format::Auto && shows;
    let may_be_table = matches!(
        format,
        Format::Auto
            | Format::Table
            | Format::Links
            | Format::Demands
            | Format::Matrix
            | Format::Modes
            | Format::Reserved
    );
    let is_json = opens_json(first) || first.starts_with("//") && text.contains('{');
    let draft = if matches!(format, Format::Graphml | Format::Net2Plan)
        || (matches!(format, Format::Auto | Format::Sndlib) && first.starts_with('<'))
    {
        read_xml(text, context)
    } else if format == Format::Sndlib || by_content(sndlib::opens_with(first)) {
        sndlib::read_native(text)
    } else if format == Format::Gml || by_content(!is_json && gml::opens_with(lines.clone())) {
        gml::read(text, context.mapping)
    } else if may_be_table && literal::is_literal(text) {
        let (table, warning) = literal::parse(text)?;
        let mut draft = tables::read(&table, context)?;
        draft.warnings.extend(warning);
        Ok(draft)
    } else if matches!(format, Format::Native | Format::NodeLink | Format::Gnpy)
        || may_be_table && is_json
    {
        return json::read(text, context);
    } else if matches!(format, Format::Auto | Format::Links) && edge_dicts::opens_with(first) {
        edge_dicts::read(lines, context.mapping)
    } else {
        tables::read_text(text, context)
    };
    Ok(vec![draft?])
}

fn read_xml(text: &str, context: Context) -> Parsed<Draft> {
    let tree = xml::parse(text)?;
    let root = tree
        .root()
        .children()
        .next()
        .ok_or_else(|| Fault::new("not valid XML: it has no element"))?;
    let is_sndlib =
        ["networkStructure", "demands", "meta"].into_iter().any(|name| root.child(name).is_some());
    match (context.format, root.name()) {
        (Format::Graphml, _) | (Format::Auto, "graphml") => graphml::read(root, context.mapping),
        (Format::Sndlib, _) => sndlib::read_xml(root),
        (Format::Auto, "network") if is_sndlib => sndlib::read_xml(root),
        (Format::Net2Plan, _) | (_, "network") => {
            net2plan::read(root, context.reader.layer.as_deref())
        }
        (_, name) => Err(root
            .spot()
            .fault(format!("{NO_KNOWN_FORMAT}. This is XML, and its root is {}", quote(name)))),
    }
}
