use fwdm_model::testing::{instances, seeded};
use fwdm_model::*;
use proptest::prelude::*;

fn all_routes(
    network: &Network,
    route: &mut Vec<usize>,
    node: usize,
    target: usize,
    found: &mut Vec<Vec<usize>>,
) {
    if node == target {
        return found.push(route.clone());
    }
    for &arc in network.outgoing(node) {
        let next = network.arcs()[arc].to;
        if route.iter().all(|&used| network.arcs()[used].from != next) {
            route.push(arc);
            all_routes(network, route, next, target, found);
            route.pop();
        }
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn k_shortest_routes_are_the_first_k_of_all_simple_routes_within_reach(
        instance in instances(7, 3, 400),
        metric in prop::sample::select(&[Metric::Hops, Metric::Km][..]),
        k in 1..30usize,
    ) {
        let mut router = Router::new(&instance, metric);
        for (index, demand) in instance.demands().iter().enumerate() {
            let (reach, mut all) = (instance.carriers(index)[0].reach_mm, Vec::new());
            all_routes(instance.network(), &mut Vec::new(), demand.from, demand.to, &mut all);
            all.retain(|route| instance.network().route_mm(route) <= reach);
            all.sort_by_key(|route| router.length(route));
            let found = router.k_shortest(demand.from, demand.to, reach, k);
            let lengths = |routes: &[Vec<usize>]| routes.iter().take(k).map(|route| router.length(route)).collect::<Vec<_>>();
            prop_assert_eq!(lengths(&found), lengths(&all));
            prop_assert!(found.iter().enumerate().all(|(nth, route)| all.contains(route) && !found[..nth].contains(route)));
        }
    }
}

/// Any links between up to seven nodes, some of them parallel or one-way.
fn graphs() -> impl Strategy<Value = Instance> {
    let link = (0..7usize, 1..7usize, 1..5u32, prop::bool::weighted(0.3));
    (prop::collection::vec(link, 1..13), any::<bool>()).prop_map(|(links, has_one_way)| {
        let mut builder = Instance::builder("graph");
        builder.nodes = (0..7).map(|node| Node::new(node.to_string())).collect();
        for (from, step, km, is_one_way) in links {
            let mut link = Link::new(from, (from + step) % 7).km(km.into());
            link.one_way = is_one_way && has_one_way;
            builder.links.push(link);
        }
        builder.build().unwrap()
    })
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn a_disjoint_pair_is_found_exactly_where_the_enumeration_has_one(
        instance in graphs(),
        protection in prop::sample::select(&[Protection::Link, Protection::Node][..]),
        reach in prop_oneof![Just(units::UNLIMITED), (2..12u64).prop_map(|km| km * 1_000_000)],
    ) {
        let (network, mut router) = (instance.network(), Router::new(&instance, Metric::Hops));
        for (from, to) in (0..7).flat_map(|from| (0..7).map(move |to| (from, to))).filter(|(from, to)| from != to) {
            let mut all = Vec::new();
            all_routes(network, &mut Vec::new(), from, to, &mut all);
            all.retain(|route| network.route_mm(route) <= reach);
            let exists = all.iter().any(|one| all.iter().any(|other| protection.are_disjoint(network, one, other)));
            prop_assert_eq!(router.has_disjoint_pair(from, to, reach, protection), Some(exists));
            let pair = router.disjoint_pair(from, to, reach, protection);
            prop_assert_eq!(pair.is_some(), exists);
            prop_assert!(pair.iter().all(|[one, other]| all.contains(one) && all.contains(other) && protection.are_disjoint(network, one, other)));
        }
    }
}
