//! The verdict on a plan, and its distance from the optimum.

use std::path::Path;
use std::sync::Arc;

use fwdm::io::{PlanFile, Source, Verdict};
use fwdm::report::Report;
use fwdm::{Bound, Plan, Score};
use pyo3::prelude::*;

use crate::call::{Call, Warned};
use crate::error::{bad_input, failure};
use crate::instance::Instance;
use crate::outcome::{Outcome, draw};
use crate::worker;

#[pyclass(frozen, module = "fwdm._native")]
pub struct Check {
    instance: Arc<fwdm::Instance>,

    source: Source,
    file: PlanFile,
    verdict: Verdict,
}

/// The call's last word names the plan.
#[pyfunction]
pub fn verify(py: Python<'_>, instance: &Instance, call: Call) -> PyResult<Warned<Check>> {
    let instance = instance.inner.clone();
    worker::run(py, || {
        call.with_host(|mut words, host| {
            let source = host.open(Path::new(&words.pop().unwrap_or_default()));
            let check = Check::new(instance, source.map_err(bad_input)?)?;
            check.file.warnings.iter().for_each(|warning| host.warn(warning));
            Ok(check)
        })
    })
}

impl Check {
    fn new(instance: Arc<fwdm::Instance>, source: Source) -> PyResult<Self> {
        let file = fwdm::io::parse_plan(&source, &instance).map_err(bad_input)?;
        Ok(Self { verdict: file.verdict(&instance), instance, source, file })
    }

    pub fn valid_plan(&self) -> Option<&Plan> {
        self.file.plan().filter(|_| self.verdict.is_valid())
    }

    fn score(&self) -> Option<Score> {
        Some(self.valid_plan()?.score(&self.instance))
    }
}

#[pymethods]
impl Check {
    /// From the [`source`](Self::source) of an earlier one.
    #[new]
    fn restore(instance: &Instance, name: &str, contents: &[u8]) -> PyResult<Self> {
        Self::new(instance.inner.clone(), Source::new(name, contents))
    }

    fn source(&self) -> (&str, &[u8]) {
        (self.source.name(), self.source.bytes())
    }

    fn json(&self) -> String {
        self.verdict.json()
    }

    fn summary(&self) -> String {
        self.verdict.to_string()
    }

    fn draw(&self, py: Python<'_>, kind: &str, start_thz: Option<f64>) -> PyResult<String> {
        py.detach(|| {
            let priced = self.file.priced_instance(&self.instance);
            let instance = priced.as_ref().unwrap_or(&self.instance);
            let violations = self.file.violations(instance);
            let report = Report::of_file(instance, &self.file.outcome, violations);
            draw(report, kind, start_thz.or(self.file.start_thz))
        })
    }
}

/// The best plan of all, the bound, whether those meet, and each plan's gap and excess.
type Standing = (Option<f64>, Option<f64>, bool, Vec<(Option<f64>, Option<f64>)>);

/// Sets plans beside a reference outcome on the same instance. One that disproves it is an error.
///
/// Under an extension, `values` has each plan's objective in the changed problem; none if it breaks a row.
#[pyfunction]
pub fn judge(
    reference: &Outcome,
    checks: Vec<Py<Check>>,
    values: Option<Vec<Option<f64>>>,
) -> PyResult<Standing> {
    let reference = &reference.inner;
    let (mut bound, mut own) = (reference.bound.as_ref().map(Bound::score), reference.score());
    let mut scores: Vec<_> = checks.iter().map(|check| check.get().score()).collect();
    if let Some((values, model)) = values.zip(reference.model.as_ref()) {
        let is_carried = model.objective.as_deref() == Some("carried");
        let number =
            model.bound.filter(|_| model.all_routes == Some(true)).or(bound.map(Score::number));
        // A solver's optimum and a plan that meets it may differ in their last digits.
        let is_at = |value: f64, bound: &f64| (value - bound).abs() <= 1e-9 * bound.abs().max(1.0);
        let score = |value| {
            let value = number.filter(|bound| is_at(value, bound)).unwrap_or(value);
            if is_carried { Score::Carried(value) } else { Score::Value(value) }
        };
        (bound, own) = (number.map(score), model.value.map(score));
        scores = values.into_iter().map(|value| value.map(score)).collect();
    }
    let all = scores.iter().copied().chain([own]).flatten();
    let best = all.reduce(|best, score| if score.beats(best) { score } else { best });
    let beats_bound = best.zip(bound).is_some_and(|(best, bound)| best.beats(bound));
    if beats_bound || best.is_some() && reference.infeasible.is_some() {
        return Err(failure("a valid plan disproves the reference solver's bound"));
    }
    let distance = |score: &Option<Score>| match score.zip(bound) {
        Some((score, bound)) => (Some(score.gap(bound)), score.excess(bound)),
        None => (None, None),
    };
    let is_optimum = best.zip(bound).is_some_and(|(best, bound)| best.meets(bound));
    Ok((
        best.map(Score::number),
        bound.map(Score::number),
        is_optimum,
        scores.iter().map(distance).collect(),
    ))
}
