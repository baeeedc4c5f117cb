//! The multi-commodity flow as a linear program, with one commodity for each source.

use fwdm_backend::good_lp::{Expression, constraint, variable};
use fwdm_backend::{Algorithm, Backend, Model, Options};
use fwdm_model::{Clock, Instance, SolveError};

use crate::milp;
use crate::traffic::Pair;

/// The duals of the lanes at the optimum; none if it was not reached, or the program is too large.
pub(super) fn lane_duals(
    instance: &Instance,
    pairs: &[Pair],
    backend: &dyn Backend,
    clock: &Clock,
    in_process: bool,
) -> Result<Option<Vec<f64>>, SolveError> {
    let network = instance.network();
    let sources = || pairs.chunk_by(|a, b| a.from == b.from);
    if sources().count() * network.arcs().len() > milp::MOST_COLUMNS {
        return Ok(None);
    }
    let mut model = Model::new();
    let capacity = model.add_variable(variable().min(0));
    let mut loads = vec![Expression::default(); network.lanes().len()];
    for group in sources() {
        let mut arriving = vec![Expression::default(); instance.nodes().len()];
        group.iter().for_each(|pair| arriving[pair.to] += pair.volume as f64);
        for (arc, flow) in milp::add_flow(&mut model, network, group[0].from, arriving, |_| {
            Some(variable().min(0))
        }) {
            loads[network.arcs()[arc].lane] += flow;
        }
    }
    let capacities = loads.into_iter().zip(network.lanes());
    let rows: Vec<usize> = capacities
        .map(|(load, lane)| {
            model.add_constraint(constraint!(load <= f64::from(lane.fibres) * capacity))
        })
        .collect();
    model.minimise(capacity);
    let mut options = Options::default().with_algorithm(Algorithm::InteriorPoint);
    options.in_process = in_process;
    let answer = milp::solve(backend, &model, options, clock, &|_| {})?;
    Ok(answer.duals.map(|duals| rows.iter().map(|&row| (-duals[row]).max(0.0)).collect()))
}
