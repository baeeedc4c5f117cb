//! Solves that do not fork.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use fwdm_backend::{
    Backend, Ending, Error, Highs, Model, Options, Reporter, Status, solve, solve_confirmed,
};

use crate::models::{knapsack, market_split};
use crate::{backends, words};

fn inside() -> Options {
    let mut options = Options::default();
    options.in_process = true;
    options
}

/// HiGHS, after it has taken a lock of the host's.
struct Locking(Mutex<usize>);

impl Backend for Locking {
    fn name(&self) -> &str {
        "locking"
    }

    fn version(&self) -> String {
        "1".into()
    }

    fn run(
        &self,
        model: &Model,
        options: &Options,
        to: &mut dyn Reporter,
    ) -> Result<Ending, Error> {
        *self.0.lock().unwrap() += 1;
        Highs.run(model, options, to)
    }
}

#[test]
fn a_backend_gets_a_lock_that_another_thread_held_when_the_solve_began() {
    let (backend, has_begun) = (Locking(Mutex::new(0)), AtomicBool::new(false));
    let mut options = inside();
    options.root_lp = true;
    let held = backend.0.lock().unwrap();
    let answer = std::thread::scope(|scope| {
        let mut asked = 0;
        let (backend, options, has_begun) = (&backend, &options, &has_begun);
        // The watcher is asked once before the backend starts, and then while it runs.
        let mut watcher = move || {
            asked += 1;
            has_begun.store(asked > 1, Ordering::Relaxed);
            false
        };
        let solving =
            scope.spawn(move || solve(backend, &knapsack(0, 0.0).0, options, &mut watcher));
        while !has_begun.load(Ordering::Relaxed) {
            std::thread::yield_now();
        }
        drop(held);
        solving.join().unwrap().unwrap()
    });
    assert_eq!(answer.status, Status::Optimal);
    // A child would have counted in its own copy.
    assert_eq!(*backend.0.lock().unwrap(), 2);
}

#[test]
fn threads_solve_at_once_inside_the_process_and_beside_children() {
    std::thread::scope(|scope| {
        for seed in 0..12 {
            scope.spawn(move || {
                let (model, start, optimum) = knapsack(seed, 0.0);
                let mut options = Options::default().with_start(start);
                (options.in_process, options.threads) = (seed % 4 > 0, 1 + seed as usize % 3);
                for backend in backends() {
                    let answer = solve_confirmed(&*backend, &model, &options, &mut ()).unwrap();
                    assert_eq!((answer.status, answer.bound), (Status::Optimal, Some(optimum)));
                }
            });
        }
    });
}

#[test]
fn a_deadline_or_a_cancellation_ends_the_solve_without_a_claim() {
    let (model, planted) = market_split(false);
    for backend in backends() {
        for ticks in [0, 1, 2, 5, 20] {
            let options = inside().with_time_limit(Duration::from_millis(5 * ticks));
            assert_eq!(
                solve(&*backend, &model, &options, &mut ()).unwrap().status,
                Status::Unknown
            );
            let (options, mut asked) = (inside().with_start(planted.clone()), 0..ticks);
            let answer = solve(&*backend, &model, &options, &mut || asked.next().is_none());
            assert_eq!(answer.unwrap().status, Status::Feasible);
        }
    }
}

#[test]
fn a_log_file_and_an_option_that_prints_are_refused_by_name() {
    let model = knapsack(0, 0.0).0;
    for backend in backends() {
        // A program's output never reaches the host's.
        let printing = words(&*backend, ["log_dev_level", "log", "", "", ""]).into_iter();
        let printing = printing.map(|name| (inside().with_option(name, "1"), name));
        let mut logged = inside();
        logged.log_file = Some("solver.log".into());
        for (options, named) in printing.chain([(logged, "solver.log")]) {
            let result = solve(&*backend, &model, &options, &mut ());
            assert!(matches!(result, Err(Error::BadOption(cause)) if cause.contains(named)));
        }
    }
}
