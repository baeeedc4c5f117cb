//! Solving, with a user's functions called on the user's thread.

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use fwdm::cli::{Host, Known, hosted, summary};
use fwdm::ilp::{Ilp, Objective};
use fwdm::{
    Cancel, ExportFormat, Goal, Limits, Score, Solver, SolverName, SolverOptions, solve_verified,
};
use pyo3::prelude::*;

use crate::call::{Call, Warned};
use crate::check::Check;
use crate::error::{bad_input, of_solve};
use crate::instance::Instance;
use crate::outcome::Outcome;
use crate::program::{self, Inbox, Need, Tasks};
use crate::worker::{self, Post};

type Function<'py> = Option<Bound<'py, PyAny>>;

enum News {
    Progress(Known),
    /// The formulation waits for its changes.
    Built(Tasks),
}

/// The worker's side of a solve.
struct Run {
    instance: Arc<fwdm::Instance>,
    post: Post<News>,
    cancel: Cancel,
    shows_progress: bool,
    is_extended: bool,
}

impl Run {
    /// The options that the words give, with the user's function as their extension.
    ///
    /// If they name no solver, the function starts at once, and its first question chooses. Programs that were
    /// written before `auto` took an extension rely on `ilp-flow`, so that stays the choice unless the
    /// function asks for routes or the model is too large.
    fn options(
        &mut self,
        mut words: Vec<OsString>,
        host: &dyn Host,
    ) -> PyResult<(SolverOptions, Limits)> {
        let post = self.post.clone();
        let open = move || Inbox::open(|tasks| post(News::Built(tasks)));
        let is_named = words.iter().any(|word| word.as_encoded_bytes().starts_with(b"--solver="));
        let mut started = (self.is_extended && !is_named).then(&open);
        if let Some(inbox) = &mut started {
            let need = inbox.need().map_err(of_solve)?;
            let has_slots =
                need == Need::Slots || need == Need::Either && self.flow_is_small(&words, host);
            inbox.is_guess = has_slots && need == Need::Either;
            words.insert(0, if has_slots { "--solver=ilp-flow" } else { "--solver=auto" }.into());
        }
        let (mut options, limits) =
            hosted::solver(words, &self.instance, self.is_extended, host).map_err(bad_input)?;
        if self.is_extended {
            let started = Mutex::new(started);
            options.extend(move |built| {
                let inbox = started.lock().unwrap_or_else(PoisonError::into_inner).take();
                inbox.unwrap_or_else(&open).serve(built)
            });
        }
        // `auto` proves bounds only for the instance's own objective.
        if options.solver == SolverName::Auto && options.objective != Objective::Slots {
            let name = std::mem::take(&mut options.objective).as_str();
            let goal = Goal::ALL
                .iter()
                .find(|goal| goal.as_str() == name)
                .expect("each objective is a goal");
            self.instance = Arc::new(self.instance.with_objective(*goal).map_err(bad_input)?);
        }
        Ok((options, limits.in_process(true).cancel(self.cancel.clone())))
    }

    /// False only if an extended `ilp-flow` would be refused for its size.
    fn flow_is_small(&self, words: &[OsString], host: &dyn Host) -> bool {
        let words = [&["--solver=ilp-flow".into()], words].concat();
        let Ok((mut options, _)) = hosted::solver(words, &self.instance, true, &Unheard(host))
        else {
            return true;
        };
        options.extend(|_| Ok(()));
        options.start = fwdm::Start::Cold;
        let size = options.formulation(&self.instance).and_then(|ilp| ilp.size(&self.instance));
        !size.is_ok_and(|size| size.nonzeros > options.max_nonzeros.unwrap_or(Ilp::MAX_NONZEROS))
    }

    fn solve(&self, solver: &dyn Solver, limits: Limits, host: &dyn Host) -> PyResult<Outcome> {
        let (started, known) = (Instant::now(), Mutex::new(Known::default()));
        let observer = |event| {
            if self.shows_progress {
                let mut known = known.lock().unwrap_or_else(PoisonError::into_inner);
                known.update(event, started.elapsed());
                (self.post)(News::Progress(*known));
            }
        };
        // A fork would inherit the locks that the interpreter's other threads hold.
        let limits = limits.in_process(true).cancel(self.cancel.clone());
        let outcome =
            solve_verified(solver, &self.instance, &limits, &observer).map_err(of_solve)?;
        summary::warn_of_failure(&outcome, host);
        Ok(Outcome::new(&self.instance, outcome, Some(solver.name())))
    }
}

/// A host whose warnings are dropped, because they will come again.
struct Unheard<'a>(&'a dyn Host);

impl Host for Unheard<'_> {
    fn in_memory(&self, path: &std::path::Path) -> Option<fwdm::io::Source> {
        self.0.in_memory(path)
    }

    fn tell(&self, _: &str) {}

    fn warn(&self, _: &str) {}
}

/// `progress` takes the seconds, the best plan, the bound and the gap, and returns whether to go on.
fn attend<T: Send + 'static>(
    instance: &Bound<'_, Instance>,
    mut progress: Function<'_>,
    extend: Function<'_>,
    work: impl FnOnce(Run) -> PyResult<T> + Send + 'static,
) -> PyResult<T> {
    let (cancel, inner) = (Cancel::new(), instance.get().inner.clone());
    let (shows_progress, is_extended) = (progress.is_some(), extend.is_some());
    let hear = |news| {
        let known = match news {
            News::Progress(known) => known,
            News::Built(tasks) => return program::change(instance, tasks, extend.as_ref()),
        };
        let [best, bound] = [known.best, known.bound].map(|score| score.map(Score::number));
        let now = (known.changed_at.as_secs_f64(), best, bound, known.gap());
        if let Some(function) = &progress
            && !function.call1(now)?.is_truthy()?
        {
            cancel.cancel();
            progress = None;
        }
        Ok(())
    };
    let own = cancel.clone();
    let work =
        move |post| work(Run { instance: inner, post, cancel: own, shows_progress, is_extended });
    worker::run_and_hear(instance.py(), &cancel, work, hear)
}

#[pyfunction]
pub fn solve(
    instance: &Bound<'_, Instance>,
    call: Call,
    progress: Function<'_>,
    extend: Function<'_>,
) -> PyResult<Warned<Outcome>> {
    attend(instance, progress, extend, |mut run| {
        call.with_host(|words, host| {
            let (options, limits) = run.options(words, host)?;
            run.solve(&*options.build(&run.instance).map_err(of_solve)?, limits, host)
        })
    })
}

#[pyfunction]
pub fn bound(
    instance: &Bound<'_, Instance>,
    call: Call,
    progress: Function<'_>,
) -> PyResult<Warned<Outcome>> {
    attend(instance, progress, None, |run| {
        call.with_host(|words, host| {
            let (solver, limits) = hosted::bound(words, &run.instance).map_err(bad_input)?;
            run.solve(&*solver, limits, host)
        })
    })
}

/// Why a valid plan breaks the extension's rows, or else its value under the model's objective.
#[pyfunction]
pub fn check_rows(
    instance: &Bound<'_, Instance>,
    check: &Check,
    call: Call,
    extend: Function<'_>,
) -> PyResult<Warned<(Vec<String>, Option<f64>)>> {
    let plan = check.valid_plan().cloned().ok_or_else(|| bad_input("the plan is invalid"))?;
    attend(instance, None, extend, move |mut run| {
        call.with_host(|words, host| {
            let (options, limits) = run.options(words, host)?;
            let rows = options.check_rows(&run.instance, &plan, &limits).map_err(of_solve)?;
            Ok((rows.broken, rows.value))
        })
    })
}

/// Returns what the file holds, in a few words.
#[pyfunction]
pub fn export(
    instance: &Bound<'_, Instance>,
    path: PathBuf,
    call: Call,
    extend: Function<'_>,
) -> PyResult<Warned<String>> {
    let format = ExportFormat::of(&path).map_err(of_solve)?;
    let (export, warnings) = attend(instance, None, extend, move |mut run| {
        call.with_host(|words, host| {
            let (options, _) = run.options(words, host)?;
            options.export(&run.instance, format).map_err(of_solve)
        })
    })?;
    instance.py().detach(|| fwdm::io::write_atomic(path, export.bytes))?;
    Ok((export.description, warnings))
}
