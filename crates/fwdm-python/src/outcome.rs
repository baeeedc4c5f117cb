//! A solver's outcome, as text and as pictures.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use fwdm::cli::summary;
use fwdm::io::{PlanOptions, Source};
use fwdm::report::Report;
use fwdm::{FrequencyRange, Statistic};
use pyo3::prelude::*;

use crate::error::bad_input;
use crate::instance::Instance;

#[pyclass(frozen, module = "fwdm._native")]
pub struct Outcome {
    instance: Arc<fwdm::Instance>,
    pub inner: fwdm::Outcome,
    solver: Option<String>,
}

impl Outcome {
    pub fn new(instance: &Arc<fwdm::Instance>, inner: fwdm::Outcome, solver: Option<&str>) -> Self {
        Self { instance: instance.clone(), inner, solver: solver.map(Into::into) }
    }

    fn options(&self, stats: bool, start_thz: Option<f64>) -> PyResult<PlanOptions> {
        let mut options = PlanOptions::default().stats(stats);
        (options.solver, options.start_thz) = (self.solver.clone(), checked(start_thz)?);
        Ok(options)
    }

    fn time(&self) -> Duration {
        let Some(&Statistic::Number(seconds)) = self.inner.statistics.get("seconds") else {
            return Duration::ZERO;
        };
        Duration::try_from_secs_f64(seconds).unwrap_or_default()
    }
}

fn checked(start_thz: Option<f64>) -> PyResult<Option<f64>> {
    let checked = start_thz.map(FrequencyRange::check_start).transpose();
    checked.map_err(|cause| bad_input(format!("start_thz: {cause}")))
}

/// The `page`, the `map` or the `spectrum`.
pub fn draw(report: Report<'_>, kind: &str, start_thz: Option<f64>) -> PyResult<String> {
    let report = report.start_thz(checked(start_thz)?);
    Ok(match kind {
        "map" => report.map_svg(),
        "spectrum" => report.spectrum_svg(),
        _ => report.html(),
    })
}

#[pymethods]
impl Outcome {
    /// From the [`json`](Self::json) and the [`variables`](Self::variables) of an earlier one.
    #[new]
    fn restore(instance: &Instance, json: String, variables: Vec<(String, f64)>) -> PyResult<Self> {
        let instance = &instance.inner;
        let file =
            fwdm::io::parse_plan(&Source::new("result", json), instance).map_err(bad_input)?;
        if let Some(violation) = file.violations(instance).first() {
            return Err(bad_input(format!("the stored result is invalid: {violation}")));
        }
        let mut inner = file.outcome;

        if let Some(model) = &mut inner.model {
            model.variables = variables;
        }
        Ok(Self::new(instance, inner, file.solver.as_deref()))
    }

    /// The outcome that knows nothing, whose map is the bare network.
    #[staticmethod]
    fn unsolved(instance: &Instance) -> Self {
        Self::new(&instance.inner, fwdm::Outcome::default(), None)
    }

    /// The status, the slots, what is carried and the gap.
    fn figures(&self) -> (&str, Option<u32>, Option<f64>, Option<f64>) {
        let own = &self.inner;
        (own.status().as_str(), own.slots(), own.carried, own.gap())
    }

    fn solver(&self) -> Option<&str> {
        self.solver.as_deref()
    }

    fn variables(&self) -> Vec<(String, f64)> {
        self.inner.model.iter().flat_map(|model| model.variables.clone()).collect()
    }

    fn json(&self, py: Python<'_>, stats: bool) -> PyResult<String> {
        let options = self.options(stats, None)?;
        Ok(py.detach(|| fwdm::io::outcome_json(&self.instance, &self.inner, &options)))
    }

    fn write(
        &self,
        py: Python<'_>,
        path: PathBuf,
        stats: bool,
        start_thz: Option<f64>,
    ) -> PyResult<()> {
        let options = self.options(stats, start_thz)?;
        Ok(py.detach(|| fwdm::io::write_outcome(path, &self.instance, &self.inner, &options))?)
    }

    fn summary(&self) -> String {
        summary::outcome(&self.instance, &self.inner, None, self.time())
    }

    fn draw(&self, py: Python<'_>, kind: &str, start_thz: Option<f64>) -> PyResult<String> {
        py.detach(|| draw(Report::new(&self.instance, &self.inner), kind, start_thz))
    }
}
