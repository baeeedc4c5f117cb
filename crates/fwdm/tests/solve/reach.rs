//! A reach within which there are too many routes to list.

use fwdm::bound::{Flow, Routing};
use fwdm::ilp::Ilp;
use fwdm::*;

/// Three lightpaths must cross a short or a long link, a dense mesh, and again a short or a long
/// link. Within reach each takes at most one long link, so three short crossings need two slots.
/// The last link joins their ends directly, but is beyond reach.
fn two_detours(max_km: f64) -> Instance {
    const MESH: usize = 9;
    let (source, target) = (MESH, MESH + 1);
    let mut builder = Instance::builder("two detours");
    builder.nodes = (0..MESH + 2).map(|node| Node::new(node.to_string())).collect();
    for (from, to) in [(source, 0), (1, target)] {
        builder.links.push(Link::new(from, to).km(10.0));
        builder.links.push(Link::new(from, to).km(1000.0).fibres(2));
    }
    for from in 0..MESH {
        builder.links.extend((0..from).map(|to| Link::new(from, to).km(1.0)));
    }
    builder.links.push(Link::new(source, target).km(5000.0).fibres(3));
    builder.demands = vec![Demand::slots(source, target, 1).max_km(max_km); 3];
    builder.build().unwrap()
}

fn run(solver: &dyn Solver, instance: &Instance) -> Outcome {
    solve_verified(solver, instance, &Limits::default(), &Silent).unwrap()
}

#[test]
fn the_routing_bound_limits_the_mean_length_of_routes_that_it_cannot_list() {
    let slots = |solver: &dyn Solver, km| run(solver, &two_detours(km)).bound.unwrap().slots;
    assert_eq!(slots(&Flow::new(), 1100.0), 1);
    assert_eq!(slots(&Routing::new(), 1100.0), 2);
    assert_eq!(slots(&Routing::new(), 2100.0), 1);
}

#[test]
fn ilp_flow_stays_exact_on_the_arcs_of_routes_that_it_cannot_list() {
    for (km, optimum) in [(1100.0, 2), (2100.0, 1)] {
        let instance = two_detours(km);
        let outcome = run(&Ilp::flow(), &instance);
        assert_eq!((outcome.status(), outcome.slots()), (Status::Optimal, Some(optimum)));

        let model = Ilp::flow().model(&instance).unwrap();
        let has_flow_on = |link: usize| {
            model.columns().iter().any(|column| column.name.contains(&format!("_link{link}from")))
        };
        assert!(model.rows().iter().any(|row| row.name.starts_with("reach_")));
        assert!(has_flow_on(1) && !has_flow_on(instance.links().len() - 1));
    }
}
