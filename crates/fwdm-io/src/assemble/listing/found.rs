//! The routes of a file, and which demands get them.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use fwdm_model::{Demand, Instance, InstanceError, ListedRoute, Place, caps};

use crate::error::{Fault, Parsed, Spot, count};
use crate::limits::too_many;

/// One route of the file, on the instance's network.
#[derive(Clone, PartialEq)]
pub(super) struct Found {
    pub from: usize,
    pub to: usize,
    /// False if the file does not say which way it runs, as for a single link.
    pub is_directed: bool,
    pub entry: ListedRoute,
    /// The demand that it is for, by the file's number; none for every demand with its ends.
    pub demand: Option<usize>,
    pub spot: Spot,
}

impl Found {
    pub fn new(from: usize, to: usize, is_directed: bool, entry: ListedRoute) -> Self {
        Self { from, to, is_directed, entry, demand: None, spot: Spot::Nowhere }
    }

    pub fn reverse(&mut self) {
        (self.from, self.to) = (self.to, self.from);
        self.entry.links.reverse();
    }

    fn joins(&self, demand: &Demand) -> bool {
        [(self.from, self.to), (self.to, self.from)].contains(&(demand.from, demand.to))
    }

    /// Its entry, running from the demand's source.
    fn entry_for(&self, demand: &Demand) -> ListedRoute {
        let mut entry = self.entry.clone();
        if self.from != demand.from {
            entry.links.reverse();
        }
        entry
    }

    fn fault(&self, instance: &Instance, cause: &str) -> Fault {
        let nodes = self.entry.nodes(self.from, instance.links());
        let shown = crate::assemble::route_rules::show(instance, &nodes);
        self.spot.fault(format!("the route ({shown}): {cause}"))
    }
}

/// Hands the routes of a file to the demands.
pub(super) struct Handout<'a> {
    instance: &'a Instance,
    all: &'a [Found],
    /// The positions in `all` of the routes that name each demand.
    named: HashMap<usize, Vec<usize>>,
    /// Those of the other routes, by their source and target. A route without a direction is under both.
    between: HashMap<(usize, usize), Vec<usize>>,
    pub warnings: Vec<String>,
}

impl<'a> Handout<'a> {
    pub fn new(instance: &'a Instance, all: &'a [Found]) -> Parsed<Self> {
        let (named, between) = Default::default();
        let mut handout = Self { instance, all, named, between, warnings: Vec::new() };
        let first = handout.first_demand()?;
        for (at, found) in all.iter().enumerate() {
            if let Some(number) = found.demand {
                handout.named.entry(number - first).or_default().push(at);
                continue;
            }
            let ways = [(found.from, found.to), (found.to, found.from)];
            for ends in ways.into_iter().take(if found.is_directed { 1 } else { 2 }) {
                handout.between.entry(ends).or_default().push(at);
            }
        }
        Ok(handout)
    }

    /// The number by which the file calls the first demand, as the ends of its routes show.
    fn first_demand(&mut self) -> Parsed<usize> {
        let (demands, all) = (self.instance.demands(), self.all);
        let numbered = || all.iter().filter_map(|found| Some((found.demand?, found)));
        let misfit = |first: usize| {
            numbered().find(|&(number, found)| {
                !number
                    .checked_sub(first)
                    .and_then(|at| demands.get(at))
                    .is_some_and(|it| found.joins(it))
            })
        };
        match (misfit(0), misfit(1)) {
            (None, None) if numbered().next().is_some() => {
                self.warnings.push(
                    "its demands are taken to count from 0, though from 1 would fit too".into(),
                );
                Ok(0)
            }
            (None, _) => Ok(0),
            (Some(_), None) => {
                self.warnings
                    .push("its demands are taken to count from 1, as the routes' ends show".into());
                Ok(1)
            }
            (Some((number, found)), Some(_)) => Err(found.fault(
                self.instance,
                &match demands.get(number) {
                    Some(_) => format!(
                        "it does not join the ends of {}",
                        self.instance.describe_demand(number)
                    ),
                    None => format!(
                        "it is for demand {number}, but the instance has {}",
                        count(demands.len(), "demand")
                    ),
                },
            )),
        }
    }

    /// The routes for a demand's ends. Those of the opposite direction serve only if its own has none.
    fn of_pair(&self, demand: &Demand) -> &[usize] {
        let [own, opposite] = [(demand.from, demand.to), (demand.to, demand.from)]
            .map(|ends| self.between.get(&ends).map_or(&[][..], Vec::as_slice));
        let is_stated = own.iter().any(|&at| self.all[at].is_directed);
        if is_stated || opposite.is_empty() { own } else { opposite }
    }

    fn of_demand(&self, index: usize) -> impl Iterator<Item = usize> {
        let named = self.named.get(&index).into_iter().flatten();
        named.chain(self.of_pair(&self.instance.demands()[index])).copied()
    }

    /// Each route once: a file with the same number of routes for every pair repeats some.
    fn entries(&self, index: usize) -> Arc<[ListedRoute]> {
        let (demand, mut seen) = (&self.instance.demands()[index], HashSet::new());
        let entries = self.of_demand(index).map(|at| self.all[at].entry_for(demand));
        let is_new = |it: &ListedRoute| {
            seen.insert((
                it.links.clone(),
                it.modes.clone(),
                it.bands.clone(),
                it.slots,
                it.cost.map(f64::to_bits),
            ))
        };
        entries.filter(is_new).collect()
    }

    /// The instance with these routes. A demand that the file gives none stays as it is.
    pub fn apply(&mut self) -> Parsed<Instance> {
        let (instance, mut builder) = (self.instance, self.instance.to_builder());
        let (mut is_used, mut total) = (vec![false; self.all.len()], 0);
        let (mut without, mut reversed) = (Vec::new(), Vec::new());
        let mut by_ends = HashMap::new();
        for (index, demand) in builder.demands.iter_mut().enumerate() {
            let own = self.named.contains_key(&index).then_some(index);
            let (entries, is_reversed) =
                by_ends.entry((demand.from, demand.to, own)).or_insert_with(|| {
                    self.of_demand(index).for_each(|at| is_used[at] = true);
                    let runs_back =
                        |at: usize| self.all[at].is_directed && self.all[at].from != demand.from;
                    (self.entries(index), self.of_demand(index).any(runs_back))
                });
            total += entries.len();
            if total > caps::MAX_LISTED_ROUTES {
                return Err(too_many(
                    Spot::Nowhere,
                    "routes for all demands",
                    caps::MAX_LISTED_ROUTES,
                ));
            }
            reversed.extend(is_reversed.then_some(index));
            match entries.is_empty() {
                true => without.push(index),
                false => demand.routes = Some(Arc::clone(entries)),
            }
        }
        if total == 0 && !without.is_empty() {
            return Err(Fault::new("none of its routes joins the ends of a demand"));
        }
        let added = add_fixed_routes(instance, &mut builder.demands);
        self.warn_of_demands(
            &without,
            "it has no route for",
            "they keep the routes that they had, or may take any",
        );
        self.warn_of_demands(
            &reversed,
            "it has routes in the opposite direction for",
            "those are reversed",
        );
        self.warn_of_demands(
            &added,
            "it lacks the route of a fixed lightpath of",
            "that route is added",
        );
        if let unused @ 1.. = is_used.iter().filter(|&&is_used| !is_used).count() {
            self.warnings
                .push(format!("no demand runs between the ends of {}", count(unused, "route")));
        }
        builder.build().map_err(|error| self.locate(&error))
    }

    fn warn_of_demands(&mut self, demands: &[usize], what: &str, consequence: &str) {
        if let Some(&first) = demands.first() {
            let (number, first) =
                (count(demands.len(), "demand"), self.instance.describe_demand(first));
            self.warnings.push(format!("{what} {number}, such as {first}; {consequence}"));
        }
    }

    /// Finds the row that the model objects to, by asking it about each of the demand's in turn.
    fn locate(&self, error: &InstanceError) -> Fault {
        let Place::Demand(index) = error.place else { return Fault::new(error.to_string()) };
        let demand = &self.instance.demands()[index];
        let fault = |found: &Found| {
            let alone = demand.clone().routes([found.entry_for(demand)]);
            let cause = self.instance.service_for(&alone).err()?;
            let cause = cause.split_once("): ").map_or(&*cause, |(_, own)| own);
            Some(found.fault(
                self.instance,
                &format!("for {}, {cause}", self.instance.describe_demand(index)),
            ))
        };
        self.of_demand(index)
            .find_map(|at| fault(&self.all[at]))
            .unwrap_or_else(|| Fault::new(error.to_string()))
    }
}

/// Keeps the fixed lightpaths legal. Returns the demands whose lists had to grow.
fn add_fixed_routes(instance: &Instance, demands: &mut [Demand]) -> Vec<usize> {
    let mut grown = Vec::new();
    for path in instance.fixed() {
        let Some(routes) = &mut demands[path.demand].routes else { continue };
        if routes.iter().all(|entry| entry.links != path.links) {
            let mut entry = ListedRoute::new(path.links.clone());
            entry.slots = path.mode.is_none().then_some(path.width);
            *routes = routes.iter().cloned().chain([entry]).collect();
            grown.push(path.demand);
        }
    }
    grown.sort_unstable();
    grown.dedup();
    grown
}
