use fwdm_model::{Demand, Instance, InstanceBuilder, Link, Modulation, Node, Request, Traffic};
use fwdm_simulate::{Arrivals, Point, Policy, Simulation};

/// Nodes A, B, ... with these links of 100 km each.
pub fn network(links: &[(usize, usize)], band: u32) -> InstanceBuilder {
    let mut builder = Instance::builder("test");
    let nodes = links.iter().map(|&(from, to)| from.max(to) + 1).max().unwrap();
    builder.nodes = ('A'..).take(nodes).map(Node::new).collect();
    builder.links = links.iter().map(|&(from, to)| Link::new(from, to).km(100.0)).collect();
    builder.max_slots = Some(band);
    builder
}

/// One link, whose two directions share their slots.
pub fn link(band: u32) -> InstanceBuilder {
    let mut builder = network(&[(0, 1)], band);
    builder.duplex = true;
    builder
}

/// Three by three nodes, with two modulations and a guard.
pub fn mesh() -> Instance {
    let across = (0..9).filter(|node| node % 3 < 2).map(|node| (node, node + 1));
    let mut builder =
        network(&Vec::from_iter(across.chain((0..6).map(|node| (node, node + 3)))), 48);
    builder.modulations =
        vec![Modulation::new("far", 12.5), Modulation::new("near", 25.0).reach_km(200.0)];
    builder.guard_slots = 1;
    builder.build().unwrap()
}

pub fn built_in() -> Vec<Policy> {
    vec![Policy::auto(), Policy::ksp_ff(), Policy::ff_ksp()]
}

pub fn other_baselines() -> Vec<Policy> {
    vec![Policy::exact_fit(), Policy::best_fit(), Policy::mscl(), Policy::ksp_mscl()]
}

pub fn last_fit() -> Policy {
    Policy::new("last-fit", |arrival| {
        arrival.candidates().iter().find_map(|one| Some(one.at(arrival.free_starts(one).last()?)))
    })
}

/// Two short runs of auto and the first fits, verified after every event.
pub fn checked(instance: &Instance, load: f64) -> Simulation<'_> {
    let mut simulation = Simulation::new(instance);
    (simulation.policies, simulation.loads, simulation.check) = (built_in(), vec![load], true);
    (simulation.warm_up, simulation.requests, simulation.runs) = (0, 200, 2);
    simulation
}

pub fn one_slot(instance: &Instance, load: f64) -> Simulation<'_> {
    let mut simulation = Simulation::new(instance);
    (simulation.policies, simulation.loads) = (vec![Policy::ksp_ff()], vec![load]);
    simulation.sizes = vec![Traffic::Slots(1)];
    simulation
}

/// Demands that arrive at times 0, 1, ... and stay as long as given.
pub fn traced(
    instance: &Instance,
    demands: impl IntoIterator<Item = (Demand, f64)>,
) -> Simulation<'_> {
    let request = |(time, (demand, holding)): (i32, _)| Request::new(time.into(), holding, demand);
    let mut simulation = checked(instance, 1.0);
    simulation.loads.clear();
    simulation.arrivals = Arrivals::Trace(vec![(0..).zip(demands).map(request).collect()]);
    simulation
}

pub fn points(simulation: &Simulation) -> Vec<Point> {
    simulation.run().unwrap().points
}

pub fn blocked(simulation: &Simulation) -> Vec<u64> {
    points(simulation).iter().map(|point| point.blocked).collect()
}

pub const EVER: f64 = 1e9;

pub fn erlang_b(load: f64, servers: u32) -> f64 {
    (1..=servers).fold(1.0, |fewer, count| load * fewer / (f64::from(count) + load * fewer))
}

#[track_caller]
pub fn assert_holds(point: &Point, truth: f64) {
    let [low, high] = point.interval;
    assert!(low < truth && truth < high && high - low < 0.2 * truth, "{truth} against {point:?}");
}

/// The instance with this band, or with the narrowest that holds its fixed lightpaths.
pub fn with_band(instance: &Instance, band: u32) -> Instance {
    let mut builder = instance.to_builder();
    builder.max_slots = Some(band.max(instance.fixed_slots()));
    builder.build().unwrap()
}
