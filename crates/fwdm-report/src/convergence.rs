//! The best plan and the best bound over time.

use fwdm_model::caps::MAX_VALUE;
use fwdm_model::{Instance, Outcome, Progress, Statistic};

use crate::palette::{BOUND, KINDS, MUTED, RULE};
use crate::svg::{self, Legend, Px, label, rect};
use crate::text::{exact, number};
use crate::traffic;

const WIDTH: f64 = 640.0;
const LEFT: f64 = 56.0;
const RIGHT: f64 = WIDTH - 52.0;
const TOP: f64 = 28.0;
const BOTTOM: f64 = 230.0;

/// The best plan and the bound at one moment, under the instance's objective.
fn scores(instance: &Instance, moment: &Progress) -> [Option<f64>; 2] {
    match traffic::is_objective(instance) {
        true => [moment.carried, moment.carried_bound]
            .map(|value| value.filter(|value| (0.0..=MAX_VALUE).contains(value))),
        false => [moment.best, moment.bound].map(|slots| slots.map(f64::from)),
    }
}

/// None if the outcome records no progress.
pub(crate) fn draw(instance: &Instance, outcome: &Outcome) -> Option<String> {
    // The least difference between two scores, and where the labels go when the curves meet.
    let (measure, bound, unit, apart) = match traffic::is_objective(instance) {
        true => ("carried", "upper bound", instance.value_of_units(1).max(1e-6), -6.0),
        false => ("slots", "lower bound", 1.0, 6.0),
    };
    let moments: Vec<&Progress> =
        outcome.progress.iter().filter(|moment| moment.seconds.is_finite()).collect();
    let values = || moments.iter().flat_map(|moment| scores(instance, moment)).flatten();
    let (least, most) = (values().reduce(f64::min)?, values().reduce(f64::max)?);
    let total = match outcome.statistics.get("seconds") {
        Some(&Statistic::Number(seconds)) if seconds.is_finite() => seconds,
        _ => 0.0,
    };
    let times = || moments.iter().map(|moment| moment.seconds);
    let time = TimeAxis::new(times().fold(f64::MAX, f64::min), times().fold(total, f64::max));

    let step = svg::tick_step(most - least + 2.0 * unit, 6.0).max(unit);
    let (low, high) = (((least - unit).max(0.0) / step).floor(), ((most + unit) / step).ceil());
    let y = |score: f64| BOTTOM - (score / step - low) / (high - low) * (BOTTOM - TOP);

    let mut out = String::new();
    let anchored = |anchor: &str| format!(r#"text-anchor="{anchor}" fill="{MUTED}""#);
    let rule = format!(r#"fill="{RULE}""#);
    label(&mut out, (LEFT - 8.0, 10.0), 11.0, &anchored("end"), measure);
    for score in (low as u64..=high as u64).map(|tick| tick as f64 * step) {
        rect(&mut out, (LEFT, y(score) - 0.3), (RIGHT - LEFT, 0.6), &rule);
        label(&mut out, (LEFT - 8.0, y(score)), 11.0, &anchored("end"), &exact(score));
    }
    for seconds in time.ticks() {
        let x = time.x(seconds);
        rect(&mut out, (x - 0.5, BOTTOM), (1.0, 5.0), &rule);
        label(&mut out, (x, BOTTOM + 14.0), 11.0, &anchored("middle"), &number(seconds));
    }
    let title = if time.logarithmic { "seconds (logarithmic)" } else { "seconds" };
    label(&mut out, ((LEFT + RIGHT) / 2.0, BOTTOM + 31.0), 11.0, &anchored("middle"), title);

    let mut legend = Legend::new(LEFT + 16.0, RIGHT, 10.0);
    let series = |which: usize| {
        let point = |moment: &&Progress| Some((moment.seconds, scores(instance, moment)[which]?));
        let mut points: Vec<(f64, f64)> = moments.iter().filter_map(point).collect();
        points.dedup_by_key(|point| point.1);
        points
    };
    for (points, name, colour, dashes, nudge) in [
        (series(0), "best plan", KINDS[0].0, "none", -apart),
        (series(1), bound, BOUND, "5 3", apart),
    ] {
        let Some(&(_, last)) = points.last() else { continue };
        let (x, key) = legend.entry(&mut out, 21.0, name);
        let mut line = format!("M{} {key}h21", Px(x));
        for (index, &(seconds, score)) in points.iter().enumerate() {
            let (x, y) = (Px(time.x(seconds)), Px(y(score)));
            line += &if index == 0 { format!("M{x} {y}") } else { format!("H{x}V{y}") };
            put!(out, r#"<circle cx="{x}" cy="{y}" r="2.6" fill="{colour}"/>"#);
        }
        put!(
            out,
            r#"<path d="{line}H{}" fill="none" stroke="{colour}" stroke-width="2" stroke-dasharray="{dashes}"/>"#,
            Px(time.x(time.end))
        );
        let attributes = format!(r#"fill="{colour}" font-weight="bold""#);
        label(&mut out, (RIGHT + 6.0, y(last) + nudge), 11.0, &attributes, &last.to_string());
    }
    Some(svg::document(WIDTH, BOTTOM + 42.0, "The best plan and bound over time", &out))
}

/// Logarithmic where a linear axis would crowd the early improvements into its corner.
struct TimeAxis {
    start: f64,
    end: f64,
    logarithmic: bool,
}

impl TimeAxis {
    fn new(first: f64, last: f64) -> Self {
        let (first, end) = (first.clamp(1e-4, 1e9), last.clamp(1e-4, 1e9));
        let logarithmic = end > 30.0 * first;
        let start = if logarithmic { 10f64.powf(first.log10().floor()) } else { 0.0 };
        Self { start, end, logarithmic }
    }

    fn x(&self, seconds: f64) -> f64 {
        let seconds = seconds.clamp(self.start, self.end);
        let share = match self.logarithmic {
            true => (seconds / self.start).ln() / (self.end / self.start).ln(),
            false => seconds / self.end,
        };
        LEFT + share * (RIGHT - LEFT)
    }

    fn ticks(&self) -> impl Iterator<Item = f64> {
        let step = svg::tick_step(self.end, 7.0);
        let next =
            move |&tick: &f64| Some(if self.logarithmic { tick * 10.0 } else { tick + step });
        std::iter::successors(Some(self.start), next).take_while(|&tick| tick <= self.end * 1.0001)
    }
}
