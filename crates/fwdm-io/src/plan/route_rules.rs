//! What a demand's `routes` and `avoid`, and the limits on noise, tell of a lightpath whose plan leaves out its width or links.

use fwdm_model::units::UNLIMITED;
use fwdm_model::{Demand, Instance, Lightpath, Link, ListedRoute, Traffic};

fn avoided_links(demand: &Demand) -> &[usize] {
    demand.avoid.as_ref().map_or(&[], |avoid| &avoid.links)
}

/// The demand's entries that run along these nodes and over no link that it avoids.
fn entries_along<'a>(
    instance: &'a Instance,
    demand: &'a Demand,
    route: &[usize],
) -> impl Iterator<Item = &'a ListedRoute> {
    demand.routes.as_deref().unwrap_or_default().iter().filter(move |entry| {
        entry.links.len() + 1 == route.len()
            && entry.nodes(demand.from, instance.links()) == route
            && !entry.links.iter().any(|link| avoided_links(demand).contains(link))
    })
}

/// The narrowest width that a demand of `own` slots lists for a route; its own if it lists none.
pub(super) fn listed_width(
    instance: &Instance,
    demand: &Demand,
    own: u32,
    route: &[usize],
    links: Option<&[f64]>,
    band: Option<usize>,
) -> u32 {
    let has_links = |entry: &&ListedRoute| {
        links.is_none_or(|links| {
            entry.links.iter().map(|&link| link as f64).eq(links.iter().copied())
        })
    };
    let has_band = |entry: &&ListedRoute| {
        entry.bands.as_ref().zip(band).is_none_or(|(own, band)| own.contains(&band))
    };
    let entries = entries_along(instance, demand, route).filter(has_links).filter(has_band);
    entries.map(|entry| entry.slots.unwrap_or(own)).min().unwrap_or(own)
}

/// Which of several parallel links a lightpath may take.
#[derive(Default)]
pub(super) struct LinkRules<'a> {
    avoided: &'a [usize],
    /// The links of each entry that allows it. With none, any link will do: the verifier objects anyway.
    listed: Vec<&'a [usize]>,
    noise: Option<NoiseLeft<'a>>,
}

/// How much noisier than over its quietest links a lightpath's route may be.
struct NoiseLeft<'a> {
    links: &'a [Link],
    band: Option<usize>,
    /// The least noise of each hop.
    quietest: Vec<u64>,
    slack: u64,
}

impl<'a> NoiseLeft<'a> {
    /// None if nothing limits the noise, or if no choice of links keeps the limit.
    fn new(instance: &'a Instance, path: &Lightpath) -> Option<Self> {
        instance.limits_noise().then_some(())?;
        let (links, band) = (instance.links(), path.band(instance));
        let most = path.max_noise(instance).unwrap_or(UNLIMITED);
        let of_hop = |ends: &[usize]| {
            let arcs = instance.network().arcs().iter().filter(|arc| [arc.from, arc.to] == ends);
            arcs.filter_map(|arc| links[arc.link].noise_in(band)).min()
        };
        let quietest: Vec<u64> = path.route.windows(2).map(of_hop).collect::<Option<_>>()?;
        Some(Self { links, band, slack: most.checked_sub(quietest.iter().sum())?, quietest })
    }

    fn allows(&self, hops: impl Iterator<Item = (usize, usize)>) -> bool {
        let extra =
            hops.map(|(at, link)| Some(self.links[link].noise_in(self.band)? - self.quietest[at]));
        extra.sum::<Option<u64>>().is_some_and(|extra| extra <= self.slack)
    }
}

impl<'a> LinkRules<'a> {
    pub fn new(instance: &'a Instance, path: &Lightpath) -> Self {
        let Some(demand) = instance.demands().get(path.demand) else { return Self::default() };
        let allows = |entry: &&ListedRoute| match (demand.traffic, &entry.modes) {
            (Traffic::Slots(own), _) => entry.slots.unwrap_or(own) == path.width,
            (_, Some(modes)) => path.mode.is_some_and(|mode| modes.contains(&mode)),
            (_, None) => true,
        };
        let has_band = |entry: &&ListedRoute| {
            entry
                .bands
                .as_ref()
                .is_none_or(|bands| path.band(instance).is_some_and(|own| bands.contains(&own)))
        };
        let entries = entries_along(instance, demand, &path.route).filter(allows).filter(has_band);
        let (listed, noise) =
            (entries.map(|it| &it.links[..]).collect(), NoiseLeft::new(instance, path));
        Self { avoided: avoided_links(demand), listed, noise }
    }

    pub fn is_empty(&self) -> bool {
        self.avoided.is_empty() && self.listed.is_empty() && self.noise.is_none()
    }

    /// Whether it may take these links, each given after its position on the route.
    pub fn allow(&self, hops: impl Iterator<Item = (usize, usize)> + Clone) -> bool {
        let fits = |links: &&[usize]| hops.clone().all(|(position, link)| links[position] == link);
        self.is_empty()
            || (self.listed.is_empty() || self.listed.iter().any(fits))
                && !hops.clone().any(|(_, link)| self.avoided.contains(&link))
                && self.noise.as_ref().is_none_or(|noise| noise.allows(hops.clone()))
    }
}
