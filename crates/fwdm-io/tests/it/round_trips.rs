use fwdm_io::{PlanOptions, instance_json, outcome_json, parse_plan, plan_csv};
use fwdm_model::testing::{instances, mixtures, seeded, with_physics};
use fwdm_model::{Instance, Lightpath, Outcome, Plan, verify};
use proptest::collection::vec;
use proptest::prelude::*;
use serde_json::Value;

use crate::common::*;

/// Random instances without a band, whose names hold what formats trip over.
fn awkward() -> impl Strategy<Value = Instance> {
    let letters =
        prop::sample::select("a1 ,;\"'=+-@>[(#|\\\t\r\né\u{feff}".chars().collect::<Vec<_>>());
    let name = || vec(letters.clone(), 0..3).prop_map(String::from_iter);
    (instances(4, 8, 400), vec((name(), name()), 10), any::<f64>()).prop_map(
        |(instance, affixes, lon)| {
            let mut builder = instance.to_builder();
            let names = builder
                .nodes
                .iter_mut()
                .map(|node| &mut node.id)
                .chain(builder.modes.iter_mut().map(|mode| &mut mode.name));
            names
                .zip(affixes)
                .for_each(|(name, (before, after))| *name = format!("{before}{name}{after}"));
            builder.nodes[0] = builder.nodes[0].clone().at(lon, 0.1);
            builder.max_slots = None;
            builder.build().unwrap()
        },
    )
}

/// A valid, tightly packed plan on random routes, parallel links and fibres.
fn some_plan(instance: &Instance, mut seed: u64) -> Plan {
    let mut draw = |below: usize| {
        seed = seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (seed >> 33) as usize % below
    };
    let (network, mut lightpaths) = (instance.network(), Vec::new());
    let mut free_from = std::collections::HashMap::new();
    for (index, demand) in instance.demands().iter().enumerate() {
        let carrier =
            instance.carriers(index).into_iter().max_by_key(|carrier| carrier.capacity).unwrap();
        for _ in 0..instance.required(index).div_ceil(carrier.capacity) {
            let route_by = |length: &dyn Fn(usize) -> u64| {
                let (distance, mut route, mut at) =
                    (network.distances_to(demand.to, length), Vec::new(), demand.from);
                while at != demand.to {
                    let is_next = |&&arc: &&usize| {
                        distance[network.arcs()[arc].to].saturating_add(length(arc)) == distance[at]
                    };
                    route.push(*network.outgoing(at).iter().find(is_next).unwrap());
                    at = network.arcs()[route[route.len() - 1]].to;
                }
                route
            };
            let weights: Vec<u64> = network.arcs().iter().map(|_| 1 + draw(9) as u64).collect();
            let route = Some(route_by(&|arc| weights[arc]))
                .filter(|route| network.route_mm(route) <= carrier.reach_mm)
                .unwrap_or_else(|| route_by(&|arc| network.arcs()[arc].mm));
            let lanes = route.iter().map(|&arc| network.arcs()[arc].lane);
            let places: Vec<_> = lanes
                .map(|lane| (lane, draw(network.lanes()[lane].fibres as usize) as u32))
                .collect();
            let first =
                places.iter().map(|place| *free_from.get(place).unwrap_or(&0)).max().unwrap();
            free_from.extend(
                places.iter().map(|&place| (place, first + carrier.width + instance.guard_slots())),
            );
            let mut path = Lightpath::new(instance, index, &carrier, &route, first);
            path.fibres = places.iter().map(|&(_, fibre)| fibre).collect();
            lightpaths.push(path);
        }
    }
    let plan = Plan::new(lightpaths);
    assert_eq!(verify(instance, &plan), []);
    plan
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn an_instance_reads_back_as_it_was_written(instance in awkward()) {
        prop_assert_eq!(read(&[file(instance_json(&instance))]).instance, instance);
    }

    #[test]
    fn an_instance_of_version_2_reads_back_and_only_such_a_one_says_so(instance in mixtures(5, 6, 400)) {
        let text = instance_json(&instance);
        let is_new = !instance.features().is_subset(fwdm_model::Features::VERSION_1);
        prop_assert_eq!(text.contains("\"version\": 2"), is_new);
        prop_assert_eq!(read(&[file(text)]).instance, instance);
    }

    #[test]
    fn an_instance_with_bands_noise_or_cores_reads_back_as_version_3(instance in with_physics(5, 6, 400)) {
        let text = instance_json(&instance);
        prop_assert!(text.contains("\"version\": 3"));
        prop_assert_eq!(read(&[file(text)]).instance, instance);
    }

    #[test]
    fn a_plan_reads_back_from_json_and_csv(instance in awkward(), seed: u64) {
        let (plan, options) = (some_plan(&instance, seed), PlanOptions::default());
        for text in [plan_csv(&instance, &plan, &options), outcome_json(&instance, &plan.clone().into(), &options)] {
            let read = parse_plan(&file(&text), &instance).unwrap();
            prop_assert_eq!(read.violations(&instance), []);
            prop_assert_eq!(read.plan(), Some(&plan));
        }
    }

    #[test]
    fn a_plan_under_any_rules_reads_back_and_stays_valid_without_its_links(
        instance in prop_oneof![mixtures(3, 3, 200).boxed(), with_physics(3, 3, 200).boxed()],
    ) {
        let Ok(Some(plan)) = fwdm_testing::exhaustive::optimum(&instance) else { return Err(TestCaseError::reject("no plan is enumerated")) };
        let options = PlanOptions::default();
        let json = outcome_json(&instance, &Outcome::of_plan(&instance, plan.clone()), &options);
        for text in [&plan_csv(&instance, &plan, &options), &json] {
            let read = parse_plan(&file(text), &instance).unwrap();
            prop_assert_eq!((read.violations(&instance), read.warnings.len()), (Vec::new(), 0));
            prop_assert_eq!(read.plan(), Some(&plan));
        }
        let mut document: Value = serde_json::from_str(&json).unwrap();
        for path in document["lightpaths"].as_array_mut().unwrap() {
            path.as_object_mut().unwrap().retain(|key, _| !["links", "fibres"].contains(&key.as_str()));
        }
        // Parallel links may be listed at different costs.
        document.as_object_mut().unwrap().remove("cost");
        let violations = parse_plan(&file(document.to_string()), &instance).unwrap().violations(&instance);
        prop_assert_eq!(violations, [], "{}{}", instance_json(&instance), json);
    }

    #[test]
    fn a_valid_plan_stays_valid_without_its_links(instance in instances(3, 12, 400), seed: u64, all: bool) {
        let mut builder = instance.to_builder();
        builder.max_slots = None;
        let instance = builder.build().unwrap();
        let text = outcome_json(&instance, &some_plan(&instance, seed).into(), &PlanOptions::default());
        let mut document: Value = serde_json::from_str(&text).unwrap();
        for path in document["lightpaths"].as_array_mut().unwrap().iter_mut().step_by(if all { 1 } else { 2 }) {
            path.as_object_mut().unwrap().retain(|key, _| !["links", "fibres", "width"].contains(&key.as_str()));
        }
        prop_assert_eq!(parse_plan(&file(document.to_string()), &instance).unwrap().violations(&instance), []);
    }

    #[test]
    fn tables_give_the_instance_that_they_were_made_from(instance in instances(5, 8, 4000), separator in "[,;\t|]") {
        let id = |node: usize| instance.nodes()[node].id.as_str();
        let (mut network, mut traffic) = ("from,to,km,fibres,one_way\n".to_owned(), "from,to,gbps,slots,max_km\n".to_owned());
        for link in instance.links() {
            network += &format!("{},{},{},{},{}\n", id(link.from), id(link.to), link.km.unwrap(), link.fibres, link.one_way);
        }
        for demand in instance.demands() {
            let size = match demand.traffic {
                fwdm_model::Traffic::Gbps(gbps) => format!("{gbps},"),
                fwdm_model::Traffic::Slots(slots) => format!(",{slots}"),
                _ => unreachable!(),
            };
            let reach = demand.max_km.map_or(String::new(), |km| km.to_string());
            traffic += &format!("{},{},{size},{reach}\n", id(demand.from), id(demand.to));
        }
        let saved = |text: String| file(text.replace(',', &separator).replace('.', if separator == "," { "." } else { "," }));
        let again = read(&[saved(network), saved(traffic)]).instance;
        prop_assert_eq!((links(&again), demands(&again)), (links(&instance), demands(&instance)));
    }
}
