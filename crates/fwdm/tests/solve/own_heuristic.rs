//! A user's heuristic, by itself and inside `auto`.

use std::sync::Arc;

use fwdm::bound::Cut;
use fwdm::*;

/// Returns what it was given.
struct Mine {
    supports: Features,
    result: Result<Outcome, SolveError>,
}

impl Solver for Mine {
    fn name(&self) -> &str {
        "mine"
    }

    fn supports(&self) -> Features {
        self.supports
    }

    fn solve(
        &self,
        _: &Instance,
        _: &Limits,
        observer: &dyn Observer,
    ) -> Result<Outcome, SolveError> {
        observer.notify(Event::Bound(1000));
        self.result.clone()
    }
}

fn returning(outcome: impl Into<Outcome>) -> Mine {
    Mine { supports: Features::VERSION_1, result: Ok(outcome.into()) }
}

fn instance(name: &str) -> Instance {
    io::read_instance(&[format!("{}/../../instances/{name}.json", env!("CARGO_MANIFEST_DIR"))])
        .unwrap()
}

/// The search takes no steps, so any gain on the first plan comes from the heuristic.
fn run(solver: &dyn Solver, instance: &Instance, threads: usize) -> Result<Outcome, SolveError> {
    solve_verified(solver, instance, &Limits::default().iterations(0).threads(threads), &Silent)
}

fn auto_with(solver: Mine) -> Auto {
    Auto::new().heuristic(Arc::new(solver))
}

#[test]
fn a_rule_that_it_does_not_honour_is_refused_directly_and_inside_auto() {
    let mine = || Mine {
        supports: Features::VERSION_1.without(Feature::Guard),
        ..returning(Outcome::default())
    };
    let refusal = "mine does not honour guard_slots, which the instance uses";
    let refusal = Err(SolveError::Unsupported(refusal.into()));
    let (guarded, plain) = (instance("tiny/guard"), instance("tiny/one-link"));
    assert_eq!(run(&mine(), &guarded, 1), refusal);
    for threads in [1, 2] {
        assert_eq!(run(&auto_with(mine()), &guarded, threads), refusal);
        assert_eq!(run(&auto_with(mine()), &plain, threads).unwrap().status(), Status::Optimal);
    }
    assert_eq!(auto_with(mine()).solve(&guarded, &Limits::default(), &Silent), refusal);
    let nested_twice = Auto::new().heuristic(Arc::new(auto_with(mine())));
    let mut open = instance("paper/six-8-b").to_builder();
    open.guard_slots = 1;
    let error = run(&nested_twice, &open.build().unwrap(), 1).unwrap_err();
    assert!(
        matches!(&error, SolveError::Unsupported(why) if why.contains("mine does not honour guard_slots"))
    );
}

#[test]
fn auto_takes_its_plan_and_proves_it() {
    let instance = instance("paper/nsfnet-90-a");
    let best = solve(&instance, &Limits::default().iterations(1_000_000)).unwrap().plan.unwrap();
    let first = run(&heuristics::Search::new(), &instance, 1).unwrap().slots().unwrap();
    assert!(best.slots() < first);
    for threads in [1, 2] {
        let outcome = run(&auto_with(returning(best.clone())), &instance, threads).unwrap();
        assert_eq!((outcome.status(), outcome.slots()), (Status::Optimal, Some(best.slots())));
    }
}

#[test]
fn auto_takes_its_bound_only_with_a_certificate() {
    let instance = instance("paper/six-8-b");
    let first = run(&heuristics::Search::new(), &instance, 1).unwrap().slots().unwrap();
    let mut boast = Outcome::default();
    boast.bound = Some(Bound::new(first, "mine"));
    let outcome = run(&auto_with(returning(boast.clone())), &instance, 1).unwrap();
    assert_eq!(outcome.status(), Status::Feasible);
    assert!(outcome.progress.iter().all(|moment| moment.bound < Some(first)));

    let certificate = Cut::new().bound(&instance, &Limits::default().start()).certificate;
    boast.bound = Some(Bound::new(first, "mine").certified(certificate.unwrap()));
    let error = run(&auto_with(returning(boast)), &instance, 1).unwrap_err();
    assert!(error.to_string().contains("its weights prove only"), "{error}");
}

#[test]
fn its_invalid_plan_or_its_failure_ends_auto_with_its_name() {
    let instance = instance("paper/six-8-b");
    for threads in [1, 2] {
        let broken =
            Mine { result: Err(SolveError::Failed("broken".into())), ..returning(Plan::default()) };
        for (mine, cause) in [(returning(Plan::default()), "coverage"), (broken, "broken")] {
            let error = run(&auto_with(mine), &instance, threads).unwrap_err().to_string();
            assert!(error.starts_with("mine, inside auto: ") && error.contains(cause), "{error}");
        }
    }
}
