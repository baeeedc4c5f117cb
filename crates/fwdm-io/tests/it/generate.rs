use std::collections::{HashMap, HashSet};

use fwdm_io::{
    Pairs, TOPOLOGIES, Workload, builtin_catalogue, builtin_topology, geometric_topology,
    pair_count, ring_topology,
};
use fwdm_model::units::UNLIMITED;
use fwdm_model::{Instance, Traffic};

use crate::common::*;

fn six() -> Instance {
    builtin_topology("six").unwrap()
}

fn totals(instance: &Instance) -> HashMap<(usize, usize), f64> {
    let mut totals = HashMap::new();
    for demand in instance.demands() {
        let Traffic::Gbps(gbps) = demand.traffic else { unreachable!() };
        *totals.entry((demand.from, demand.to)).or_default() += gbps;
    }
    totals
}

/// Published studies name only their seeds, so these must never change.
#[test]
fn a_seed_gives_the_instance_that_it_always_has() {
    let draw = |workload: Workload| demands(&workload.draw(&six()).unwrap());
    assert_eq!(draw(Workload::new(3, 1).duplex(true)), "B>C 901, C>D 281, E>F 8");
    assert_eq!(draw(Workload::new(3, 2).pairs(Pairs::Repeated)), "D>B 971, E>C 464, D>F 448");
    assert_eq!(
        links(&geometric_topology(5, 1).unwrap()),
        "0-1 1721.1, 0-2 1736.8, 0-4 2098, 1-2 217.4, 1-3 1035.6, 1-4 1795.6, 2-3 867.2, 2-4 1589.4, 3-4 1427.6"
    );
    let large = geometric_topology(300, 7).unwrap();
    assert_eq!(large.network().arcs().iter().map(|arc| arc.mm).sum::<u64>(), 152_413_600_000);
}

#[test]
fn the_built_in_topologies_have_the_paper_s_sizes() {
    let sizes = TOPOLOGIES.iter().map(|name| builtin_topology(name).unwrap());
    let sizes: Vec<_> =
        sizes.map(|topology| (topology.nodes().len(), topology.links().len())).collect();
    assert_eq!(sizes, [(6, 8), (14, 21), (24, 43)]);
}

#[test]
fn distinct_pairs_can_fill_the_topology_and_no_more() {
    for (duplex, pairs) in [(false, 30), (true, 15)] {
        let instance = Workload::new(pairs, 3).duplex(duplex).draw(&six()).unwrap();
        assert_eq!(totals(&instance).len(), pairs);
        assert!(!duplex || instance.demands().iter().all(|demand| demand.from < demand.to));
        assert_says(
            &Workload::new(pairs + 1, 3).duplex(duplex).draw(&six()).unwrap_err().to_string(),
            &["has only"],
        );
    }
}

#[test]
fn grooming_adds_up_what_repetition_keeps_apart() {
    let draw = |pairs| Workload::new(3000, 5).pairs(pairs).draw(&six()).unwrap();
    let (repeated, groomed) = (draw(Pairs::Repeated), draw(Pairs::Groomed));
    assert_eq!((repeated.demands().len(), groomed.demands().len()), (3000, 30));
    assert_eq!(totals(&repeated), totals(&groomed));
    assert!((totals(&groomed).values().sum::<f64>() / 3000.0 - 500.5).abs() < 20.0);
}

#[test]
fn only_pairs_that_a_route_joins_are_drawn() {
    let topology = read(&[file("from,to,one_way\nA,B,no\nB,C,yes\nD,E,no\n")]).instance;
    assert_eq!(pair_count(&topology, false), 6);
    let instance = Workload::new(6, 1).draw(&topology).unwrap();
    assert_eq!((instance.obstacle(), totals(&instance).len()), (None, 6));
}

fn usnet_with(catalogue: &str) -> Instance {
    let usnet = file(fwdm_io::instance_json(&builtin_topology("usnet").unwrap()));
    let reader = with(|reader| reader.modes = builtin_catalogue(catalogue));
    reader.parse_topology(&usnet).unwrap().instance
}

#[test]
fn only_pairs_that_a_mode_reaches_are_drawn() {
    let usnet = usnet_with("modern");
    let near = Workload::new(0, 1).pair_count(&usnet) as usize;
    assert!(near < 552);
    for (pairs, demands) in [(Pairs::Distinct, near), (Pairs::Repeated, 20 * near)] {
        let instance = Workload::new(demands, 1).pairs(pairs).draw(&usnet).unwrap();
        assert_eq!((instance.obstacle(), totals(&instance).len()), (None, near));
    }
    let error = Workload::new(near + 1, 1).draw(&usnet).unwrap_err();
    assert_says(&error.to_string(), &["within reach"]);
    assert_eq!(Workload::new(0, 1).slots_among([1]).pair_count(&usnet), 552);
}

#[test]
fn a_reach_changes_no_draw_that_lies_within_it() {
    let (limited, unlimited) = (usnet_with("modern"), usnet_with("paper"));
    let mut feasible = 0;
    for workload in (0..40).map(|seed| Workload::new(8, seed)) {
        let mut builder = limited.to_builder();
        builder.demands = workload.draw(&unlimited).unwrap().demands().to_vec();
        let plain = builder.build().unwrap();
        if plain.obstacle().is_none() {
            assert_eq!(workload.draw(&limited).unwrap().demands(), plain.demands());
            feasible += 1;
        }
    }
    assert!((1..40).contains(&feasible));
}

#[test]
fn listed_rates_widths_and_fibres_are_all_drawn_and_no_others() {
    let ring = ring_topology(16).unwrap();
    let rates = Workload::new(100, 1).gbps_among([100, 400]).fibres_among([3, 7]);
    let instance = rates.draw(&ring).unwrap();
    let drawn: HashSet<u64> = totals(&instance).values().map(|&gbps| gbps as u64).collect();
    assert_eq!(drawn, [100, 400].into());
    assert_eq!(
        instance.links().iter().map(|link| link.fibres).collect::<HashSet<_>>(),
        [3, 7].into()
    );
    let widths = Workload::new(100, 1).slots_among(2..=3).draw(&ring).unwrap();
    let has =
        |width| widths.demands().iter().filter(|d| d.traffic == Traffic::Slots(width)).count();
    assert!(has(2) > 0 && has(3) > 0 && has(2) + has(3) == 100);
    assert!(rates.slots_among([]).draw(&ring).is_err());
}

#[test]
fn random_networks_are_sparse_simple_and_bridgeless() {
    for (nodes, seed) in [(3, 0), (4, 1), (10, 2), (30, 3), (30, 4), (200, 5)] {
        let topology = geometric_topology(nodes, seed).unwrap();
        let (network, links) = (topology.network(), topology.links());
        assert_eq!(
            links.iter().map(|link| (link.from, link.to)).collect::<HashSet<_>>().len(),
            links.len()
        );
        assert!(nodes < 10 || (3.5..=4.0).contains(&(2.0 * links.len() as f64 / nodes as f64)));
        for cut in 0..links.len() {
            let hops = network.distances_from(0, |arc| {
                if network.arcs()[arc].link == cut { UNLIMITED } else { 1 }
            });
            assert!(!hops.contains(&UNLIMITED), "link {cut} of {nodes} nodes is a bridge");
        }
    }
}
