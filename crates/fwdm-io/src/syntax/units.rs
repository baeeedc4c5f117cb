//! Units as people write them.

/// What a number measures, with the unit in which the model holds it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dimension {
    /// Gb/s.
    Rate,
    /// km.
    Length,
    /// GHz.
    Width,
    /// Watts.
    Power,
    Decibel,
    /// THz.
    Frequency,
    Slots,
    Lightpaths,
    Plain,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Unit {
    pub dimension: Dimension,
    /// One of it, in the model's unit.
    pub factor: f64,
}

const METRES: [&str; 7] = ["metres", "meters", "mètres", "metros", "metri", "meter", "metern"];

impl Unit {
    pub fn parse(word: &str, dimension: Dimension) -> Option<Self> {
        let lower = word.to_lowercase().replace([' ', '_', '.'], "");
        let prefixed = |endings: &[&str]| {
            let prefixes = [("", 1e-9), ("k", 1e-6), ("m", 1e-3), ("g", 1.0), ("t", 1e3)];
            let fits = |&(prefix, _): &(&str, f64)| {
                lower.strip_prefix(prefix).is_some_and(|rest| endings.contains(&rest))
            };
            prefixes.into_iter().find(fits).filter(|_| !lower.is_empty()).map(|(_, factor)| factor)
        };
        let factor = match (dimension, lower.as_str()) {
            // A capital B before a small s means bytes.
            (Dimension::Rate, _) if word.ends_with("B/s") || word.ends_with("Bps") => None,
            (Dimension::Rate, "gbe" | "ge") => Some(1.0),
            (Dimension::Rate, _) => prefixed(&[
                "",
                "b",
                "bs",
                "bit",
                "bits",
                "bps",
                "b/s",
                "b/sec",
                "bit/s",
                "bits/s",
                "bit/sec",
                "bitps",
                "bitpersec",
            ]),
            (Dimension::Width, _) => prefixed(&["hz"]),
            (Dimension::Length, "km" | "kms" | "км" | "公里") => Some(1.0),
            (Dimension::Length, "m" | "米") => Some(1e-3),
            (Dimension::Length, "mi" | "mile" | "miles" | "mileage" | "millas" | "meilen") => {
                Some(1.609344)
            }
            (Dimension::Length, word) => match word.strip_prefix("kilo") {
                Some(rest) => METRES.contains(&rest).then_some(1.0),
                None => METRES.contains(&word).then_some(1e-3),
            },
            (Dimension::Power, "w" | "watt" | "watts") => Some(1.0),
            (Dimension::Power, "kw") => Some(1e3),
            (Dimension::Decibel, "db") => Some(1.0),
            (Dimension::Frequency, _) => prefixed(&["hz"]).map(|ghz| ghz / 1e3),
            (Dimension::Slots, "slot" | "slots" | "slices" | "fs" | "fsu" | "fsus") => Some(1.0),
            (Dimension::Lightpaths, word) => {
                let one = word.strip_suffix('s').unwrap_or(word);
                ["lightpath", "wavelength", "wave", "channel", "lambda", "λ"]
                    .contains(&one)
                    .then_some(1.0)
            }
            _ => None,
        };
        factor.map(|factor| Self { dimension, factor })
    }
}

/// A product that does not turn 1100 Mb/s into 1.1000000000000001 Gb/s.
pub(crate) fn scaled(value: f64, factor: f64) -> f64 {
    if factor == 1.0 { value } else { crate::summary::rounded(value * factor) }
}
