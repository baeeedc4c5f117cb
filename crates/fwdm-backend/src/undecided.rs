//! Settles a solver's "infeasible or unbounded".

use crate::{Backend, Ending, Error, Model, Options, Reporter};

/// Which of the two `model` is. Unless its columns' bounds tell, it is solved without its objective.
pub(crate) fn settle(
    backend: &dyn Backend,
    model: &Model,
    options: &Options,
    progress: &mut dyn Reporter,
) -> Result<Ending, Error> {
    if model.has_bounded_objective() {
        return Ok(Ending::Infeasible);
    }
    Ok(match backend.run(&model.without_objective(), options, &mut OnlyStops(progress))? {
        Ending::Optimal => Ending::Unbounded,
        ending => ending,
    })
}

/// Drops all reports, since those of a solve without the objective do not hold for the model.
struct OnlyStops<'a>(&'a mut dyn Reporter);

impl Reporter for OnlyStops<'_> {
    fn solution(&mut self, _: &[f64]) {}

    fn bound(&mut self, _: f64) {}

    fn nodes(&mut self, _: u64) {}

    fn duals(&mut self, _: &[f64]) {}

    fn should_stop(&mut self) -> bool {
        self.0.should_stop()
    }
}
