//! Simulating. A user's policy is called for each request, too often to cross threads. So the
//! caller's thread runs the simulation itself, and takes the GIL for each call.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use fwdm::Cancel;
use fwdm::cli::hosted;
use fwdm::simulate::{self as library, Error, Policy, Progress, Results};
use pyo3::exceptions::{PyKeyboardInterrupt, PyTypeError};
use pyo3::prelude::*;

use crate::arrival::{Arrival, Placement};
use crate::call::{Call, Warned};
use crate::error::{bad_input, failure};
use crate::instance::Instance;
use crate::worker;

#[pyclass(frozen, module = "fwdm._native")]
pub struct Simulated(Results);

#[pymethods]
impl Simulated {
    fn text(&self) -> String {
        self.0.to_string()
    }

    fn for_file(&self, path: PathBuf) -> String {
        self.0.for_file(path)
    }
}

pub fn exception_of(error: Error) -> PyErr {
    match error {
        Error::Input(cause) => bad_input(cause),
        error => failure(error),
    }
}

/// The first exception of a user's function or a signal, which ends the simulation.
#[derive(Default)]
struct Interruption {
    exception: OnceLock<PyErr>,
    cancel: Cancel,
}

impl Interruption {
    fn call<T>(&self, function: impl FnOnce(Python<'_>) -> PyResult<T>) -> Option<T> {
        if self.cancel.is_cancelled() {
            return None;
        }
        let result = Python::attach(function).map_err(|exception| self.exception.set(exception));
        result.inspect_err(|_| self.cancel.cancel()).ok()
    }
}

fn own_policy(
    name: String,
    function: Py<PyAny>,
    instance: Py<Instance>,
    stop: Arc<Interruption>,
) -> Policy {
    let shared = Arc::new((name.clone(), function, instance));
    let choose = move |arrival: &library::Arrival| {
        let (name, function, instance) = &*shared;
        stop.call(|py| {
            let answer = function.bind(py).call1((Arrival::new(instance.bind(py), arrival)?,))?;
            match answer.cast::<Placement>() {
                Ok(placement) => Ok(Some(placement.get().0.clone())),
                Err(_) if answer.is_none() => Ok(None),
                Err(_) => Err(PyTypeError::new_err(format!(
                    "the policy {name:?} must return candidate.at(first_slot), or None to block, not {}",
                    answer.repr()?
                ))),
            }
        })?
    };
    Policy::new(name, choose).on_calling_thread()
}

/// A policy is a name, with a function unless it is built in. `progress` takes the stage, the
/// requests that are done, and all.
#[pyfunction]
pub fn simulate(
    py: Python<'_>,
    call: Call,
    policies: Vec<(String, Option<Py<PyAny>>)>,
    progress: Option<Py<PyAny>>,
) -> PyResult<Warned<Simulated>> {
    let ((instance, setting), mut warnings) = worker::run(py, || {
        call.with_host(|words, host| hosted::simulation(words, host).map_err(bad_input))
    })?;
    let instance = Py::new(py, Instance::from(instance))?;
    let (stop, inner) = (Arc::new(Interruption::default()), &instance.get().inner);
    let policy = |(name, function): (String, Option<Py<PyAny>>)| match function {
        None => name.parse().map_err(bad_input),
        Some(function) => Ok(own_policy(name, function, instance.clone_ref(py), stop.clone())),
    };
    let setting = setting.policies(policies.into_iter().map(policy).collect::<PyResult<_>>()?);
    let report = |Progress { stage, done, total, .. }: Progress| {
        stop.call(|py| {
            py.check_signals()?;
            progress.iter().try_for_each(|show| show.call1(py, (stage, done, total)).map(drop))
        });
    };
    let result = py.detach(|| {
        Call::default().with_host(|_, host| {
            let mut simulation = setting.simulation(inner, host).map_err(bad_input)?;
            simulation.cancel = stop.cancel.clone();
            let results = simulation.run_until_cancelled(report).map_err(exception_of)?;
            results.warnings.iter().for_each(|warning| host.warn(warning));
            Ok(Simulated(results))
        })
    });
    if let Some(exception) = stop.exception.get() {
        if let (Ok((finished, _)), true) =
            (result, exception.is_instance_of::<PyKeyboardInterrupt>(py))
        {
            let finished = py.import("fwdm._simulate")?.call_method1("Simulation", (finished,))?;
            exception.value(py).setattr("finished", finished)?;
        }
        return Err(exception.clone_ref(py));
    }
    let (results, later) = result?;
    warnings.extend(later);
    Ok((results, warnings))
}
