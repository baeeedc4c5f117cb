//! Why a simulation gave no results.

use fwdm_model::Violation;

/// Why a simulation gave no results. A blocked request is no error.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The settings are wrong, or do not suit the instance.
    #[error("{0}")]
    Input(String),
    /// A policy has broken a rule of the problem.
    #[error("the policy {policy:?} breaks a rule at {event}: {}", list(violations))]
    #[non_exhaustive]
    Illegal {
        /// Its name.
        policy: String,
        /// The run and the request, in words.
        event: String,
        /// What the verifier has found. The request's own lightpaths are numbered first.
        violations: Vec<Violation>,
    },
    /// It was [cancelled](crate::Simulation::cancel).
    #[error("the simulation was cancelled")]
    Cancelled,
}

fn list(violations: &[Violation]) -> String {
    violations.iter().take(5).map(Violation::to_string).collect::<Vec<_>>().join("; ")
}

/// Returns an [`Error::Input`] unless a condition holds.
macro_rules! ensure {
    ($condition:expr, $($message:tt)*) => {{
        let holds: bool = $condition;
        if !holds {
            return Err($crate::Error::Input(format!($($message)*)));
        }
    }};
}
pub(crate) use ensure;
