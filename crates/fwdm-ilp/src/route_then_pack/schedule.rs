//! When the MILP solver routes and when the packer packs.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use fwdm_backend::{self as backend, Answer, Options, Point, Watcher};
use fwdm_model::{Clock, Limits, SolveError, Status};

use super::balance::balancing;
use super::board::Board;
use super::matrix::Routing;
use super::with_slots;
use crate::build::Built;
use crate::decoding::routing;
use crate::encoding::encode;
use crate::errors::{backend_error, unbounded};
use crate::setup::Setup;

/// The share of the time for each of the two solves that give a first routing, and the gap at which they stop.
const SHARE_FOR_FIRST: f64 = 0.1;
const GAP_OF_FIRST: f64 = 0.01;
/// The share of the time for the MILP that gives the bound: if it has the only thread, and if another packs
/// meanwhile.
const SHARES_FOR_BOUND: [f64; 2] = [0.75, 0.9];
/// The first turn of the packer. Each round adds as much.
const TURN: Duration = Duration::from_millis(400);
/// How often a round packs, each time with new alternatives around the last plan.
const PACKINGS: u32 = 3;
/// The rounds of a run that has no limit of time, and the steps of each packing unless they are limited.
const ROUNDS: u32 = 4;
const STEPS: u64 = 100_000;
/// In such a run, the time for each MILP that proves nothing.
const TIME_FOR_MILP: Duration = Duration::from_secs(5);
/// The balancing stops at this gap.
const BALANCING_GAP: f64 = 0.01;

pub(super) struct Schedule<'a> {
    pub setup: &'a Setup<'a>,
    pub built: &'a Built<'a>,
    pub board: &'a Board<'a>,
    pub limits: &'a Limits,
}

/// Stops a solve once the board is settled, and hands its solutions to the packing thread.
struct Relay<'a> {
    schedule: &'a Schedule<'a>,
    newest: Option<&'a Mutex<Option<Routing>>>,
}

impl Watcher for Relay<'_> {
    fn should_stop(&mut self) -> bool {
        self.schedule.is_over()
    }

    fn incumbent(&mut self, point: &Point) {
        if let Some(newest) = self.newest {
            *newest.lock().unwrap_or_else(PoisonError::into_inner) =
                self.schedule.routing(point.values()).ok();
        }
    }

    fn bound(&mut self, bound: f64) {
        self.schedule.board.raise_bound(bound);
    }
}

impl Schedule<'_> {
    fn clock(&self) -> &Clock {
        &self.setup.problem.clock
    }

    fn is_over(&self) -> bool {
        self.board.is_settled() || self.clock().stop().is_some()
    }

    pub fn routing(&self, values: &[f64]) -> Result<Routing, SolveError> {
        let values = values[..self.board.matrix.columns.len()].to_vec();
        Ok(Routing { added: routing(&self.built.program, self.setup, &values)?, values })
    }

    /// Runs until nothing is left to gain or the limits end. Returns the answer of the MILP that gives the
    /// bound, if that ran.
    pub fn run(&self) -> Result<Option<Answer>, SolveError> {
        let first = if self.board.known().best.is_none() { self.first_routing()? } else { None };
        if let Some(routing) = first.as_ref().filter(|_| !self.is_over()) {
            self.board.pack(routing, &turn((self.limits, self.clock()), 1, u32::MAX))?;
        }
        if self.is_over() {
            return Ok(None);
        }
        let answer = self.solve_for_bound()?;
        let routed = answer.best.as_ref().map(|best| self.routing(best.values())).transpose()?;
        routed.or(first).map(|routed| self.pack_in_rounds(routed)).transpose()?;
        Ok(Some(answer))
    }

    /// A routing on the routes that the linear relaxation uses. It is seldom the best, but the solver finds it
    /// much sooner than any good solution of the whole model.
    fn first_routing(&self) -> Result<Option<Routing>, SolveError> {
        let relaxed = self.board.matrix.model(0, |_, column| column.integer = false).0;
        let Some(point) = self.best_of(&relaxed, &self.side_options(SHARE_FOR_FIRST, None))? else {
            return Ok(None);
        };
        let mut options = self.side_options(SHARE_FOR_FIRST, None);
        options.gap = GAP_OF_FIRST;
        self.routing_of(&self.board.matrix.model_on_routes_of(point.values()), &options)
    }

    /// A run that is limited in steps is to repeat, so it does one thing after another.
    fn packs_meanwhile(&self) -> bool {
        self.limits.threads > 1 && self.limits.iterations.is_none()
    }

    fn options(&self, time: Option<Duration>, start: Option<Vec<f64>>) -> Options {
        let mut options = self.setup.problem.settings.options.clone();
        options.deadline = time.and_then(|time| Instant::now().checked_add(time));
        (options.seed, options.start) = (self.limits.seed, start);
        options.in_process |= self.limits.in_process;
        options
    }

    /// The options for a MILP that proves nothing.
    fn side_options(&self, share: f64, start: Option<Vec<f64>>) -> Options {
        let mut options = self.options(Some(self.time(share)), start);
        (options.log_file, options.root_lp) = (None, false);
        options
    }

    fn time(&self, share: f64) -> Duration {
        self.clock().share(share).remaining().unwrap_or(TIME_FOR_MILP)
    }

    /// The best plan as a solution of the model.
    fn start(&self) -> Option<Vec<f64>> {
        let (matrix, best) = (&self.board.matrix, self.board.known().best.clone()?);
        let mut values = encode(&self.built.program, self.setup, &best.plan)?;
        values[matrix.slots] = best.values[matrix.slots];
        values[matrix.own_columns..].copy_from_slice(&best.values[matrix.own_columns..]);
        self.setup.problem.settings.warm_start.then_some(values)
    }

    fn solve_for_bound(&self) -> Result<Answer, SolveError> {
        let share = SHARES_FOR_BOUND[usize::from(self.packs_meanwhile())];
        let (board, backend) = (self.board, &*self.setup.problem.settings.backend);
        let model = board.matrix.model(0, |_, _| ()).0;
        let mut options = self.options(self.clock().share(share).remaining(), self.start());
        options.known_bound = Some(board.known().bound).filter(|bound| bound.is_finite());
        options.threads = self.limits.threads - usize::from(self.packs_meanwhile());
        let (newest, is_solved) = (&Mutex::new(None), &AtomicBool::new(false));
        let (clock, limits) = (self.clock(), self.limits);
        let answer = std::thread::scope(|scope| {
            let packer = self.packs_meanwhile().then(|| {
                scope.spawn(move || pack_newest(board, newest, is_solved, (limits, clock)))
            });
            let mut relay = Relay { schedule: self, newest: packer.as_ref().map(|_| newest) };
            let answer = backend::solve_confirmed(backend, &model, &options, &mut relay);
            is_solved.store(true, Ordering::Relaxed);
            packer.map_or(Ok(()), |it| {
                it.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            })?;
            answer.map_err(backend_error)
        })?;
        match answer.status {
            backend::Status::Unbounded => return Err(unbounded()),
            backend::Status::Infeasible => board.raise_bound(f64::INFINITY),
            _ => answer.bound.into_iter().for_each(|bound| board.raise_bound(bound)),
        }
        Ok(answer)
    }

    /// Each round balances the routing anew and packs it. If no plan fits, the next routing leaves a margin.
    fn pack_in_rounds(&self, first: Routing) -> Result<(), SolveError> {
        let (board, matrix) = (self.board, &self.board.matrix);
        let (mut routed, mut margin) = (first, 0);
        let rounds = if self.limits.time.is_some() && self.limits.iterations.is_none() {
            u32::MAX
        } else {
            ROUNDS
        };
        for round in (0..rounds).take_while(|_| !self.is_over()) {
            let mut routing =
                if round == 0 { routed.clone() } else { self.balanced(&routed, margin, round)? };
            let mut has_fitted = false;
            for packing in
                (0..if round == 0 { 1 } else { PACKINGS }).take_while(|_| !self.is_over())
            {
                let limits =
                    turn((self.limits, self.clock()), round.max(1), round * PACKINGS + packing);
                if let Some(packed) = board.pack(&routing, &limits)? {
                    (routing, has_fitted) = (packed, true);
                }
            }
            if round == 0 && !self.is_over() {
                self.solve_with_slots()?;
            }
            if board.has_reached(matrix.objective(&routed.values)) {
                // Only a better routing can help now.
                margin /= 2;
            } else if has_fitted || round == 0 {
                continue;
            } else {
                margin = 2 * margin + (routed.values[matrix.slots] as u32).div_ceil(100);
            }
            if !self.is_over() {
                routed = self.routed_again(margin, round)?.unwrap_or(routed);
            }
        }
        Ok(())
    }

    fn balanced(&self, routed: &Routing, margin: u32, round: u32) -> Result<Routing, SolveError> {
        let seed = self.limits.seed.wrapping_add(round.into());
        let (model, start) = balancing(&self.board.matrix, &routed.values, margin, seed);
        let mut options = self.side_options(0.2, Some(start));
        options.gap = BALANCING_GAP;
        Ok(self.routing_of(&model, &options)?.unwrap_or_else(|| routed.clone()))
    }

    fn routed_again(&self, margin: u32, round: u32) -> Result<Option<Routing>, SolveError> {
        let mut options = self.side_options(0.5, self.start());
        options.seed = options.seed.wrapping_add(u64::from(round) + 2);
        self.routing_of(&self.board.matrix.model(margin, |_, _| ()).0, &options)
    }

    fn routing_of(
        &self,
        model: &backend::Model,
        options: &Options,
    ) -> Result<Option<Routing>, SolveError> {
        self.best_of(model, options)?.map(|best| self.routing(best.values())).transpose()
    }

    fn best_of(
        &self,
        model: &backend::Model,
        options: &Options,
    ) -> Result<Option<Point>, SolveError> {
        let backend = &*self.setup.problem.settings.backend;
        Ok(backend::solve(backend, model, options, &mut || self.is_over())
            .map_err(backend_error)?
            .best)
    }

    fn solve_with_slots(&self) -> Result<(), SolveError> {
        let (board, best) = (self.board, self.board.known().best.clone());
        let limits = self.limits.clone().time(self.time(0.5));
        let Some(outcome) = with_slots::solve(self.setup, &board.matrix, best.as_ref(), &limits)?
        else {
            return Ok(());
        };
        let Some(model) = outcome.model else { return Ok(()) };
        if let Some(plan) = outcome.plan {
            let mut hint = vec![0.0; board.matrix.own_columns];
            hint.extend(model.variables.iter().map(|(_, value)| value));
            _ = board.offer(plan, &hint, &self.limits.left_on(self.clock()))?;
        }
        let none = (model.status == Status::Infeasible).then_some(f64::INFINITY);
        none.or(model.bound).into_iter().for_each(|bound| board.raise_bound(bound));
        Ok(())
    }
}

/// The limits of one packing, which lasts `length` turns. `number` varies its seed.
pub(super) fn turn((limits, clock): (&Limits, &Clock), length: u32, number: u32) -> Limits {
    let mut own = limits.left_on(clock).seed(limits.seed.wrapping_add(number.into()));
    match (limits.iterations, own.time) {
        (None, Some(left)) => own.time = Some(left.min(TURN * length)),
        (steps, _) => {
            own.iterations =
                Some(steps.map_or(STEPS, |all| all.div_ceil((ROUNDS * PACKINGS).into())))
        }
    }
    own
}

/// While the MILP for the bound runs: packs its newest solution, on one thread.
fn pack_newest(
    board: &Board<'_>,
    newest: &Mutex<Option<Routing>>,
    is_solved: &AtomicBool,
    (limits, clock): (&Limits, &Clock),
) -> Result<(), SolveError> {
    let (mut current, mut number) = (None, u32::MAX);
    while !is_solved.load(Ordering::Relaxed) {
        current = newest.lock().unwrap_or_else(PoisonError::into_inner).take().or(current);
        let is_open = |it: &&Routing| !board.has_reached(board.matrix.objective(&it.values));
        let Some(routing) = current.as_ref().filter(is_open).filter(|_| clock.stop().is_none())
        else {
            std::thread::sleep(Duration::from_millis(2));
            continue;
        };
        number -= 1;
        current = board.pack(routing, &turn((limits, clock), 1, number).threads(1))?.or(current);
    }
    Ok(())
}
