//! A file of candidate routes: its table, and what its rows say.

use super::records;
use super::route_cells::{self, IsNode, is_blank, link_numbers, split_route, whole};
use crate::draft::{Draft, DraftRoute, Ends, RouteRow};
use crate::error::{Fault, Parsed, count, quote, some_of};
use crate::fields::{Evidence, Field, Mapping};
use crate::names::{key, node_name};
use crate::plan::read_names;
use crate::source::file_and_sheet;
use crate::syntax::json::Json;
use crate::syntax::number;
use crate::syntax::table::{Row, TOP_ROWS, Table};
use crate::syntax::workbook::Sheet;
use crate::{Decimal, ReadError, Reader, Source};

/// No file of routes has more columns with names.
const MOST_NAMED: usize = 200;
const OF_ROUTES: [Field; 3] = [Field::Route, Field::Routes, Field::Links];
const OTHERS: [Field; 7] =
    [Field::From, Field::To, Field::Demand, Field::Modes, Field::Bands, Field::Slots, Field::Cost];

pub(crate) struct RouteFile<'a> {
    pub source: &'a Source,
    pub text: &'a str,
    pub warnings: Vec<String>,
    /// Whether its first line is taken as the number of routes.
    pub has_count: bool,
    table: Table,
    /// The name and the meaning of each column; empty if nothing names them.
    columns: Vec<(String, Option<Field>)>,
    /// The rows above the first route.
    above: usize,
    decimal: Option<Decimal>,
}

fn meaning(name: &str, mapping: &Mapping) -> Option<Field> {
    mapping.heading(name).filter(|it| it.evidence != Evidence::Doubtful).map(|it| it.field)
}

/// `N1,N2,N3` could name columns too, but is more likely a route.
fn is_header(row: Row, mapping: &Mapping) -> bool {
    let names_routes = |name: &str| {
        key(name).trim_end_matches(char::is_numeric).len() > 1
            && meaning(name, mapping).is_some_and(|field| OF_ROUTES.contains(&field))
    };
    let has =
        |field| row.cells().any(|name| name.len() > 1 && meaning(name, mapping) == Some(field));
    // Split at the wrong separator, `route,links` would pass for the one name `route_links`.
    let is_unsplit = row.len == 1 && row.cell(0).contains([',', ';', '|']);
    row.len <= MOST_NAMED
        && !is_unsplit
        && !row.cells().any(number::is_number)
        && (row.cells().any(names_routes) || has(Field::From) && has(Field::To))
}

/// A list of routes, of objects with a route, or of pairs with their routes; perhaps under a key.
fn json_table(text: &str) -> Option<Parsed<Table>> {
    let inside = text.trim_start().strip_prefix('[').map(str::trim_start);
    let root = match (text.trim_start().starts_with('{'), Json::parse(text)) {
        (true, root) => root,
        (false, Ok(root)) if inside.is_some_and(|it| it.starts_with(['[', '{'])) => Ok(root),
        (false, Err(fault)) if inside.is_some_and(|it| it.starts_with('{')) => Err(fault),
        _ => return None,
    };
    let list = |root: Json<'_>| -> Parsed<Table> {
        let list = match root.object() {
            Ok(object) => (object.get("routes").or(object.get("paths"))).ok_or_else(|| {
                Fault::new("expected a list of routes, or one under the key \"routes\"")
            })?,
            Err(_) => root,
        };
        Ok(records::table_keeping(list, &|_| true)?.0)
    };
    Some(root.and_then(list))
}

/// The sheet that `--sheet` names, or else the one whose name or header speaks of routes.
fn choose_sheet(mut sheets: Vec<Sheet>, reader: &Reader, mapping: &Mapping) -> Parsed<Table> {
    let picked = reader.picked_sheets(sheets.iter().map(Sheet::name));
    let is_titled =
        |sheet: &Sheet| ["route", "path"].iter().any(|it| key(sheet.name()).contains(it));
    let signs: [&dyn Fn(&Sheet) -> bool; 4] = [
        &|sheet| picked.iter().any(|name| key(name) == key(sheet.name())),
        &|sheet| !sheet.is_hidden,
        &is_titled,
        &|sheet| sheet.table.rows().take(TOP_ROWS).any(|row| is_header(row, mapping)),
    ];
    for sign in signs {
        if sheets.iter().any(sign) {
            sheets.retain(sign);
        }
    }
    match sheets.len() {
        1 => Ok(sheets.remove(0).table),
        _ => Err(Fault::new(format!(
            "the sheets {} may all hold the routes; pick one with --sheet",
            some_of(sheets.iter().map(Sheet::name))
        ))),
    }
}

impl<'a> RouteFile<'a> {
    pub fn open(
        source: &'a Source,
        text: &'a str,
        sheets: Vec<Sheet>,
        reader: &Reader,
        mapping: &Mapping,
        is_node: IsNode,
    ) -> Result<Self, ReadError> {
        // Nodes may be called `Node1` and `Node2`.
        let is_header = |row: Row, mapping| is_header(row, mapping) && !row.filled().all(is_node);
        let table = match sheets.is_empty() {
            true => json_table(text)
                .unwrap_or_else(|| Table::split(text, |row| is_header(row, mapping))),
            false => choose_sheet(sheets, reader, mapping),
        };
        let table = table.map_err(|fault| fault.in_file(&source.name, text))?;
        let (mut warnings, mut above) = (Vec::new(), 0);
        // `# candidate paths` is a remark. As a header, a comment has only known names.
        let may_be_header = |row: &Row| {
            let is_known =
                |name| meaning(name, mapping).is_some_and(|it| row.len > 1 || it == Field::Links);
            (!row.is_comment || row.cells().all(is_known)) && is_header(*row, mapping)
        };
        let header = table.rows().take(TOP_ROWS).enumerate().find(|(_, row)| may_be_header(row));
        let names: Vec<&str> = match header {
            Some((at, row)) => {
                let titles = table.rows().take(at).filter(|row| !row.is_comment).count();
                warnings.extend(
                    (titles > 0)
                        .then(|| format!("skipped {} above the header", count(titles, "row"))),
                );
                above = at + 1;
                row.cells().collect()
            }
            None if mapping.in_order().is_empty() => Vec::new(),
            None => mapping.take_in_order().to_vec(),
        };
        let column = |name: &str| {
            let name = if mapping.drops(name) { "-" } else { name };
            (name.to_owned(), meaning(name, mapping))
        };
        let mut columns: Vec<_> = names.into_iter().map(column).collect();
        // Before a column for the whole route, `node1` and `node2` are its ends.
        if let [from, to, third, ..] = &mut columns
            .iter_mut()
            .filter(|it| it.1.is_some_and(|it| OF_ROUTES.contains(&it)))
            .collect::<Vec<_>>()[..]
            && [key(&from.0), key(&to.0)] == ["node1", "node2"]
            && !key(&third.0).trim_start_matches("node").starts_with(char::is_numeric)
        {
            (from.1, to.1) = (Some(Field::From), Some(Field::To));
        }
        let mut file = Self {
            source,
            text,
            warnings,
            has_count: false,
            table,
            columns,
            above,
            decimal: reader.decimal,
        };
        file.skip_count();
        file.check_columns().map_err(|fault| file.error(fault))?;
        Ok(file)
    }

    pub fn sheet(&self) -> Option<String> {
        self.table.sheet.clone()
    }

    pub fn error(&self, fault: Fault) -> ReadError {
        fault.in_file(&file_and_sheet(self.source, self.table.sheet.as_deref()), self.text)
    }

    /// Passes over a first row that only counts the others.
    fn skip_count(&mut self) {
        let rows = || self.table.rows().enumerate().filter(|(_, row)| !row.is_comment);
        let is_count = |(_, row): &(usize, Row)| {
            row.len == 1
                && whole(row.cell(0)).is_some_and(|count| count > 0 && count == rows().count() - 1)
        };
        if let Some((at, _)) = rows().next().filter(is_count).filter(|_| !self.has_names()) {
            (self.above, self.has_count) = (at + 1, true);
        }
    }

    fn check_columns(&mut self) -> Parsed<()> {
        if self.rows().next().is_none() {
            return Err(Fault::new("the file holds no route"));
        }
        if self.has_names() && OF_ROUTES.iter().all(|&field| self.positions(field).next().is_none())
        {
            let names = || self.columns.iter().map(|(name, _)| name);
            let last = names().next_back().map_or("", |name| name);
            return Err(Fault::new(format!(
                "none of the columns {} is known to hold routes; if one does, pass a flag such as {}",
                some_of(names()),
                Mapping::flag(last, "route")
            )));
        }
        let is_unread = |&(at, (name, field)): &(usize, &(String, Option<Field>))| match *field {
            Some(Field::Id | Field::Name) => false,
            Some(field) if OF_ROUTES.contains(&field) => false,
            Some(field) if OTHERS.contains(&field) => self.positions(field).next() != Some(at),
            _ => !["", "-"].contains(&name.as_str()),
        };
        let unread: Vec<_> =
            self.columns.iter().enumerate().filter(is_unread).map(|(_, it)| &it.0).collect();
        if !unread.is_empty() {
            self.warnings.push(format!("not honoured: the columns {}", some_of(unread)));
        }
        Ok(())
    }

    /// Whether a header or `--columns` says what the columns hold.
    pub fn has_names(&self) -> bool {
        !self.columns.is_empty()
    }

    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> + Clone {
        self.table.rows().skip(self.above).filter(|row| !row.is_comment)
    }

    fn positions(&self, field: Field) -> impl Iterator<Item = usize> {
        (0..self.columns.len()).filter(move |&at| self.columns[at].1 == Some(field))
    }

    /// The cells of a field. Those beyond the header go on with the last column.
    fn cells<'r>(&self, row: Row<'r>, field: Field) -> Vec<&'r str> {
        let is_last = self.columns.last().map_or(field == Field::Route, |it| it.1 == Some(field));
        let beyond = self.columns.len()..if is_last { row.len } else { 0 };
        self.positions(field)
            .chain(beyond)
            .map(|at| row.cell(at))
            .filter(|cell| !cell.is_empty())
            .collect()
    }

    /// Reads the cell of a field, unless there is none or it is empty.
    fn optional<T>(
        &self,
        row: Row,
        field: Field,
        read: impl FnOnce(&str) -> Result<T, String>,
    ) -> Parsed<Option<T>> {
        let Some(at) = self.positions(field).next().filter(|&at| !is_blank(row.cell(at))) else {
            return Ok(None);
        };
        let name = &self.columns[at].0;
        read(row.cell(at)).map(Some).map_err(|cause| {
            let flag = Mapping::flag(name, "-");
            row.spot.fault(format!("the column {}: {cause}; {flag} drops the column", quote(name)))
        })
    }

    /// Every route, with its nodes by the file's names. `is_mode` knows the names of the modes.
    pub fn read(&self, is_node: IsNode, is_mode: IsNode) -> Parsed<Draft> {
        let mut draft = Draft::default();
        (draft.sheet, draft.ends) = (self.sheet(), Ends::NamesOrNumbers);
        let may_overflow =
            self.columns.last().is_none_or(|it| it.1.is_some_and(|it| OF_ROUTES.contains(&it)));
        let names = || self.rows().take(TOP_ROWS).flat_map(|row| self.cells(row, Field::Cost));
        let mark = self.decimal.or_else(|| names().find_map(number::shown_mark));
        let last = self.rows().count() - 1;
        for (at, row) in self.rows().enumerate() {
            if [0, last].contains(&at) && self.is_remark(row, is_node) {
                draft.warn(format!(
                    "skipped the {} row, which has no route",
                    if at == 0 { "first" } else { "last" }
                ));
                continue;
            }
            if row.len > self.columns.len() && !may_overflow {
                let (cells, names) = (row.len, self.columns.len());
                return Err(row.spot.fault(format!(
                    "the row has {cells} cells, but the header has {names}; put a route with separators in quotes"
                )));
            }
            let number = |cell: &str| {
                whole(cell).ok_or_else(|| format!("{} is no whole number", quote(cell)))
            };
            let demand = self.optional(row, Field::Demand, number)?;
            let slots = self
                .optional(row, Field::Slots, number)?
                .map(|it| it.try_into().unwrap_or(u32::MAX));
            let cost = self.optional(row, Field::Cost, |cell| number::parse(cell, mark))?;
            let modes =
                self.optional(row, Field::Modes, |cell| Ok(route_cells::entries(cell, is_mode)))?;
            let is_letter = |name: &str| name.len() == 1;
            let bands = self.optional(row, Field::Bands, |cell| {
                Ok(route_cells::entries(&cell.replace('+', ";"), &is_letter))
            })?;
            let [from, to] = [Field::From, Field::To].map(|end| {
                let name = self.optional(row, end, |cell| Ok(node_name(cell).to_owned()))?;
                name.map(|name| draft.intern(&name, row.spot)).transpose()
            });
            let ends = [from?, to?];
            for mut route in self.routes(row, is_node, &mut draft)? {
                route.modes = route.modes.or_else(|| modes.clone());
                route.bands = route.bands.or_else(|| bands.clone());
                (route.slots, route.cost) = (route.slots.or(slots), route.cost.or(cost));
                draft.routes.push(RouteRow { route, ends, demand });
            }
        }
        Ok(draft)
    }

    /// Whether a row names no route, node or demand, as a row of units or of totals does.
    fn is_remark(&self, row: Row, is_node: IsNode) -> bool {
        let has = |fields: &[Field], is_it: IsNode| {
            fields.iter().any(|&field| self.cells(row, field).into_iter().any(is_it))
        };
        !has(&OF_ROUTES, &|cell| !is_blank(cell))
            && !has(&[Field::From, Field::To, Field::Demand], is_node)
    }

    fn routes(&self, row: Row, is_node: IsNode, draft: &mut Draft) -> Parsed<Vec<DraftRoute>> {
        let mut routes = Vec::new();
        for cell in self.cells(row, Field::Routes).into_iter().filter(|cell| !is_blank(cell)) {
            routes.extend(route_cells::routes(cell, is_node, row.spot, draft)?);
        }
        let nodes = self.split(&self.cells(row, Field::Route), is_node);
        let links = self.split(&self.cells(row, Field::Links), &|word| whole(word).is_some());
        if !(nodes.is_empty() && links.is_empty()) {
            let links =
                link_numbers(links.iter().map(String::as_str)).map_err(|it| row.spot.fault(it))?;
            routes.push(DraftRoute {
                nodes: route_cells::intern_all(&nodes, row.spot, draft)?,
                links: Some(links).filter(|links| !links.is_empty()),
                spot: row.spot,
                ..DraftRoute::default()
            });
        } else if self.positions(Field::Routes).next().is_none() {
            return Err(row.spot.fault("the row has no route"));
        }
        Ok(routes)
    }

    /// The names in one cell, or in several over which the table's separator has spread them.
    fn split(&self, cells: &[&str], is_name: IsNode) -> Vec<String> {
        // A table of routes of unequal lengths fills the short ones up.
        let is_filler = |cell: &&&str| (is_blank(cell) || **cell == "-1") && !is_name(cell);
        let cells = &cells[..cells.len() - cells.iter().rev().take_while(is_filler).count()];
        let is_all = |names: &[String]| names.iter().all(|name| is_name(name));
        let mut names = match cells {
            _ if cells.iter().all(|cell| is_name(cell)) => {
                cells.iter().map(|&it| it.into()).collect()
            }
            [cell] => split_route(cell, is_name),
            [from, to, route] if !self.has_names() && is_name(from) && is_name(to) => {
                let nodes = read_names(route, is_name);
                let ends = [nodes.first(), nodes.last()].map(|end| end.map(String::as_str));
                if ends == [Some(*from), Some(*to)] {
                    return nodes;
                }
                cells.iter().map(|&it| it.into()).collect()
            }
            _ => {
                let joint = if self.table.separator == Some(' ') { " " } else { "," };
                let joined = split_route(&cells.join(joint), is_name);
                let is_spread =
                    cells.iter().filter(|cell| is_name(cell)).count() * 2 >= cells.len();
                if is_spread && !is_all(&joined) {
                    cells.iter().map(|&it| it.into()).collect()
                } else {
                    joined
                }
            }
        };
        // No route visits its source twice, so these two name the ends of the rest.
        if !self.has_names()
            && names.len() > 3
            && names[0] == names[2]
            && names.last() == names.get(1)
        {
            names.drain(..2);
        }
        names
    }
}
