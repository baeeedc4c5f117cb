//! Tries every choice for every need, in every slot and on every fibre.

use std::collections::HashMap;
use std::rc::Rc;

use fwdm_model::{Instance, Lightpath, Plan};

use super::limits::{GaveUp, widest};
use super::needs::{Need, band_of, needs};

const STEPS: u64 = 2_000_000;

/// The continuation to call once a lightpath is placed.
type GoOn<'a, 'b> = &'b mut dyn FnMut(&mut Search<'a>) -> Result<(), GaveUp>;

pub(super) struct Search<'a> {
    instance: &'a Instance,
    needs: Rc<[Need]>,
    /// The needs to meet, in order.
    wanted: Vec<usize>,
    band: u32,
    /// The taken slots of each fibre of each [span](Self::span), with the guard above them.
    taken: Vec<Vec<u128>>,
    /// The first slot and then the fibres of each placed lightpath.
    places: Vec<u32>,
    /// The need and the choice of each placed lightpath or pair.
    chosen: Vec<(usize, usize)>,
    best: Option<(f64, Plan)>,
    least_prices: HashMap<(usize, u64), f64>,
    steps: u64,
}

impl<'a> Search<'a> {
    pub fn new(instance: &'a Instance, price: &dyn Fn(&Lightpath) -> f64) -> Result<Self, GaveUp> {
        if widest(instance) + instance.guard_slots() >= u128::BITS {
            return Err(GaveUp);
        }
        let fibres = |link: &fwdm_model::Link| [0, 1].map(|_| vec![0; link.fibres as usize]);
        let mut search = Self {
            instance,
            needs: needs(instance, price)?.into(),
            wanted: Vec::new(),
            band: 0,
            taken: instance.links().iter().flat_map(fibres).collect(),
            places: Vec::new(),
            chosen: Vec::new(),
            best: None,
            least_prices: HashMap::new(),
            steps: 0,
        };
        search.take_reserved_and_fixed();
        Ok(search)
    }

    fn take_reserved_and_fixed(&mut self) {
        let instance = self.instance;
        for range in instance.reserved() {
            let slots = self.slots(range.first_slot, range.width);
            for (index, link) in instance.links().iter().enumerate() {
                for (from, fibre) in (0..link.fibres).flat_map(|f| [(link.from, f), (link.to, f)]) {
                    if range.link.is_none_or(|own| own == index)
                        && range.from.is_none_or(|own| own == from)
                        && range.fibre.is_none_or(|own| own == fibre)
                    {
                        let span = self.span(index, from);
                        self.taken[span][fibre as usize] |= slots;
                    }
                }
            }
        }
        for path in instance.fixed() {
            for (hop, &fibre) in path.fibres.iter().enumerate() {
                let span = self.span(path.links[hop], path.route[hop]);
                self.taken[span][fibre as usize] |= self.slots(path.first_slot, path.width);
            }
        }
    }

    /// The index of one direction of a link. In a duplex instance, both directions share it.
    fn span(&self, link: usize, from: usize) -> usize {
        2 * link + usize::from(!self.instance.duplex() && self.instance.links()[link].from != from)
    }

    fn slots(&self, first_slot: u32, width: u32) -> u128 {
        let from = |slot: u32| u128::MAX.checked_shl(slot).unwrap_or(0);
        from(first_slot) & !from(first_slot + width + self.instance.guard_slots())
    }

    /// The cheapest plan in `band` slots for the demands that are `carried`.
    pub fn cheapest(&mut self, band: u32, carried: &[bool]) -> Result<Option<Plan>, GaveUp> {
        if self.instance.fixed().iter().any(|path| path.end_slot() > band) {
            return Ok(None);
        }
        self.band = band;
        self.least_prices.clear();
        let all = (0..self.needs.len()).filter(|&need| carried[self.needs[need].demand]);
        let all: Vec<_> = all.collect();
        // Each need is first tried alone. Otherwise an impossible need would be tried with every
        // way to meet the others.
        for wanted in all.iter().map(|&need| vec![need]).chain([all.clone()]) {
            (self.wanted, self.best) = (wanted, None);
            self.begin(0, 0.0)?;
            if self.best.is_none() {
                break;
            }
        }
        Ok(self.best.take().map(|(_, plan)| plan))
    }

    /// Meets the wanted needs from `position` on.
    fn begin(&mut self, position: usize, spent: f64) -> Result<(), GaveUp> {
        match self.wanted.get(position) {
            Some(&need) => return self.meet(position, self.needs[need].rate, (0, 0), spent),
            None if self.is_beaten(spent) => {}
            None => self.best = Some((spent, self.plan())),
        }
        Ok(())
    }

    fn is_beaten(&self, price: f64) -> bool {
        self.best.as_ref().is_some_and(|(best, _)| price >= best - 1e-9)
    }

    /// Covers the `missing` rate of a need. To avoid permutations, its choices ascend by index and
    /// first slot, starting at `from`.
    fn meet(
        &mut self,
        position: usize,
        missing: u64,
        from: (usize, u32),
        spent: f64,
    ) -> Result<(), GaveUp> {
        if missing == 0 {
            return self.begin(position + 1, spent);
        }
        let (needs, need) = (self.needs.clone(), self.wanted[position]);
        let later: f64 = (position + 1..self.wanted.len())
            .map(|at| self.least_price(self.wanted[at], needs[self.wanted[at]].rate))
            .sum();
        for (index, choice) in needs[need].choices.iter().enumerate().skip(from.0) {
            self.step()?;
            let (missing, spent) = (missing.saturating_sub(choice.rate), spent + choice.price);
            let least = spent + self.least_price(need, missing) + later;
            if least.is_infinite() {
                continue;
            }
            let (first, lowest) = (self.places.len(), if index == from.0 { from.1 } else { 0 });
            self.chosen.push((need, index));
            self.place(&choice.lightpaths, lowest, least, &mut |search| {
                search.meet(position, missing, (index, search.places[first]), spent)
            })?;
            self.chosen.pop();
        }
        Ok(())
    }

    /// The least price of covering `missing` of a need, if the band were empty.
    fn least_price(&mut self, need: usize, missing: u64) -> f64 {
        if missing == 0 {
            return 0.0;
        } else if let Some(&known) = self.least_prices.get(&(need, missing)) {
            return known;
        }
        let (needs, mut least) = (self.needs.clone(), f64::INFINITY);
        for choice in &needs[need].choices {
            if choice.lightpaths.iter().all(|path| path.end_slot() <= self.band) {
                let rest = self.least_price(need, missing.saturating_sub(choice.rate));
                least = least.min(choice.price + rest);
            }
        }
        self.least_prices.insert((need, missing), least);
        least
    }

    /// Calls `go_on` for every way to place these lightpaths, for as long as the price `least`
    /// could beat the best plan.
    fn place(
        &mut self,
        paths: &[Lightpath],
        lowest: u32,
        least: f64,
        go_on: GoOn<'a, '_>,
    ) -> Result<(), GaveUp> {
        let Some((path, rest)) = paths.split_first() else { return go_on(self) };
        let own = band_of(self.instance, path).map(|band| &self.instance.bands()[band]);
        let end = own.map_or(self.band, |own| self.band.min(own.first_slot + own.width));
        for slot in lowest.max(path.first_slot)..(end + 1).saturating_sub(path.width) {
            if self.is_beaten(least) {
                break;
            }
            self.places.push(slot);
            let slots = self.slots(slot, path.width);
            self.hold(path, 0, slots, &mut |search| search.place(rest, 0, least, go_on))?;
            self.places.pop();
        }
        Ok(())
    }

    /// Calls `go_on` for every way to hold `slots` on one fibre of each link from `hop` on.
    fn hold(
        &mut self,
        path: &Lightpath,
        hop: usize,
        slots: u128,
        go_on: GoOn<'a, '_>,
    ) -> Result<(), GaveUp> {
        self.step()?;
        let Some(&link) = path.links.get(hop) else { return go_on(self) };
        let span = self.span(link, path.route[hop]);
        for fibre in 0..self.taken[span].len() {
            let taken = self.taken[span][fibre];
            let is_worth_trying = match self.instance.fibre_continuity() {
                true => hop == 0 || self.places.last() == Some(&(fibre as u32)),
                false => !self.taken[span][..fibre].contains(&taken),
            };
            if taken & slots == 0 && is_worth_trying {
                self.taken[span][fibre] |= slots;
                self.places.push(fibre as u32);
                self.hold(path, hop + 1, slots, go_on)?;
                self.places.pop();
                self.taken[span][fibre] = taken;
            }
        }
        Ok(())
    }

    fn step(&mut self) -> Result<(), GaveUp> {
        self.steps += 1;
        if self.steps > STEPS { Err(GaveUp) } else { Ok(()) }
    }

    fn plan(&self) -> Plan {
        let (mut lightpaths, mut places) = (self.instance.fixed().to_vec(), self.places.iter());
        for &(need, choice) in &self.chosen {
            let working = lightpaths.len();
            for mut path in self.needs[need].choices[choice].lightpaths.clone() {
                let numbers = std::iter::once(&mut path.first_slot).chain(&mut path.fibres);
                numbers.zip(&mut places).for_each(|(number, &placed)| *number = placed);
                path.backup_of = path.backup_of.or((lightpaths.len() > working).then_some(working));
                lightpaths.push(path);
            }
        }
        Plan::new(lightpaths)
    }
}
