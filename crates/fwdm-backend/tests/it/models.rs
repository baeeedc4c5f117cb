//! Seeded models with known properties.

use fwdm_backend::Model;
use fwdm_backend::good_lp::{Expression, Variable, constraint, variable};

fn numbers(seed: u64) -> impl FnMut(u64) -> f64 {
    let mut state = seed.wrapping_mul(0x9e37_79b9_7f4a_7c15) | 1;
    move |below| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        ((state >> 33) % below) as f64
    }
}

fn dot(weights: &[f64], items: &[Variable]) -> Expression {
    weights.iter().zip(items).map(|(&weight, &item)| weight * item).sum()
}

/// A covering knapsack whose costs lie near `base`, with its optimum by enumeration.
pub fn knapsack(seed: u64, base: f64) -> (Model, Vec<f64>, f64) {
    const ITEMS: usize = 12;
    let mut next = numbers(seed);
    let sizes: Vec<_> = (0..ITEMS).map(|_| 20.0 + next(60)).collect();
    let costs: Vec<_> = sizes.iter().map(|size| base + size + next(30)).collect();
    let need = (sizes.iter().sum::<f64>() / 2.0).floor();
    let mut model = Model::new();
    let items: Vec<_> = (0..ITEMS).map(|_| model.add_variable(variable().binary())).collect();
    model.add_constraint(constraint!(dot(&sizes, &items) >= need));
    model.minimise(dot(&costs, &items));

    let sum =
        |of: &[f64], set: u32| (0..ITEMS).filter(|i| set >> i & 1 == 1).map(|i| of[i]).sum::<f64>();
    let sets = (0..1 << ITEMS).filter(|&set| sum(&sizes, set) >= need);
    let best = sets.min_by_key(|&set| sum(&costs, set) as u64).unwrap();
    (model, (0..ITEMS).map(|i| f64::from(best >> i & 1)).collect(), sum(&costs, best))
}

/// A market split problem, which no solver finishes, and the solution planted in it.
/// With `slack`, missing a target is allowed at a price, so that solutions are easy to find.
pub fn market_split(slack: bool) -> (Model, Vec<f64>) {
    market_split_from(0.0, slack)
}

/// The same with a further cost of `base`, which the solver sees.
pub fn market_split_from(base: f64, slack: bool) -> (Model, Vec<f64>) {
    let mut next = numbers(7);
    let mut model = Model::new();
    let items: Vec<_> = (0..70).map(|_| model.add_variable(variable().binary())).collect();
    let mut planted: Vec<_> = items.iter().map(|_| next(2)).collect();
    let mut objective = Expression::from(items[0]) + 5;
    if base > 0.0 {
        objective += model.add_variable(variable().min(base));
        planted.push(base);
    }
    for _ in 0..10 {
        let weights: Vec<_> = items.iter().map(|_| next(1000)).collect();
        let target: f64 = weights.iter().zip(&planted).map(|(a, b)| a * b).sum();
        let mut sum = dot(&weights, &items);
        if slack {
            let missing = model.add_variable(variable().min(0));
            planted.push(0.0);
            sum += missing;
            objective += missing;
        }
        model.add_constraint(constraint!(sum == target));
    }
    model.minimise(objective + items[1..].iter().sum::<Expression>());
    (model, planted)
}
