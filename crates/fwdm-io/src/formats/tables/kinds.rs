//! What a table holds, and which columns each kind needs.

use super::columns::Columns;
use crate::Format;
use crate::error::{Fault, some_of};
use crate::fields::{Field, Mapping, Scope};
use crate::formats::{Context, Role};
use crate::syntax::table::Row;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Links,
    Demands,
    Modes,
    Nodes,
    Trace,
    Ranges,
}

impl Kind {
    /// The only kind of table in this scope; none if the table's columns must tell.
    pub fn of_scope(scope: Scope) -> Option<Self> {
        match scope {
            Scope::Trace => Some(Self::Trace),
            Scope::Ranges => Some(Self::Ranges),
            Scope::Network | Scope::Routes => None,
        }
    }
}

/// The columns that only a table of links has.
pub(super) const OF_LINKS: [Field; 3] = [Field::Length, Field::Fibres, Field::OneWay];

/// The columns that a table of demands may have.
pub(super) const OF_DEMANDS: [Field; 6] =
    [Field::Rate, Field::Bandwidth, Field::Slots, Field::Reach, Field::Count, Field::Channels];

pub(super) fn kind(columns: &Columns, context: Context) -> Option<Kind> {
    if let Some(kind) = Kind::of_scope(context.mapping.scope) {
        return Some(kind);
    }
    if !columns.has_ends() {
        let kind =
            match columns.has_modes() && !(columns.has(Field::Lon) && columns.has(Field::Lat)) {
                true => Kind::Modes,
                false => Kind::Nodes,
            };
        return (!matches!(context.format, Format::Links | Format::Demands)).then_some(kind);
    }
    let (of_links, of_demands) = (columns.has_any(&OF_LINKS), columns.has_any(&OF_DEMANDS));
    Some(match (context.format, context.role) {
        (Format::Modes, _) => return None,
        (Format::Links, _) => Kind::Links,
        (Format::Demands, _) => Kind::Demands,
        (_, Role::Traffic) if of_links && !of_demands => Kind::Links,
        (_, Role::Traffic) => Kind::Demands,
        _ if columns.has_any(&[Field::Rate, Field::Reach])
            && !of_links
            && !columns.is_named(Field::Rate, "speed") =>
        {
            Kind::Demands
        }
        (_, Role::Alone) if of_demands && !of_links => Kind::Demands,
        _ => Kind::Links,
    })
}

/// The names that a table needs.
pub(super) fn wanted_names(context: Context) -> &'static str {
    match context.mapping.scope {
        Scope::Trace => "arrival, holding, from, to and gbps",
        Scope::Ranges => "first_slot, and width or last_slot; start_thz and end_thz; or n and m",
        _ if context.wants_modes() => {
            "gbps, and ghz or slots; or for modulations name and gbps_per_slot"
        }
        _ => "from and to",
    }
}

pub(super) fn unknown_names(what: &str, lack: &str, names: Row, context: Context) -> Fault {
    let columns = Columns::new(names.cells(), context.mapping);
    let rate = [Field::Rate, Field::Capacity].into_iter().find_map(|field| columns.find(field));
    let advice = match rate.filter(|_| context.wants_modes()) {
        Some(rate) => format!(
            "if {} is what one slot carries, pass {}",
            rate.title(),
            Mapping::flag(&rate.name, "gbps_per_slot")
        ),
        None => "rename them, or pass --columns KEY=NAME".into(),
    };
    let (given, wanted) = (some_of(names.cells()), wanted_names(context));
    names.spot.fault(format!("{what} {given} {lack} known names, such as {wanted}; {advice}"))
}
