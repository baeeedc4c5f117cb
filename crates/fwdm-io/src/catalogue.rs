//! The catalogues of modes that are known by name.

use crate::Source;

/// The names that [`builtin_catalogue`] knows.
pub const CATALOGUES: &[&str] = &["paper", "modern", "adaptive", "coherent"];

/// One of the [`CATALOGUES`] as a table of modes, for [`Reader::modes`](crate::Reader::modes).
///
/// `paper` has the five modes of Patel, Ji, Jue and Wang on 25 GHz slots.
/// `modern` has coherent modes of 100 to 800 Gb/s, with reach, on 12.5 GHz slots.
/// So has `coherent`, with longer reaches. `adaptive` has 100, 200 and 400 Gb/s in four modulations.
pub fn builtin_catalogue(name: &str) -> Option<Source> {
    let table = match name {
        "paper" => include_str!("../modes/paper.csv"),
        "modern" => include_str!("../modes/modern.csv"),
        "adaptive" => include_str!("../modes/adaptive.csv"),
        "coherent" => include_str!("../modes/coherent.csv"),
        _ => return None,
    };
    Some(Source::new(name, table))
}

/// BPSK, QPSK, 8QAM and 16QAM as a table of modulations, for [`Reader::modes`](crate::Reader::modes).
///
/// They carry 1 to 4 bit/s/Hz, and the last three reach 2500, 1250 and 625 km.
pub fn standard_modulations() -> Source {
    Source::new("standard", include_str!("../modes/modulations.csv"))
}

/// BPSK to 64QAM as a table of modulations with SNR thresholds and no reach, for
/// [`Reader::modes`](crate::Reader::modes). The links then need their noise.
pub fn snr_modulations() -> Source {
    Source::new("snr", include_str!("../modes/snr.csv"))
}
