//! What a demand's `routes` and `avoid` tell of a lightpath whose plan leaves out its width or links.

use fwdm_model::{Demand, Instance, Lightpath, ListedRoute, Traffic};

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
) -> u32 {
    let has_links = |entry: &&ListedRoute| {
        links.is_none_or(|links| {
            entry.links.iter().map(|&link| link as f64).eq(links.iter().copied())
        })
    };
    let entries = entries_along(instance, demand, route).filter(has_links);
    entries.map(|entry| entry.slots.unwrap_or(own)).min().unwrap_or(own)
}

/// Which of several parallel links a lightpath may take.
#[derive(Default)]
pub(super) struct LinkRules<'a> {
    avoided: &'a [usize],
    /// The links of each entry that allows it. With none, any link will do: the verifier objects anyway.
    listed: Vec<&'a [usize]>,
}

impl<'a> LinkRules<'a> {
    pub fn new(instance: &'a Instance, path: &Lightpath) -> Self {
        let Some(demand) = instance.demands().get(path.demand) else { return Self::default() };
        let allows = |entry: &&ListedRoute| match (demand.traffic, &entry.modes) {
            (Traffic::Slots(own), _) => entry.slots.unwrap_or(own) == path.width,
            (_, Some(modes)) => path.mode.is_some_and(|mode| modes.contains(&mode)),
            (_, None) => true,
        };
        let entries = entries_along(instance, demand, &path.route).filter(allows);
        Self { avoided: avoided_links(demand), listed: entries.map(|it| &it.links[..]).collect() }
    }

    pub fn is_empty(&self) -> bool {
        self.avoided.is_empty() && self.listed.is_empty()
    }

    /// Whether it may take these links, each given after its position on the route.
    pub fn allow(&self, hops: impl Iterator<Item = (usize, usize)> + Clone) -> bool {
        let fits = |links: &&[usize]| hops.clone().all(|(position, link)| links[position] == link);
        self.is_empty()
            || (self.listed.is_empty() || self.listed.iter().any(fits))
                && !hops.clone().any(|(_, link)| self.avoided.contains(&link))
    }
}
