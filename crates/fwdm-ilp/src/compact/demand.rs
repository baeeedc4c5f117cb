//! The demand constraints: a demand gets the capacity that its fixed lightpaths do not provide, or is
//! blocked and gets none.
//!
//! `b[d]` is 1 if demand `d` is blocked, and the constant 0 if it may not be.

use fwdm_backend::good_lp::{Expression, Variable};
use fwdm_model::{Carrier, RateSelector, TieRule};

use crate::knapsack::knapsack;
use crate::program::{Program, count};
use crate::reductions::mixes::end_fibres;

/// The variables that count a demand's lightpaths of one carrier, or its pairs of one capacity.
pub(super) struct Supply {
    pub label: String,
    pub carrier: Carrier,
    pub variables: Vec<Variable>,
}

impl Supply {
    fn total(&self) -> Expression {
        self.variables.iter().sum()
    }
}

/// A demand's mix variables `z`. Each comes with the number of lightpaths that its mix takes from each
/// supply.
#[derive(Default)]
pub(super) struct Choice {
    supplies: Vec<Supply>,
    mixes: Vec<(Vec<u64>, Variable)>,
}

impl Choice {
    /// Sets the `z` of a warm start.
    pub fn complete(&self, program: &Program<'_>, values: &mut [f64]) {
        let total = |supply: &Supply| -> u64 {
            supply.variables.iter().map(|&variable| values[program.column(variable)] as u64).sum()
        };
        let totals: Vec<_> = self.supplies.iter().map(total).collect();
        for (mix, z) in &self.mixes {
            values[program.column(*z)] = f64::from(*mix == totals);
        }
    }
}

/// Adds a demand's rows. `demands` is the number of identical demands that share its variables.
pub(super) fn serve(
    program: &mut Program<'_>,
    selector: &mut RateSelector<'_>,
    (demand, demands): (usize, u64),
    mixes: Option<&[Vec<u64>]>,
    supplies: Vec<Supply>,
) -> Choice {
    let instance = program.instance();
    if instance.required(demand) == 0 {
        return Choice::default();
    }
    let mut blocked = Expression::default();
    if instance.may_block(demand) {
        let b = program.add_variable(count(demands, format!("blocked_d{demand}")));
        program.blocked.insert(demand, b);
        blocked += b;
    }
    let rows = Rows { demand, demands: demands as f64, blocked, supplies };
    match mixes {
        Some(mixes) => return rows.one_mix(program, mixes),
        None if rows.supplies.is_empty() || !instance.service(demand).may_split() => {
            program.require("demand", format_args!("d{demand}"), rows.total().eq(rows.served()));
        }
        None => rows.enough_capacity(program, selector),
    }
    Choice::default()
}

struct Rows {
    demand: usize,
    demands: f64,
    blocked: Expression,
    supplies: Vec<Supply>,
}

impl Rows {
    /// The number of these identical demands that are served. If they may not split, that is also their
    /// number of lightpaths or pairs.
    fn served(&self) -> Expression {
        self.demands - self.blocked.clone()
    }

    fn total(&self) -> Expression {
        self.supplies.iter().map(Supply::total).sum()
    }

    /// `sum over k of z[d,k] = 1 - b[d]`, and `sum over s of x[d,m,s] = sum over k of count[k,m] * z[d,k]`.
    /// This is the convex hull of the mixes, where a knapsack row would allow a fraction of a mode.
    fn one_mix(self, program: &mut Program<'_>, mixes: &[Vec<u64>]) -> Choice {
        let demand = self.demand;
        let mut choices = Vec::new();
        if mixes.len() != 1 {
            for (index, counts) in mixes.iter().enumerate() {
                let z = program.add_variable(count(1, format!("z_d{demand}_mix{index}")));
                choices.push((counts.clone(), z));
            }
            let chosen: Expression = choices.iter().map(|&(_, z)| z).sum();
            let row = (chosen + self.blocked.clone() / self.demands).eq(1);
            program.require("demand", format_args!("d{demand}"), row);
        }
        for (position, supply) in self.supplies.iter().enumerate() {
            let wanted: Expression = match mixes {
                [only] => only[position] as f64 * self.served(),
                _ => choices.iter().map(|(mix, z)| mix[position] as f64 * *z).sum(),
            };
            program.require("demand", &supply.label, supply.total().eq(wanted));
        }
        Choice { supplies: self.supplies, mixes: choices }
    }

    /// `sum of rate[m] * x[d,m,s] >= rate[d] * (1 - b[d])`, and `sum of x[d,m,s] <= M * (1 - b[d])`,
    /// where `M` is the most lightpaths that fit on the links at the demand's ends.
    ///
    /// In the cut `sum of (width[m] + g) * x[d,m,s] >= V[d] * (1 - b[d])`, `V[d]` is the fewest slots
    /// that can carry the required capacity. It is valid only if the variables count lightpaths, not
    /// pairs.
    fn enough_capacity(&self, program: &mut Program<'_>, selector: &mut RateSelector<'_>) {
        let (instance, demand) = (program.instance(), self.demand);
        let guard = instance.guard_slots();
        let carriers: Vec<_> = self.supplies.iter().map(|supply| supply.carrier).collect();
        let weighted = |weights: Vec<f64>| -> Expression {
            weights.into_iter().zip(&self.supplies).map(|(weight, one)| one.total() * weight).sum()
        };
        let (rates, required) = knapsack(&carriers, instance.required(demand));
        let row = weighted(rates).geq(required * self.served());
        program.require("demand", format_args!("d{demand}"), row);
        let span = |carrier: &Carrier| u64::from(carrier.width + guard);
        if instance.demands()[demand].protection.is_none() {
            let narrowest = selector.select(demand, TieRule::Paper);
            let volume: u64 = narrowest.iter().map(|(carrier, count)| span(carrier) * count).sum();
            let spans = weighted(carriers.iter().map(|carrier| span(carrier) as f64).collect());
            let row = spans.geq(volume as f64 * self.served());
            program.require("demand", format_args!("d{demand}_volume"), row);
        }
        if instance.may_block(demand) {
            let cells = end_fibres(instance, demand) * u64::from(program.band() + guard);
            let most = cells / carriers.iter().map(span).min().unwrap_or(1);
            let row = self.total().leq(most as f64 * self.served());
            program.require("blocked", format_args!("d{demand}"), row);
        }
    }
}
