//! What two solves along different paths prove together.

use std::time::Duration;

use fwdm_backend::{
    Answer, Backend, Ending, Error, Highs, Model, Options, Reporter, Status, Watcher,
    solve_confirmed,
};

use crate::models::knapsack;

type Script = fn(&Model, &Options, &mut dyn Reporter) -> Result<Ending, Error>;

/// One script for HiGHS's first path, and one for its second.
struct TwoFaced(Script, Script);

impl Backend for TwoFaced {
    fn name(&self) -> &str {
        "two-faced"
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
        (if options.pass_through.is_empty() { self.0 } else { self.1 })(model, options, to)
    }

    fn is_harmless(&self, name: &str, value: &str) -> bool {
        Highs.is_harmless(name, value)
    }

    fn second_path(&self, first: &[(String, String)]) -> Option<Vec<(String, String)>> {
        Highs.second_path(first)
    }
}

const HONEST: Script = |model, options, to| Highs.run(model, options, to);
const INFEASIBLE: Script = |_, _, _| Ok(Ending::Infeasible);
const WORST_IS_OPTIMAL: Script = |model, _, to| {
    to.solution(&[1.0; 12]);
    to.bound(model.columns().iter().map(|column| column.cost).sum());
    Ok(Ending::Optimal)
};
const STOPS_AT_50: Script = |_, _, to| {
    to.bound(49.5);
    Ok(Ending::Stopped)
};
const HANGS_AT_50: Script = |_, _, to| {
    to.bound(49.2);
    while !to.should_stop() {
        std::thread::sleep(Duration::from_millis(5));
    }
    Ok(Ending::Stopped)
};

fn optimum() -> f64 {
    knapsack(0, 0.0).2
}

/// Also checks that the watcher heard of no higher bound than the answer has.
fn answer(backend: &dyn Backend, options: &Options) -> Answer {
    struct Highest(Option<f64>);
    impl Watcher for Highest {
        fn bound(&mut self, bound: f64) {
            self.0 = Some(bound);
        }
    }
    let mut heard = Highest(None);
    let answer = solve_confirmed(backend, &knapsack(0, 0.0).0, options, &mut heard).unwrap();
    assert_eq!(heard.0, answer.bound);
    answer
}

#[test]
fn a_true_optimum_is_confirmed() {
    let answer = answer(&Highs, &Options::default());
    assert_eq!((answer.status, answer.bound), (Status::Optimal, Some(optimum())));
    assert!(answer.confirmation.is_some() && answer.withheld.is_none());
}

#[test]
fn the_second_path_of_highs_has_presolve_the_other_way() {
    let option = |name: &str, value: &str| (name.to_owned(), value.to_owned());
    let (on, off) = (option("presolve", "on"), option("presolve", "off"));
    for (first, second) in [
        (vec![], &off),
        (vec![on.clone(), off.clone(), option("log_file", "x")], &on),
        (vec![off.clone(), option("presolve", "choose")], &off),
    ] {
        assert_eq!(&Highs.second_path(&first).unwrap()[0], second);
    }
}

#[test]
fn a_false_claim_on_the_first_path_is_refuted_and_the_better_solution_kept() {
    for lie in [INFEASIBLE, WORST_IS_OPTIMAL] {
        let answer = answer(&TwoFaced(lie, HONEST), &Options::default());
        assert_eq!((answer.status, answer.bound), (Status::Feasible, None));
        assert_eq!(answer.best.unwrap().objective(), optimum());
        assert!(answer.withheld.unwrap().contains("refutes"));
    }
}

#[test]
fn a_false_claim_on_the_second_path_costs_the_bound_but_not_the_solution() {
    for lie in [INFEASIBLE, WORST_IS_OPTIMAL] {
        let answer = answer(&TwoFaced(HONEST, lie), &Options::default());
        assert_eq!((answer.status, answer.bound), (Status::Feasible, None));
        assert_eq!(answer.best.unwrap().objective(), optimum());
    }
}

#[test]
fn the_lower_of_the_two_bounds_counts() {
    for (first, status) in [(HONEST, Status::Feasible), (INFEASIBLE, Status::Unknown)] {
        let answer = answer(&TwoFaced(first, STOPS_AT_50), &Options::default());
        assert_eq!((answer.status, answer.bound), (status, Some(50.0)));
        assert!(answer.withheld.unwrap().contains("stopped at a bound of 50"));
    }
}

#[test]
fn the_second_solve_ends_at_the_first_ones_whole_bound() {
    let answer = answer(&TwoFaced(STOPS_AT_50, HANGS_AT_50), &Options::default());
    assert_eq!((answer.bound, answer.withheld), (Some(49.5), None));
}

#[test]
fn a_bound_that_is_known_needs_no_second_solve() {
    let mut options = Options::default();
    options.known_bound = Some(optimum());
    let answer = answer(&TwoFaced(HONEST, INFEASIBLE), &options);
    assert!(answer.status == Status::Optimal && answer.confirmation.is_none());
}

#[test]
fn a_solve_that_would_use_up_its_time_leaves_some_to_confirm_its_bound() {
    let options = Options::default().with_time_limit(Duration::from_secs(15));
    let answer = answer(&TwoFaced(HANGS_AT_50, STOPS_AT_50), &options);
    assert_eq!((answer.bound, answer.withheld), (Some(49.2), None));
    assert!(answer.confirmation.unwrap().stopped_first);
}
