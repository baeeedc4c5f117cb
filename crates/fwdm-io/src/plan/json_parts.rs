//! The parts of a plan's JSON that its bound and an instance's fixed lightpaths share.

use super::PlanFile;
use super::resolve::Written;
use crate::error::{Parsed, quote};
use crate::names;
use crate::syntax::json::{Json, Object};
use fwdm_model::Violation;

const MOST_WARNINGS: usize = 20;

pub(super) const LIGHTPATH_KEYS: &[&str] =
    &["demand", "mode", "route", "links", "fibres", "first_slot", "width", "backup_of"];

/// An unknown key may be a misspelling, or stand for a rule that is then not checked.
pub(super) fn warn_of_unknown_keys(object: &Object, known: &[&str], file: &mut PlanFile) {
    let unknown = object.fields.iter().filter(|(key, _)| !known.contains(&key.as_ref()));
    for (key, _) in unknown.take(MOST_WARNINGS) {
        let hint = match names::nearest(key, known.iter().copied()).filter(|_| key.len() > 3) {
            Some((..=2, meant)) => format!("; is it meant to be {meant:?}?"),
            _ => String::new(),
        };
        let warning = format!("the key {} is ignored{hint}", quote(key));
        if file.warnings.len() < MOST_WARNINGS && !file.warnings.contains(&warning) {
            file.warnings.push(warning);
        }
    }
}

pub(super) fn claimed_slots(value: Json, what: &str, file: &mut PlanFile) -> Parsed<Option<u32>> {
    let slots = value.fitting()?;
    if slots.is_none() {
        let message =
            format!("{what} is given as {:?}, which is no number of slots", value.number()?);
        file.found.push(Violation::new("claim", message));
    }
    Ok(slots)
}

pub(super) fn numbers(list: Json) -> Parsed<Vec<f64>> {
    list.list()?.into_iter().map(Json::number).collect()
}

pub(super) fn written<'a>(entry: &Object<'a>) -> Parsed<Written<'a>> {
    Ok(Written {
        first_slot: entry.required("first_slot", Json::number)?,
        demand: entry.required("demand", Json::number)?,
        mode: entry.optional("mode", Json::name)?.filter(|mode| !mode.is_empty()),
        route: entry
            .required("route", |list| list.list()?.into_iter().map(Json::name).collect())?,
        links: entry.optional("links", numbers)?,
        fibres: entry.optional("fibres", numbers)?,
        width: entry.optional("width", Json::number)?,
        backup_of: entry.optional("backup_of", Json::number)?,
    })
}

/// A lightpath in an instance's file, where an unknown key is an error.
pub(crate) fn read_fixed(entry: Json) -> Parsed<Written<'static>> {
    written(&entry.object()?.only(LIGHTPATH_KEYS)?).map(Written::into_owned)
}
