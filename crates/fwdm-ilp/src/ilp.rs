//! The solver that users configure.

use std::fmt;
use std::io::{self, Write};
use std::sync::Arc;

use fwdm_backend::{Backend, Model, Options};
use fwdm_model::{
    Bound, Clock, Features, Instance, Limits, Metric, Observer, Outcome, Plan, SolveError, Solver,
    check_support,
};

use crate::build::{self, build};
use crate::errors::backend_error;
use crate::formulation::Formulation;
use crate::objective::Objective;
use crate::problem::Problem;
use crate::program::Program;
use crate::route_then_pack::{self, RowCheck};
use crate::settings::{DEFAULT_MAX_NONZEROS, Settings};
use crate::setup::Setup;
use crate::size::Size;
use crate::{data, run};

/// A formulation with its backend and settings. Run it with
/// [`solve_verified`](fwdm_model::solve_verified).
///
/// Its statistics are `columns`, `rows`, `nonzeros`, `band`, `root_lp`, `nodes`, `build_seconds`,
/// `solve_seconds`, `backend` and `backend_version`. A [second solve](fwdm_backend::solve_confirmed)
/// is counted apart, in `confirm_seconds` and `confirm_nodes`.
#[derive(Clone)]
#[must_use]
pub struct Ilp {
    settings: Settings,
}

impl Ilp {
    /// The default of [`max_nonzeros`](Self::max_nonzeros).
    pub const MAX_NONZEROS: u64 = DEFAULT_MAX_NONZEROS;
    /// `ilp-flow`: flows for each width and first slot. Exact for the unrestricted problem.
    pub fn flow() -> Self {
        Self::new(Formulation::Flow)
    }

    /// `ilp-path`: a variable for each first slot on each demand's `k` shortest routes.
    /// Exact when no demand has more routes than that.
    pub fn path(k: usize) -> Self {
        Self::new(Formulation::Path(k))
    }

    /// `ilp-paper`: equations (1) to (18) of Patel, Ji, Jue and Wang. Its optimum can lie above
    /// the true one.
    pub fn paper() -> Self {
        Self::new(Formulation::Paper)
    }

    /// `ilp-route`: a variable for each of a demand's `k` shortest routes and each mode, with no slots. Only each
    /// lane's load is held to the band, so the model is small, and its optimum can lie below that of any plan.
    /// `packer` then assigns the slots. It must honour listed routes, and the objectives `cost` and `traffic`.
    ///
    /// Without a `k`, a demand gets all its routes if it lists them or has at most 24, and else 8 and those of
    /// the starting plan. The model's bound and the plan's value go under [`Outcome::model`].
    pub fn route(k: Option<usize>, packer: Arc<dyn Solver>) -> Self {
        let mut ilp = Self::new(Formulation::Route(k));
        ilp.settings.packer = Some(packer);
        ilp
    }

    fn new(formulation: Formulation) -> Self {
        Self { settings: Settings::new(formulation) }
    }

    /// Sets what makes a route short, for `ilp-path` and `ilp-route`. The default is hops; for `ilp-route`
    /// without a K it is km if a reach is limited.
    pub fn metric(mut self, metric: Metric) -> Self {
        self.settings.metric = Some(metric);
        self
    }

    /// Sets the MILP solver. The default is HiGHS.
    pub fn backend(mut self, backend: Arc<dyn Backend>) -> Self {
        self.settings.backend = backend;
        self
    }

    /// Sets the gap, the log file and the rest. The deadline, the threads and the seed come from
    /// the [`Limits`] instead, and the warm start from [`start`](Self::start).
    pub fn options(mut self, options: Options) -> Self {
        self.settings.options = options;
        self
    }

    /// Sets what to minimise in place of the instance's objective. Results for anything but slots go under
    /// [`Outcome::model`], and give a bound only if they are for the instance's objective.
    ///
    /// Under the objective `traffic`, the default carries the most value instead, and any other
    /// needs [`carrying_more_than`](Self::carrying_more_than) or an extension.
    pub fn objective(mut self, objective: Objective) -> Self {
        self.settings.objective = objective;
        self
    }

    /// Gives a valid plan as the warm start. When slots are minimised it also sizes the band.
    ///
    /// Without a plan, the band is `max_slots`, or the slots of all demands stacked if that is less.
    /// Under any other objective, the band is sized by packing each demand's own cheapest lightpaths.
    ///
    /// `ilp-path` moves the plan onto its K routes. An extended `ilp-path` instead offers the plan's
    /// routes in addition. If the plan cannot be used, the outcome's [`warnings`](Outcome::warnings)
    /// say why.
    pub fn start(mut self, plan: Plan) -> Self {
        (self.settings.start, self.settings.is_start_given) = (Some(plan), true);
        self
    }

    /// Like [`start`](Self::start), for a plan that the user has not chosen: it adds no route and no warning.
    #[doc(hidden)]
    pub fn start_if_useful(mut self, plan: Plan) -> Self {
        (self.settings.start, self.settings.is_start_given) = (Some(plan), false);
        self
    }

    /// Sets whether the backend gets a warm start. Even without one, the starting plan sizes the band.
    pub fn warm_start(mut self, warm: bool) -> Self {
        self.settings.warm_start = warm;
        self
    }

    /// Gives a proved bound on the instance's objective. The slots below a bound need no `y`
    /// variables. The outcome repeats the bound unless the solver proves a better one.
    pub fn lower_bound(mut self, bound: Bound) -> Self {
        self.settings.lower_bound = Some(bound);
        self
    }

    /// Sets the band, whatever the starting plan. `max_slots` still caps it.
    pub fn band(mut self, slots: u32) -> Self {
        (self.settings.band, self.settings.any_plan_will_do) = (Some(slots), false);
        self
    }

    /// Asks for any plan of at most `slots`, in place of the best one.
    /// If an exact formulation has none, the outcome's bound is `slots + 1`.
    pub fn at_most(mut self, slots: u32) -> Self {
        (self.settings.band, self.settings.any_plan_will_do) = (Some(slots), true);
        self
    }

    /// Under the objective `traffic`, seeks only plans that carry more than `value`.
    /// If an exact formulation has none, the outcome's bound is `value`.
    pub fn carrying_more_than(mut self, value: f64) -> Self {
        self.settings.more_than = Some(value);
        self
    }

    /// Sets the most nonzeros that a model may have. The default is ten million.
    pub fn max_nonzeros(mut self, nonzeros: u64) -> Self {
        self.settings.max_nonzeros = nonzeros;
        self
    }

    /// Changes the formulation, after it has been built and before it is solved.
    ///
    /// The outcome then claims nothing about the original problem: it has a verified plan, and
    /// what the changed model proves under [`Outcome::model`]. Every reduction that a change could
    /// make wrong is off, and a starting plan does not size the band; use [`band`](Self::band).
    /// Only `ilp-route` keeps a [`lower_bound`](Self::lower_bound), unless the objective is changed.
    pub fn extend(
        mut self,
        change: impl Fn(&mut Program<'_>) -> Result<(), SolveError> + Send + Sync + 'static,
    ) -> Self {
        self.settings.extensions.push(Arc::new(change));
        self
    }

    /// The model's size without its extensions. This builds nothing.
    pub fn size(&self, instance: &Instance) -> Result<Size, SolveError> {
        Ok(build::size(&self.aimed(instance).set_up_feasible(instance)?))
    }

    /// The model, to be written with [`Model::write_mps`] or [`Model::write_lp`].
    pub fn model(&self, instance: &Instance) -> Result<Model, SolveError> {
        Ok(build(&self.aimed(instance).set_up_feasible(instance)?)?.program.model)
    }

    /// Turns another solver's solution of [`model`](Self::model) into a verified plan.
    /// The settings must be those of the export. Whatever that solver proved is ignored.
    pub fn read_solution(&self, instance: &Instance, text: &str) -> Result<Plan, SolveError> {
        let aimed = self.aimed(instance);
        let setup = aimed.set_up_feasible(instance)?;
        let built = build(&setup)?;
        let point = built.program.model.read_solution(text).map_err(backend_error)?;
        match self.settings.formulation.has_slots() {
            true => run::plan(&setup, &built, &point),
            false => route_then_pack::plan(&setup, &built, &point),
        }
    }

    /// For `ilp-route`: checks a valid plan against the rows of the extensions, whatever routes it takes.
    pub fn check(
        &self,
        instance: &Instance,
        plan: &Plan,
        limits: &Limits,
    ) -> Result<RowCheck, SolveError> {
        if self.settings.formulation.has_slots() {
            return Err(SolveError::Unsupported(
                "only ilp-route checks a plan against its rows".into(),
            ));
        }
        let started = self.aimed(instance).start(plan.clone());
        route_then_pack::check_start(&started.set_up_feasible(instance)?, limits)
    }

    /// Writes the data for this formulation's GNU MathProg model.
    pub fn write_data(&self, instance: &Instance, out: &mut dyn Write) -> io::Result<()> {
        if self.settings.is_extended() {
            return Err(io::Error::other("an extension cannot be written as MathProg data"));
        }
        data::write(&self.aimed(instance).set_up_feasible(instance).map_err(io::Error::other)?, out)
    }

    /// These settings with the instance's objective, unless they have one of their own.
    fn aimed(&self, instance: &Instance) -> Self {
        let own = Some(self.settings.objective).filter(|&own| own != Objective::Slots);
        self.clone().objective(own.unwrap_or(Objective::of(instance)))
    }

    fn set_up<'a>(&'a self, instance: &'a Instance, clock: Clock) -> Result<Setup<'a>, SolveError> {
        Ok(Setup::new(Problem::new(&self.settings, instance, clock)?))
    }

    /// Sets up for the calls that return no outcome. They report a demand that cannot be served as an
    /// error.
    fn set_up_feasible<'a>(&'a self, instance: &'a Instance) -> Result<Setup<'a>, SolveError> {
        check_support(self, instance)?;
        match instance.obstacle() {
            Some(cause) => Err(SolveError::Unsupported(cause)),
            None => self.set_up(instance, Limits::default().start()),
        }
    }
}

impl Solver for Ilp {
    fn name(&self) -> &str {
        self.settings.formulation.name()
    }

    fn supports(&self) -> Features {
        self.settings.formulation.supports()
    }

    fn solve(
        &self,
        instance: &Instance,
        limits: &Limits,
        observer: &dyn Observer,
    ) -> Result<Outcome, SolveError> {
        check_support(self, instance)?;
        let solve =
            if self.settings.formulation.has_slots() { run::solve } else { route_then_pack::solve };
        solve(&self.aimed(instance).set_up(instance, limits.start())?, limits, observer)
    }
}

impl fmt::Debug for Ilp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "Ilp({} on {}, {})",
            self.name(),
            self.settings.backend.name(),
            self.settings.objective.as_str()
        )
    }
}
