//! One thread of the search, in which packing and negotiation take turns.

use std::sync::Arc;

use fwdm_model::{Clock, Goal, Instance, Stop};

use super::incumbent::Incumbent;
use super::kernel::InstructionSet;
use super::negotiation::Negotiation;
use super::packing::{Admission, Packing, PriceSearch};
use super::solution::Solution;
use super::state::State;
use super::substitution::Substitution;

/// The effort between two looks at the incumbent and the clock: well under a millisecond.
const EFFORT_PER_ROUND: u64 = 200_000;
/// The effort of packing that counts as one step. A step of the negotiation takes about as much.
const EFFORT_PER_STEP: u64 = 500;
/// The effort that packing gets between its first plan and the negotiation's first turn.
const HEAD_START: i64 = 10_000_000;
/// Packing gets this multiple of the negotiation's effort: while packing leads, and otherwise.
const SHARES: [f64; 2] = [8.0, 4.0];
/// The shares where lanes have several fibres. Packing binds each lightpath to its fibres and the
/// negotiation does not, so there the negotiation is better at saving the last slot.
const SHARES_WITH_SEVERAL_FIBRES: [f64; 2] = [0.5, 0.25];
/// The cells that the negotiation's first step may reprice: about half a second's worth.
const MOST_REPRICING: u64 = 1 << 27;

/// The cells that the negotiation's first step reprices. A lightpath's price must fit in 16 bits,
/// so that step halves all prices once for each doubling of the width beyond about 8 cells. No
/// clock can interrupt it.
fn repricing(instance: &Instance, start: &Solution) -> u64 {
    let widest = start.paths.iter().map(|path| path.width).fold(8, u32::max);
    instance.network().lanes().len() as u64
        * u64::from(start.cells())
        * u64::from(widest.ilog2() - 3)
}

/// One thread's part of a [`SearchRun`](crate::SearchRun). It keeps its state between calls.
pub struct Worker<'a> {
    instance: &'a Instance,
    incumbent: &'a Incumbent<'a>,
    seed: u64,
    instruction_set: InstructionSet,
    /// Under `traffic`, admission and substitution take turns, in place of packing and negotiation.
    admission: Option<Admission<'a>>,
    substitution: Option<Substitution<'a>>,
    /// Under a priced objective, the only method, with the duals that it has taken.
    price_search: Option<(PriceSearch<'a>, Arc<[f32]>)>,
    packing: Option<Packing<'a>>,
    negotiates: bool,
    /// The negotiation starts once packing has offered a plan.
    negotiation: Option<Negotiation<'a>>,
    /// Whether packing, and not the negotiation, found this worker's last incumbent.
    packing_leads: bool,
    shares: [f64; 2],
    /// The effort that packing may spend before the negotiation gets a turn.
    credit: i64,
    steps: u64,
}

impl<'a> Worker<'a> {
    pub(super) fn new(
        instance: &'a Instance,
        incumbent: &'a Incumbent<'a>,
        start: &Solution,
        index: usize,
        seed: u64,
        instruction_set: InstructionSet,
    ) -> Self {
        let is_for_traffic = incumbent.is_for_traffic();
        let packing = (instance.objective() == Goal::Slots)
            .then(|| Packing::new(instance, incumbent, start, seed, index));
        let price_search = incumbent.tariff().map(|tariff| {
            (
                PriceSearch::new(instance, tariff, start, incumbent.cells_for_prices(start), seed),
                Arc::from([]),
            )
        });
        let substitutes = is_for_traffic && Substitution::suits(instance, incumbent);
        // If all demands have equal value, substitution alone does much better.
        let admits = is_for_traffic
            && !(substitutes && instance.value_units().iter().all(|&units| units == 1));
        let has_several_fibres = instance.network().lanes().iter().any(|lane| lane.fibres > 1);
        Self {
            instance,
            incumbent,
            seed,
            instruction_set,
            admission: admits.then(|| Admission::new(instance, incumbent, start, seed)),
            substitution: substitutes
                .then(|| Substitution::new(instance, incumbent, start, seed, instruction_set)),
            price_search,
            packing: packing.flatten(),
            negotiates: State::suits(instance) && repricing(instance, start) <= MOST_REPRICING,
            negotiation: None,
            packing_leads: true,
            shares: if has_several_fibres { SHARES_WITH_SEVERAL_FIBRES } else { SHARES },
            credit: HEAD_START,
            steps: 0,
        }
    }

    /// Takes at most `steps` more steps, and says why it stopped.
    pub fn run(&mut self, steps: u64, clock: &Clock) -> Stop {
        let last_step = self.steps.saturating_add(steps);
        loop {
            let packs = self.packing.as_ref().is_some_and(|packing| !packing.is_over());
            let has_method = self.instance.objective() != Goal::Slots || packs || self.negotiates;
            if !has_method || !self.incumbent.can_improve() {
                return Stop::Finished;
            }
            if self.steps >= last_step {
                return Stop::IterationLimit;
            }
            if let Some(stop) = clock.stop() {
                return stop;
            }
            let left = last_step - self.steps;
            let steps = self
                .admit(left)
                .or_else(|| self.lower_price(left))
                .or_else(|| self.pack(left))
                .unwrap_or_else(|| self.negotiate(left));
            self.steps += steps;
            self.incumbent.add_steps(steps);
        }
    }

    /// Whether packing has yet to offer its first plan.
    pub(super) fn is_starting(&self) -> bool {
        self.packing.as_ref().is_some_and(|packing| !packing.has_offered_a_plan())
    }

    pub(super) fn has_stopped_packing(&self) -> bool {
        self.packing.as_ref().is_none_or(Packing::is_over)
    }

    /// Runs one round of at most `steps` steps, and returns their number; none unless the objective
    /// is `traffic`.
    fn admit(&mut self, steps: u64) -> Option<u64> {
        let most = steps.saturating_mul(EFFORT_PER_STEP).min(EFFORT_PER_ROUND);
        let is_admissions_turn = self.substitution.is_none() || self.credit > 0;
        let effort = match self.admission.as_mut().filter(|_| is_admissions_turn) {
            Some(admission) => admission.round(most),
            None => self.substitution.as_mut()?.round(most),
        };
        self.credit += if is_admissions_turn { -(effort as i64) } else { effort as i64 };
        Some(effort.div_ceil(EFFORT_PER_STEP).min(steps))
    }

    /// Like `admit`, for a priced objective.
    fn lower_price(&mut self, steps: u64) -> Option<u64> {
        let ((search, duals), incumbent) = (self.price_search.as_mut()?, self.incumbent);
        let (before, latest) = (search.effort(), incumbent.prices());
        if !latest.is_empty() && !Arc::ptr_eq(duals, &latest) {
            search.set_duals(&latest);
            *duals = latest;
        }
        search.set_ceiling(search.ceiling().min(incumbent.loss().into()));
        if let Some(routing) = incumbent.take_routing() {
            search.restart(&routing, incumbent.cells());
        }
        let found = search.round(steps.saturating_mul(EFFORT_PER_STEP).min(EFFORT_PER_ROUND));
        found.into_iter().for_each(|cheaper| _ = incumbent.offer(cheaper.clone()));
        Some((search.effort() - before).div_ceil(EFFORT_PER_STEP).min(steps))
    }

    /// Runs a round of at most `steps` steps and counts them; none if it is not packing's turn.
    fn pack(&mut self, steps: u64) -> Option<u64> {
        let packing = self.packing.as_mut().filter(|packing| !packing.is_over())?;
        if self.negotiates && packing.has_offered_a_plan() && self.credit <= 0 {
            return None;
        }
        let (before, most) =
            (packing.effort(), steps.saturating_mul(EFFORT_PER_STEP).min(EFFORT_PER_ROUND));
        let incumbents = packing.incumbents();
        while packing.effort() - before < most
            && packing.incumbents() == incumbents
            && !packing.is_over()
        {
            packing.step();
        }
        self.packing_leads |= packing.incumbents() > incumbents;
        let effort = packing.effort() - before;
        if packing.has_offered_a_plan() {
            self.credit -= effort as i64;
        }
        Some(effort.div_ceil(EFFORT_PER_STEP).min(steps))
    }

    fn negotiate(&mut self, steps: u64) -> u64 {
        let negotiation = self.negotiation.get_or_insert_with(|| {
            let start = self.incumbent.solution().expect("a worker starts from a plan");
            let mut state = State::new(self.instance, &start, self.seed, self.instruction_set);
            self.packing
                .iter()
                .for_each(|packing| state.raise_multipliers(&packing.lane_weights()));
            let estimate = self.packing.as_ref().map_or(0, Packing::estimate);
            self.packing.take_if(|packing| packing.is_over());
            Negotiation::new(self.incumbent, state, start.cells(), estimate)
        });
        let (steps_before, effort_before) = (negotiation.steps(), negotiation.effort());
        if negotiation.round(steps, EFFORT_PER_ROUND) {
            self.packing_leads = false;
        }
        let effort = (negotiation.effort() - effort_before) as f64;
        self.credit += (effort * self.shares[usize::from(!self.packing_leads)]) as i64;
        negotiation.steps() - steps_before
    }
}
