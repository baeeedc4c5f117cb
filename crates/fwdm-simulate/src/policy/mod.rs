//! The policies that place lightpaths: the built-in ones, and a user's.

mod first_fit;
mod gap_fit;
mod mscl;
mod priced;
mod prices;
mod user;

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

pub(crate) use first_fit::FirstFit;
use gap_fit::GapFit;
use mscl::Scope;
pub(crate) use mscl::{Interference, Mscl};
pub(crate) use priced::Priced;
pub use user::Arrival;
use user::Choose;
pub(crate) use user::{UserPolicy, take_verified};

use crate::Placement;

/// What results call the bound, in place of a policy's name.
pub(crate) const BOUND: &str = "bound";

/// A way to place each request as it arrives. It never moves a lightpath.
#[derive(Clone)]
pub struct Policy {
    name: String,
    pub(crate) method: Method,
    pub(crate) is_local: bool,
}

#[derive(Clone)]
pub(crate) enum Method {
    Auto,
    FirstFit(FirstFit),
    GapFit(GapFit),
    Mscl(Scope),
    User(Arc<dyn Fn() -> Choose + Send + Sync>),
    /// No policy, but the [bound](crate::bound) on all of them. It is swept and searched as they are.
    Bound,
}

impl Policy {
    /// Takes the route and slots that later requests are least likely to need. It chooses its own
    /// routes, and blocks a request for one unprotected lightpath only if no route has room.
    pub fn auto() -> Self {
        Self::named("auto", Method::Auto)
    }

    /// The first of the K routes that has room, at its lowest free slot.
    pub fn ksp_ff() -> Self {
        Self::named("ksp-ff", Method::FirstFit(FirstFit::RouteFirst))
    }

    /// The lowest free slot on any of the K routes, on the first that has it.
    pub fn ff_ksp() -> Self {
        Self::named("ff-ksp", Method::FirstFit(FirstFit::SlotFirst))
    }

    /// The first of the K routes that has room, in its lowest gap that the lightpath fills, or else by first fit.
    pub fn exact_fit() -> Self {
        Self::named("exact-fit", Method::GapFit(GapFit::Exact))
    }

    /// The first of the K routes that has room, at the bottom of its shortest gap that is long enough.
    pub fn best_fit() -> Self {
        Self::named("best-fit", Method::GapFit(GapFit::Best))
    }

    /// The route among the K, and the slots, with the minimum slot-continuity capacity loss.
    pub fn mscl() -> Self {
        Self::named("mscl", Method::Mscl(Scope::AllRoutes))
    }

    /// The first of the K routes that has room, at the slots with the minimum slot-continuity capacity loss.
    pub fn ksp_mscl() -> Self {
        Self::named("ksp-mscl", Method::Mscl(Scope::FirstRoute))
    }

    pub(crate) fn bound() -> Self {
        Self::named(BOUND, Method::Bound)
    }

    /// Your own policy. `choose` places one lightpath, or returns none to block the request.
    ///
    /// It is called once for each lightpath that a request needs: again while a split request lacks
    /// capacity, and for each backup. If it finds no backup, it is asked for another working route.
    /// If it finds no room for a request that may be split, it is asked again with narrower modes.
    /// Each run starts from a fresh clone of `choose`, and the verifier checks each placement.
    ///
    /// ```
    /// use fwdm_simulate::Policy;
    ///
    /// let last_fit = Policy::new("last-fit", |arrival| {
    ///     let mut candidates = arrival.candidates().iter();
    ///     candidates.find_map(|one| Some(one.at(arrival.free_starts(one).last()?)))
    /// });
    /// ```
    pub fn new<F>(name: impl Into<String>, choose: F) -> Self
    where
        F: FnMut(&Arrival) -> Option<Placement> + Clone + Send + Sync + 'static,
    {
        Self::named(name, Method::User(Arc::new(move || Box::new(choose.clone()))))
    }

    /// Keeps its runs on the thread that calls the simulation, one after the other.
    #[must_use]
    pub fn on_calling_thread(mut self) -> Self {
        self.is_local = true;
        self
    }

    fn named(name: impl Into<String>, method: Method) -> Self {
        Self { name: name.into(), method, is_local: false }
    }

    /// The name that results show.
    pub fn name(&self) -> &str {
        &self.name
    }
}

impl FromStr for Policy {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let known = [
            Self::auto,
            Self::ksp_ff,
            Self::ff_ksp,
            Self::exact_fit,
            Self::best_fit,
            Self::mscl,
            Self::ksp_mscl,
        ]
        .map(|make| make());
        known.iter().find(|policy| policy.name == name).cloned().ok_or_else(|| {
            let [others @ .., last] = known.each_ref().map(Self::name);
            format!("there is no policy {name:?}: choose {} or {last}", others.join(", "))
        })
    }
}

impl fmt::Debug for Policy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Policy").field(&self.name).finish()
    }
}
