//! A demand's own rules on routes: the checks of an instance, the searches, and the verifier.

use fwdm_model::internal::LegalRoutes;
use fwdm_model::testing::{seeded, with_route_rules};
use fwdm_model::units::UNLIMITED;
use fwdm_model::*;
use proptest::prelude::*;

/// A to D directly in 900 km (link 0), by B in 200 km (1, 2), or by B and C in 300 km (1, 3, 4).
fn kite(demand: Demand) -> InstanceBuilder {
    let mut builder = Instance::builder("kite");
    builder.nodes = ["A", "B", "C", "D"].map(Node::new).into();
    let links = [(0, 3, 900.0), (0, 1, 100.0), (1, 3, 100.0), (1, 2, 100.0), (2, 3, 100.0)];
    builder.links = links.map(|(from, to, km)| Link::new(from, to).km(km)).into();
    builder.demands = vec![demand];
    builder
}

fn route(links: &[usize]) -> ListedRoute {
    ListedRoute::new(links.to_vec())
}

fn lightpath(instance: &Instance, demand: usize, carrier: &Carrier, links: &[usize]) -> Lightpath {
    let nodes = route(links).nodes(instance.demands()[demand].from, instance.links());
    let arcs =
        links.iter().zip(nodes).map(|(&link, from)| instance.network().arc(link, from).unwrap());
    Lightpath::new(instance, demand, carrier, &Vec::from_iter(arcs), 0)
}

fn broken_rules(instance: &Instance, path: Lightpath) -> Vec<&'static str> {
    verify(instance, &Plan::new(vec![path])).iter().map(|violation| violation.rule).collect()
}

#[test]
fn a_bad_route_is_named_with_its_cause() {
    let (slots, gbps) = (|| Demand::slots(0, 3, 1), || Demand::gbps(0, 3, 10.0));
    for (demand, message) in [
        (
            slots().routes([route(&[0]), route(&[1])]),
            r#"routes[1] (A, B): it ends at "B", not at "D""#,
        ),
        (
            slots().routes([route(&[1, 4])]),
            r#"routes[0] (A, B): after "B" comes link 4, which does not lead on"#,
        ),
        (slots().routes([route(&[7])]), "link 7, which does not exist"),
        (slots().routes([route(&[])]), r#"it ends at "A""#),
        (slots().routes([route(&[1, 1, 0])]), r#"it visits "A" twice"#),
        (slots().routes([route(&[0]).slots(0)]), "slots must be from 1"),
        (slots().routes([route(&[0]).cost(-1.0)]), "cost must be a finite number and not negative"),
        (slots().routes([route(&[0]).modes(vec![0])]), "it has modes"),
        (gbps().routes([route(&[0]).slots(2)]), "it has slots"),
        (gbps().routes([route(&[0]).modes(vec![5])]), "mode 5, but there are 5 modes"),
        (slots().routes(vec![route(&[0]); 10_001]), "over the limit of 10000"),
        (slots().routes((1..=257).map(|width| route(&[0]).slots(width))), "257 widths"),
        (slots().max_hops(0), "max_hops must be from 1"),
        (slots().avoid(vec![4], vec![]), "it avoids node 4, but there are 4 nodes"),
        (slots().avoid(vec![], vec![5]), "it avoids link 5, but there are 5 links"),
    ] {
        let error = kite(demand).build().unwrap_err().to_string();
        assert!(error.starts_with("demands[0]: ") && error.contains(message), "{error}");
    }
}

#[test]
fn a_demand_without_a_legal_route_or_pair_is_named_with_the_cause() {
    let demand = || Demand::slots(0, 3, 1);
    let protected = || demand().protection(Protection::Link);
    for (demand, cause) in [
        (demand().routes([]), "its list of routes is empty"),
        (demand().avoid(vec![3], vec![]), "each touches a place that it avoids, such as node D"),
        (
            demand().avoid(vec![], vec![0]).max_hops(1),
            "max_hops is 1, and the fewest round what it avoids are 2",
        ),
        (demand().max_hops(1).max_km(500.0), "each of at most 1 hops is beyond its reach"),
        (
            demand().avoid(vec![1], vec![]).max_km(500.0),
            "each round what it avoids is beyond its reach",
        ),
        (
            demand().routes([route(&[0])]).max_km(500.0),
            "the first (A, D) is 900 km long, beyond its reach",
        ),
        (demand().routes([route(&[1, 2])]).max_hops(1), "the first (A, B, D) has more than 1 hops"),
        (
            demand().routes([route(&[1, 2])]).avoid(vec![1], vec![]),
            "touches node B, which it avoids",
        ),
        (
            Demand::gbps(0, 3, 10.0).routes([route(&[0]).modes(vec![])]),
            "allows no mode that serves it",
        ),
        (
            protected().routes([route(&[1, 2]), route(&[1, 3, 4])]),
            "no two of the listed routes that it may take",
        ),
        (protected().max_hops(1), "no two link-disjoint routes are left by max_hops of 1"),
        (protected().avoid(vec![], vec![0]), "are left by the places that it avoids"),
    ] {
        let obstacle = kite(demand).build().unwrap().obstacle().unwrap();
        assert!(
            obstacle.starts_with("demand 0 (A to D) ") && obstacle.contains(cause),
            "{obstacle}"
        );
    }
}

#[test]
fn the_verifier_names_each_rule_that_a_route_breaks() {
    let demand = || Demand::slots(0, 3, 2);
    let listed = || demand().routes([route(&[0]).slots(5), route(&[1, 2])]);
    for (demand, links, width, rules) in [
        (demand().max_hops(2), &[1, 2][..], 2, &[][..]),
        (demand().max_hops(2), &[1, 3, 4], 2, &["max_hops"]),
        (demand().avoid(vec![2], vec![]), &[1, 3, 4], 2, &["avoid"]),
        (demand().avoid(vec![], vec![2]), &[1, 2], 2, &["avoid"]),
        (listed(), &[0], 5, &[]),
        (listed(), &[0], 2, &["routes"]),
        (listed(), &[1, 2], 5, &["routes"]),
        (listed(), &[1, 3, 4], 2, &["routes"]),
        (listed().max_km(500.0), &[0], 5, &["reach"]),
    ] {
        let instance = kite(demand).build().unwrap();
        let mut path = lightpath(&instance, 0, &instance.carriers(0)[0], links);
        path.width = width;
        assert_eq!(broken_rules(&instance, path), rules, "{links:?}");
    }
}

#[test]
fn the_cheapest_entry_that_allows_a_lightpath_prices_it() {
    let entries = [route(&[0]).cost(7.0), route(&[0]).modes(vec![1]).cost(2.0)];
    let instance = kite(Demand::gbps(0, 3, 10.0).routes(entries)).build().unwrap();
    let cost = |mode: usize| {
        Plan::new(vec![lightpath(&instance, 0, &instance.carriers(0)[mode], &[0])]).cost(&instance)
    };
    assert_eq!([cost(0), cost(1)], [1.0 + 7.0, 2.5 + 2.0]);
}

#[test]
fn a_certificate_counts_a_listed_width_below_the_demands_own() {
    let instance = kite(Demand::slots(0, 3, 6).routes([route(&[0]).slots(2)])).build().unwrap();
    let cut = Certificate::new(vec![Weight::new(0, 0, 1), Weight::new(1, 0, 1)]);
    assert_eq!((instance.volume(0), certified_slots(&instance, &cut)), (2, Ok(1)));
}

#[test]
fn the_shortest_routes_keep_their_entries_and_the_routes_of_fixed_lightpaths() {
    let entries =
        [route(&[0]), route(&[1, 3, 4]), route(&[1, 2]).slots(3), route(&[1, 2]).cost(1.0)];
    let mut builder = kite(Demand::slots(0, 3, 2).routes(entries.clone()));
    let bare = builder.clone().build().unwrap();
    builder.fixed = vec![lightpath(&bare, 0, &bare.carriers(0)[0], &[0])];
    let listed = builder.build().unwrap().with_shortest_routes(1, Metric::Km).unwrap();
    assert_eq!(
        listed.demands()[0].routes.as_deref().unwrap(),
        [2, 3, 0].map(|at| entries[at].clone())
    );
}

/// Every simple route of a demand on which the verifier passes a carrier, whatever the slots.
fn passed_routes(instance: &Instance, demand: usize, carriers: &[Carrier]) -> Vec<Vec<usize>> {
    let ends = &instance.demands()[demand];
    let mut all =
        Router::new(instance, Metric::Hops).k_shortest(ends.from, ends.to, UNLIMITED, usize::MAX);
    all.retain(|route| {
        carriers.iter().any(|carrier| {
            let rules = broken_rules(instance, Lightpath::new(instance, demand, carrier, route, 0));
            !rules.iter().any(|rule| ["reach", "routes", "max_hops", "avoid"].contains(rule))
        })
    });
    all
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn the_legal_routes_are_those_that_the_verifier_passes(instance in with_route_rules(6, 4, 400)) {
        let (network, mut router) = (instance.network(), Router::new(&instance, Metric::Km));
        for (demand, ends) in instance.demands().iter().enumerate() {
            let service = instance.service(demand);
            let all = router.k_shortest(ends.from, ends.to, UNLIMITED, usize::MAX);
            for carrier in service.carriers() {
                let passed = passed_routes(&instance, demand, &[*carrier]);
                let legal = LegalRoutes::new(&instance, demand, &[*carrier]);
                let found = legal.k_shortest(&mut router, usize::MAX, |_| true);
                prop_assert!(!passed.is_empty() && found.len() == passed.len());
                prop_assert!(found.iter().all(|route| passed.contains(route)));
                prop_assert!(found.is_sorted_by_key(|route| router.length(route)));
                for route in &all {
                    let answers = [legal.contains(network, route), service.allows(network, carrier, route)];
                    prop_assert_eq!(answers, [passed.contains(route); 2]);
                }
            }
            let passed = passed_routes(&instance, demand, service.carriers());
            for protection in [Protection::Link, Protection::Node] {
                let is_pair = |[one, other]: [&Vec<usize>; 2]| {
                    passed.contains(one) && passed.contains(other) && protection.are_disjoint(network, one, other)
                };
                let exists = passed.iter().any(|one| passed.iter().any(|other| is_pair([one, other])));
                let legal = LegalRoutes::new(&instance, demand, service.carriers());
                prop_assert_eq!(legal.has_disjoint_pair(&mut router, protection), Some(exists));
                let pair = legal.disjoint_pair(&mut router, protection);
                prop_assert_eq!(pair.map(|pair| is_pair(pair.each_ref())), exists.then_some(true));
            }
        }
    }

    #[test]
    fn the_k_shortest_routes_follow_the_rule_for_ties(instance in with_route_rules(7, 4, 400), k in 1..6usize, by_km: bool) {
        let mut builder = instance.to_builder();
        builder.fixed.clear();
        builder.demands.iter_mut().for_each(|demand| demand.routes = None);
        let (instance, metric) = (builder.build().unwrap(), if by_km { Metric::Km } else { Metric::Hops });
        let (network, listed) = (instance.network(), instance.with_shortest_routes(k, metric).unwrap());
        for (demand, own) in listed.demands().iter().enumerate() {
            let mut expected = Vec::from_iter(passed_routes(&instance, demand, &instance.carriers(demand)).iter().map(|arcs| {
                let (mm, hops) = (network.route_mm(arcs), arcs.len() as u64);
                (if by_km { (mm, hops) } else { (hops, mm) }, Vec::from_iter(arcs.iter().map(|&arc| network.arcs()[arc].link)))
            }));
            expected.sort();
            let expected = Vec::from_iter(expected.iter().take(k).map(|(_, links)| route(links)));
            prop_assert_eq!(own.routes.as_deref(), Some(&expected[..]));
        }
    }
}
