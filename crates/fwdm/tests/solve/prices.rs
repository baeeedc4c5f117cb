//! Both checkers put the same price on any case of a proof, under any mixture of rules.

use fwdm::testing::mixtures;
use fwdm::*;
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
    builder.links.push(Link::new(from, from + 1).km(1.0));
    builder.demands.extend(vec![Demand::slots(from, from + 1, slots).value(GREAT_VALUE); 2]);
    let instance = builder.build().unwrap();
    let weight = instance.value_units().last().copied().unwrap_or(1);
    let mut case = Case::new(vec![CellWeight::new(link, from, 0..1, weight)]);
    case.value_weight = 1;
    (instance, Step::Case(case))
}

fn random_case(instance: &Instance, slots: u32, rng: &mut TestRng) -> Step {
    let (cells, mut case) = (slots + instance.guard_slots(), Case::default());
    for arc in instance.network().arcs() {
        let first = rng.random_range(0..cells);
        for run in [0..cells, first..rng.random_range(first..=cells)] {
            case.weights.push(CellWeight::new(arc.link, arc.from, run, rng.random_range(0..5)));
        }
    }
    case.value_weight = rng.random_range(0..20);
    Step::Case(case)
}

/// A proof of which only one case can fail: random weights, after random answers.
fn claim(instance: &Instance, rng: &mut TestRng) -> (Instance, Outcome) {
    let is_traffic = instance.objective() == Goal::Traffic;
    let slots = instance.max_slots().filter(|_| is_traffic).unwrap_or(rng.random_range(8..24));
    let (whole, settled) = with_island(instance, slots);
    let mut steps = vec![random_case(instance, slots, rng)];
    for _ in 0..rng.random_range(0..6) {
        let mut sides = [steps, vec![settled.clone()]];
        sides.rotate_left(usize::from(rng.random_bool(0.4)));
        steps =
            [vec![Step::Question(random_question(instance, slots, rng))], sides.concat()].concat();
    }
    let mut outcome = Outcome::default();
    let bound = match is_traffic {
        true => Bound::on_carried(2.0 * GREAT_VALUE - 1.0, "random"),
        false => Bound::new(slots + 1, "random"),
    };
    outcome.bound = Some(bound.proved(Proof::new(steps)));
    (whole, outcome)
}

/// What a message says of the two sides of the rule, if it is about them.
fn sides(message: &str) -> Option<&str> {
    Some(message.split_once("the demands need only")?.1)
}

#[test]
fn the_checkers_agree_on_both_sides_of_the_rule_for_any_weights_and_answers() {
    let (instances, mut rng) = drawn(mixtures(5, 3, 400), 400);
    let claims: Vec<_> =
        instances.iter().flat_map(|one| [(); 5].map(|()| claim(one, &mut rng))).collect();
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
