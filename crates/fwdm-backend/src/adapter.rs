//! Any solver of good_lp as a backend.

use std::time::Instant;

use good_lp::solvers::WithTimeLimit;
use good_lp::variable::UnsolvedProblem;
use good_lp::{
    Expression, ProblemVariables, ResolutionError, Solution, SolutionStatus, SolverModel, Variable,
    variable,
};

use crate::{Backend, Ending, Error, Model, Options, Reporter, undecided};

/// The share of the time left that a [timed](GoodLp::timed) solver gets: it reports only at its end.
const SHARE_OF_TIME: f64 = 0.8;

/// A solver of [`good_lp`] as a [`Backend`].
///
/// ```
/// use fwdm_backend::good_lp::{constraint, highs, variable};
/// use fwdm_backend::{GoodLp, Model, Options, Status, solve};
///
/// let mut model = Model::new();
/// let x = model.add_variable(variable().integer().min(0));
/// model.add_constraint(constraint!(2 * x >= 5));
/// model.minimise(x);
///
/// let answer = solve(&GoodLp::new("mine", highs), &model, &Options::default(), &mut ())?;
/// assert_eq!((answer.status, answer.best.unwrap().objective()), (Status::Feasible, 3.0));
/// # Ok::<(), fwdm_backend::Error>(())
/// ```
///
/// Only its solutions count, unless it is declared [`exact`](Self::exact). good_lp gives no bound,
/// nodes or incumbents, and takes no seed or threads: set those in the function that makes the
/// solver's model. The warm start is not passed on, because CBC answers wrongly with good_lp's.
/// [Inside the process](Options::in_process) nothing can stop the solver but its own limit.
pub struct GoodLp<M> {
    name: String,
    make: Box<dyn Fn(UnsolvedProblem) -> M + Send + Sync>,
    limit: Option<fn(M, f64) -> M>,
    is_exact: bool,
}

impl<M> GoodLp<M> {
    /// `solver` is what good_lp's `using` takes, such as `good_lp::coin_cbc`.
    pub fn new(
        name: impl Into<String>,
        solver: impl Fn(UnsolvedProblem) -> M + Send + Sync + 'static,
    ) -> Self {
        Self { name: name.into(), make: Box::new(solver), limit: None, is_exact: false }
    }

    /// Vouches that the solver honours integrality, and has no gap and no limit of its own. Its
    /// "optimal" and "infeasible" then count.
    ///
    /// That holds for `coin_cbc` as it comes. It does not for `highs`, whose default gap is 10⁻⁴.
    #[must_use]
    pub fn exact(mut self) -> Self {
        self.is_exact = true;
        self
    }

    /// Gives the solver a time limit short of the deadline, so that it can return its incumbent.
    ///
    /// Some solvers call a timeout optimal or infeasible, so only an answer that comes in the first
    /// half of that limit can be a proof.
    #[must_use]
    pub fn timed(mut self) -> Self
    where
        M: WithTimeLimit,
    {
        self.limit = Some(M::with_time_limit::<f64>);
        self
    }
}

impl<M: SolverModel<Error = ResolutionError>> GoodLp<M> {
    fn translate(&self, model: &Model) -> (M, Vec<Variable>) {
        let mut problem = ProblemVariables::new();
        let mut objective = Expression::default();
        let mut variables = Vec::new();
        for column in model.columns() {
            let bounded = variable().min(column.lower).max(column.upper);
            let added = problem.add(if column.integer { bounded.integer() } else { bounded });
            objective.add_mul(column.cost, added);
            variables.push(added);
        }
        let mut translated = (self.make)(problem.minimise(objective));
        for row in model.rows() {
            let terms = row.terms.iter().map(|&(column, weight)| weight * variables[column]);
            let sum: Expression = terms.sum();
            translated.add_constraint(if row.equality {
                sum.eq(row.rhs)
            } else {
                sum.leq(row.rhs)
            });
        }
        (translated, variables)
    }
}

impl<M: SolverModel<Error = ResolutionError>> Backend for GoodLp<M> {
    fn name(&self) -> &str {
        &self.name
    }

    fn version(&self) -> String {
        format!("{} through good_lp", M::name())
    }

    fn run(
        &self,
        model: &Model,
        options: &Options,
        progress: &mut dyn Reporter,
    ) -> Result<Ending, Error> {
        let name = &self.name;
        if let Some((option, _)) = options.pass_through.first() {
            return Err(Error::unknown_option(name, option));
        }
        let (mut translated, variables) = self.translate(model);
        let time = self.limit.and(options.time_left()).map(|left| left.mul_f64(SHARE_OF_TIME));
        if let Some((limit, time)) = self.limit.zip(time) {
            translated = limit(translated, time.as_secs_f64());
        }
        let began = Instant::now();
        let result = translated.solve();
        // A solver may count the time of all its threads.
        let spent = began.elapsed().saturating_mul(options.threads.max(1) as u32);
        let may_have_timed_out = time.is_some_and(|time| spent >= time / 2);
        let is_believed = self.is_exact && !may_have_timed_out;
        match result {
            Ok(solution) => {
                let values: Vec<_> = variables.iter().map(|&each| solution.value(each)).collect();
                progress.solution(&values);
                if !(is_believed && matches!(solution.status(), SolutionStatus::Optimal)) {
                    return Ok(Ending::Stopped);
                }
                let costs = model.columns().iter().map(|column| column.cost);
                progress.bound(costs.zip(&values).map(|(cost, value)| cost * value).sum());
                Ok(Ending::Optimal)
            }
            Err(ResolutionError::Infeasible | ResolutionError::Unbounded) if !is_believed => {
                Ok(Ending::Stopped)
            }
            // good_lp's HiGHS and CBC both say this of some unbounded models.
            Err(ResolutionError::Infeasible) => undecided::settle(self, model, options, progress),
            Err(ResolutionError::Unbounded) if !model.has_bounded_objective() => {
                Ok(Ending::Unbounded)
            }
            Err(_) if may_have_timed_out => Ok(Ending::Stopped),
            Err(error) => Err(Error::Failed(format!("{name} failed: {error}"))),
        }
    }
}
