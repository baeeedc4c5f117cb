//! A solver's name with its options, and which solver takes which.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use fwdm_backend::{Backend, Highs};
use fwdm_ilp::{Objective, Program};
use fwdm_model::{Metric, Plan, SolveError, TieRule};

use super::names::SolverName;

/// The paper finds that KPaths-RWSA gains nothing from more routes.
const DEFAULT_K: usize = 5;

type Extension = dyn Fn(&mut Program<'_>) -> Result<(), SolveError> + Send + Sync;

/// The plan that sizes a formulation's band and is its warm start.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Start {
    /// A short search finds one.
    #[default]
    Search,
    /// None at all: the band is `max_slots`, or room for all demands stacked.
    Cold,
    /// This one.
    Plan(Plan),
    /// The one in this file.
    File(PathBuf),
}

/// What `fwdm solve` is told about its solver. Each field is the flag of that name, and messages
/// call it so. Set the fields, then [`solve`](Self::solve) or [`build`](Self::build).
///
/// ```
/// use fwdm::{Demand, Instance, Limits, Link, Node, Silent, SolverOptions, Status};
///
/// let mut builder = Instance::builder("pair");
/// builder.nodes = vec![Node::new("A"), Node::new("B")];
/// builder.links.push(Link::new(0, 1));
/// builder.demands.push(Demand::gbps(0, 1, 410.0));
///
/// let mut options = SolverOptions::new("kpaths".parse()?);
/// options.k = Some(3);
/// let outcome = options.solve(&builder.build()?, &Limits::default(), &Silent)?;
/// assert_eq!((outcome.status(), outcome.slots()), (Status::Optimal, Some(4)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
#[non_exhaustive]
pub struct SolverOptions {
    /// The solver.
    pub solver: SolverName,
    /// Routes for `kpaths` and `ilp-path`, slots for `greedy`; 5 unless set. `ilp-route`, and `auto` with an
    /// extension, have [a default of their own](fwdm_ilp::Ilp::route).
    pub k: Option<usize>,
    /// `greedy`: try every K up to the paper's estimate of K_sat, and keep the best.
    pub k_sweep: bool,
    /// `greedy`, `kpaths`, `sp`, `ilp-path`, `ilp-route`: what makes a route short; hops unless set.
    pub metric: Option<Metric>,
    /// `greedy`, `kpaths`, `sp`: the choice among equally narrow mixes; the paper's unless set.
    pub tie: Option<TieRule>,
    /// The MILP solver of the formulations and of `auto`; HiGHS unless set.
    pub backend: Arc<dyn Backend>,
    /// Formulations: what to minimise in place of the instance's objective. The result then goes under
    /// [`Outcome::model`](fwdm_model::Outcome::model) alone. For a proof, and for every other solver, set
    /// [the instance's objective](fwdm_model::Instance::with_objective), as `--objective` does.
    pub objective: Objective,
    /// Formulations: the starting plan (`--start`, `--cold`).
    pub start: Start,
    /// Formulations: size the band by the starting plan, but do not show it to the MILP solver.
    pub no_warm_start: bool,
    /// Formulations: the slots of the band.
    pub band: Option<u32>,
    /// Formulations: refuse a larger model; ten million unless set.
    pub max_nonzeros: Option<u64>,
    /// Formulations: stop once `(best - bound) / best` is this small.
    pub gap: Option<f64>,
    /// Formulations: where the MILP solver's own log goes.
    pub log_file: Option<PathBuf>,
    /// Formulations: options in the MILP solver's own words (`--backend-option`).
    pub backend_options: Vec<(String, String)>,
    /// Formulations: in place of solving, read another solver's solution of the
    /// [export](Self::export) with the same options.
    pub solution: Option<PathBuf>,
    /// Formulations: solve the relaxation first, for the statistic `root_lp`.
    pub root_lp: bool,
    pub(super) extensions: Vec<Arc<Extension>>,
}

impl SolverOptions {
    /// A solver with its defaults.
    pub fn new(solver: SolverName) -> Self {
        Self {
            solver,
            k: None,
            k_sweep: false,
            metric: None,
            tie: None,
            backend: Arc::new(Highs),
            objective: Objective::default(),
            start: Start::default(),
            no_warm_start: false,
            band: None,
            max_nonzeros: None,
            gap: None,
            log_file: None,
            backend_options: Vec::new(),
            solution: None,
            root_lp: false,
            extensions: Vec::new(),
        }
    }

    /// Changes a formulation, as [`Ilp::extend`](fwdm_ilp::Ilp::extend) does, or the problem of `auto`, as
    /// [`Auto::extend`](crate::Auto::extend) does. `auto` then takes the options of `ilp-route`.
    pub fn extend(
        &mut self,
        change: impl Fn(&mut Program<'_>) -> Result<(), SolveError> + Send + Sync + 'static,
    ) {
        self.extensions.push(Arc::new(change));
    }

    /// A sentence for each option that is set, but that this solver can safely ignore.
    pub fn warnings(&self) -> Vec<String> {
        use SolverName::{Greedy, IlpPath, IlpRoute, KPaths, Sp};
        let solver = if self.routes_then_packs() { IlpRoute } else { self.solver };
        let options: [(&str, bool, &[SolverName]); 4] = [
            ("-k", self.k.is_some(), &[Greedy, KPaths, IlpPath, IlpRoute]),
            ("--k-sweep", self.k_sweep, &[Greedy]),
            ("--metric", self.metric.is_some(), &[Greedy, KPaths, Sp, IlpPath, IlpRoute]),
            ("--tie", self.tie.is_some(), &[Greedy, KPaths, Sp]),
        ];
        let unused = options.iter().filter(|(_, is_set, of)| *is_set && !of.contains(&solver));
        unused.map(|(flag, ..)| format!("{flag} has no effect on this solver")).collect()
    }

    /// Whether the solver is `ilp-route`, or `auto` with an extension, which has that model.
    pub(super) fn routes_then_packs(&self) -> bool {
        self.solver == SolverName::IlpRoute
            || self.solver == SolverName::Auto && !self.extensions.is_empty()
    }

    pub(super) fn k(&self) -> usize {
        self.k.unwrap_or(DEFAULT_K)
    }

    /// Refuses options that contradict each other, or that this solver would ignore to the user's harm.
    pub(super) fn check(&self) -> Result<(), SolveError> {
        let refuse = |cause: String| Err(SolveError::Unsupported(cause));
        if self.k == Some(0) {
            return refuse("-k must be at least 1".into());
        }
        if self.k.is_some() && self.k_sweep {
            return refuse("--k-sweep cannot be used with -k".into());
        }
        let for_backend = [
            ("--gap", self.gap.is_some()),
            ("--log-file", self.log_file.is_some()),
            ("--backend-option", !self.backend_options.is_empty()),
        ];
        if let Some(flag) = first_set(&for_backend).filter(|_| self.solution.is_some()) {
            return refuse(format!("--solution cannot be used with {flag}"));
        }
        let for_model = [
            ("--objective", self.objective != Objective::Slots),
            ("--start", matches!(self.start, Start::Plan(_) | Start::File(_))),
            ("--cold", self.start == Start::Cold),
            ("--band", self.band.is_some()),
            ("--max-nonzeros", self.max_nonzeros.is_some()),
            ("--no-warm-start", self.no_warm_start),
            ("--solution", self.solution.is_some()),
            ("an extension", !self.extensions.is_empty()),
        ];
        match first_set(&for_model).or(first_set(&for_backend)) {
            Some(flag) if !(self.solver.is_ilp() || self.routes_then_packs()) => {
                refuse(needs_an_ilp(flag))
            }
            _ => Ok(()),
        }
    }
}

pub(super) fn needs_an_ilp(what: &str) -> String {
    format!("{what} needs --solver ilp-flow, ilp-path or ilp-paper")
}

fn first_set(flags: &[(&'static str, bool)]) -> Option<&'static str> {
    flags.iter().find(|&&(_, is_set)| is_set).map(|&(flag, _)| flag)
}

impl Default for SolverOptions {
    fn default() -> Self {
        Self::new(SolverName::Auto)
    }
}

impl fmt::Debug for SolverOptions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SolverOptions")
            .field("solver", &self.solver)
            .field("backend", &self.backend.name())
            .finish_non_exhaustive()
    }
}
