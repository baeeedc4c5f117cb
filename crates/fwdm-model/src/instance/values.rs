//! Checks of single names and numbers.

use std::collections::HashSet;

pub(super) type Check = Result<(), String>;

pub(super) fn unique<'a>(what: &str, name: &'a str, seen: &mut HashSet<&'a str>) -> Check {
    if name.is_empty() {
        Err(format!("the {what} is empty"))
    } else if !seen.insert(name) {
        Err(format!("the {what} {name:?} is used twice"))
    } else {
        Ok(())
    }
}

pub(super) fn positive(what: &str, value: f64, most: f64) -> Check {
    if value.is_nan() || value <= 0.0 {
        return Err(format!("{what} must be above 0, not {value:?}"));
    }
    optional(what, Some(value), most)
}

pub(super) fn optional(what: &str, value: Option<f64>, most: f64) -> Check {
    match value {
        Some(value) if !value.is_finite() || value < 0.0 => {
            Err(format!("{what} must be a finite number and not negative, not {value:?}"))
        }
        Some(value) if value > most => {
            Err(format!("{what} is {value:e}, over the limit of {most:e}"))
        }
        _ => Ok(()),
    }
}

pub(super) fn whole(what: &str, value: u32, least: u32, most: u32) -> Check {
    if (least..=most).contains(&value) {
        Ok(())
    } else {
        Err(format!("{what} must be from {least} to the limit of {most}, not {value}"))
    }
}
