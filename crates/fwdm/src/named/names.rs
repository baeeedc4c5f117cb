//! The names of the solvers and of the bounds.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use fwdm_backend::Backend;
use fwdm_bound::{Cut, Flow, Proving, Routing};
use fwdm_model::{Limits, SolveError, Solver};

use crate::auto::DEFAULT_TIME;

/// Declares an enum whose variants have a name and a line of description.
macro_rules! named {
    ($(#[$doc:meta])* $type:ident, $what:literal: $($variant:ident = $name:literal, $description:literal;)*) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $type {
            $(#[doc = concat!("`", $name, "`. ", $description, ".")] $variant,)*
        }

        impl $type {
            /// All of them.
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            /// The word that the command line and files use.
            pub fn as_str(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            /// What it is, in a line.
            pub fn description(self) -> &'static str {
                match self {
                    $(Self::$variant => $description,)*
                }
            }
        }

        impl FromStr for $type {
            type Err = SolveError;

            fn from_str(word: &str) -> Result<Self, SolveError> {
                Self::ALL.iter().copied().find(|known| known.as_str() == word).ok_or_else(|| {
                    let known = [$($name,)*].join(", ");
                    SolveError::Unsupported(format!("there is no {} {word:?}: choose {known}", $what))
                })
            }
        }

        impl fmt::Display for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(self.as_str())
            }
        }
    };
}

named! {
    /// A solver of `fwdm solve --solver`.
    SolverName, "solver":
    Auto = "auto", "Search and bounds side by side, until they meet";
    Search = "search", "The search of auto alone, down to a cut bound";
    Greedy = "greedy", "The paper's Greedy-RWSA over K slots";
    KPaths = "kpaths", "The paper's KPaths-RWSA, a first fit over K routes";
    Sp = "sp", "The paper's SP-RWSA";
    IlpPaper = "ilp-paper", "The paper's ILP, whose optimum can lie above the true one";
    IlpFlow = "ilp-flow", "An exact ILP on flows";
    IlpPath = "ilp-path", "An ILP over K routes";
    IlpRoute = "ilp-route", "An ILP over routes without slots, which the search then assigns";
}

named! {
    /// A method of `fwdm bound --method`.
    BoundMethod, "bound":
    Cut = "cut", "The paper's bound (26), with a certificate";
    Flow = "flow", "The best fractional routing, with a certificate; never below cut";
    Routing = "routing", "The best routing of whole lightpaths within reach, on a MILP solver's word; never below flow";
    Links = "links", "Weights that are constant or periodic along each link, with a proof; never below flow";
    Cells = "cells", "Any weights on cells, with a proof; never below links";
    Cases = "cases", "A tree of cases over such weights, with a proof; never below cells, and exact given the time";
}

impl SolverName {
    /// Whether it is a formulation, which a MILP solver solves and which can be exported.
    pub fn is_ilp(self) -> bool {
        matches!(self, Self::IlpPaper | Self::IlpFlow | Self::IlpPath | Self::IlpRoute)
    }

    /// The limits that the program gives it, with this number of `iterations` or none.
    ///
    /// Without iterations, `auto` and `search` get 10 s, and `auto` all cores.
    /// Otherwise there is one thread and no limit of time.
    pub fn default_limits(self, iterations: Option<u64>) -> Limits {
        let limits = Limits::default();
        match (self, iterations) {
            (_, Some(iterations)) => limits.iterations(iterations),
            (Self::Auto, None) => {
                let cores = std::thread::available_parallelism().map_or(1, usize::from);
                limits.time(DEFAULT_TIME).threads(cores)
            }
            (Self::Search, None) => limits.time(DEFAULT_TIME),
            (_, None) => limits,
        }
    }
}

impl BoundMethod {
    /// The solver whose outcome holds this bound. Only `routing` uses the backend.
    pub fn solver(self, backend: Arc<dyn Backend>) -> Box<dyn Solver> {
        match self {
            Self::Cut => Box::new(Cut::new()),
            Self::Flow => Box::new(Flow::new()),
            Self::Routing => Box::new(Routing::new().backend(backend)),
            Self::Links => Box::new(Proving::links()),
            Self::Cells => Box::new(Proving::cells()),
            Self::Cases => Box::new(Proving::cases()),
        }
    }
}
