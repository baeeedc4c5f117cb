//! A lower bound on the value, in words.
//!
//! Divided by the weight of a unit of price, a cell's weight is a toll. No plan pays less than the
//! demands do with tolls, less the tolls of all free cells.

use fwdm_model::internal::Tariff;
use fwdm_model::{Balance, Bound, Case, Goal, Instance};

use crate::text::exact;

/// A value with what it measures: `a cost of 7.5`, or `120 km`.
pub(crate) fn amount(instance: &Instance, value: f64) -> String {
    match instance.objective() {
        Goal::Cost => format!("a cost of {}", figure(value)),
        Goal::Power => format!("{} W", figure(value)),
        Goal::Hops if value == 1.0 => "1 hop".to_owned(),
        other => format!("{} {}", figure(value), other.as_str()),
    }
}

/// A value in full, even if it is far below a millionth.
pub(crate) fn figure(value: f64) -> String {
    if value < 1.0 { value.to_string() } else { exact(value) }
}

/// Why one case rules out every plan below the bound. None if it does not rest on prices.
pub(super) fn reason(
    instance: &Instance,
    bound: &Bound,
    case: &Case,
    links: &str,
) -> Option<String> {
    let (tariff, least) = Tariff::of(instance).zip(bound.value)?;
    let (fixed, weight) = (tariff.of_all(instance.fixed()), u128::from(case.value_weight));
    let Some(allowance) = u128::from(tariff.units_reaching(least)).checked_sub(fixed + 1) else {
        return Some(match fixed {
            0 => "No price is negative".to_owned(),
            _ => format!(
                "The fixed lightpaths alone come to {}",
                amount(instance, tariff.value(fixed))
            ),
        });
    };
    let Balance { needed, offered, .. } = Balance::against(instance, bound, case).ok()?;
    let (needed, room) =
        (needed.filter(|_| weight > 0)? + weight * fixed, offered - weight * allowance);
    if room == 0 {
        let total = amount(instance, tariff.value(needed / weight));
        return Some(format!(
            "Even if each demand had the whole band to itself, the cheapest lightpaths would come to {total}"
        ));
    }
    // The two are rounded so that their difference is understated, but by less than the proof has to spare.
    let (step, value) = (tariff.value(1), |sum: u128| sum as f64 / weight as f64 * tariff.value(1));
    let rounded = (1..=6).map(|decimals| 10f64.powi(decimals)).map(|scale| {
        [
            (value(needed) * scale + 1e-6).floor() / scale,
            (value(room) * scale - 1e-6).ceil() / scale,
        ]
    });
    let mut rounded = rounded.filter(|[paid, tolls]| paid - tolls > least - step);
    let [paid, tolls] = rounded.next().unwrap_or([value(needed), value(room)]);
    let steps = if paid - tolls < least {
        format!("; values add up in steps of {}", figure(step))
    } else {
        String::new()
    };
    Some(format!(
        "The proof puts tolls on the slots of {links}. With them, the cheapest lightpaths come to at least {}, \
         and the tolls of all free slots to only {}{steps}",
        amount(instance, paid),
        figure(tolls),
    ))
}
