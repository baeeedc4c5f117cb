//! Deadlines, cancellation, crashes and lies.

use std::time::Duration;

use fwdm_backend::{
    Answer, Backend, Ending, Error, Model, Options, Point, Reporter, Status, Watcher, solve,
};

use crate::models::{knapsack, market_split};
use crate::{backends, words};

const NODE_LIMIT: [&str; 5] =
    ["mip_max_nodes", "maxNodes", "limits/nodes", "NodeLimit", "mip.limits.nodes"];

fn within(milliseconds: u64) -> Options {
    Options::default().with_time_limit(Duration::from_millis(milliseconds))
}

/// Cancels once it has seen a solution and a bound.
#[derive(Default)]
struct Impatient {
    /// For a solver that shows no solution before its end: how many rises of the bound will do.
    rises_left: Option<u32>,
    best: Option<f64>,
    bound: Option<f64>,
}

impl Watcher for Impatient {
    fn should_stop(&mut self) -> bool {
        (self.best.is_some() || self.rises_left == Some(0)) && self.bound.is_some()
    }

    fn incumbent(&mut self, point: &Point) {
        self.best = Some(point.objective());
    }

    fn bound(&mut self, bound: f64) {
        self.bound = Some(bound);
        self.rises_left = self.rises_left.map(|left| left.saturating_sub(1));
    }
}

struct Scripted<F>(F);

impl<F: Fn(&Options, &mut dyn Reporter) -> Ending + Send + Sync> Backend for Scripted<F> {
    fn name(&self) -> &str {
        "scripted"
    }

    fn version(&self) -> String {
        "1".into()
    }

    fn run(
        &self,
        _: &Model,
        options: &Options,
        progress: &mut dyn Reporter,
    ) -> Result<Ending, Error> {
        Ok(self.0(options, progress))
    }
}

fn scripted(
    options: &Options,
    script: impl Fn(&Options, &mut dyn Reporter) -> Ending + Send + Sync,
) -> Result<Answer, Error> {
    solve(&Scripted(script), &knapsack(0, 0.0).0, options, &mut ())
}

fn hang() -> Ending {
    loop {
        std::thread::sleep(Duration::from_secs(1));
    }
}

#[test]
fn a_timeout_without_an_incumbent_is_unknown() {
    let (model, _) = market_split(false);
    for backend in backends() {
        for milliseconds in [0, 1, 5, 20, 80, 200] {
            let answer = solve(&*backend, &model, &within(milliseconds), &mut ()).unwrap();
            assert_eq!(answer.status, Status::Unknown);
            assert!(answer.best.is_none());
        }
    }
}

#[test]
fn a_timeout_keeps_the_warm_start_and_proves_nothing() {
    let (model, planted) = market_split(false);
    for backend in backends() {
        for milliseconds in [0, 5, 200] {
            let options = within(milliseconds).with_start(planted.clone());
            let answer = solve(&*backend, &model, &options, &mut ()).unwrap();
            assert_eq!(answer.status, Status::Feasible);
            assert_eq!(answer.best.unwrap().values(), planted);
        }
    }
}

#[test]
fn a_cancelled_solve_keeps_what_it_reported() {
    let (model, planted) = market_split(true);
    let reachable = model.check(planted).unwrap().objective();
    for (backend, in_process) in
        backends().into_iter().flat_map(|b| [(b.clone(), false), (b, true)])
    {
        let rises_left = (!backend.time_to_stop().is_zero()).then_some(2);
        let mut watcher = Impatient { rises_left, ..Impatient::default() };
        let mut options = Options::default();
        options.in_process = in_process;
        let answer = solve(&*backend, &model, &options, &mut watcher).unwrap();
        assert_eq!(answer.status, Status::Feasible);
        assert_eq!(answer.best.map(|point| point.objective()), watcher.best);
        assert_eq!(answer.bound, watcher.bound);
        assert!(answer.bound.unwrap() <= reachable);
    }
}

#[test]
fn a_node_limit_keeps_the_incumbent() {
    let (model, _) = market_split(true);
    for backend in backends() {
        let name = words(&*backend, NODE_LIMIT)[0];
        let answer =
            solve(&*backend, &model, &Options::default().with_option(name, "5"), &mut ()).unwrap();
        assert_eq!(answer.status, Status::Feasible);
        assert!(answer.nodes > 0);
    }
}

#[test]
fn the_log_goes_to_its_file() {
    let folder = tempfile::tempdir().unwrap();
    for backend in backends() {
        let mut options = Options::default();
        options.log_file = Some(folder.path().join("solver.log"));
        solve(&*backend, &knapsack(0, 0.0).0, &options, &mut ()).unwrap();
        let log = std::fs::read_to_string(options.log_file.unwrap()).unwrap();
        assert!(
            log.contains(&backend.version()) && log.to_lowercase().contains("optimal"),
            "{log}"
        );
    }
}

#[test]
fn many_threads_solve_at_once() {
    std::thread::scope(|scope| {
        for seed in 0..8 {
            scope.spawn(move || {
                let (model, _, optimum) = knapsack(seed, 0.0);
                for backend in backends() {
                    let answer = solve(&*backend, &model, &Options::default(), &mut ()).unwrap();
                    assert_eq!(answer.bound, Some(optimum));
                }
            });
        }
    });
}

#[test]
fn a_solver_that_ignores_the_deadline_is_killed() {
    assert_eq!(scripted(&within(20), |_, _| hang()).unwrap().status, Status::Unknown);
}

#[test]
fn infeasible_at_the_deadline_is_unknown() {
    let answer = scripted(&within(30), |options, _| {
        std::thread::sleep(options.time_left().unwrap());
        Ending::Infeasible
    });
    assert_eq!(answer.unwrap().status, Status::Unknown);
}

#[test]
fn a_bound_that_comes_after_the_deadline_proves_nothing() {
    let (_, best, optimum) = knapsack(0, 0.0);
    let answer = scripted(&within(30).with_start(best), |options, progress| {
        std::thread::sleep(options.time_left().unwrap());
        progress.bound(optimum);
        Ending::Optimal
    });
    assert_eq!(
        answer.map(|answer| (answer.status, answer.bound)).unwrap(),
        (Status::Feasible, None)
    );
}

#[test]
fn an_abort_is_an_error() {
    let error = scripted(&Options::default(), |_, _| std::process::abort()).unwrap_err();
    assert!(error.to_string().contains("scripted crashed (signal: 6"), "{error}");
}

#[test]
fn claims_that_contradict_the_evidence_are_errors() {
    let (_, best, optimum) = knapsack(0, 0.0);
    let warm = Options::default().with_start(best);
    let fractional = scripted(&warm, |_, progress| {
        progress.solution(&[0.5; 12]);
        Ending::Optimal
    });
    let too_high = scripted(&warm, |_, progress| {
        progress.bound(optimum + 1.0);
        Ending::Stopped
    });
    let worse_than_the_start = scripted(&warm, |_, progress| {
        progress.solution(&[1.0; 12]);
        Ending::Optimal
    });
    let infeasible = scripted(&warm, |_, _| Ending::Infeasible);
    let empty = scripted(&Options::default(), |_, _| Ending::Optimal);
    for result in [fractional, too_high, worse_than_the_start, infeasible, empty] {
        assert!(result.unwrap_err().to_string().contains("cannot be right"));
    }
}

#[test]
fn optimal_counts_only_if_the_bound_meets_the_returned_vector() {
    let answer = scripted(&Options::default(), |_, progress| {
        progress.solution(&[1.0; 12]);
        progress.bound(knapsack(0, 0.0).2);
        Ending::Optimal
    });
    assert_eq!(answer.unwrap().status, Status::Feasible);
}

#[test]
fn a_backend_that_vouches_for_no_option_proves_nothing_with_one() {
    let answer = scripted(&Options::default().with_option("a", "b"), |_, _| Ending::Infeasible);
    assert_eq!(answer.unwrap().status, Status::Unknown);
}

#[test]
fn the_warm_start_reaches_the_solver() {
    let (mut model, planted) = market_split(false);
    model.minimise(0);
    for backend in backends() {
        let name = words(&*backend, NODE_LIMIT)[0];
        let options = Options::default().with_start(planted.clone()).with_option(name, "20");
        let answer = solve(&*backend, &model, &options, &mut ()).unwrap();
        assert_eq!(answer.status, Status::Optimal);
        assert!(answer.nodes <= 1);
    }
}
