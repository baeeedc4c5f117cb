//! Office Open XML workbooks (ECMA-376).

use std::collections::HashMap;

use super::package::Package;
use super::sheets::{Sheets, damaged, plain, uncalculated};
use crate::error::{Parsed, quote};
use crate::syntax::table::Table;
use crate::syntax::tree::Element;

pub(super) const MAIN_PART: &str = "xl/workbook.xml";

pub(super) fn read(package: &mut Package, sheets: &mut Sheets) -> Parsed<()> {
    let (parts, strings_part) =
        package.with_root("xl/_rels/workbook.xml.rels", read_relationships)?;
    let strings: Vec<Box<str>> = match strings_part {
        Some(part) => package.with_root(&part, |root| {
            Ok(root.all("si").map(|entry| rich_text(entry).into()).collect())
        })?,
        None => Vec::new(),
    };
    let (listed, is_stale) = package.with_root(MAIN_PART, |root| {
        let entry = |sheet: Element| {
            let [name, id] = ["name", "id"].map(|key| sheet.required_attribute(key));
            let is_hidden = sheet.attribute("state").is_some_and(|state| state != "visible");
            Ok((name?.into_owned(), id?.into_owned(), is_hidden))
        };
        let listed: Parsed<Vec<_>> =
            root.required_child("sheets")?.all("sheet").map(entry).collect();
        // A library that writes formulas stores 0 as their values, and sets this flag to have them
        // recalculated.
        let asks = root.child("calcPr").and_then(|settings| settings.attribute("fullCalcOnLoad"));
        Ok((listed?, asks.is_some_and(|flag| flag == "1" || flag == "true")))
    })?;
    for (name, id, is_hidden) in listed {
        let table = match parts.get(&id) {
            Some(part) => {
                package.with_root(part, |root| read_sheet(root, name, &strings, is_stale))
            }
            None => Err(damaged(format!("the sheet {} is missing", quote(&name)))),
        };
        // A hidden sheet is seldom wanted, so its faults stop nothing.
        sheets.add(if is_hidden { table.unwrap_or_default() } else { table? }, is_hidden)?;
    }
    Ok(())
}

/// The parts by their ids, and the part that holds the shared strings.
fn read_relationships(root: Element) -> Parsed<(HashMap<String, String>, Option<String>)> {
    let (mut parts, mut strings) = (HashMap::new(), None);
    for relationship in root.all("Relationship") {
        let target = relationship.required_attribute("Target")?;
        let part = target.strip_prefix('/').map_or_else(|| format!("xl/{target}"), str::to_owned);
        if relationship.required_attribute("Type")?.ends_with("/sharedStrings") {
            strings = Some(part.clone());
        }
        parts.insert(relationship.required_attribute("Id")?.into_owned(), part);
    }
    Ok((parts, strings))
}

/// A string that may be cut into runs of different styles.
fn rich_text(entry: Element) -> String {
    let runs = entry.all("r").flat_map(|run| run.all("t"));
    entry.all("t").chain(runs).map(Element::raw_text).collect()
}

fn read_sheet(root: Element, name: String, strings: &[Box<str>], is_stale: bool) -> Parsed<Table> {
    let (mut table, mut number) = (Table::sheet(name), 0);
    for row in root.all("sheetData").flat_map(|data| data.all("row")) {
        number = row
            .attribute("r")
            .and_then(|number| number.parse::<u32>().ok())
            .map_or(number + 1, |r| r as usize);
        let mut next = 0;
        for cell in row.all("c") {
            let column = cell.attribute("r").map_or(next, |reference| column_of(&reference));
            next = column.saturating_add(1);
            let value = cell.child("v").map_or("", Element::text);
            let kind = cell.attribute("t");
            let lacks_value = match value {
                "" => kind.as_deref() != Some("str") || is_stale,
                _ => is_stale && value.parse() == Ok(0.0),
            };
            let text = match kind.as_deref() {
                _ if lacks_value && cell.child("f").is_some() => uncalculated(number, column),
                Some("s") if !value.is_empty() => {
                    (value.parse().ok().and_then(|index: usize| strings.get(index)))
                        .map(|text| text.to_string())
                        .ok_or_else(|| damaged("a cell names a missing string"))?
                }
                Some("inlineStr") => cell.child("is").map(rich_text).unwrap_or_default(),
                Some("b") => (if value == "1" { "true" } else { "false" }).to_owned(),
                None | Some("n") => value.parse().map_or_else(|_| value.to_owned(), plain),
                _ => value.to_owned(),
            };
            table.set(number, column, &text)?;
        }
        table.end_row(number, false)?;
    }
    Ok(table)
}

/// `A1` is in column 0.
fn column_of(reference: &str) -> usize {
    let letters = reference.bytes().take_while(u8::is_ascii_alphabetic).take(6);
    letters.fold(0usize, |column, letter| column * 26 + usize::from(letter & 31)).saturating_sub(1)
}
