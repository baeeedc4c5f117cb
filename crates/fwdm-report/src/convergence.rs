//! The best plan and the best bound over time.

use fwdm_figures::plot::{Curve, Plot};
use fwdm_model::caps::MAX_VALUE;
use fwdm_model::{Instance, Outcome, Progress, Statistic};

use crate::traffic;

/// The best plan and the bound at one moment, under the instance's objective.
fn scores(instance: &Instance, moment: &Progress) -> [Option<f64>; 2] {
    match traffic::is_objective(instance) {
        true => [moment.carried, moment.carried_bound]
            .map(|value| value.filter(|value| (0.0..=MAX_VALUE).contains(value))),
        false if instance.objective().is_priced() => [moment.value, moment.value_bound]
            .map(|value| value.filter(|value| (0.0..=1e30).contains(value))),
        false => [moment.best, moment.bound].map(|slots| slots.map(f64::from)),
    }
}

/// None if the outcome records no progress.
pub(crate) fn draw(instance: &Instance, outcome: &Outcome) -> Option<String> {
    let (measure, bound) = match traffic::is_objective(instance) {
        true => ("carried", "upper bound"),
        false => (instance.objective().as_str(), "lower bound"),
    };
    let total = match outcome.statistics.get("seconds") {
        Some(&Statistic::Number(seconds)) if seconds.is_finite() => seconds,
        _ => 0.0,
    };
    let moments = || outcome.progress.iter().filter(|moment| moment.seconds.is_finite());
    let on_axis = |seconds: f64| seconds.clamp(1e-4, 1e9);
    let first = on_axis(moments().map(|moment| moment.seconds).reduce(f64::min)?);
    let end = on_axis(moments().map(|moment| moment.seconds).fold(total, f64::max));
    let curve = |(style, name): (usize, &str)| {
        let point = |at: &Progress| Some((on_axis(at.seconds), scores(instance, at)[style]?, None));
        let mut points: Vec<_> = moments().filter_map(point).collect();
        points.dedup_by_key(|point| point.1);
        let label = format!("{name}: {}", points.last()?.1);
        Some(Curve { label, style, dashes: style, points })
    };
    let plot = Plot {
        x_label: "seconds".into(),
        y_label: measure.into(),
        // A linear axis would crowd the early improvements into its corner.
        log_x: end > 30.0 * first,
        steps: true,
        until: Some(end),
        curves: ["best plan", bound].into_iter().enumerate().filter_map(curve).collect(),
        ..Plot::default()
    };
    let svg = plot.svg().ok().filter(|_| !plot.curves.is_empty())?;
    Some(svg.replacen(
        "<svg ",
        r#"<svg role="img" aria-label="The best plan and bound over time" "#,
        1,
    ))
}
