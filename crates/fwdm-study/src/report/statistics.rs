//! Means over instances, medians and profiles.

use fwdm_figures::estimate::{Estimate, mean};

use super::row::{Row, group};

/// The mean over instances of each one's mean over seeds. With one instance, the interval is
/// over its seeds. Instances generated from the same seed share demands, so they count as one
/// sample in the interval.
pub fn over_instances(rows: &[&Row], value: impl Fn(&Row) -> Option<f64>) -> Option<Estimate> {
    let values = |rows: &[&Row]| -> Vec<_> { rows.iter().filter_map(|row| value(row)).collect() };
    let means = |rows: &[&Row]| -> Vec<_> {
        let instances = group(rows, |row| row.run.case);
        instances.iter().filter_map(|(_, rows)| mean(&values(rows))).collect()
    };
    if rows.iter().all(|row| row.run.case == rows[0].run.case) {
        return Estimate::of(&values(rows));
    }
    let draws = group(rows, |row| row.case.columns.get("instance_seed").ok_or(row.run.case));
    let draws: Vec<_> = draws.iter().filter_map(|(_, rows)| mean(&means(rows))).collect();
    Some(Estimate { mean: mean(&means(rows))?, margin: Estimate::of(&draws)?.margin })
}

pub fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<_> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    let upper = values.get(values.len() / 2)?;
    Some((values[(values.len() - 1) / 2] + upper) / 2.0)
}

pub fn shifted_geometric_mean(values: impl IntoIterator<Item = f64>, shift: f64) -> Option<f64> {
    let logarithms: Vec<_> = values.into_iter().map(|value| (value + shift).ln()).collect();
    Some(mean(&logarithms)?.exp() - shift)
}

/// Dolan and Moré's performance ratios: for each solver, its result on each problem over the best
/// result there, sorted. A failure is infinite, in the results and in the ratios.
pub fn performance_ratios(results: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let best = |problem: usize| results.iter().map(|of| of[problem]).fold(f64::INFINITY, f64::min);
    let ratio = |(problem, &result): (usize, &f64)| match best(problem) {
        _ if result.is_infinite() => f64::INFINITY,
        best if result == best => 1.0,
        best if best > 0.0 => result / best,
        _ => f64::INFINITY,
    };
    let ratios = results.iter().map(|results| {
        let mut ratios: Vec<_> = results.iter().enumerate().map(ratio).collect();
        ratios.sort_by(f64::total_cmp);
        ratios
    });
    ratios.collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_shifted_mean_and_the_median_match_hand_values() {
        assert!((shifted_geometric_mean([0.0, 3.0, 15.0], 1.0).unwrap() - 3.0).abs() < 1e-12);
        assert_eq!(median([9.0, 1.0, 2.0, 4.0]), Some(3.0));
        assert_eq!(median([]), None);
    }

    #[test]
    fn a_problem_that_nobody_solves_stays_in_the_profile() {
        const NEVER: f64 = f64::INFINITY;
        let ratios = performance_ratios(&[vec![2.0, 9.0, NEVER], vec![NEVER, 3.0, NEVER]]);
        assert_eq!(ratios, [[1.0, 3.0, NEVER], [1.0, NEVER, NEVER]]);
    }
}
