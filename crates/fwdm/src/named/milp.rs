//! A formulation with its options, which finds or reads its own starting plan.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use fwdm_backend::Options;
use fwdm_bound::Prover;
use fwdm_ilp::{Ilp, Objective};
use fwdm_model::{
    Clock, Features, Goal, Instance, Limits, Observer, Outcome, Plan, Silent, SolveError, Solver,
    check_support, solve_verified, verify,
};

use super::names::SolverName;
use super::options::{SolverOptions, Start, needs_an_ilp};
use super::with_cut::{SearchToCut, quick_bound, quick_cut};
use crate::Auto;

/// The search for a starting plan is counted in steps, so that an export can be repeated.
const START_STEPS: u64 = 50_000;

pub(super) struct Milp {
    pub ilp: Ilp,
    for_backend: Options,
    options: SolverOptions,
    /// Another solver's solution file and its text, to be read in place of solving.
    solution: Option<(PathBuf, String)>,
}

fn in_file(path: &Path, cause: impl Display) -> SolveError {
    SolveError::Unsupported(format!("{}: {cause}", path.display()))
}

impl Milp {
    pub fn new(options: &SolverOptions) -> Result<Self, SolveError> {
        let ilp = match options.solver {
            SolverName::IlpPaper => Ilp::paper(),
            SolverName::IlpFlow => Ilp::flow(),
            SolverName::IlpPath => Ilp::path(options.k()),
            _ if options.routes_then_packs() => Auto::route(options.k),
            _ => return Err(SolveError::Unsupported(needs_an_ilp("a model"))),
        };
        let mut for_backend = Options::default();
        for_backend.gap = options.gap.unwrap_or(0.0);
        for_backend.log_file = options.log_file.clone();
        for_backend.pass_through = options.backend_options.clone();
        for_backend.root_lp = options.root_lp;
        let ilp = ilp
            .objective(options.objective)
            .backend(options.backend.clone())
            .options(for_backend.clone())
            .warm_start(!options.no_warm_start && options.start != Start::Cold);
        let ilp = options.band.into_iter().fold(ilp, Ilp::band);
        let ilp = options.metric.into_iter().fold(ilp, Ilp::metric);
        let ilp = options.max_nonzeros.into_iter().fold(ilp, Ilp::max_nonzeros);
        let ilp = (options.extensions.iter().cloned())
            .fold(ilp, |ilp, change| ilp.extend(move |program| change(program)));
        let read = |path: &PathBuf| match std::fs::read(path) {
            // PowerShell saves text as UTF-16, which `decode` tells by its byte-order mark.
            Ok(bytes) => Ok((path.clone(), encoding_rs::UTF_8.decode(&bytes).0.into_owned())),
            Err(error) => Err(in_file(path, format!("cannot be read: {error}"))),
        };
        let solution = options.solution.as_ref().map(read).transpose()?;
        Ok(Self { ilp, for_backend, options: options.clone(), solution })
    }

    /// `auto` with this model. Another solver's solution is only packed.
    pub fn inside_auto(self, instance: &Instance) -> Result<Box<dyn Solver>, SolveError> {
        if self.solution.is_some() {
            return Ok(Box::new(self));
        }
        let (start, auto) =
            (self.given_start(instance)?, Auto::new().backend(self.options.backend));
        Ok(Box::new(start.into_iter().fold(auto, Auto::start).with_model(self.ilp)))
    }

    fn given_start(&self, instance: &Instance) -> Result<Option<Plan>, SolveError> {
        match &self.options.start {
            Start::Plan(plan) => Ok(Some(plan.clone())),
            Start::File(path) => read_valid_plan(path, instance).map(Some),
            Start::Search | Start::Cold => Ok(None),
        }
    }

    /// The formulation with its starting plan. Only the time and the cancellation of `limits` count.
    pub fn started(&self, instance: &Instance, limits: &Limits) -> Result<Ilp, SolveError> {
        check_support(self, instance)?;
        let plan = match &self.options.start {
            Start::Search if check_support(&SearchToCut, instance).is_ok() => {
                let mut short =
                    Limits::default().iterations(START_STEPS).cancel(limits.cancel.clone());
                short.time = limits.time.map(|time| time / 2);
                solve_verified(&SearchToCut, instance, &short, &Silent)?.plan
            }
            _ => self.given_start(instance)?,
        };
        let start =
            if self.options.start == Start::Search { Ilp::start_if_useful } else { Ilp::start };
        Ok(plan.into_iter().fold(self.ilp.clone(), start))
    }

    /// If so, a bound on the original problem need not hold for the model.
    fn is_extended(&self) -> bool {
        !self.options.extensions.is_empty()
    }

    /// Gives the backend a cut bound, so that it need not confirm a bound that is no higher. The
    /// cut is not added to the model.
    fn with_known_bound(&self, instance: &Instance, clock: &Clock) -> Options {
        let mut options = self.for_backend.clone();
        let minimises_slots = self.options.objective == Objective::Slots
            && !self.is_extended()
            && instance.objective() == Goal::Slots;
        let cut = minimises_slots.then(|| quick_cut(instance, &clock.share(0.1))).flatten();
        options.known_bound = cut.map(|cut| cut.slots.into());
        options
    }
}

fn read_valid_plan(path: &Path, instance: &Instance) -> Result<Plan, SolveError> {
    let file = fwdm_io::read_plan(path, instance);
    let file = file.map_err(|error| SolveError::Unsupported(error.to_string()))?;
    let plan = file.outcome.plan.ok_or_else(|| in_file(path, "it holds no plan"))?;
    match verify(instance, &plan).first() {
        Some(violation) => Err(in_file(path, format!("the plan is invalid: {violation}"))),
        None => Ok(plan),
    }
}

impl Solver for Milp {
    fn name(&self) -> &str {
        self.ilp.name()
    }

    fn supports(&self) -> Features {
        self.ilp.supports()
    }

    fn solve(
        &self,
        instance: &Instance,
        limits: &Limits,
        observer: &dyn Observer,
    ) -> Result<Outcome, SolveError> {
        let clock = limits.start();
        let Some((path, text)) = &self.solution else {
            let is_priced = instance.objective().is_priced() && !self.is_extended();
            let least = match self.options.routes_then_packs() {
                true => quick_bound(instance, limits, &clock.share(0.1)),
                // This bound has a proof, and meets the optimum in a band that is wide enough.
                false => is_priced.then(|| Prover::without_conflicts(instance, &clock.share(0.1))),
            };
            let ilp = least.into_iter().fold(self.started(instance, limits)?, Ilp::lower_bound);
            return ilp.options(self.with_known_bound(instance, &clock)).solve(
                instance,
                &limits.left_on(&clock),
                observer,
            );
        };
        // The model must be the exported one, whose starting plan had no limit of time.
        let ilp = self.started(instance, &Limits::default())?;
        let plan = ilp.read_solution(instance, text).map_err(|error| in_file(path, error))?;
        let mut outcome = Outcome::of_plan(instance, plan);
        outcome.bound = match instance.objective().is_priced() {
            _ if self.is_extended() => None,
            true => Some(Prover::without_conflicts(instance, &clock)),
            false => quick_cut(instance, &clock),
        };
        Ok(outcome)
    }
}
