//! Solvers that find plans and prove nothing: the three heuristics of Patel,
//! Ji, Jue and Wang, and a search that negotiates congestion.

macro_rules! knob {
    ($n:literal, $d:expr) => {{
        static K: std::sync::LazyLock<f32> =
            std::sync::LazyLock::new(|| std::env::var($n).ok().map_or($d, |v| v.parse().unwrap()));
        *K
    }};
}
mod paper;
mod search;

pub use paper::{Greedy, KPaths, Saturation};
pub use search::{InstructionSet, Search, SearchRun, Worker};
