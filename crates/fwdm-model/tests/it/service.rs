use fwdm_model::testing::{instances, seeded};
use fwdm_model::*;
use proptest::prelude::*;

use crate::common::line;

/// The least price of carrying `missing`, over every count of every carrier.
fn least_price(priced: &[(Carrier, u64)], missing: u64) -> Option<u64> {
    let Some((&(carrier, price), rest)) = priced.split_first().filter(|_| missing > 0) else {
        return (missing == 0).then_some(0);
    };
    let with = |count| {
        Some(count * price + least_price(rest, missing.saturating_sub(count * carrier.capacity))?)
    };
    (0..=missing.div_ceil(carrier.capacity)).filter_map(with).min()
}

fn one_demand(demand: Demand) -> Instance {
    let mut builder = line();
    builder.demands.push(demand);
    builder.build().unwrap()
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn the_cheapest_mix_is_that_of_an_enumeration(
        instance in instances(4, 1, 500),
        prices in prop::collection::vec(prop::option::weighted(0.9, 0..20u64), 5),
    ) {
        let service = instance.service(0);
        let price = |carrier: &Carrier| prices[carrier.mode.unwrap_or(0)];
        let priced: Vec<_> = service.carriers().iter().filter_map(|c| Some((*c, price(c)?))).collect();
        let mix = service.cheapest_mix(|carrier| price(carrier).map(|price| price as f64), &mut 1_000_000);
        let total = |mix: &Vec<(Carrier, u64)>| mix.iter().map(|(c, count)| price(c).unwrap() * count).sum();
        prop_assert_eq!(mix.as_ref().map(total), least_price(&priced, service.required()));
        let carried = |mix: &Vec<(Carrier, u64)>| mix.iter().map(|(c, count)| c.capacity * count).sum::<u64>();
        prop_assert!(mix.iter().all(|mix| carried(mix) >= service.required()));
    }

    #[test]
    fn a_dominated_carrier_is_replaced_within_its_slots_reach_and_price(instance in instances(4, 1, 900)) {
        let (service, guard) = (instance.service(0), instance.guard_slots());
        let dominance = service.dominance(|carrier| carrier.cost);
        let (carriers, kept) = (dominance.carriers(), dominance.undominated(&mut 0));
        prop_assert!(!kept.is_empty());
        for (at, replaced) in carriers.iter().enumerate().filter(|(at, _)| !kept.contains(at)) {
            let others: Vec<_> = dominance.replacement(at, 0, &mut 0).unwrap().iter().map(|&at| carriers[at]).collect();
            prop_assert!(others.iter().map(|c| c.width + guard).sum::<u32>() <= replaced.width + guard);
            prop_assert!(others.iter().map(|c| c.cost).sum::<f64>() <= replaced.cost);
            prop_assert!(others.iter().all(|c| c.reach_mm >= replaced.reach_mm));
            let needed = replaced.capacity.min(service.required());
            prop_assert!(service.capacity(others.iter().map(|c| c.mode)) >= needed.into());
        }
    }
}

#[test]
fn only_a_demand_in_gbps_may_split() {
    assert!(one_demand(Demand::gbps(0, 1, 5.0)).service(0).may_split());
    assert!(!one_demand(Demand::slots(0, 1, 5)).service(0).may_split());
}

#[test]
fn a_mode_is_dominated_only_where_its_price_does_not_save_it() {
    let instance = one_demand(Demand::gbps(0, 1, 700.0));
    let kept = |price: fn(&Carrier) -> f64| {
        let dominance = instance.service(0).dominance(price);
        let name = |at: usize| &*instance.modes()[dominance.carriers()[at].mode.unwrap()].name;
        dominance.undominated(&mut 0).into_iter().map(name).collect::<Vec<_>>()
    };
    assert_eq!(kept(|_| 0.0), ["10G", "100G", "400G"]);
    assert_eq!(kept(|carrier| carrier.cost), ["10G", "100G", "40G", "400G", "1T"]);
}

#[test]
fn a_search_for_the_cheapest_mix_that_runs_out_of_steps_gives_none() {
    let service = one_demand(Demand::gbps(0, 1, 1410.0)).service(0);
    assert_eq!(service.cheapest_mix(|carrier| Some(carrier.cost), &mut 1), None);
    assert!(service.cheapest_mix(|carrier| Some(carrier.cost), &mut 1000).is_some());
}

#[test]
fn a_selector_tells_apart_carriers_of_the_same_modes() {
    let instance = one_demand(Demand::gbps(0, 1, 1000.0));
    let (mut selector, mut carriers) = (RateSelector::new(&instance), instance.carriers(0));
    let mut modes = |carriers: &[Carrier]| -> Vec<_> {
        let mix = selector.select_among(carriers, instance.required(0), TieRule::Paper);
        mix.iter().map(|&(carrier, count)| (carrier.mode.unwrap(), count)).collect()
    };
    assert_eq!(modes(&carriers), [(4, 1)]);
    carriers[4].width = 20;
    assert_eq!(modes(&carriers), [(3, 3)]);
}
