//! Links and fibres for lightpaths that name only their nodes.
//!
//! Taken from the lowest slot up, any free fibre is as good as another of the
//! same length, so first fit is exact. Only a limit of reach over parallel
//! links of different lengths, taken cells, backups, a demand's own routes, or a plan that names
//! some of its links, needs a search: depth first, with conflict-directed backjumping (Prosser, 1993).

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, HashMap};

use fwdm_model::units::{UNLIMITED, reach_mm};
use fwdm_model::{Instance, Lightpath, LinkArc};

use super::route_rules::LinkRules;

/// The fibres that the search may try, beyond those of one pass.
const SEARCH_STEPS: usize = 20_000_000;

/// A lightpath whose links are to be chosen.
pub(super) struct Open {
    pub lightpath: usize,
    pub fibres_given: bool,
}

/// One hop with a choice.
struct Hop<'a> {
    lightpath: usize,
    position: usize,
    /// Its arcs, the longest first, which keeps the short ones for those who need them.
    arcs: &'a [LinkArc],
    fibre: Option<u32>,
    first: u64,
    /// The slot after its guard.
    end: u64,
    /// How much longer than its shortest form the whole route may be.
    slack_mm: u64,
    /// The lightpath that it protects or is protected by, and that one's links if they are settled.
    mate: Option<(usize, Vec<usize>)>,
    rules: LinkRules<'a>,
}

/// An arc, by its position in [`Hop::arcs`], and a fibre.
type Choice = (usize, u32);

struct Search<'a> {
    instance: &'a Instance,
    hops: Vec<Hop<'a>>,
    /// By lane, fibre and first slot: the end, and the hop if it can be moved.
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
    let open = &without_fixed(instance, lightpaths, open);
    let mates = mates(lightpaths, open);
    let mut between: HashMap<(usize, usize), Vec<LinkArc>> = HashMap::new();
    for &arc in instance.network().arcs() {
        let mut arc = arc;
        arc.mm = if instance.limits_reach() { arc.mm } else { 0 };
        between.entry((arc.from, arc.to)).or_default().push(arc);
    }
    between.values_mut().for_each(|arcs| arcs.sort_by_key(|arc| Reverse(arc.mm)));
    let mut search = Search {
        instance,
        hops: Vec::new(),
        held: BTreeMap::new(),
        chosen: Vec::new(),
        symmetric: open.len() == lightpaths.len()
            && open.iter().all(|open| !open.fibres_given)
            && !instance.has_taken_cells()
            && mates.is_empty(),
        steps: 0,
    };
    lightpaths.iter().for_each(|path| search.hold_named_links(path));
    search.hold_taken_cells();
    for open in open {
        search.add_hops(open, &mut lightpaths[open.lightpath], &between);
    }
    search.hops.iter_mut().for_each(|hop| hop.mate = mates.get(&hop.lightpath).cloned());
    search.hops.sort_by_key(|hop| (hop.first, hop.lightpath, hop.position));
    search.symmetric &= search.hops.iter().all(|hop| hop.rules.is_empty());
    let settled = search.run();
    for (hop, &((arc, fibre), _)) in search.hops.iter().zip(&search.chosen) {
        let path = &mut lightpaths[hop.lightpath];
        path.links[hop.position] = hop.arcs[arc].link;
        path.fibres[hop.position] = fibre;
    }
    settled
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

/// For each lightpath of a pair: the other, and its links unless they are still to be chosen.
fn mates(lightpaths: &[Lightpath], open: &[&Open]) -> HashMap<usize, (usize, Vec<usize>)> {
    let pairs = lightpaths.iter().enumerate().filter_map(|(at, path)| Some((at, path.backup_of?)));
    let with_links = |(own, mate): (usize, usize)| {
        let is_open = open.binary_search_by_key(&mate, |open| open.lightpath).is_ok();
        Some((own, (mate, if is_open { Vec::new() } else { lightpaths.get(mate)?.links.clone() })))
    };
    pairs
        .flat_map(|(backup, working)| [(backup, working), (working, backup)])
        .filter_map(with_links)
        .collect()
}

impl<'a> Search<'a> {
    /// A run stands for any lightpaths within it, as only the last that starts below a slot is looked at.
    fn hold_taken_cells(&mut self) {
        for lane in 0..self.instance.network().lanes().len() {
            for run in self.instance.taken(lane) {
                let [first, end] =
                    [run.cells.start, run.cells.end].map(|cell| (lane, run.fibre, cell.into()));
                let inside: Vec<_> = self.held.range(first..end).map(|(&key, _)| key).collect();
                inside.iter().for_each(|key| _ = self.held.remove(key));
                self.held.insert(first, (end.2, None));
            }
        }
    }

    fn span(&self, path: &Lightpath) -> (u64, u64) {
        let first = u64::from(path.first_slot);
        (first, first + u64::from(path.width) + u64::from(self.instance.guard_slots()))
    }

    fn hold_named_links(&mut self, path: &Lightpath) {
        let (network, (first, end)) = (self.instance.network(), self.span(path));
        for (arc, &fibre) in path.arcs(self.instance).zip(&path.fibres) {
            self.held.insert((network.arcs()[arc].lane, fibre, first), (end, None));
        }
    }

    fn add_hops(
        &mut self,
        open: &Open,
        path: &mut Lightpath,
        between: &'a HashMap<(usize, usize), Vec<LinkArc>>,
    ) {
        let instance = self.instance;
        let limits = [
            instance.demands().get(path.demand).and_then(|demand| demand.max_km),
            path.mode.and_then(|mode| instance.modes().get(mode)?.reach_km),
        ];
        let mut slack_mm = limits.into_iter().flatten().map(reach_mm).min().unwrap_or(UNLIMITED);
        let (start, (first, end)) = (self.hops.len(), self.span(path));
        for (position, ends) in path.route.windows(2).enumerate() {
            let Some(arcs) = between.get(&(ends[0], ends[1])) else { continue };
            let shortest = arcs[arcs.len() - 1];
            path.links[position] = shortest.link;
            slack_mm = slack_mm.saturating_sub(shortest.mm);
            let has_choice = arcs.len() > 1 || instance.links()[shortest.link].fibres > 1;
            if let Some(&fibre) = path.fibres.get(position).filter(|_| has_choice) {
                let (lightpath, fibre) = (open.lightpath, open.fibres_given.then_some(fibre));
                self.hops.push(Hop {
                    lightpath,
                    position,
                    arcs,
                    fibre,
                    first,
                    end,
                    slack_mm,
                    mate: None,
                    rules: match arcs.len() {
                        1 => LinkRules::default(),
                        _ => LinkRules::new(instance, path),
                    },
                });
            }
        }
        self.hops[start..].iter_mut().for_each(|hop| hop.slack_mm = slack_mm);
    }

    fn run(&mut self) -> bool {
        let fixed = self.held.clone();
        if self.first_fit() {
            return true;
        }
        let first_fit = std::mem::take(&mut self.chosen);
        (self.held, self.steps) = (fixed, 0);
        let found = self.backjump();
        if found != Some(true) {
            self.chosen = first_fit;
        }
        found.is_some()
    }

    /// Places every hop, on its shortest link if none is free. True if all found room.
    fn first_fit(&mut self) -> bool {
        let mut all_fit = true;
        while let Some(hop) = self.hops.get(self.chosen.len()) {
            let allowed = hop.arcs.iter().rposition(|arc| self.is_allowed(arc.link));
            let fallback = (allowed.unwrap_or(hop.arcs.len() - 1), hop.fibre.unwrap_or(0));
            match self.next_choice(None, &mut |_| {}) {
                Some(choice) => self.take(choice),
                None => {
                    self.chosen.push((fallback, self.slack()));
                    all_fit = false;
                }
            }
        }
        all_fit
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
            if let Some(choice) =
                self.next_choice(after.take(), &mut |hop| _ = culprits[depth].insert(hop))
            {
                self.take(choice);
                continue;
            }
            let mut blamed = std::mem::take(&mut culprits[depth]);
            let Some(latest) = blamed.pop_last() else { return Some(false) };
            self.steps += blamed.len();
            culprits[latest].extend(blamed);
            culprits[latest + 1..depth].iter_mut().for_each(BTreeSet::clear);
            while self.chosen.len() > latest {
                after = self.undo();
            }
        }
        Some(true)
    }

    /// Whether the next hop's demand lets it take a link, after those that its route has so far.
    fn is_allowed(&self, link: usize) -> bool {
        let hop = &self.hops[self.chosen.len()];
        let earlier = (self.hops.iter().zip(&self.chosen).rev())
            .take_while(|(other, _)| other.lightpath == hop.lightpath)
            .map(|(other, &((arc, _), _))| (other.position, other.arcs[arc].link));
        hop.rules.allow(earlier.chain([(hop.position, link)]))
    }

    /// What the next hop's route may still add to its length.
    fn slack(&self) -> u64 {
        let hop = &self.hops[self.chosen.len()];
        match self.chosen.last() {
            Some(&(_, left)) if self.hops[self.chosen.len() - 1].lightpath == hop.lightpath => left,
            _ => hop.slack_mm,
        }
    }

    /// The next hop's first valid choice after `after`. It blames each hop that rules one out.
    fn next_choice(
        &mut self,
        after: Option<Choice>,
        blame: &mut dyn FnMut(usize),
    ) -> Option<Choice> {
        let (depth, slack) = (self.chosen.len(), self.slack());
        let hop = &self.hops[depth];
        for (index, arc) in hop.arcs.iter().enumerate().skip(after.map_or(0, |(arc, _)| arc)) {
            self.steps += 1;
            if self.symmetric && after.is_some_and(|(tried, _)| hop.arcs[tried].mm == arc.mm) {
                continue;
            }
            if arc.mm - hop.arcs[hop.arcs.len() - 1].mm > slack || !self.is_allowed(arc.link) {
                let same_route = |&earlier: &usize| self.hops[earlier].lightpath == hop.lightpath;
                self.steps += (0..depth).rev().take_while(same_route).map(&mut *blame).count();
                continue;
            }
            if let Some((mate, links)) = hop.mate.as_ref().filter(|_| hop.arcs.len() > 1) {
                let is_on_it = |&earlier: &usize| {
                    let (other, ((chosen, _), _)) = (&self.hops[earlier], self.chosen[earlier]);
                    other.lightpath == *mate && other.arcs[chosen].link == arc.link
                };
                self.steps += depth;
                if links.contains(&arc.link) || (0..depth).find(is_on_it).map(&mut *blame).is_some()
                {
                    continue;
                }
            }
            for fibre in 0..self.instance.links()[arc.link].fibres {
                self.steps += 1;
                if Some((index, fibre)) <= after || hop.fibre.is_some_and(|given| given != fibre) {
                    continue;
                }
                match self.held.range((arc.lane, fibre, 0)..(arc.lane, fibre, hop.end)).next_back()
                {
                    Some((_, &(end, holder))) if end > hop.first => {
                        holder.into_iter().for_each(&mut *blame)
                    }
                    _ => return Some((index, fibre)),
                }
            }
        }
        None
    }

    fn take(&mut self, (arc, fibre): Choice) {
        let hop = &self.hops[self.chosen.len()];
        let left = self.slack() - (hop.arcs[arc].mm - hop.arcs[hop.arcs.len() - 1].mm);
        self.held
            .insert((hop.arcs[arc].lane, fibre, hop.first), (hop.end, Some(self.chosen.len())));
        self.chosen.push(((arc, fibre), left));
    }

    fn undo(&mut self) -> Option<Choice> {
        let ((arc, fibre), _) = self.chosen.pop()?;
        let hop = &self.hops[self.chosen.len()];
        self.held.remove(&(hop.arcs[arc].lane, fibre, hop.first));
        Some((arc, fibre))
    }
}
