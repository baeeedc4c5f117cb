//! The error with which every part of the prover stops.

use fwdm_model::Clock;

/// Why work on a proof has ended early.
#[derive(Clone, Copy, Debug)]
pub(super) enum Halt {
    Paused,
    TooLarge,
    Failed,
}

impl Halt {
    pub fn check(clock: &Clock) -> Result<(), Self> {
        clock.stop().map_or(Ok(()), |_| Err(Self::Paused))
    }
}

impl From<fwdm_service::TooManyRoutes> for Halt {
    fn from(_: fwdm_service::TooManyRoutes) -> Self {
        Self::TooLarge
    }
}

impl From<fwdm_backend::Error> for Halt {
    fn from(_: fwdm_backend::Error) -> Self {
        Self::Failed
    }
}
