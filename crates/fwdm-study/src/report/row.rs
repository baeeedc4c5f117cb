//! One run, with what the whole study knows about its instance.

use crate::filter::Columns;
use crate::manifest::{Case, Run, Solver};
use crate::record::{Moment, Record, Status, Verdict};

/// What all runs on one instance establish together.
#[derive(Clone, Copy, Debug, Default)]
pub struct Known {
    /// The fewest slots of any verified plan.
    pub best: Option<u32>,
    /// The highest bound that counts.
    pub bound: Option<u32>,
}

impl Known {
    /// `optimum` or `bound`: what a gap is measured against.
    pub fn reference(self) -> Option<&'static str> {
        self.bound.map(|_| if self.bound == self.best { "optimum" } else { "bound" })
    }
}

pub struct Row<'a> {
    pub run: &'a Run,
    pub case: &'a Case,
    pub solver: &'a Solver,
    /// None until the run is done.
    pub record: Option<Record>,
    pub known: Known,
    /// Whether a verified plan disproves what it claims.
    pub contradicted: bool,
    pub columns: Columns,
}

impl Row<'_> {
    pub fn verdict(&self) -> Option<&Verdict> {
        self.record.as_ref().map(|record| &record.verdict)
    }

    pub fn slots(&self) -> Option<u32> {
        Some(self.verdict()?.plan.as_ref()?.slots)
    }

    /// Its own bound, if that counts: certified or from a trusted solver, and not disproved.
    pub fn bound(&self) -> Option<u32> {
        let verdict = self.verdict().filter(|_| !self.failed())?;
        let bound = verdict.bound.as_ref()?;
        (bound.certified || self.solver.trust_bounds).then_some(bound.slots)
    }

    pub fn status(&self) -> &'static str {
        match self.verdict().map(|verdict| verdict.status) {
            None => "pending",
            Some(status) if status.is_failure() => status.as_str(),
            Some(_) if self.contradicted => "contradicted",
            Some(Status::Planned) if self.bound() == self.slots() => "optimal",
            Some(Status::Infeasible) if !self.solver.trust_bounds => "unknown",
            Some(status) => status.as_str(),
        }
    }

    pub fn failed(&self) -> bool {
        self.contradicted || self.verdict().is_some_and(|verdict| verdict.status.is_failure())
    }

    /// Whether its time ran out, with or without a plan.
    pub fn timed_out(&self) -> bool {
        !self.solved()
            && !self.failed()
            && self.verdict().is_some_and(|verdict| {
                verdict.status == Status::Timeout || verdict.stop.as_deref() == Some("time-limit")
            })
    }

    /// Whether it settled the instance by itself.
    pub fn proved(&self) -> bool {
        matches!(self.status(), "optimal" | "infeasible")
    }

    /// Whether it settled the instance, or at least its own restricted model.
    pub fn solved(&self) -> bool {
        let model = self.verdict().and_then(|verdict| verdict.model.get("status")?.as_str());
        let ended_well = matches!(self.status(), "feasible" | "unknown");
        self.proved() || (ended_well && matches!(model, Some("optimal" | "infeasible")))
    }

    pub fn number(&self, column: &str) -> Option<f64> {
        self.columns.get(column)?.as_f64()
    }

    /// Its best plan and counted bound over time, ending with its result.
    pub fn history(&self) -> Vec<Moment> {
        let Some(record) = &self.record else { return Vec::new() };
        let (seconds, last) = (record.usage.seconds, self.bound());
        let mut state = Moment { seconds: 0.0, best: None, bound: None };
        let told = record.verdict.progress.iter().map(|moment| {
            state.seconds = moment.seconds.min(seconds);
            state.best = moment.best.into_iter().chain(state.best).min();
            state.bound = moment.bound.max(state.bound).filter(|_| last.is_some());
            state
        });
        told.chain([Moment { seconds, best: self.slots(), bound: last }]).collect()
    }
}

/// The rows of each key, keys in the order in which they first appear.
pub fn group<'r, 'a, K: PartialEq>(
    rows: &[&'r Row<'a>],
    key: impl Fn(&Row<'a>) -> K,
) -> Vec<(K, Vec<&'r Row<'a>>)> {
    let mut groups: Vec<(K, Vec<_>)> = Vec::new();
    for &row in rows {
        let key = key(row);
        match groups.iter_mut().rev().find(|group| group.0 == key) {
            Some(group) => group.1.push(row),
            None => groups.push((key, vec![row])),
        }
    }
    groups
}
