//! The policies that place lightpaths: the built-in ones, and a user's.

mod first_fit;
mod priced;
mod prices;
mod user;

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

pub(crate) use first_fit::FirstFit;
pub(crate) use priced::Priced;
pub use user::Arrival;
use user::Choose;
pub(crate) use user::UserPolicy;

use crate::Placement;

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
    User(Arc<dyn Fn() -> Choose + Send + Sync>),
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
        let mut known = [Self::auto(), Self::ksp_ff(), Self::ff_ksp()].into_iter();
        (known.find(|policy| policy.name == name))
            .ok_or_else(|| format!("there is no policy {name:?}: choose auto, ksp-ff or ff-ksp"))
    }
}

impl fmt::Debug for Policy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Policy").field(&self.name).finish()
    }
}
