//! From a plan to the values of the variables, for every formulation.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};
use std::ops::Range;

use fwdm_backend::good_lp::Variable;
use fwdm_model::{Instance, Lightpath, Plan};

use crate::added::{Added, Mate, pairs};
use crate::program::{Pairing, Partner, Program};
use crate::setup::Setup;

/// Encodes a plan as values of the variables; none if the model cannot represent one of its lightpaths.
pub(crate) fn encode(program: &Program<'_>, setup: &Setup<'_>, plan: &Plan) -> Option<Vec<f64>> {
    let instance = program.instance();
    let added = Added::of(instance, plan);
    let mut encoder = Encoder::new(program, setup, &added);
    // This is the order that the rows `pairs_in_order` and `legs_in_order` require.
    let mut pairs: Vec<_> =
        pairs(&added).iter().map(|pair| pair.map(|at| &added[at].path)).collect();
    pairs.sort_by_key(|&pair| Reverse(setup.problem.offered_by(pair)));
    for mut pair in pairs {
        pair.sort_by_key(|path| path.arcs(instance).next());
        encoder.add_pair(pair)?;
    }
    for Added { path, mate } in &added {
        match *mate {
            Mate::None => encoder.add(encoder.place(path, &(0..program.commodities.len()))?),
            Mate::Fixed(working) => encoder.add_backup(path, working)?,
            Mate::Pair(_) => {}
        }
        for (arc, fibre) in path.arcs(instance).zip(&path.fibres) {
            let place = (instance.network().arcs()[arc].lane, path.width, path.first_slot);
            encoder.add(program.fibres.get(&place).and_then(|fibres| fibres.get(fibre)).copied());
        }
    }
    for demand in plan.blocked(instance) {
        encoder.add([*program.blocked.get(&setup.identical.first(demand))?]);
    }
    Some(encoder.values)
}

/// The demand whose variables a lightpath uses, its mode, its width, its band, its first slot and its fibre number.
type Kind = (usize, Option<usize>, u32, Option<usize>, u32, Option<u32>);

struct Encoder<'a> {
    program: &'a Program<'a>,
    setup: &'a Setup<'a>,
    /// The lightpath variables of each kind in the plan, with their commodities.
    places: HashMap<Kind, Vec<(Variable, usize)>>,
    /// The flow legs that already have their one lightpath.
    full_legs: HashSet<usize>,
    values: Vec<f64>,
}

fn kind(setup: &Setup<'_>, path: &Lightpath) -> Kind {
    let (instance, has_slots) =
        (setup.problem.instance, setup.problem.settings.formulation.has_slots());
    let first_slot = if has_slots { path.first_slot } else { 0 };
    let fibre = path.core(instance).filter(|_| has_slots);
    (
        setup.identical.first(path.demand),
        path.mode,
        path.width,
        path.band(instance),
        first_slot,
        fibre,
    )
}

impl<'a> Encoder<'a> {
    fn new(program: &'a Program<'a>, setup: &'a Setup<'a>, added: &[Added]) -> Self {
        let mut places: HashMap<_, Vec<_>> =
            added.iter().map(|one| (kind(setup, &one.path), Vec::new())).collect();
        for (index, commodity) in program.commodities.iter().enumerate() {
            for x in &program.lightpaths[commodity.lightpaths.clone()] {
                if let Some(places) =
                    places.get_mut(&(x.demand, x.mode, x.width, x.band, x.first_slot, x.fibre))
                {
                    places.push((x.variable, index));
                }
            }
        }
        Self { program, setup, places, full_legs: HashSet::new(), values: program.initial.clone() }
    }

    fn add(&mut self, variables: impl IntoIterator<Item = Variable>) {
        for variable in variables {
            self.values[self.program.column(variable)] += 1.0;
        }
    }

    /// The variables to raise by 1 for a lightpath, in the first of these commodities that has room for
    /// it.
    fn place(&self, path: &Lightpath, commodities: &Range<usize>) -> Option<Vec<Variable>> {
        let (program, instance) = (self.program, self.program.instance());
        let candidates = self.places[&kind(self.setup, path)].iter();
        candidates.filter(|(_, at)| commodities.contains(at)).find_map(|&(count, at)| {
            let (column, commodity) = (program.column(count), &program.commodities[at]);
            let mut route: Vec<_> = path.arcs(instance).collect();
            if commodity.root == Some(instance.demands()[path.demand].to) {
                route = reversed(instance, &route)?;
            }
            let flows = &program.flows[commodity.flows.clone()];
            let on = |&arc: &usize| flows.iter().find(|f| f.arc == arc).map(|flow| flow.variable);
            let mut variables: Vec<_> = route.iter().map(on).collect::<Option<_>>()?;
            variables.push(count);
            variables.dedup();
            (self.values[column] < program.model.columns()[column].upper).then_some(variables)
        })
    }

    fn place_on_leg(&self, path: &Lightpath, leg: usize) -> Option<Vec<Variable>> {
        self.place(path, &self.program.legs[leg]).filter(|_| !self.full_legs.contains(&leg))
    }

    fn pairings(&self, demand: usize) -> impl Iterator<Item = &'a Pairing> + use<'a> {
        let all = &self.program.pairings;
        let from = all.partition_point(|pairing| pairing.demand < demand);
        all[from..].iter().take_while(move |pairing| pairing.demand == demand)
    }

    fn add_pair(&mut self, [one, other]: [&Lightpath; 2]) -> Option<()> {
        let capacity = self.setup.problem.offered_by([one, other]);
        let mut pairings = self.pairings(one.demand).filter(|pairing| pairing.capacity == capacity);
        let (pairing, variables) = pairings.find_map(|pairing| {
            let Partner::Leg(second) = pairing.partner else { return None };
            let both =
                |(a, b)| Some([self.place_on_leg(a, pairing.leg)?, self.place_on_leg(b, second)?]);
            Some((pairing, [(one, other), (other, one)].into_iter().find_map(both)?))
        })?;
        self.add(variables.into_iter().flatten().chain([pairing.variable]));
        self.full_legs.extend(pairing.has_own_legs.then_some(pairing.leg));
        Some(())
    }

    fn add_backup(&mut self, path: &Lightpath, working: usize) -> Option<()> {
        let (pairing, variables) = (self.pairings(path.demand))
            .filter(|pairing| pairing.partner == Partner::Fixed(working))
            .find_map(|pairing| Some((pairing, self.place_on_leg(path, pairing.leg)?)))?;
        self.add(variables.into_iter().chain([pairing.variable]));
        Some(())
    }
}

pub(crate) fn reversed(instance: &Instance, route: &[usize]) -> Option<Vec<usize>> {
    let network = instance.network();
    route
        .iter()
        .rev()
        .map(|&arc| network.arc(network.arcs()[arc].link, network.arcs()[arc].to))
        .collect()
}
