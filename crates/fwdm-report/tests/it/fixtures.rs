//! Small instances, and a first fit to plan them.

use std::ops::Range;

use fwdm_model::{
    Bound, Case, CellWeight, Certificate, Demand, Goal, Instance, InstanceBuilder, Lightpath, Link,
    Metric, Node, Outcome, Plan, Proof, Protection, RateSelector, Reserved, Router, Step, TieRule,
    certified_slots,
};

/// Markup, other scripts, and characters that XML or a terminal would not take as text.
pub const AWKWARD_NAMES: [&str; 6] = [
    "</script><i id=x>",
    "<!--<script>",
    "東京 & \"大阪\"",
    "القاهرة",
    "Zürich's\u{1b}[2J\u{0}\u{ffff}",
    "]]></svg><img src=x onerror=\"document.title='ran'\">",
];

/// Two triangles, 0 1 2 and 3 4 5, joined by links 6 (1 to 3) and 7 (2 to 4).
/// Two demands of 4 slots cross from the first to the second, and one of 2 stays.
pub fn triangles(names: [&str; 6]) -> InstanceBuilder {
    let mut builder = Instance::builder(names[0]);
    builder.nodes = names.map(Node::new).into();
    let ends = [(0, 1), (0, 2), (1, 2), (3, 4), (3, 5), (4, 5), (1, 3), (2, 4)];
    builder.links = ends.map(|(from, to)| Link::new(from, to).km(100.0)).into();
    builder.demands = vec![Demand::slots(0, 3, 4), Demand::slots(2, 4, 4), Demand::slots(5, 3, 2)];
    builder
}

pub fn lettered() -> InstanceBuilder {
    triangles(["A", "B", "C", "D", "E", "F"])
}

/// A square grid, with a demand of one slot from each node to the `reach` nodes after it.
pub fn grid(side: usize, reach: usize) -> Instance {
    let (mut builder, count) = (Instance::builder("grid"), side * side);
    for node in 0..count {
        builder.nodes.push(Node::new(node.to_string()));
        builder.links.extend((node % side > 0).then(|| Link::new(node - 1, node)));
        builder.links.extend((node >= side).then(|| Link::new(node - side, node)));
        let targets = (0..reach).map(|step| (node + 1 + step % (count - 1)) % count);
        builder.demands.extend(targets.map(|to| Demand::slots(node, to, 1)));
    }
    builder.build().unwrap()
}

/// The bound that weights, given by link and the node that it leaves, prove.
pub fn weighted(instance: &Instance, weights: &[(usize, usize, u64)]) -> Bound {
    let weight = |&(link, from, weight): &_| fwdm_model::Weight::new(link, from, weight);
    certify(instance, Certificate::new(weights.iter().map(weight).collect()))
}

pub fn certify(instance: &Instance, certificate: Certificate) -> Bound {
    Bound::new(certified_slots(instance, &certificate).unwrap(), "flow").certified(certificate)
}

/// The cut between the triangles, which proves 4 slots.
pub fn cut(instance: &Instance) -> Bound {
    weighted(instance, &[(6, 1, 1), (7, 2, 1)])
}

/// Shortest routes and the lowest free slots, on one fibre and whatever the band.
pub fn first_fit(instance: &Instance) -> Outcome {
    let metric = if instance.limits_reach() { Metric::Km } else { Metric::Hops };
    let (mut router, mut selector) = (Router::new(instance, metric), RateSelector::new(instance));
    let mut taken = vec![Vec::new(); instance.network().lanes().len()];
    let mut lightpaths = Vec::new();
    for (index, demand) in instance.demands().iter().enumerate() {
        for (carrier, count) in selector.select(index, TieRule::Paper) {
            let arcs = router.shortest(demand.from, demand.to, carrier.reach_mm, |_| true).unwrap();
            let lanes: Vec<usize> =
                arcs.iter().map(|&arc| instance.network().arcs()[arc].lane).collect();
            let width = (carrier.width + instance.guard_slots()) as usize;
            for _ in 0..count {
                let is_free = |slot| lanes.iter().all(|&lane| taken[lane].get(slot) != Some(&true));
                let first =
                    (0..usize::MAX).find(|&first| (first..first + width).all(is_free)).unwrap();
                for &lane in &lanes {
                    let length = taken[lane].len().max(first + width);
                    taken[lane].resize(length, false);
                    taken[lane][first..first + width].fill(true);
                }
                lightpaths.push(Lightpath::new(instance, index, &carrier, &arcs, first as u32));
            }
        }
    }
    Plan::new(lightpaths).into()
}

/// The triangles with a fourth demand, B to D, whose lightpath lies on slots 2 and 3 of the first.
pub fn in_conflict(mut builder: InstanceBuilder) -> (Instance, Outcome) {
    builder.demands.push(Demand::slots(1, 3, 3));
    let instance = builder.build().unwrap();
    let mut outcome = first_fit(&instance);
    outcome.plan.as_mut().unwrap().lightpaths[3].first_slot = 2;
    (instance, outcome)
}

/// The text of the element with this id, up to its first tag.
pub fn text_of<'a>(html: &'a str, id: &str) -> &'a str {
    let (_, rest) = html.split_once(&format!(r#"id="{id}">"#)).expect(id);
    rest.split_once('<').unwrap().0
}

/// The texts of these tiles.
pub fn tiles<'a, const N: usize>(html: &'a str, ids: [&str; N]) -> [&'a str; N] {
    ids.map(|id| text_of(html, id))
}

/// One link from A to B, with demands of these widths.
pub fn pair(widths: &[u32]) -> InstanceBuilder {
    let mut builder = Instance::builder("pair");
    builder.nodes = ["A", "B"].map(Node::new).into();
    builder.links.push(Link::new(0, 1).km(100.0));
    builder.demands = widths.iter().map(|&width| Demand::slots(0, 1, width)).collect();
    builder
}

/// A demand's lightpath of its first carrier, through these nodes.
pub fn along(instance: &Instance, demand: usize, nodes: &[usize], first_slot: u32) -> Lightpath {
    let network = instance.network();
    let arc = |hop: &[usize]| {
        *network.outgoing(hop[0]).iter().find(|&&arc| network.arcs()[arc].to == hop[1]).unwrap()
    };
    let arcs: Vec<usize> = nodes.windows(2).map(arc).collect();
    Lightpath::new(instance, demand, &instance.carriers(demand)[0], &arcs, first_slot)
}

/// A proof of one case, with these weights on cells from A to B.
pub fn on_cells(weights: &[(Range<u32>, u64)], value_weight: u64) -> Proof {
    let entry = |(cells, weight): &(Range<u32>, u64)| CellWeight::new(0, 0, cells.clone(), *weight);
    let mut case = Case::new(weights.iter().map(entry).collect());
    case.value_weight = value_weight;
    Proof::new(vec![Step::Case(case)])
}

/// Room for 4 slots from A to B. Of demands worth 10, 6 and 3 that take 3, 2 and 1, the best
/// are the first and the last. A fourth, worth 7, is too wide.
pub fn knapsack() -> (Instance, Outcome) {
    let mut builder = pair(&[3, 2, 1, 5]);
    (builder.objective, builder.max_slots) = (Goal::Traffic, Some(4));
    for (demand, value) in builder.demands.iter_mut().zip([10.0, 6.0, 3.0, 7.0]) {
        demand.value = Some(value);
    }
    let instance = builder.build().unwrap();
    let plan = Plan::new(vec![along(&instance, 0, &[0, 1], 0), along(&instance, 2, &[0, 1], 3)]);
    let mut outcome = Outcome::from(plan);
    outcome.bound = Some(Bound::on_carried(13.0, "links").proved(on_cells(&[(0..4, 3)], 1)));
    (instance, outcome)
}

/// The triangles with a guard, slots 5 and 6 reserved from B to D, and the first demand protected.
/// Lightpath 0 is its backup, 2 its working one, and 1 the fixed one of the second demand.
pub fn protected() -> (Instance, Outcome) {
    let mut builder = lettered();
    builder.demands.truncate(2);
    builder.demands[0].protection = Some(Protection::Node);
    builder.guard_slots = 1;
    builder.reserved.push(Reserved::new(5, 2).link(6));
    builder.reserved[0].from = Some(1);
    builder.fixed.push(along(&builder.clone().build().unwrap(), 1, &[2, 4], 0));
    let instance = builder.build().unwrap();
    let mut backup = along(&instance, 0, &[0, 2, 4, 3], 5);
    backup.backup_of = Some(2);
    let lightpaths = vec![backup, instance.fixed()[0].clone(), along(&instance, 0, &[0, 1, 3], 0)];
    (instance, Plan::new(lightpaths).into())
}
