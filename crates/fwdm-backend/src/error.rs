//! What can go wrong between a model and its answer.

/// Why a model has no answer.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The backend does not exist or is not installed, or its licence refuses the model.
    #[error("{0}")]
    Unavailable(String),
    /// The backend does not know an option, or cannot honour it.
    #[error("{0}")]
    BadOption(String),
    /// The model holds something that no solver may see, such as NaN.
    #[error("invalid model: {0}")]
    BadModel(String),
    /// A vector breaks the model, or a solution file cannot be understood.
    #[error("{0}")]
    BadSolution(String),
    /// The solver failed, crashed or contradicted itself.
    #[error("{0}")]
    Failed(String),
}

impl Error {
    pub(crate) fn unknown_option(solver: &str, name: &str) -> Self {
        Self::BadOption(format!("{solver} has no option {name:?}"))
    }

    pub(crate) fn bad_value(solver: &str, name: &str, value: &str) -> Self {
        Self::BadOption(format!("the {solver} option {name} cannot be {value:?}"))
    }
}
