//! The price that the checkers put on one case of a proof, under any mixture of rules.

use std::collections::HashMap;

use fwdm::testing::{any_rules, priced};
use fwdm::*;
use fwdm_testing::exhaustive;
use proptest::prelude::*;
use proptest::test_runner::TestRng;

use crate::checkers::{drawn, random_question, script_says, text};

/// Far more than all the demands of a mixture are worth.
const GREAT_VALUE: f64 = 1e6;

/// Adds an island with two demands that each need all of its one link. Its weights settle any case.
fn with_island(instance: &Instance, slots: u32) -> (Instance, Step) {
    let mut builder = instance.to_builder();
    let (link, from) = (builder.links.len(), builder.nodes.len());
    builder.nodes.extend(["x", "y"].map(Node::new));
    let (mut island, mut cells) = (Link::new(from, from + 1).km(1.0), 0..slots);
    // Only the lowest band is open there.
    if let Some(lowest) = instance.bands().iter().min_by_key(|band| band.first_slot) {
        let noise = instance.bands().iter().map(|band| (band == lowest).then_some(0));
        island.noise = Some(ByBand::Each(noise.collect()));
        cells = lowest.first_slot..lowest.slots().end.min(slots);
    }
    let (width, first) = (cells.len().max(1) as u32, cells.start.min(slots.saturating_sub(1)));
    builder.links.push(island);
    builder.demands.extend(vec![Demand::slots(from, from + 1, width).value(GREAT_VALUE); 2]);
    let instance = builder.build().unwrap();
    if instance.objective().is_priced() {
        return (
            instance,
            Step::Case(Case::new(vec![CellWeight::new(link, from, first..first + 1, 1)])),
        );
    }
    let weight = instance.value_units().last().copied().unwrap_or(1);
    let mut case = Case::new(vec![CellWeight::new(link, from, first..first + 1, weight)]);
    case.value_weight = 1;
    (instance, Step::Case(case))
}

fn random_case(instance: &Instance, slots: u32, rng: &mut TestRng) -> Case {
    let (cells, mut case) = (slots + instance.guard_slots(), Case::default());
    for arc in instance.network().arcs() {
        let first = rng.random_range(0..cells);
        for run in [0..cells, first..rng.random_range(first..=cells)] {
            let mut entry = CellWeight::new(arc.link, arc.from, run, rng.random_range(0..5));
            let is_on_one = instance.fibre_continuity() && rng.random();
            entry.fibre = is_on_one.then(|| rng.random_range(0..instance.links()[arc.link].fibres));
            case.weights.push(entry);
        }
    }
    case.value_weight = rng.random_range(0..20);
    case
}

/// A proof of which only one case can fail: the one that these answers lead to.
fn claim(
    instance: &Instance,
    slots: u32,
    case: Case,
    path: &[(Question, bool)],
) -> (Instance, Outcome) {
    let (whole, settled) = with_island(instance, slots);
    let mut steps = vec![Step::Case(case)];
    for &(question, answer) in path.iter().rev() {
        let mut sides = [steps, vec![settled.clone()]];
        sides.rotate_left(usize::from(!answer));
        steps = [vec![Step::Question(question)], sides.concat()].concat();
    }
    let mut outcome = Outcome::default();
    let bound = match instance.objective() == Goal::Traffic {
        true => Bound::on_carried(2.0 * GREAT_VALUE - 1.0, "random"),
        false if instance.objective().is_priced() => {
            Bound::of_score(Score::Value(GREAT_VALUE), "random")
        }
        false => Bound::new(slots + 1, "random"),
    };
    outcome.bound = Some(bound.proved(Proof::new(steps)));
    (whole, outcome)
}

fn band_to_fill(instance: &Instance) -> Option<u32> {
    instance.max_slots().filter(|_| instance.objective() != Goal::Slots)
}

fn random_claim(instance: &Instance, rng: &mut TestRng) -> (Instance, Outcome) {
    let slots = band_to_fill(instance).unwrap_or(rng.random_range(8..24));
    let path: Vec<_> = (0..rng.random_range(0..6))
        .map(|_| (random_question(instance, slots, rng), rng.random_bool(0.6)))
        .collect();
    claim(instance, slots, random_case(instance, slots, rng), &path)
}

/// What a message says of the two sides of the rule, if it is about them.
fn sides(message: &str) -> Option<&str> {
    Some(message.split_once("the demands need only")?.1)
}

#[test]
fn the_checkers_agree_on_both_sides_of_the_rule_for_any_weights_and_answers() {
    let in_band = priced(5, 3, 400).prop_filter("no band", |one| one.max_slots().is_some());
    let (instances, mut rng) = drawn(prop_oneof![2 => any_rules(5, 3, 400), 1 => in_band], 1200);
    let claims: Vec<_> =
        instances.iter().flat_map(|one| [(); 5].map(|()| random_claim(one, &mut rng))).collect();
    let files: Vec<_> =
        claims.iter().map(|(one, outcome)| (one.clone(), text(one, outcome))).collect();
    let Some(lines) = script_says(&files) else { return };
    let mut compared = Vec::new();
    for ((instance, outcome), theirs) in claims.iter().zip(&lines) {
        let ours = verify_bound(instance, outcome.bound.as_ref().unwrap(), None);
        let ours = ours.first().map(|violation| violation.message.as_str());
        let both = || {
            format!(
                "{ours:?}, {theirs}\n{}{}",
                io::instance_json(instance),
                text(instance, outcome)
            )
        };
        assert_eq!(ours.is_some(), theirs.starts_with("1 invalid"), "{}", both());
        assert_eq!(ours.and_then(sides), sides(theirs), "{}", both());
        compared.extend(sides(theirs).map(|_| instance.features()));
    }
    for &feature in Feature::ALL {
        assert!(compared.iter().filter(|used| used.contains(feature)).count() > 50, "{feature}");
    }
}

/// Weights on exactly the cells that these lightpaths do not hold.
fn free_for(instance: &Instance, slots: u32, lightpaths: &[Lightpath]) -> Case {
    let (arcs, guard, mut case) =
        (instance.network().arcs(), instance.guard_slots(), Case::default());
    for (index, lane) in instance.network().lanes().iter().enumerate() {
        for fibre in
            (0..lane.fibres).map(Some).filter(|_| instance.fibre_continuity()).chain([None])
        {
            let holds = |path: &Lightpath, cell| {
                (path.first_slot..path.end_slot() + guard).contains(&cell)
                    && fibre.is_none_or(|fibre| path.fibres[0] == fibre)
                    && path.arcs(instance).any(|arc| arcs[arc].lane == index)
            };
            for cell in
                (0..slots + guard).filter(|&cell| !lightpaths.iter().any(|path| holds(path, cell)))
            {
                case.weights.push(CellWeight::new(lane.link, lane.from, cell..cell + 1, 1000));
                case.weights.last_mut().unwrap().fibre = fibre;
            }
        }
    }
    case.value_weight = 1;
    case
}

/// Random questions, with the answers that these lightpaths give.
fn true_answers(
    instance: &Instance,
    slots: u32,
    lightpaths: &[Lightpath],
    rng: &mut TestRng,
) -> Vec<(Question, bool)> {
    let (network, mut path) = (instance.network(), Vec::new());
    let mut numbered: HashMap<_, Vec<usize>> = HashMap::new();
    for _ in 0..20 {
        let mut question = random_question(instance, slots, rng);
        // Without protection, a proof speaks only of the plans that have no replaceable mode.
        let demand = &instance.demands()[question.demand];
        if question.mode.is_some() && demand.protection.is_none() && demand.routes.is_none() {
            continue;
        }
        let meets = |at: usize| match question.condition {
            Condition::Uses { link, from } => {
                let lane = |arc: usize| network.arcs()[arc].lane;
                lightpaths[at]
                    .arcs(instance)
                    .any(|arc| Some(lane(arc)) == network.arc(link, from).map(lane))
            }
            Condition::StartsBelow(slot) => lightpaths[at].first_slot < slot,
            Condition::FibreBelow(fibre) => lightpaths[at].fibres[0] < fibre,
            _ => true,
        };
        let key = (
            question.demand,
            question.mode,
            question.width.or(instance.width(question.demand, question.mode)),
            question.band,
        );
        let own = numbered.entry(key).or_default();
        question.lightpath =
            (!own.is_empty() && rng.random()).then(|| rng.random_range(0..own.len()));
        let answer = question.lightpath.map(|number| meets(own[number])).unwrap_or_else(|| {
            let is_meant = |&at: &usize| {
                let path = &lightpaths[at];
                (path.demand, path.mode, Some(path.width), path.band(instance)) == key
                    && !own.contains(&at)
            };
            let found = (0..lightpaths.len()).filter(is_meant).find(|&at| meets(at));
            found.inspect(|&at| own.push(at)).is_some()
        });
        path.push((question, answer));
    }
    path
}

#[test]
fn no_case_is_priced_above_what_a_plan_with_its_answers_pays() {
    let ((instances, mut rng), mut numbered) = (drawn(any_rules(4, 3, 300), 800), 0);
    for instance in &instances {
        let Ok(Some(plan)) = exhaustive::optimum(instance) else { continue };
        let slots = band_to_fill(instance).unwrap_or(plan.slots());
        // The island needs a slot in a band.
        if instance.bands().iter().map(|band| band.first_slot).min() >= Some(slots) {
            continue;
        }
        let own = plan.without_fixed(instance);
        let paid: u64 = plan.blocked(instance).iter().map(|&at| instance.value_units()[at]).sum();
        for _ in 0..5 {
            let path = true_answers(instance, slots, &own, &mut rng);
            numbered += path.iter().filter(|(question, _)| question.lightpath.is_some()).count();
            let (whole, outcome) = claim(instance, slots, free_for(instance, slots, &own), &path);
            let violations = verify_bound(&whole, outcome.bound.as_ref().unwrap(), None);
            let needed = violations.first().and_then(|violation| {
                sides(&violation.message)?.split_once(',')?.0.trim().parse::<u64>().ok()
            });
            // The island's values may make the units finer.
            let scale =
                whole.value_units().first().map_or(1, |units| units / instance.value_units()[0]);
            let both = || io::instance_json(&whole) + &text(&whole, &outcome);
            assert!(
                needed.is_some_and(|needed| needed <= paid * scale),
                "{violations:?}\n{}",
                both()
            );
        }
    }
    assert!(numbered > 1000, "{numbered}");
}
