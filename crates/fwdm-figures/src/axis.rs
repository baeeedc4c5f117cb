//! A linear or logarithmic axis with round ticks.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};

#[derive(Clone, Debug)]
pub struct Axis {
    range: Range<f64>,
    log: bool,
    ticks: Vec<f64>,
}

impl Axis {
    /// An axis that holds these values. A logarithmic one holds only the positive ones.
    pub fn around(values: impl Iterator<Item = f64>, log: bool) -> Self {
        let values: Vec<_> = values.filter(|x| x.is_finite() && (!log || *x > 0.0)).collect();
        let low = values.iter().copied().reduce(f64::min).unwrap_or(1.0);
        let high = values.iter().copied().reduce(f64::max).unwrap_or(1.0);
        let (range, ticks) = if log {
            let pad = (high / low).max(1.1).powf(0.03);
            let range = low / pad..high * pad;
            (range.clone(), logarithmic_ticks(&range))
        } else {
            let pad = if high > low { (high - low) * 0.03 } else { high.abs().max(1.0) * 0.5 };
            let range = low - pad..high + pad;
            let whole = values.iter().all(|value| value.fract() == 0.0);
            (range.clone(), linear_ticks(&range, if whole { 1.0 } else { 0.0 }))
        };
        Self { range, log, ticks }
    }

    pub fn shows(&self, value: f64) -> bool {
        self.range.contains(&value)
    }

    pub fn clamp(&self, value: f64) -> f64 {
        value.clamp(self.range.start, self.range.end)
    }
}

fn linear_ticks(range: &Range<f64>, least_step: f64) -> Vec<f64> {
    let rough = ((range.end - range.start) / 8.0).max(least_step);
    let power = 10f64.powf(rough.log10().floor());
    let step = [1.0, 2.0, 5.0].into_iter().find(|m| m * power >= rough).unwrap_or(10.0) * power;
    let first = (range.start / step).ceil();
    (0..10).map(|tick| (first + f64::from(tick)) * step).filter(|x| *x <= range.end).collect()
}

fn logarithmic_ticks(range: &Range<f64>) -> Vec<f64> {
    let decades = (range.end / range.start).log10();
    if decades < 0.8 {
        return linear_ticks(range, 0.0);
    }
    let multiples: &[f64] = if decades < 3.0 { &[1.0, 2.0, 5.0] } else { &[1.0] };
    let powers = range.start.log10().floor() as i32..=range.end.log10().ceil() as i32;
    let ticks = powers.flat_map(|power| multiples.iter().map(move |m| m * 10f64.powi(power)));
    ticks.filter(|tick| range.contains(tick)).collect()
}

impl Ranged for Axis {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (from, to): (i32, i32)) -> i32 {
        let scaled = |x: f64| if self.log { x.ln() } else { x };
        let (low, high) = (scaled(self.range.start), scaled(self.range.end));
        from + (f64::from(to - from) * (scaled(*value) - low) / (high - low)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if hint.weight().allow_light_points() { Vec::new() } else { self.ticks.clone() }
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}

impl ValueFormatter<f64> for Axis {
    fn format(value: &f64) -> String {
        // Adding zero turns -0 into 0.
        ((value * 1e9).round() / 1e9 + 0.0).to_string()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_are_round_and_a_single_value_gets_an_axis() {
        let ticks = |values: &[f64], log| Axis::around(values.iter().copied(), log).ticks;
        assert_eq!(ticks(&[1.0, 3.0], false), [1.0, 2.0, 3.0]);
        assert_eq!(ticks(&[0.0, 1.0, 50.0], true), [1.0, 2.0, 5.0, 10.0, 20.0, 50.0]);
        assert_eq!(ticks(&[0.0], false), [0.0]);
        assert!(ticks(&[1.0], true).iter().any(|tick| (tick - 1.0).abs() < 1e-9));
    }
}
