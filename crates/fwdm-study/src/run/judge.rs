//! Checks what a run left behind. Nothing that it says about its plan is believed.

use std::fs::{self, File};
use std::io::{Read, Seek, SeekFrom};
use std::mem::discriminant;
use std::path::Path;

use fwdm_io::{PlanFile, Source};
use fwdm_model::{Bound, Features, Instance, Outcome, Plan, Score, Statistic, Stop};
use serde_json::{Value, json};

use super::supervise::Ending;
use crate::error::{At, Error, Result};
use crate::filter::Columns;
use crate::manifest::{Kind, Solver};
use crate::record::{BoundClaim, Moment, PlanFigures, Status, Verdict};
use crate::score;

// Records, and the reports that are made of them, compare plans and bounds by their `Score`.
const _: () = assert!(Features::VERSION_3.has_every_rule(), "has the new rule a score of its own?");

const MOST_VIOLATIONS: usize = 100;
const LOG_TAIL_BYTES: u64 = 4096;

pub struct Trial<'a> {
    pub solver: &'a Solver,
    pub instance: &'a Instance,
    /// The instance with fewer modes, if that is what the solver was given.
    pub restricted: Option<&'a Instance>,
    pub plan: &'a Path,
    pub log: &'a Path,
}

impl Verdict {
    pub fn failed(status: Status, cause: impl ToString) -> Self {
        Self { status, message: Some(cause.to_string()), ..Self::default() }
    }
}

impl Trial<'_> {
    pub fn judge(&self, ending: &Ending) -> Verdict {
        let limits = self.solver.limits;
        let crash = |how: String| Verdict::failed(Status::Crash, how + &self.last_words());
        match *ending {
            Ending::NotStarted(ref cause) => Verdict::failed(Status::Crash, cause),
            Ending::Signalled(ref signal) => crash(format!("ended by {signal}")),
            Ending::OutOfMemory => {
                Verdict::failed(Status::Memory, format!("used more than {} MB", limits.memory_mb))
            }
            // A program that saves each better plan as it goes keeps the last one.
            Ending::OutOfTime => match self.read().ok().flatten().map(|file| self.check(&file)) {
                Some(verdict) if verdict.status == Status::Invalid => verdict,
                verdict => Verdict {
                    status: Status::Timeout,
                    message: Some(format!("killed after {} s", limits.time_limit + limits.grace)),
                    ..verdict.unwrap_or_default()
                },
            },
            Ending::Exited(2) if self.solver.kind != Kind::Outside => {
                Verdict::failed(Status::Refused, format!("exit status 2{}", self.last_words()))
            }
            Ending::Exited(0) => match self.read() {
                Ok(Some(file)) => self.check(&file),
                Ok(None) => Verdict::failed(Status::Invalid, "it wrote no plan"),
                Err(cause) => Verdict::failed(Status::Invalid, cause),
            },
            Ending::Exited(code) => match self.read() {
                Ok(Some(file)) if code == 1 && file.plan().is_none() => self.check(&file),
                _ => crash(format!("exit status {code}")),
            },
        }
    }

    fn given(&self) -> &Instance {
        self.restricted.unwrap_or(self.instance)
    }

    fn read(&self) -> Result<Option<PlanFile>> {
        if !fs::metadata(self.plan).is_ok_and(|file| file.is_file() && file.len() > 0) {
            return Ok(None);
        }
        let mut bytes = Vec::new();
        let file = File::open(self.plan).at("its plan")?;
        file.take(fwdm_io::limits::MAX_FILE_BYTES as u64 + 1)
            .read_to_end(&mut bytes)
            .at("its plan")?;
        if self.solver.kind == Kind::Bound
            && let Ok(bound) = serde_json::from_slice::<Value>(&bytes)
            && bound.get("method").is_some()
        {
            bytes = json!({"status": "unknown", "bound": bound}).to_string().into_bytes();
        }
        let read = fwdm_io::parse_plan(&Source::new("its plan", bytes), self.given());
        read.map(Some).map_err(Error::new)
    }

    fn check(&self, file: &PlanFile) -> Verdict {
        let (outcome, checked) = (&file.outcome, file.verdict(self.given()));
        // A formulation may minimise a price on an instance of `slots`. Its bound then does not count.
        let counts = |bound: &&Bound| bound.value.is_none() || self.given().objective().is_priced();
        // Unlike for `fwdm verify`, it is no fault to hold no plan.
        let violations: Vec<_> = (checked.violations().iter())
            .filter(|violation| file.plan().is_some() || violation.rule != "coverage")
            .collect();
        let mut verdict = Verdict {
            stop: Some(outcome.stop.as_str().to_owned()),
            bound: outcome.bound.as_ref().filter(counts).map(|bound| BoundClaim {
                slots: bound.slots,
                carried: bound.carried,
                value: bound.value,
                method: bound.method.clone(),
                certified: checked.is_bound_certified(),
            }),
            model: model(outcome),
            withheld: outcome.withheld.clone(),
            statistics: outcome.statistics.iter().map(statistic).collect(),
            ..Verdict::default()
        };
        if let Some(first) = violations.first() {
            verdict.status = Status::Invalid;
            verdict.model.clear();
            verdict.message = Some(match violations.len() {
                1 => first.to_string(),
                count => format!("{count} violations, the first: {first}"),
            });
            let listed = violations.iter().take(MOST_VIOLATIONS);
            verdict.violations = listed.map(ToString::to_string).collect();
        } else if outcome.stop == Stop::Cancelled {
            verdict = Verdict { stop: verdict.stop, ..Verdict::failed(Status::Crash, "cancelled") };
        } else {
            verdict.status = match (file.plan(), outcome.stop) {
                (Some(_), _) => Status::Planned,
                _ if outcome.infeasible.is_some() => Status::Infeasible,
                _ if self.solver.kind == Kind::Bound => Status::Bounded,
                (None, Stop::TimeLimit) => Status::Timeout,
                (None, _) => Status::Unknown,
            };
            verdict.message = outcome.infeasible.clone().or_else(|| outcome.withheld.clone());
            verdict.plan = file.plan().map(|plan| self.figures(plan));
            verdict.progress = progress(
                outcome,
                verdict.plan.as_ref().map(PlanFigures::score),
                verdict.bound.as_ref().map(BoundClaim::score),
            );
        }
        if self.restricted.is_some() {
            keep_claims_within_model(&mut verdict);
        }
        verdict
    }

    fn figures(&self, plan: &Plan) -> PlanFigures {
        let given = self.given();
        let names = |instance: &Instance| -> Vec<_> {
            instance.modes().iter().map(|mode| mode.name.clone()).collect()
        };
        let unused = names(self.instance).into_iter().map(|name| (name, 0));
        let counts = unused.chain(names(given).into_iter().zip(plan.transponders(given)));
        let carried = plan.carried(given);
        PlanFigures {
            slots: plan.slots(),
            carried,
            value: plan.value(given),
            blocked: carried.map(|_| plan.blocked(given).len()),
            ghz: f64::from(plan.slots()) * given.slot_ghz(),
            cost: plan.cost(given),
            watts: plan.watts(given),
            lightpaths: plan.lightpaths.len(),
            hops: plan.hops(),
            km: plan.km(given),
            transponders: counts.map(|(name, count)| (name, count.into())).collect(),
        }
    }

    /// The line of the log that best says what went wrong, after a colon.
    fn last_words(&self) -> String {
        let mut tail = Vec::new();
        let _ = File::open(self.log).and_then(|mut log| {
            log.seek(SeekFrom::Start(log.metadata()?.len().saturating_sub(LOG_TAIL_BYTES)))?;
            log.read_to_end(&mut tail)
        });
        let tail = String::from_utf8_lossy(&tail);
        let lines = || tail.lines().map(str::trim).filter(|line| !line.is_empty());
        let line = lines().find_map(|line| line.strip_prefix("error: ")).or(lines().next_back());
        line.map(|line| format!(": {line}")).unwrap_or_default()
    }
}

fn model(outcome: &Outcome) -> Columns {
    let fields = outcome.model.iter().flat_map(|model| {
        [
            ("status", json!(model.status.as_str())),
            ("bound", json!(model.bound)),
            ("objective", json!(model.objective)),
            ("value", json!(model.value)),
        ]
    });
    fields.filter(|(_, value)| !value.is_null()).map(|(key, value)| (key.into(), value)).collect()
}

fn statistic((name, value): (&String, &Statistic)) -> (String, Value) {
    let value = match value {
        Statistic::Count(count) => json!(count),
        Statistic::Number(number) => json!(number),
        Statistic::Text(text) => json!(text),
        _ => Value::Null,
    };
    (name.clone(), value)
}

/// The solver's own account, without any plan or bound better than those that it handed in.
fn progress(outcome: &Outcome, plan: Option<Score>, bound: Option<Score>) -> Vec<Moment> {
    let like = |last: Score, told: Option<Score>| {
        told.filter(|told| discriminant(told) == discriminant(&last) && told.number() >= 0.0)
    };
    let timed = outcome.progress.iter().filter(|at| at.seconds.is_finite() && at.seconds >= 0.0);
    let mut moments: Vec<_> = timed
        .map(|at| {
            let best = |last| Some(score::worse(like(last, at.best_score())?, last));
            let looser = |last| Some(score::better(like(last, at.bound_score())?, last));
            Moment::new(at.seconds, plan.and_then(best), bound.and_then(looser))
        })
        .collect();
    moments.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    moments
}

/// What is proved with fewer modes says nothing about the instance.
fn keep_claims_within_model(verdict: &mut Verdict) {
    verdict.progress.iter_mut().for_each(|at| *at = Moment::new(at.seconds, at.best(), None));
    if let (Some(bound), Some(plan)) = (verdict.bound.take(), &verdict.plan)
        && verdict.model.is_empty()
    {
        let status = if plan.score().meets(bound.score()) { "optimal" } else { "feasible" };
        let bound = bound.carried.or(bound.value).map_or(json!(bound.slots), |most| json!(most));
        verdict.model.extend([("status".into(), json!(status)), ("bound".into(), bound)]);
    }
    if verdict.status == Status::Infeasible {
        verdict.status = Status::Unknown;
        verdict.model.insert("status".into(), json!("infeasible"));
    }
}
