//! Solving, with a user's functions called on the user's thread.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use fwdm::cli::{Host, Known, hosted, summary};
use fwdm::{Cancel, ExportFormat, Limits, Score, Solver, SolverOptions, solve_verified};
use pyo3::prelude::*;

use crate::call::{Call, Warned};
use crate::error::{bad_input, of_solve};
use crate::instance::Instance;
use crate::outcome::Outcome;
use crate::program::{self, Tasks};
use crate::worker::{self, Post};

type Function<'py> = Option<Bound<'py, PyAny>>;

enum News {
    Progress(Known),
    /// The formulation is built, and waits for its changes.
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
    fn extend(&self, options: &mut SolverOptions) {
        let post = self.post.clone();
        if self.is_extended {
            options.extend(move |built| program::serve(built, |tasks| post(News::Built(tasks))));
        }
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
    attend(instance, progress, extend, |run| {
        call.with_host(|words, host| {
            let (mut options, limits) =
                hosted::solver(words, &run.instance, host).map_err(bad_input)?;
            run.extend(&mut options);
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

/// Returns what the file holds, in a few words.
#[pyfunction]
pub fn export(
    instance: &Bound<'_, Instance>,
    path: PathBuf,
    call: Call,
    extend: Function<'_>,
) -> PyResult<Warned<String>> {
    let format = ExportFormat::of(&path).map_err(of_solve)?;
    let (export, warnings) = attend(instance, None, extend, move |run| {
        call.with_host(|words, host| {
            let (mut options, _) = hosted::solver(words, &run.instance, host).map_err(bad_input)?;
            run.extend(&mut options);
            options.export(&run.instance, format).map_err(of_solve)
        })
    })?;
    instance.py().detach(|| fwdm::io::write_atomic(path, export.bytes))?;
    Ok((export.description, warnings))
}
