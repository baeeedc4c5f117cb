//! Chooses links and fibres for lightpaths that name only their nodes. It knows nothing of files.
//!
//! If lightpaths are placed in the order of their first slots, all free fibres of one length are
//! equally good, so first fit is exact. It can fail wrongly only with a reach over parallel links of
//! different lengths, taken cells, backups, a demand's own routes, noise, fibre continuity, or a plan
//! that names some of its links. Then a depth-first search with conflict-directed backjumping
//! (Prosser, 1993) decides.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::Range;

use fwdm_model::units::{UNLIMITED, reach_mm};
use fwdm_model::{Instance, Lightpath, LinkArc};

use super::route_rules::LinkRules;

/// The search gives up after it has tried about this many links and fibres.
const SEARCH_STEPS: usize = 20_000_000;

/// A lightpath whose links are to be chosen.
pub(super) struct Open {
    pub lightpath: usize,
    pub fibres_given: bool,
}

/// A hop that has a choice of links or of fibres.
struct Hop<'a> {
    open: &'a Open,
    position: usize,
    /// The longest come first, which saves the short ones for the lightpaths that need them.
    arcs: &'a [LinkArc],
    /// How much longer than over its shortest links the whole route may be.
    slack_mm: u64,
    rules: LinkRules<'a>,
    /// Whether it must keep the fibre that its lightpath has.
    fibre_given: bool,
}

/// An arc, by its position in [`Hop::arcs`], and a fibre.
type Choice = (usize, u32);

struct Search<'a> {
    instance: &'a Instance,
    lightpaths: &'a [Lightpath],
    /// The backup of each working lightpath, and the working lightpath of each backup.
    mates: HashMap<usize, usize>,
    hops: Vec<Hop<'a>>,
    /// By lane, fibre and first cell: the end of a held run, and its hop unless the plan names the link.
    held: BTreeMap<(usize, u32, u64), (u64, Option<usize>)>,
    /// For each hop so far: its choice, and the slack that its route has left.
    chosen: Vec<(Choice, u64)>,
    /// Whether free fibres of one length are interchangeable.
    symmetric: bool,
    steps: usize,
}

/// Makes the plan valid if some choice does. False if the search gave up before it knew.
pub(super) fn choose(instance: &Instance, lightpaths: &mut [Lightpath], open: &[Open]) -> bool {
    if open.is_empty() {
        return true;
    }
    let mut between: HashMap<(usize, usize), Vec<LinkArc>> = HashMap::new();
    for mut arc in instance.network().arcs().iter().copied() {
        arc.mm = if instance.limits_reach() { arc.mm } else { 0 };
        between.entry((arc.from, arc.to)).or_default().push(arc);
    }
    between.values_mut().for_each(|arcs| arcs.sort_by_key(|arc| Reverse(arc.mm)));
    let open = without_fixed(instance, lightpaths, open);
    let mut held = BTreeMap::new();
    for path in lightpaths.iter() {
        let Range { start, end } = cells(instance, path);
        for (arc, &fibre) in path.arcs(instance).zip(&path.fibres) {
            held.insert((instance.network().arcs()[arc].lane, fibre, start), (end, None));
        }
    }
    let hops_of = |open| hops_with_a_choice(instance, open, lightpaths, &between);
    let mut hops: Vec<_> = open.iter().copied().flat_map(hops_of).collect();
    hops.sort_by_key(|hop| lightpaths[hop.open.lightpath].first_slot);
    let pairs = lightpaths.iter().enumerate().filter_map(|(at, path)| Some((at, path.backup_of?)));
    let mates: HashMap<_, _> = pairs.flat_map(|(a, b)| [(a, b), (b, a)]).collect();
    let symmetric = open.iter().filter(|open| !open.fibres_given).count() == lightpaths.len()
        && !instance.has_taken_cells()
        && !instance.fibre_continuity()
        && mates.is_empty()
        && hops.iter().all(|hop| hop.rules.is_empty());
    let mut search =
        Search { instance, lightpaths, mates, hops, held, chosen: Vec::new(), symmetric, steps: 0 };
    let settled = search.run();
    let links = search.hops.iter().zip(search.chosen).map(|(hop, ((arc, fibre), _))| {
        (hop.open.lightpath, hop.position, hop.arcs[arc].link, fibre)
    });
    for (at, position, link, fibre) in links.collect::<Vec<_>>() {
        (lightpaths[at].links[position], lightpaths[at].fibres[position]) = (link, fibre);
    }
    settled
}

/// The cells that a lightpath holds, with its guard.
fn cells(instance: &Instance, path: &Lightpath) -> Range<u64> {
    let first = u64::from(path.first_slot);
    first..first + u64::from(path.width) + u64::from(instance.guard_slots())
}

/// Gives each fixed lightpath its own links and fibres, and returns the others.
fn without_fixed<'a>(
    instance: &Instance,
    lightpaths: &mut [Lightpath],
    open: &'a [Open],
) -> Vec<&'a Open> {
    let key = |path: &Lightpath| {
        (path.demand, path.mode, path.first_slot, path.route.clone(), path.backup_of.is_some())
    };
    let mut fixed: HashMap<_, Vec<&Lightpath>> = HashMap::new();
    instance.fixed().iter().rev().for_each(|path| fixed.entry(key(path)).or_default().push(path));
    let is_free = |open: &&Open| {
        let path = &mut lightpaths[open.lightpath];
        let Some(own) = (!fixed.is_empty()).then(|| fixed.get_mut(&key(path))?.pop()).flatten()
        else {
            return true;
        };
        path.links.clone_from(&own.links);
        if !open.fibres_given {
            path.fibres.clone_from(&own.fibres);
        }
        false
    };
    open.iter().filter(is_free).collect()
}

/// Returns the hops of a lightpath that have a choice, and sets the links of the others.
fn hops_with_a_choice<'a>(
    instance: &'a Instance,
    open: &'a Open,
    lightpaths: &mut [Lightpath],
    between: &'a HashMap<(usize, usize), Vec<LinkArc>>,
) -> Vec<Hop<'a>> {
    let (path, mut hops) = (&mut lightpaths[open.lightpath], Vec::new());
    let limits = [
        instance.demands().get(path.demand).and_then(|demand| demand.max_km),
        path.mode.and_then(|mode| {
            let mode = instance.modes().get(mode)?;
            mode.reach_km.or_else(|| mode.reach_km_by_band.as_ref()?[path.band(instance)?])
        }),
    ];
    let mut slack_mm = limits.into_iter().flatten().map(reach_mm).min().unwrap_or(UNLIMITED);
    for (position, ends) in path.route.windows(2).enumerate() {
        let Some(arcs) = between.get(&(ends[0], ends[1])) else { continue };
        let shortest = arcs[arcs.len() - 1];
        slack_mm = slack_mm.saturating_sub(shortest.mm);
        let has_choice = arcs.len() > 1 || instance.links()[shortest.link].fibres > 1;
        match has_choice && position < path.fibres.len() {
            true => hops.push((position, arcs)),
            false => path.links[position] = shortest.link,
        }
    }
    // Under fibre continuity, a hop with one fibre settles the fibre of all.
    let is_settled = instance.fibre_continuity() && hops.len() + 1 < path.route.len();
    let hop = |(position, arcs): (usize, &'a Vec<LinkArc>)| {
        let rules =
            if arcs.len() > 1 { LinkRules::new(instance, path) } else { LinkRules::default() };
        Hop { open, position, arcs, slack_mm, rules, fibre_given: open.fibres_given || is_settled }
    };
    hops.into_iter().map(hop).collect()
}

impl Search<'_> {
    /// False if it gave up. Without a valid choice it keeps first fit's, whose conflicts the verifier names.
    fn run(&mut self) -> bool {
        let (named, mut all_fit) = (self.held.clone(), true);
        while let Some(hop) = self.hops.get(self.chosen.len()) {
            let path = &self.lightpaths[hop.open.lightpath];
            let allowed = hop.arcs.iter().rposition(|arc| self.is_allowed(arc.link));
            let shortest = (allowed.unwrap_or(hop.arcs.len() - 1), path.fibres[hop.position]);
            if !self.place_next(None, &mut |_| {}) {
                self.chosen.push((shortest, self.slack()));
                all_fit = false;
            }
        }
        if all_fit {
            return true;
        }
        let first_fit = std::mem::take(&mut self.chosen);
        (self.held, self.steps) = (named, 0);
        let found = self.backjump();
        if found != Some(true) {
            self.chosen = first_fit;
        }
        found.is_some()
    }

    /// Whether a valid choice exists; none if the steps ran out.
    fn backjump(&mut self) -> Option<bool> {
        let mut culprits = vec![BTreeSet::new(); self.hops.len()];
        let mut after = None;
        while self.chosen.len() < self.hops.len() {
            if self.steps > SEARCH_STEPS {
                return None;
            }
            let depth = self.chosen.len();
            if self.place_next(after.take(), &mut |hop| _ = culprits[depth].insert(hop)) {
                continue;
            }
            let mut blamed = std::mem::take(&mut culprits[depth]);
            let Some(latest) = blamed.pop_last() else { return Some(false) };
            self.steps += blamed.len();
            culprits[latest].extend(blamed);
            culprits[latest + 1..depth].iter_mut().for_each(BTreeSet::clear);
            after = Some(self.chosen[latest].0);
            for (hop, ((arc, fibre), _)) in
                self.hops[latest..].iter().zip(self.chosen.drain(latest..))
            {
                let first = self.lightpaths[hop.open.lightpath].first_slot;
                self.held.remove(&(hop.arcs[arc].lane, fibre, first.into()));
            }
        }
        Some(true)
    }

    /// Whether the next hop's demand lets it take a link, after those that its route has so far.
    fn is_allowed(&self, link: usize) -> bool {
        let hop = &self.hops[self.chosen.len()];
        let earlier = (self.hops.iter().zip(&self.chosen).rev())
            .take_while(|(other, _)| other.open.lightpath == hop.open.lightpath)
            .map(|(other, &((arc, _), _))| (other.position, other.arcs[arc].link));
        hop.rules.allow(earlier.chain([(hop.position, link)]))
    }

    /// What the next hop's route may still add to its length.
    fn slack(&self) -> u64 {
        let (depth, lightpath) = (self.chosen.len(), |at: usize| self.hops[at].open.lightpath);
        match self.chosen.last() {
            Some(&(_, left)) if lightpath(depth - 1) == lightpath(depth) => left,
            _ => self.hops[depth].slack_mm,
        }
    }

    /// Gives the next hop its first valid choice after `after`, if it has one. Each earlier hop that
    /// rules out a choice is passed to `blame`.
    fn place_next(&mut self, after: Option<Choice>, blame: &mut dyn FnMut(usize)) -> bool {
        let (depth, slack) = (self.chosen.len(), self.slack());
        let hop @ Hop { open, arcs, .. } = &self.hops[depth];
        let path = &self.lightpaths[open.lightpath];
        let Range { start, end } = cells(self.instance, path);
        let mut given = hop.fibre_given.then(|| path.fibres[hop.position]);
        let goes_on = depth > 0 && self.hops[depth - 1].open.lightpath == open.lightpath;
        if self.instance.fibre_continuity() && goes_on && given.is_none() {
            given = Some(self.chosen[depth - 1].0.1);
            blame(depth - 1);
        }
        for (index, arc) in arcs.iter().enumerate().skip(after.map_or(0, |(arc, _)| arc)) {
            self.steps += 1;
            if self.symmetric && after.is_some_and(|(tried, _)| arcs[tried].mm == arc.mm) {
                continue;
            }
            let left = slack.checked_sub(arc.mm - arcs[arcs.len() - 1].mm);
            let Some(left) = left.filter(|_| self.is_allowed(arc.link)) else {
                let same_route = |&at: &usize| self.hops[at].open.lightpath == open.lightpath;
                self.steps += (0..depth).rev().take_while(same_route).map(&mut *blame).count();
                continue;
            };
            if let Some(&mate) = self.mates.get(&open.lightpath).filter(|_| arcs.len() > 1) {
                let is_on_it = |&earlier: &usize| {
                    let (other, ((chosen, _), _)) = (&self.hops[earlier], self.chosen[earlier]);
                    other.open.lightpath == mate && other.arcs[chosen].link == arc.link
                };
                self.steps += depth;
                if self.lightpaths.get(mate).is_some_and(|mate| mate.links.contains(&arc.link))
                    || (0..depth).find(is_on_it).map(&mut *blame).is_some()
                {
                    continue;
                }
            }
            let taken = self.instance.taken(arc.lane);
            for fibre in 0..self.instance.links()[arc.link].fibres {
                self.steps += 1;
                let next = taken
                    .partition_point(|run| (run.fibre, u64::from(run.cells.end)) <= (fibre, start));
                if Some((index, fibre)) <= after
                    || given.is_some_and(|given| given != fibre)
                    || taken
                        .get(next)
                        .is_some_and(|run| run.fibre == fibre && u64::from(run.cells.start) < end)
                {
                    continue;
                }
                match self.held.range((arc.lane, fibre, 0)..(arc.lane, fibre, end)).next_back() {
                    Some((_, &(other_end, holder))) if other_end > start => {
                        holder.into_iter().for_each(&mut *blame)
                    }
                    _ => {
                        self.held.insert((arc.lane, fibre, start), (end, Some(depth)));
                        self.chosen.push(((index, fibre), left));
                        return true;
                    }
                }
            }
        }
        false
    }
}
