//! good_lp's own solvers as backends.

use fwdm_backend::good_lp::{self, constraint, variable};
use fwdm_backend::{Error, GoodLp, Model, Options, Status, solve};

use crate::models::knapsack;

#[test]
fn only_the_solutions_of_a_solver_that_nobody_vouches_for_count() {
    let backend = GoodLp::new("loose", good_lp::highs);
    let (model, _, optimum) = knapsack(0, 4e6);
    let answer = solve(&backend, &model, &Options::default(), &mut ()).unwrap();
    assert_eq!((answer.status, answer.bound), (Status::Feasible, None));
    assert!(answer.best.unwrap().objective() >= optimum);

    // good_lp calls this unbounded model infeasible.
    let mut model = Model::new();
    let [x, y] = [0, 1].map(|_| model.add_variable(variable().integer().min(0)));
    model.add_constraint(constraint!(x - y <= 1));
    model.minimise(-x);
    let status = |backend| solve(&backend, &model, &Options::default(), &mut ()).unwrap().status;
    assert_eq!(status(backend), Status::Unknown);
    assert_eq!(status(GoodLp::new("vouched", good_lp::highs).exact()), Status::Unbounded);
}

#[test]
fn an_option_is_refused_by_name() {
    let options = Options::default().with_option("presolve", "off");
    let result =
        solve(&GoodLp::new("mine", good_lp::highs), &knapsack(0, 0.0).0, &options, &mut ());
    assert!(matches!(result, Err(Error::BadOption(cause)) if cause.contains("presolve")));
}

#[cfg(feature = "cbc")]
mod coin_cbc {
    use std::time::Duration;

    use super::*;
    use crate::models::market_split;

    fn backend() -> impl fwdm_backend::Backend {
        GoodLp::new("coin_cbc", good_lp::coin_cbc).exact().timed()
    }

    #[test]
    fn it_proves_the_optimum_with_and_without_an_optimal_start() {
        for seed in 0..25 {
            let (model, best, optimum) = knapsack(seed, if seed % 2 == 0 { 0.0 } else { 4e6 });
            for options in [Options::default(), Options::default().with_start(best)] {
                let answer = solve(&backend(), &model, &options, &mut ()).unwrap();
                assert_eq!((answer.status, answer.bound), (Status::Optimal, Some(optimum)));
            }
        }
    }

    #[test]
    fn infeasible_and_unbounded_stay_distinct() {
        let status =
            |model: &Model| solve(&backend(), model, &Options::default(), &mut ()).unwrap().status;
        for definition in [variable().min(0), variable().integer().min(0)] {
            let mut model = Model::new();
            let [x, y] = [0, 1].map(|_| model.add_variable(definition.clone()));
            model.add_constraint(constraint!(x - y <= 1));
            model.minimise(-x);
            assert_eq!(status(&model), Status::Unbounded);
            model.add_constraint(constraint!(x + y <= -1));
            assert_eq!(status(&model), Status::Infeasible);
        }
    }

    #[test]
    fn the_fractional_point_of_a_timeout_is_no_solution() {
        // good_lp gives CBC whole seconds.
        let options = Options::default().with_time_limit(Duration::from_millis(1240));
        let answer = solve(&backend(), &market_split(false).0, &options, &mut ()).unwrap();
        assert_eq!((answer.status, answer.bound), (Status::Unknown, None));
    }
}
