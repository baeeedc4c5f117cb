//! An objective against the size of the band.

use std::path::PathBuf;

use fwdm::cli::hosted;
use fwdm::{Cancel, Goal, TradeoffCurve, TradeoffPoint};
use pyo3::prelude::*;

use crate::call::{Call, Warned};
use crate::error::{bad_input, of_solve};
use crate::instance::Instance;
use crate::outcome::Outcome;
use crate::worker::{self, Post};

#[pyclass(frozen, module = "fwdm._native")]
pub struct Curve(TradeoffCurve);

fn parts(point: TradeoffPoint) -> (Instance, Outcome) {
    let instance = Instance::from(point.instance);
    let outcome = Outcome::new(&instance.inner, point.outcome, Some("auto"));
    (instance, outcome)
}

/// `progress` takes each point's instance and outcome, and returns whether to go on.
#[pyfunction]
pub fn tradeoff(
    instance: &Bound<'_, Instance>,
    objective: &str,
    call: Call,
    mut progress: Option<Bound<'_, PyAny>>,
) -> PyResult<Warned<Curve>> {
    let objective: Goal = objective.parse().map_err(bad_input)?;
    let (cancel, inner) = (Cancel::new(), instance.get().inner.clone());
    let hear = |point| {
        if let Some(function) = &progress
            && !function.call1(parts(point))?.is_truthy()?
        {
            cancel.cancel();
            progress = None;
        }
        Ok(())
    };
    let own = cancel.clone();
    let work = move |post: Post<TradeoffPoint>| {
        call.with_host(|words, _| {
            let (tradeoff, limits) = hosted::tradeoff(words, objective).map_err(bad_input)?;
            // A fork would inherit the locks that the interpreter's other threads hold.
            let limits = limits.in_process(true).cancel(own);
            tradeoff.run(&inner, &limits, |point| post(point.clone())).map(Curve).map_err(of_solve)
        })
    };
    worker::run_and_hear(instance.py(), &cancel, work, hear)
}

#[pymethods]
impl Curve {
    fn points(&self) -> Vec<(Instance, Outcome)> {
        self.0.points.iter().cloned().map(parts).collect()
    }

    fn json(&self) -> String {
        self.0.json()
    }

    fn svg(&self) -> String {
        self.0.svg()
    }

    fn summary(&self) -> String {
        self.0.to_string()
    }

    fn write(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        Ok(py.detach(|| self.0.write(path))?)
    }

    fn write_plans(&self, py: Python<'_>, folder: PathBuf) -> PyResult<()> {
        Ok(py.detach(|| self.0.write_plans(folder))?)
    }
}
