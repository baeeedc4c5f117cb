//! Means and their intervals.

use statrs::distribution::{ContinuousCDF, StudentsT};

/// A mean, with half the width of its 95% confidence interval if there are two values or more.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    pub mean: f64,
    pub margin: Option<f64>,
}

impl Estimate {
    pub fn of(values: &[f64]) -> Option<Self> {
        let (mean, count) = (mean(values)?, values.len() as f64);
        let variance = values.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / (count - 1.0);
        let student = StudentsT::new(0.0, 1.0, count - 1.0).ok();
        let margin = student.map(|t| t.inverse_cdf(0.975) * (variance / count).sqrt());
        Some(Self { mean, margin })
    }

    pub fn interval(self) -> Option<[f64; 2]> {
        self.margin.map(|margin| [self.mean - margin, self.mean + margin])
    }

    pub fn text(self, decimals: usize) -> String {
        match self.margin {
            Some(margin) => format!("{:.decimals$} ± {margin:.decimals$}", self.mean),
            None => format!("{:.decimals$}", self.mean),
        }
    }
}

pub fn mean(values: &[f64]) -> Option<f64> {
    (!values.is_empty()).then(|| values.iter().sum::<f64>() / values.len() as f64)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_interval_is_students() {
        // t(0.975, 4) = 2.7764, and the standard error is the root of 2.5 / 5.
        assert_eq!(Estimate::of(&[1.0, 2.0, 3.0, 4.0, 5.0]).unwrap().text(3), "3.000 ± 1.963");
        assert_eq!(Estimate::of(&[7.0]), Some(Estimate { mean: 7.0, margin: None }));
        assert_eq!(Estimate::of(&[]), None);
    }
}
