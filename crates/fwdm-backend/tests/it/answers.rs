//! What each backend says of models that it can finish.

use fwdm_backend::good_lp::{Expression, Solution, constraint, variable};
use fwdm_backend::{Algorithm, Answer, Error, Model, Options, Status, solve, whole_bound};

use crate::backends;
use crate::models::{knapsack, market_split_from};

fn answers(model: &Model, options: &Options) -> Vec<Answer> {
    let solve = |backend: &std::sync::Arc<_>| solve(&**backend, model, options, &mut ()).unwrap();
    backends().iter().map(solve).collect()
}

fn assert_optimum(model: &Model, options: &Options, optimum: f64) {
    for answer in answers(model, options) {
        assert_eq!(answer.status, Status::Optimal);
        assert_eq!(answer.best.unwrap().objective(), optimum);
        assert_eq!(answer.bound, Some(optimum));
    }
}

fn assert_status(model: &Model, status: Status) {
    for answer in answers(model, &Options::default()) {
        assert_eq!(answer.status, status);
    }
}

#[test]
fn the_default_gap_loses_nothing_on_a_large_objective() {
    for seed in 0..10 {
        let (model, _, optimum) = knapsack(seed, 4e6);
        assert_optimum(&model, &Options::default(), optimum);
    }
}

#[test]
fn an_optimal_warm_start_is_proved_optimal() {
    for seed in 0..25 {
        let (model, best, optimum) = knapsack(seed, 0.0);
        assert_optimum(&model, &Options::default().with_start(best), optimum);
    }
}

#[test]
fn a_poor_or_broken_warm_start_is_harmless() {
    for start in [vec![1.0; 12], vec![0.0; 12], vec![0.5; 12], vec![1.0]] {
        let (model, _, optimum) = knapsack(1, 0.0);
        assert_optimum(&model, &Options::default().with_start(start), optimum);
    }
}

#[test]
fn threads_and_algorithm_change_no_optimum() {
    let (model, _, optimum) = knapsack(3, 0.0);
    for threads in [2, 1, 3] {
        let mut options = Options::default().with_algorithm(Algorithm::InteriorPoint);
        (options.threads, options.seed) = (threads, u64::MAX);
        assert_optimum(&model, &options, optimum);
    }
}

#[test]
fn stopping_at_a_gap_is_no_proof() {
    for seed in 0..10 {
        let (model, _, optimum) = knapsack(seed, 0.0);
        let mut options = Options::default().with_start(vec![1.0; 12]);
        options.gap = 0.9;
        for answer in answers(&model, &options) {
            let best = answer.best.unwrap().objective();
            assert!(answer.bound.unwrap() <= optimum + 1e-6);
            assert!(answer.status == Status::Feasible || best == optimum);
        }
    }
    // Only the gap can end this solve.
    let mut options = Options::default();
    options.gap = 0.5;
    for answer in answers(&market_split_from(1e6, true).0, &options) {
        assert_eq!(answer.status, Status::Feasible);
        assert!(answer.bound.unwrap() >= 0.5 * answer.best.unwrap().objective());
    }
}

#[test]
fn values_include_the_objective_constant() {
    let mut model = Model::new();
    let x = model.add_variable(variable().integer().min(0));
    model.add_constraint(constraint!(x + x >= 5));
    model.minimise(x + 100);
    let mut options = Options::default();
    options.root_lp = true;
    assert_optimum(&model, &options, 103.0);
    for answer in answers(&model, &options) {
        assert!((answer.root_lp.unwrap() - 102.5).abs() < 1e-6);
    }
}

#[test]
fn a_pure_lp_has_duals_in_row_order() {
    let mut model = Model::new();
    let [x, y] = [0, 1].map(|_| model.add_variable(variable().min(0)));
    model.add_constraint(constraint!(x + y >= 4));
    model.add_constraint(constraint!(y <= 10));
    model.add_constraint(constraint!(x <= 1));
    model.minimise(2 * x + 3 * y);
    for algorithm in [Algorithm::Automatic, Algorithm::InteriorPoint] {
        for answer in answers(&model, &Options::default().with_algorithm(algorithm)) {
            assert!((answer.best.unwrap().value(y) - 3.0).abs() < 1e-6);
            for (dual, expected) in answer.duals.unwrap().into_iter().zip([-3.0, 0.0, -1.0]) {
                assert!((dual - expected).abs() < 1e-6);
            }
        }
    }
}

#[test]
fn infeasible_and_unbounded_stay_distinct() {
    for definition in [variable().min(0), variable().integer().min(0)] {
        let mut model = Model::new();
        let [x, y] = [0, 1].map(|_| model.add_variable(definition.clone()));
        model.add_constraint(constraint!(x - y <= 1));
        model.minimise(-x);
        assert_status(&model, Status::Unbounded);
        model.add_constraint(constraint!(x + y <= -1));
        assert_status(&model, Status::Infeasible);
    }
    let mut model = Model::new();
    let [x, y] = [0, 1].map(|_| model.add_variable(variable().integer().clamp(0, 9)));
    model.add_constraint(constraint!(2 * x + 2 * y == 5));
    assert_status(&model, Status::Infeasible);
}

#[test]
fn a_model_without_columns_obeys_its_rows() {
    let mut model = Model::new();
    model.minimise(4);
    assert_optimum(&model, &Options::default(), 4.0);
    model.add_constraint(Expression::from(0).geq(1));
    assert_status(&model, Status::Infeasible);
}

#[test]
fn a_model_without_rows_obeys_its_bounds() {
    let mut model = Model::new();
    let x = model.add_variable(variable().integer().clamp(2, 5));
    model.minimise(x);
    assert_optimum(&model, &Options::default(), 2.0);
    model.add_constraint(Expression::from(0).geq(1));
    assert_status(&model, Status::Infeasible);
}

#[test]
fn nan_and_huge_costs_never_reach_a_solver() {
    for cost in [f64::NAN, 1e25] {
        let mut model = Model::new();
        let x = model.add_variable(variable().binary().name("x"));
        model.minimise(cost * x);
        for backend in backends() {
            let error = solve(&*backend, &model, &Options::default(), &mut ()).unwrap_err();
            assert!(matches!(error, Error::BadModel(cause) if cause.contains("column x")));
        }
    }
}

#[test]
fn a_whole_bound_forgives_noise_and_rounds_up() {
    let bounds = [11.000002, 10.999998, 10.2, -3.0, f64::NEG_INFINITY, f64::NAN, 2e7];
    assert_eq!(bounds.map(whole_bound), [11, 11, 11, 0, 0, 0, 20_000_000]);
}

#[test]
#[cfg(not(feature = "cbc"))]
fn asking_for_a_missing_cbc_says_how_to_get_it() {
    let message = fwdm_backend::by_name("cbc").err().unwrap().to_string();
    assert!(message.contains("coinor-libcbc-dev") && message.contains("--features cbc"));
}

#[test]
fn a_warm_start_that_presolve_improves_gives_way_to_the_optimum() {
    // One wide lightpath in two slots, or two narrow ones in one, over two hops of parallel links.
    let mut model = Model::new();
    let mut count = |most| model.add_variable(variable().integer().clamp(0, most));
    let slots = [1, 1].map(&mut count);
    let narrow = [1, 1, 1, 1, 2, 1].map(&mut count);
    let wide = [1; 6].map(&mut count);
    let mixes = [1, 1].map(&mut count);
    model.add_constraint(constraint!(slots[0] >= slots[1]));
    model.add_constraint(constraint!(mixes[0] + mixes[1] == 1));
    model.add_constraint(narrow.iter().sum::<Expression>().eq(2 * mixes[0]));
    model.add_constraint(wide.iter().sum::<Expression>().eq(mixes[1]));
    let links: [(i32, &[usize]); 5] =
        [(3, &[0, 2, 4]), (1, &[0, 1]), (1, &[2, 3]), (2, &[4, 5]), (1, &[1, 3, 5])];
    for (fibres, routes) in links {
        let on = |of: [_; 6]| routes.iter().map(|&route| of[route]).sum::<Expression>();
        model.add_constraint((on(narrow) + on(wide)).leq(fibres * slots[0]));
        model.add_constraint(on(wide).leq(fibres * slots[1]));
    }
    model.minimise(slots[0] + slots[1]);
    for route in 0..6 {
        let start = (0..16).map(|column| f64::from([0, 1, 8 + route, 15].contains(&column)));
        assert_optimum(&model, &Options::default().with_start(start.collect()), 1.0);
    }
}

#[test]
fn a_tiny_model_with_a_row_of_all_columns_is_solved() {
    let mut model = Model::new();
    let [x, y] = [0, 1].map(|_| model.add_variable(variable().binary()));
    model.add_constraint(constraint!(x == 1));
    model.add_constraint(constraint!(x - y <= 0));
    model.minimise(y);
    for options in [Options::default(), Options::default().with_start(vec![1.0, 1.0])] {
        assert_optimum(&model, &options, 1.0);
    }
}
