//! The columns for a demand's `routes`, `max_hops` and `avoid`.

use std::collections::HashMap;
use std::rc::Rc;

use super::{Body, Column};
use crate::draft::{Draft, DraftAvoid, RouteRules};
use crate::error::{Fault, Parsed, quote};
use crate::fields::Field;
use crate::formats::route_cells::{self, Places, is_blank};
use crate::names::node_name;
use crate::syntax::number::is_number;
use crate::syntax::table::Row;

/// A row's cells for its ends, and for its routes and the places to avoid.
type Cells<'a> = ([&'a str; 2], [&'a str; 3]);

pub(super) struct RouteColumns<'a> {
    max_hops: Option<Column>,
    /// The routes, the nodes to avoid, and the links to avoid.
    columns: [Option<Column>; 3],
    topology: Option<&'a Draft>,
    /// The rules that are read already, as a trace repeats the same few rules many times.
    known: HashMap<Cells<'a>, Option<Rc<RouteRules>>>,
}

impl<'a> Body<'a> {
    pub(super) fn take_route_columns(&mut self) -> Parsed<RouteColumns<'a>> {
        // A column `paths` of plain numbers says how many there are.
        let only_counts = self.columns.find(Field::Routes).is_some_and(|column| {
            let is_count = |cell: &str| is_blank(cell) || route_cells::whole(cell).is_some();
            column.has_numbers && self.rows.iter().all(|row| is_count(row.cell(column.index)))
        });
        let routes: &[Field] = if only_counts { &[] } else { &[Field::Routes] };
        let columns =
            [routes, &[Field::AvoidNodes], &[Field::AvoidLinks]].map(|it| self.columns.take(it));
        let max_hops = self.columns.take(&[Field::MaxHops]);
        let rules = [Field::MaxHops, Field::AvoidNodes, Field::AvoidLinks];
        if let Some(second) = rules.iter().chain(routes).find_map(|&it| self.columns.find(it)) {
            return Err(Fault::new(format!(
                "{} states the same rule as another column; join the two, or pass {}",
                second.title(),
                crate::fields::Mapping::flag(&second.name, "-")
            )));
        }
        Ok(RouteColumns { max_hops, columns, topology: self.topology, known: HashMap::new() })
    }
}

impl<'a> RouteColumns<'a> {
    pub fn max_hops(&self, row: Row) -> Parsed<Option<u32>> {
        let Some(column) = &self.max_hops else { return Ok(None) };
        let cell = row.cell(column.index).to_lowercase();
        if is_blank(&cell) || ["inf", "infinity", "unlimited", "none"].contains(&&*cell) {
            return Ok(None);
        }
        let digits = cell.trim_end_matches("hops").trim_end().replace(',', ".");
        column.read(row, |text| {
            let hops =
                route_cells::whole(&digits).filter(|_| is_number(&digits) && digits.len() < 12);
            (hops.and_then(|hops| hops.try_into().ok()).filter(|&hops| hops > 0).map(Some))
                .ok_or_else(|| {
                    format!("expected a whole number of hops from 1, found {}", quote(text))
                })
        })
    }

    /// `ends` are the cells of the demand's source and target.
    pub fn rules(
        &mut self,
        row: Row<'a>,
        ends: [&'a str; 2],
        draft: &mut Draft,
    ) -> Parsed<Option<Rc<RouteRules>>> {
        let cells =
            self.columns.each_ref().map(|it| it.as_ref().map_or("", |it| row.cell(it.index)));
        if cells == [""; 3] {
            return Ok(None);
        }
        if let Some(rules) = self.known.get(&(ends, cells)) {
            return Ok(rules.clone());
        }
        let is_node = |name: &str| {
            ends.map(node_name).contains(&name) || self.topology.is_some_and(|it| it.has_name(name))
        };
        let mut rules = RouteRules::default();
        let kinds = [None, Some(Places::Nodes), Some(Places::Links)];
        for ((column, cell), places) in self.columns.iter().zip(cells).zip(kinds) {
            // A node may be called NAN.
            let is_nothing = is_blank(cell) || cell.eq_ignore_ascii_case("none");
            let Some(column) = column.as_ref().filter(|_| !is_nothing || is_node(cell)) else {
                continue;
            };
            match places {
                None => route_cells::routes(cell, &is_node, row.spot, draft)
                    .map(|routes| rules.routes = Some(routes)),
                Some(places) => {
                    let avoid = rules.avoid.get_or_insert_with(DraftAvoid::default);
                    route_cells::add_avoided(cell, places, &is_node, row.spot, draft, avoid)
                }
            }
            .map_err(|fault| fault.within(column.title()))?;
        }
        Ok(self.known.entry((ends, cells)).or_insert(rules.shared()).clone())
    }
}
