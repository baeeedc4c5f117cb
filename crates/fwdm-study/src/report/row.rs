//! One run, with what the whole study knows about its instance.

use fwdm_model::Score;

use crate::filter::Columns;
use crate::manifest::{Case, Run, Solver};
use crate::record::{Moment, Record, Status, Verdict};
use crate::score;

/// What all runs on one instance establish together.
#[derive(Clone, Copy, Debug, Default)]
pub struct Known {
    /// The score of the best verified plan.
    pub best: Option<Score>,
    /// The tightest bound that counts.
    pub bound: Option<Score>,
}

impl Known {
    /// What a gap is measured against: `optimum` if a plan meets the bound, and else `bound`.
    pub fn reference(self) -> Option<&'static str> {
        self.bound.map(|_| if score::meet(self.best, self.bound) { "optimum" } else { "bound" })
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

    /// What its plan reaches.
    pub fn score(&self) -> Option<Score> {
        Some(self.verdict()?.plan.as_ref()?.score())
    }

    /// The bound that it claims on its instance's objective.
    pub fn claimed_bound(&self) -> Option<Score> {
        let claimed = self.verdict()?.bound.as_ref()?.score();
        score::is_on(self.case.objective(), claimed).then_some(claimed)
    }

    /// Its own bound, if that counts: certified or from a trusted solver, and not disproved.
    pub fn bound(&self) -> Option<Score> {
        let verdict = self.verdict().filter(|_| !self.failed())?;
        let bound = verdict.bound.as_ref()?;
        self.claimed_bound().filter(|_| bound.certified || self.solver.trust_bounds)
    }

    pub fn status(&self) -> &'static str {
        match self.verdict().map(|verdict| verdict.status) {
            None => "pending",
            Some(status) if status.is_failure() => status.as_str(),
            Some(_) if self.contradicted => "contradicted",
            Some(Status::Planned) if score::meet(self.score(), self.bound()) => "optimal",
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

    /// Whether this run alone proved its plan optimal, or the instance infeasible.
    pub fn proved(&self) -> bool {
        matches!(self.status(), "optimal" | "infeasible")
    }

    /// Whether it proved optimality or infeasibility, for the instance or for its restricted model.
    pub fn solved(&self) -> bool {
        let model = self.verdict().and_then(|verdict| verdict.model.get("status")?.as_str());
        let ended_well = matches!(self.status(), "feasible" | "unknown");
        self.proved() || (ended_well && matches!(model, Some("optimal" | "infeasible")))
    }

    pub fn number(&self, column: &str) -> Option<f64> {
        self.columns.get(column)?.as_f64()
    }

    /// Its best plan over time, and its bound if that is trusted, ending with its result.
    pub fn history(&self) -> Vec<Moment> {
        let Some(record) = &self.record else { return Vec::new() };
        let (seconds, last) = (record.usage.seconds, self.bound());
        let (mut best, mut bound) = (None, None);
        let told = record.verdict.progress.iter().map(|moment| {
            best = moment.best().into_iter().chain(best).reduce(score::better);
            bound = moment.bound().into_iter().chain(bound).reduce(score::worse);
            Moment::new(moment.seconds.min(seconds), best, last.and(bound))
        });
        told.chain([Moment::new(seconds, self.score(), last)]).collect()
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
