//! An upper bound on the value carried, told as prices on slots.
//!
//! Divided by the weight of a unit of value, a cell's weight is its price. No plan carries more than
//! the price of all free cells, plus what the demands are worth beyond the cells that they take.

use fwdm_model::Instance;

use crate::text::exact;
use crate::traffic::{self, Unit};

/// The two sides of the rule, without what blocked demands may collect.
pub(super) struct Prices {
    /// The weight of all free cells.
    pub room: u128,
    /// The least that the demands pay, for cells or for being blocked.
    pub needed: u128,
    pub value_weight: u64,
}

impl Prices {
    /// Why no plan carries more than `most`.
    pub fn reason(&self, instance: &Instance, most: f64, links: &str) -> String {
        let (unit, step) = (Unit::of(instance), instance.value_of_units(1));
        let value = |weight: u128| weight as f64 / self.value_weight as f64 * step;
        if self.room == 0 {
            let total = traffic::total(instance);
            let rest = instance.value_of_units(instance.units_of_value(most));
            return format!(
                "Of {} in all, at least {} cannot be served even with every other demand blocked",
                unit.amount(total),
                exact(total - rest)
            );
        }
        let (room, surplus) = (value(self.room), traffic::total(instance) - value(self.needed));
        // Rounded up, the two must still add up to less than the next value that a plan could carry.
        let next = instance.value_of_units(instance.units_of_value(most).saturating_add(1));
        let up = |scale: f64| [room, surplus].map(|part| (part * scale - 1e-6).ceil() / scale);
        let coarsest = if step < 1.0 { 3 } else { 1 };
        let mut rounded = (coarsest..=6).map(|decimals| up(10f64.powi(decimals)));
        let [room, surplus] = rounded.find(|[a, b]| a + b < next - 1e-7).unwrap_or([room, surplus]);
        let beyond = match surplus {
            0.0 => "no more than".to_owned(),
            ..0.0 => format!("at least {} less than", exact(-surplus)),
            _ => format!("at most {} more than", exact(surplus)),
        };
        let steps = match room + surplus >= most + 1.0 {
            true => format!("; values add up in steps of {}", exact(step)),
            false => String::new(),
        };
        format!(
            "The proof puts prices on the slots of {links}. The free ones are worth {} in all, and \
             whichever demands are carried{}, they are worth {beyond} the free slots that they take \
             there{steps}",
            unit.after(room),
            if traffic::has_backups(instance) { " with their backups" } else { "" },
        )
    }
}
