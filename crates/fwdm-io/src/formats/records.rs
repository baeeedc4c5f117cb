//! A JSON list of objects, or of lists, as a table.

use std::borrow::Cow;
use std::collections::HashMap;

use crate::error::Parsed;
use crate::limits::too_many;
use crate::syntax::json::Json;
use crate::syntax::table::Table;

/// More than any header may have.
const MAX_KEYS: usize = 200;

/// A value as a cell or an attribute holds it.
pub(super) fn cell(value: Json<'_>) -> Parsed<Cow<'_, str>> {
    Ok(match () {
        () if value.is_text() => return value.text(),
        () if value.is_list() => "(a list)",
        () if value.is_object() => "(an object)",
        () if value.is_null() => "",
        () => value.raw(),
    }
    .into())
}

/// The table, and whether its first row holds keys.
pub(super) fn table(list: Json) -> Parsed<(Table, bool)> {
    let entries = list.list()?;
    let first = *entries.first().ok_or_else(|| list.spot().fault("the list is empty"))?;
    let offset = |entry: Json| entry.raw().as_ptr().addr() - list.raw().as_ptr().addr();
    let mut table = Table::within(list.raw());
    let mut add = |at: usize, cells: &mut dyn Iterator<Item = Parsed<(usize, Cow<str>)>>| {
        for cell in cells {
            let (column, text) = cell?;
            table.set(at, column, &text)?;
        }
        table.end_row(at, false)
    };
    if first.is_list() {
        for &row in &entries {
            add(
                offset(row),
                &mut row.list()?.into_iter().enumerate().map(|(at, value)| Ok((at, cell(value)?))),
            )?;
        }
        return Ok((table, false));
    }
    let (mut keys, mut columns) = (Vec::new(), HashMap::new());
    for entry in &entries {
        for (key, _) in entry.object()?.fields {
            columns.entry(key).or_insert_with_key(|key| {
                keys.push(key.clone());
                keys.len() - 1
            });
            if keys.len() > MAX_KEYS {
                return Err(too_many(entry.spot(), "keys", MAX_KEYS));
            }
        }
    }
    add(offset(first), &mut keys.into_iter().enumerate().map(Ok))?;
    for &entry in &entries {
        let mut fields: Vec<_> =
            entry.object()?.fields.into_iter().map(|(key, value)| (columns[&key], value)).collect();
        fields.sort_by_key(|&(column, _)| column);
        add(
            offset(entry),
            &mut fields.into_iter().map(|(column, value)| Ok((column, cell(value)?))),
        )?;
    }
    Ok((table, true))
}
