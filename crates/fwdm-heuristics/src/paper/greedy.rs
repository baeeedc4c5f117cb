//! Greedy-RWSA (5.2.1).

use fwdm_model::{
    Carrier, Clock, Features, Instance, Lightpath, Limits, Metric, Observer, Outcome, SolveError,
    Solver, Statistic, Stop, TieRule, check_support,
};
use fwdm_service::routes::Layers;
use fwdm_service::{Barred, LegalRoutes};

use super::requests::Request;
use super::sequence::{Place, Rule, Sequence, place_all};
use super::{Placed, Saturation, conclude};

const WORD: usize = u64::BITS as usize;

/// Greedy-RWSA: each lightpath looks at the K lowest slots at which any legal
/// route is free, and takes the shortest such route, the lower on a tie.
#[derive(Clone, Debug)]
pub struct Greedy {
    /// The paper's K. With none, every K is tried.
    k: Option<usize>,
    metric: Metric,
    tie: TieRule,
}

impl Greedy {
    /// Greedy-RWSA over `k` slots, at least 1, by hops and with the paper's tie rule.
    pub fn new(k: usize) -> Self {
        Self { k: Some(k.max(1)), ..Self::sweep() }
    }

    /// The best of Greedy-RWSA for every K up to the estimate of [`Saturation`].
    pub fn sweep() -> Self {
        Self { k: None, metric: Metric::Hops, tie: TieRule::Paper }
    }

    /// Sets what makes a route short.
    #[must_use]
    pub fn metric(mut self, metric: Metric) -> Self {
        self.metric = metric;
        self
    }

    /// Sets the choice among equally narrow mixes of modes.
    #[must_use]
    pub fn tie_rule(mut self, tie: TieRule) -> Self {
        self.tie = tie;
        self
    }

    /// The K beyond which nothing changes; none if a demand cannot be served, or a rule is not
    /// [supported](Solver::supports).
    pub fn saturation(&self, instance: &Instance) -> Option<Saturation> {
        check_support(self, instance).ok()?;
        self.measure(instance, &Limits::default().start()).ok()
    }

    fn measure(&self, instance: &Instance, clock: &Clock) -> Result<Saturation, Stop> {
        let (adaptive, _) = self.place(instance, 1, clock)?;
        let (_, observed) = self.place(instance, usize::MAX, clock)?;
        Ok(Saturation::new(instance, &adaptive, observed))
    }

    /// Places all lightpaths. Also returns the most first slots that any one of them compared.
    fn place(
        &self,
        instance: &Instance,
        k: usize,
        clock: &Clock,
    ) -> Result<(Vec<Lightpath>, usize), Stop> {
        let layers = (0..instance.cores().unwrap_or(1)).map(|_| Layers::default()).collect();
        let mut rule = LowestSlots { k, layers, deepest: 1, full_below: None };
        Ok((place_all(instance, self.metric, self.tie, clock, &mut rule)?, rule.deepest))
    }

    fn best_k(&self, instance: &Instance, clock: &Clock, observer: &dyn Observer) -> Outcome {
        let saturation = match self.measure(instance, clock) {
            Ok(saturation) => saturation,
            Err(stop) => return conclude(instance, Err(stop), observer),
        };
        let mut best = Outcome::default();
        for k in 1..=saturation.estimate.min(saturation.observed) {
            let outcome = conclude(instance, self.lightpaths(instance, k, clock), observer);
            if outcome.stop != Stop::Finished {
                best.stop = outcome.stop;
                break;
            }
            if outcome
                .score()
                .is_some_and(|score| best.score().is_none_or(|best| score.beats(best)))
            {
                best = outcome;
                best.statistics.insert("k_best".into(), Statistic::Count(k as u64));
            }
        }
        let Saturation { estimate, observed, worst_case } = saturation;
        for (name, k) in [
            ("k_sat_estimate", estimate),
            ("k_sat_observed", observed),
            ("k_worst_case", worst_case),
        ] {
            best.statistics.insert(name.into(), Statistic::Count(k as u64));
        }
        best
    }

    fn lightpaths(&self, instance: &Instance, k: usize, clock: &Clock) -> Placed {
        self.place(instance, k, clock).map(|(lightpaths, _)| lightpaths)
    }
}

impl Solver for Greedy {
    fn name(&self) -> &str {
        "greedy"
    }

    fn supports(&self) -> Features {
        Features::VERSION_3
    }

    fn solve(
        &self,
        instance: &Instance,
        limits: &Limits,
        observer: &dyn Observer,
    ) -> Result<Outcome, SolveError> {
        check_support(self, instance)?;
        let clock = limits.start();
        Ok(match self.k {
            Some(k) => conclude(instance, self.lightpaths(instance, k, &clock), observer),
            None => self.best_k(instance, &clock, observer),
        })
    }
}

struct LowestSlots {
    k: usize,
    /// The paper's auxiliary graphs: one set, or under fibre continuity one for each fibre number.
    layers: Vec<Layers>,
    deepest: usize,
    /// The last demand and carrier, and the 64-slot word below which they found no route. The next
    /// lightpath of the same kind starts its scan there.
    full_below: Option<((usize, Carrier), usize)>,
}

impl Rule for LowestSlots {
    /// Of several carriers, takes the one whose lightpath ends lowest.
    fn place(
        &mut self,
        sequence: &mut Sequence,
        request: &Request,
        barred: &Barred,
    ) -> Result<Option<Place>, Stop> {
        let mut places = Vec::new();
        for &carrier in &request.carriers {
            places.extend(self.place_carrier(sequence, request.demand, carrier, barred)?);
        }
        Ok(places.into_iter().min_by_key(Place::end_slot))
    }
}

impl LowestSlots {
    fn place_carrier(
        &mut self,
        sequence: &mut Sequence,
        demand: usize,
        carrier: Carrier,
        barred: &Barred,
    ) -> Result<Option<Place>, Stop> {
        let Sequence { instance, router, occupancy, clock, .. } = sequence;
        let legal = LegalRoutes::new(instance, demand, &[carrier]);
        let allowed = |arc| barred.allows(instance.network(), arc);
        let Some(ideal) = legal.shortest(router, allowed) else {
            return Ok(None);
        };
        let known = self.full_below.filter(|&(of, _)| of == (demand, carrier));
        let (mut best, mut seen) = (None::<Place>, 0);
        'slots: for word in known.map_or(carrier.window().start as usize / WORD, |(_, word)| word)..
        {
            clock.stop().map_or(Ok(()), Err)?;
            if seen == 0 && barred.is_empty() {
                self.full_below = Some(((demand, carrier), word));
            }
            let mut joined = 0;
            for (layers, fibre) in self.layers.iter_mut().zip(0..) {
                joined |= layers.join(instance.network(), &legal, |arc| {
                    match instance.fibre_continuity() {
                        true => occupancy.free_starts_on(arc, fibre, carrier.width, word),
                        false => occupancy.free_starts(arc, carrier.width, word),
                    }
                });
            }
            for bit in (0..WORD).filter(|bit| joined >> bit & 1 == 1) {
                let first_slot = (word * WORD + bit) as u32;
                if instance.may_block(demand) && !instance.fits(first_slot + carrier.width) {
                    break 'slots;
                }
                // Above all bands, a place only shows that the plan will not fit.
                let is_above_bands = instance.end_of_bands().is_some_and(|end| first_slot >= end);
                if is_above_bands && best.is_some() {
                    break 'slots;
                } else if !is_above_bands && !carrier.may_start_at(first_slot) {
                    continue;
                }
                let routes = self.layers.iter().filter_map(|layers| {
                    let route = legal
                        .shortest(router, |arc| layers.has_room(arc, bit as u32) && allowed(arc))?;
                    Some((router.length(&route), route))
                });
                let Some((length, route)) = routes.min_by_key(|&(length, _)| length) else {
                    continue;
                };
                if best.as_ref().is_none_or(|best| length < router.length(&best.route)) {
                    best = Some(Place { carrier, route, first_slot });
                }
                seen += 1;
                if seen == self.k || length == router.length(&ideal) {
                    break 'slots;
                }
            }
        }
        self.deepest = self.deepest.max(seen);
        Ok(best)
    }
}
