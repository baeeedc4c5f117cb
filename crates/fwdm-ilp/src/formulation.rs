//! Which formulations there are, and the rules that each honours.

use fwdm_model::{Feature, Features};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Formulation {
    Paper,
    Flow,
    Path(usize),
    /// Without a K, it takes [the default routes](crate::routes::Routes::new).
    Route(Option<usize>),
}

impl Formulation {
    pub fn name(self) -> &'static str {
        match self {
            Self::Paper => "ilp-paper",
            Self::Flow => "ilp-flow",
            Self::Path(_) => "ilp-path",
            Self::Route(_) => "ilp-route",
        }
    }

    pub fn has_slots(self) -> bool {
        !matches!(self, Self::Route(_))
    }

    /// The rules that the formulation honours. The paper's ILP has no rows for protection, reserved or
    /// fixed slots, blocking, or single fibres.
    pub fn supports(self) -> Features {
        match self {
            Self::Paper => fwdm_service::INDEPENDENT_LIGHTPATHS.with(Feature::Bands),
            Self::Flow | Self::Path(_) | Self::Route(_) => Features::VERSION_3,
        }
    }
}
