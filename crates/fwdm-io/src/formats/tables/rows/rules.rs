//! The protection and the value of demands, which must not be dropped in silence.

use fwdm_model::{Protection, caps};

use super::{Body, Column, announce};
use crate::draft::Draft;
use crate::error::{Fault, Parsed, quote};
use crate::fields::{Evidence, Field};
use crate::names::key;
use crate::syntax::table::Row;
use crate::syntax::units::Dimension;

/// Dedicated protection that names no kind is against the failure of a link. None for another scheme.
pub(super) fn protection_named(word: &str) -> Option<Option<Protection>> {
    let bare = word.replace(' ', "");
    match &*key(word) {
        _ if ["1+1", "1:1", "1.0", "1,0"].contains(&&*bare) => Some(Some(Protection::Link)),
        _ if ["1+0", "0.0", "0,0"].contains(&&*bare) => Some(None),
        "" | "no" | "n" | "none" | "false" | "0" | "unprotected" => Some(None),
        "link" | "linkdisjoint" | "edge" | "edgedisjoint" | "yes" | "y" | "true" | "1" | "x"
        | "protected" | "dedicated" | "dpp" => Some(Some(Protection::Link)),
        "node" | "nodedisjoint" | "nodelink" => Some(Some(Protection::Node)),
        _ => None,
    }
}

/// A value without its currency, and that.
pub(super) fn split_currency(cell: &str) -> (&str, &str) {
    let signs = ["US$", "$", "€", "£", "¥", "₹", "USD", "EUR", "GBP", "CHF", "CNY", "JPY"];
    let split = |sign: &'static str| {
        Some((cell.strip_prefix(sign).or(cell.strip_suffix(sign))?.trim(), sign))
    };
    signs.into_iter().find_map(split).unwrap_or((cell, ""))
}

impl Body<'_> {
    pub(super) fn take_protection(&mut self, draft: &mut Draft) -> Parsed<Option<Column>> {
        let chosen = self.columns.take(&[Field::Protection]);
        let kinds = |column: &Column| {
            self.rows.iter().map(|row| protection_named(row.cell(column.index))).collect::<Vec<_>>()
        };
        let own = chosen.as_ref().map(kinds);
        let evidence = chosen.as_ref().map(|column| column.heading.evidence);
        // Under a name that is not a usual one, or in another simulator's trace, unknown words may mean anything.
        let is_unclear = (evidence > Some(Evidence::Listed) || draft.is_trace)
            && own.iter().flatten().any(Option::is_none);
        let is_rival = |spare: &&Column| {
            let kinds = kinds(spare);
            let protects = |(at, kind): (usize, &Option<Option<Protection>>)| {
                kind.flatten().is_some()
                    && own.as_ref().is_none_or(|own| own[at].flatten().is_none())
            };
            kinds.iter().all(Option::is_some) && kinds.iter().enumerate().any(protects)
        };
        let mut spare =
            self.columns.known().filter(|column| column.heading.field == Field::Protection);
        let rival = spare.find(is_rival).filter(|_| evidence != Some(Evidence::Own));
        if let Some(column) = chosen.as_ref().filter(|_| is_unclear).or(rival) {
            let objection = column.heading.objection(&column.name, "protection");
            return Err(Fault::new(format!("the column {objection}")));
        }
        announce(&chosen, "the protection", draft);
        Ok(chosen)
    }

    /// Each row's value. A column that only shares the name must not make a table unreadable for
    /// another objective, so its fault waits in the draft.
    pub(super) fn values(&self, column: &Option<Column>, draft: &mut Draft) -> Vec<Option<f64>> {
        let Some(own) = column else { return Vec::new() };
        let mut signs = self.rows.iter().map(|row| split_currency(row.cell(own.index)).1);
        let currency = signs.find(|sign| !sign.is_empty()).unwrap_or_default();
        let value = |text: &str| {
            let (number, sign) = split_currency(text);
            match own.heading.measure(number, Dimension::Plain, self.mark)?.0 {
                _ if ![currency, ""].contains(&sign) => {
                    Err(format!("{} is not in {currency}, as another value is", quote(text)))
                }
                value if value > 0.0 && value <= caps::MAX_VALUE => Ok(value),
                _ => Err(format!(
                    "a value must be above 0 and at most {:e}, not {}",
                    caps::MAX_VALUE,
                    quote(text)
                )),
            }
        };
        let of_row = |&row: &Row| {
            let is_given = !["", "-"].contains(&row.cell(own.index));
            is_given.then(|| own.read(row, value)).transpose()
        };
        match self.rows.iter().map(of_row).collect() {
            Ok(values) => {
                announce(column, "the value", draft);
                values
            }
            Err(fault) => {
                draft.warn(format!("not honoured: {}", fault.cause));
                draft.unread_values = Some(fault);
                Vec::new()
            }
        }
    }
}
