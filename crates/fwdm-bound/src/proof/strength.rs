//! How strong a proof the prover may look for.

/// The kinds of proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strength {
    /// Weights that are constant or periodic along each link.
    Links,
    /// Any one set of weights on cells.
    Cells,
    /// A tree of cases on modes and routes, with the weights of `Links`.
    Routes,
    /// Any tree of cases.
    Cases,
}

impl Strength {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Links => "links",
            Self::Cells => "cells",
            Self::Routes | Self::Cases => "cases",
        }
    }
}
