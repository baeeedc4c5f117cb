//! The simulator one step at a time, behind `fwdm.gym`.

use std::sync::{Arc, Mutex};

use fwdm::cli::hosted;
use fwdm::simulate::Simulation;
use fwdm::simulate::internal::{self, Environment as Runs, Episode as Run};
use pyo3::prelude::*;

use crate::arrival::{Arrival, Placement};
use crate::call::{Call, Warned};
use crate::error::{bad_input, failure};
use crate::instance::Instance;
use crate::simulate::exception_of;
use crate::worker;

self_cell::self_cell! {
    struct OwnedSimulation {
        owner: Py<Instance>,
        #[covariant]
        dependent: Simulation,
    }
}

self_cell::self_cell! {
    struct OwnedRuns {
        owner: OwnedSimulation,
        #[covariant]
        dependent: Runs,
    }
}

self_cell::self_cell! {
    struct OwnedRun {
        owner: Arc<OwnedRuns>,
        #[not_covariant]
        dependent: Run,
    }
}

#[pyclass(frozen, module = "fwdm._native")]
pub struct Environment(Arc<OwnedRuns>);

#[pyfunction]
pub fn environment(py: Python<'_>, call: Call) -> PyResult<Warned<Environment>> {
    let ((instance, setting), mut warnings) = worker::run(py, || {
        call.with_host(|words, host| hosted::simulation(words, host).map_err(bad_input))
    })?;
    let instance = Py::new(py, Instance::from(instance))?;
    // The agent has the K routes, as first fit does.
    let setting = setting.policies(vec![fwdm::simulate::Policy::ksp_ff()]);
    let (simulation, later) = Call::default().with_host(|_, host| {
        OwnedSimulation::try_new(instance, |own| setting.simulation(&own.get().inner, host))
            .map_err(bad_input)
    })?;
    warnings.extend(later);
    let runs = OwnedRuns::try_new(simulation, |own| Runs::new(own.borrow_dependent()));
    Ok((Environment(Arc::new(runs.map_err(exception_of)?)), warnings))
}

#[pymethods]
impl Environment {
    /// The nodes, the fibres, the slots of each, and the most candidates of an arrival.
    fn shape(&self) -> (usize, usize, u32, usize) {
        let instance = self.0.borrow_owner().borrow_dependent().instance;
        let fibres = instance.network().lanes().iter().map(|lane| lane.fibres as usize).sum();
        let candidates = self.0.borrow_dependent().most_candidates();
        (instance.nodes().len(), fibres, instance.max_slots().unwrap_or(0), candidates)
    }

    fn largest_size(&self) -> f64 {
        self.0.borrow_dependent().largest_size()
    }

    fn episode(&self, seed: u64, number: usize) -> Episode {
        let run =
            OwnedRun::new(self.0.clone(), |runs| runs.borrow_dependent().episode(seed, number));
        Episode(Mutex::new(run))
    }
}

#[pyclass(frozen, module = "fwdm._native")]
pub struct Episode(Mutex<OwnedRun>);

/// Whether a request counts, and why it was blocked, if it was.
type Fate = (bool, Option<&'static str>);

#[pymethods]
impl Episode {
    /// The fate of the request that this answer settles, if any, and the next arrival, unless the run is over.
    fn step(
        &self,
        py: Python<'_>,
        answer: Option<&Placement>,
    ) -> PyResult<(Option<Fate>, Option<Arrival>)> {
        let mut own =
            self.0.try_lock().map_err(|_| failure("the environment is within a step already"))?;
        let (fate, arrival) = own
            .with_dependent_mut(|runs, run| {
                let instance = runs.borrow_owner().borrow_owner().bind(py);
                run.step(answer.map(|one| one.0.clone()), |arrival| Arrival::new(instance, arrival))
            })
            .map_err(exception_of)?;
        let fate = fate.map(|one| (one.counted, one.cause.map(internal::Cause::as_str)));
        Ok((fate, arrival.transpose()?))
    }
}
