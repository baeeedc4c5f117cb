//! A JSON list of objects, or of lists, as a table.

use std::borrow::Cow;
use std::collections::HashMap;

use crate::error::{Parsed, Spot};
use crate::fields::{Field, Mapping};
use crate::limits::too_many;
use crate::syntax::json::{Json, Object};
use crate::syntax::table::Table;

/// More than any header may have.
const MAX_KEYS: usize = 200;

/// What a cell holds in place of a list.
pub(super) const LIST: &str = "(a list)";

/// A value as a cell or an attribute holds it.
fn cell(value: Json<'_>) -> Parsed<Cow<'_, str>> {
    Ok(match () {
        () if value.is_text() => return value.text(),
        () if value.is_list() => LIST,
        () if value.is_object() => "(an object)",
        () if value.is_null() => "",
        () => value.raw(),
    }
    .into())
}

/// A key, its value as a cell holds it, and its place.
pub(super) type Entry<'a> = (Cow<'a, str>, Cow<'a, str>, Spot);

/// An object's values. Those of an inner object go by `outer.inner`, but a value and its unit make one.
pub(super) fn entries<'a>(object: &Object<'a>) -> Parsed<Vec<Entry<'a>>> {
    entries_keeping(object, &|_| false)
}

/// Whether the list under a key goes into its cell as it is written.
type Keeps<'a> = &'a dyn Fn(&str) -> bool;

fn entries_keeping<'a>(object: &Object<'a>, keeps: Keeps) -> Parsed<Vec<Entry<'a>>> {
    let entry = |key: Cow<'a, str>, value: Json<'a>| {
        let text = if value.is_list() && keeps(&key) { value.raw().into() } else { cell(value)? };
        Ok((key, text, value.spot()))
    };
    let mut entries = Vec::with_capacity(object.fields.len());
    for &(ref key, value) in &object.fields {
        if !value.is_object() {
            entries.push(entry(key.clone(), value)?);
            continue;
        }
        let inner = value.object()?;
        if let (Some(number), Some(unit)) =
            (inner.get("value"), inner.get("unit").or(inner.get("units")))
        {
            entries.push((
                key.clone(),
                format!("{} {}", cell(number)?, cell(unit)?).into(),
                value.spot(),
            ));
            continue;
        }
        for &(ref own, value) in &inner.fields {
            entries.push(entry(format!("{key}.{own}").into(), value)?);
        }
    }
    Ok(entries)
}

/// The table, and whether its first row holds keys.
pub(super) fn table(list: Json, mapping: &Mapping) -> Parsed<(Table, bool)> {
    let with_lists = [Field::Routes, Field::AvoidNodes, Field::AvoidLinks];
    table_keeping(list, &|key| {
        mapping.heading(key).is_some_and(|it| with_lists.contains(&it.field))
    })
}

pub(super) fn table_keeping(list: Json, keeps: Keeps) -> Parsed<(Table, bool)> {
    let rows = list.list()?;
    let first = *rows.first().ok_or_else(|| list.spot().fault("the list is empty"))?;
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
        for &row in &rows {
            add(
                offset(row),
                &mut row.list()?.into_iter().enumerate().map(|(at, value)| Ok((at, cell(value)?))),
            )?;
        }
        return Ok((table, false));
    }
    let (mut keys, mut columns) = (Vec::new(), HashMap::new());
    for entry in &rows {
        for (key, ..) in entries(&entry.object()?)? {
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
    for &entry in &rows {
        let mut cells: Vec<_> = entries_keeping(&entry.object()?, keeps)?
            .into_iter()
            .map(|(key, text, _)| (columns[&key], text))
            .collect();
        cells.sort_by_key(|&(column, _)| column);
        cells.dedup_by_key(|&mut (column, _)| column);
        add(offset(entry), &mut cells.into_iter().map(Ok))?;
    }
    Ok((table, true))
}
