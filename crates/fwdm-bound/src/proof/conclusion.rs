//! Turns a finished branch and price into a bound that the checker accepts, or a verified plan.

use std::cmp::Reverse;

use fwdm_model::caps::{MAX_PRICE_UNITS, MAX_PROOF_WEIGHTS};
use fwdm_model::{
    Bound, Clock, Lightpath, Occupancy, Plan, Proof, Score, Step, verify, verify_bound,
};

use super::column::Column;
use super::halt::Halt;
use super::problem::Problem;
use super::restrictions::Path;
use super::single::{coarsest, highest_ruled_out, least_spent};
use super::strength::Strength;
use super::tree::Node;
use super::weights::Weights;

/// The bound that a finished tree proves. A tree of one case is strengthened to the best bound that
/// its weights allow.
pub(super) fn conclude(
    problem: &mut Problem,
    mut capacity: u32,
    mut nodes: Vec<Node>,
    clock: &Clock,
) -> Result<Bound, Halt> {
    let (instance, mut strength) = (problem.instance, Strength::Cases);
    let total: u64 = instance.value_units().iter().sum();
    // The units that every plan spends. Under `traffic`, more than the total means that no plan exists.
    let mut spent = problem.allowance + 1;
    if let [Node::Case(weights)] = &mut nodes[..] {
        if problem.is_for_traffic() {
            spent = least_spent(problem, weights, capacity, clock)?.unwrap_or(u64::MAX);
            problem.allowance = spent.saturating_sub(1).min(total);
        } else if problem.tariff.is_some() {
            spent = least_spent(problem, weights, capacity, clock)?.unwrap_or(MAX_PRICE_UNITS);
            problem.allowance = spent.saturating_sub(1);
        } else {
            let highest = highest_ruled_out(problem, weights, capacity, clock);
            capacity = highest.ok().flatten().unwrap_or(capacity);
        }
        *weights = match spent {
            0 => Weights::default(),
            _ => coarsest(problem, std::mem::take(weights), capacity, clock),
        };
        strength = if weights.depend_on_start() { Strength::Cells } else { Strength::Links };
    }
    let mut room = MAX_PROOF_WEIGHTS;
    let steps = nodes.iter().map(|node| match node {
        Node::Question(branch) => Ok(Step::Question(branch.question(problem))),
        Node::Case(weights) => {
            let case = weights.on_cells(problem, capacity, room).ok_or(Halt::TooLarge)?;
            room -= case.weights.len();
            Ok(Step::Case(case))
        }
    });
    let proof = Proof::new(steps.collect::<Result<_, Halt>>()?);
    let score =
        match (problem.tariff, total.checked_sub(spent).filter(|_| problem.is_for_traffic())) {
            (Some(tariff), _) => {
                let units = problem.fixed_price() + u128::from(spent);
                Score::Value(tariff.value(units.min(MAX_PRICE_UNITS.into())))
            }
            (None, Some(carried)) => Score::Carried(instance.value_of_units(carried)),
            (None, None) => Score::Slots(problem.bound(capacity)),
        };
    let bound = Bound::of_score(score, strength.name());
    let mut bound = bound.proved(proof);
    bound.complete = false;
    // The search stops at a bound, so the exact checker must accept each one first.
    let violations = verify_bound(instance, &bound, None);
    debug_assert!(violations.is_empty(), "{violations:?}");
    if violations.is_empty() { Ok(bound) } else { Err(Halt::Failed) }
}

/// The plan made of one column for each demand. It can fail to fit if a lane's fibres differ.
pub(super) fn plan(problem: &Problem, columns: &[Column]) -> Result<Plan, Halt> {
    let plan = placed(problem, columns, true);
    if verify(problem.instance, &plan).is_empty() { Ok(plan) } else { Err(Halt::Failed) }
}

/// The lightpaths of one column for each demand. Unless the columns have starts, they are placed by
/// first fit, the largest first, and may then end above `max_slots`.
pub(super) fn placed(problem: &Problem, columns: &[Column], has_starts: bool) -> Plan {
    let instance = problem.instance;
    let mut wanted = Vec::new();
    for &Column { demand, ref paths } in columns {
        let (original, service) = (problem.originals[demand].0, &problem.services[demand]);
        let carriers = &problem.carriers[demand];
        let mut paths = paths.iter().map(|path| (&carriers[path.carrier], path));
        for (&fixed, backup) in instance.fixed_without_backup(original).iter().zip(&mut paths) {
            wanted.push((original, backup, Some(fixed)));
        }
        // A question may have numbered more lightpaths than the demand needs.
        let mut missing = service.required();
        while let Some(working) = paths.next().filter(|_| missing > 0) {
            let position = instance.fixed().len() + wanted.len();
            let backup = service.protection().and_then(|_| paths.next());
            wanted.push((original, working, None));
            wanted.extend(backup.map(|backup| (original, backup, Some(position))));
            missing = missing
                .saturating_sub(working.0.capacity.min(backup.unwrap_or(working).0.capacity));
        }
    }
    let mut ascending: Vec<usize> = (0..wanted.len()).collect();
    let size = |path: &Path| if has_starts { 0 } else { path.run.cells as usize * path.arcs.len() };
    ascending.sort_by_key(|&at| (wanted[at].1.1.run.start, Reverse(size(wanted[at].1.1))));
    let (mut occupancy, mut lightpaths) =
        (Occupancy::new(instance), vec![Default::default(); wanted.len()]);
    for at in ascending {
        let (demand, (carrier, path), backup_of) = wanted[at];
        let first_slot = match has_starts {
            true => path.run.start * problem.block,
            false => occupancy.first_fit_of(&path.arcs, carrier, 0),
        };
        let fibres = match has_starts && instance.fibre_continuity() {
            true => vec![path.run.fibre; path.arcs.len()],
            false => Vec::new(),
        };
        lightpaths[at] = Lightpath::new(instance, demand, carrier, &path.arcs, first_slot);
        lightpaths[at].fibres =
            occupancy.take_fibres(&path.arcs, &fibres, first_slot, carrier.width).collect();
        lightpaths[at].backup_of = backup_of;
    }
    Plan::with_fibres_assigned(instance, lightpaths)
}
