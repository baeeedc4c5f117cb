//! `fwdm verify` and `scripts/check.py` side by side, on sound, mutated and forged files.

use std::path::Path;
use std::process::Command;

use fwdm::bound::Proving;
use fwdm::testing::{any_rules, seeded};
use fwdm::*;
use fwdm_testing::exhaustive;
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::{TestRng, TestRunner};
use serde_json::{Value, json};

use crate::proofs::{bound, enumerated_optimum, small, with_band};

/// Runs the script's `main` on each pair of files, in one process.
const DRIVER: &str = "import check, contextlib, io, sys
for index in range(int(sys.argv[1])):
    with contextlib.redirect_stdout(io.StringIO()) as verdict:
        status = check.main([f'{index}-instance.json', f'{index}-plan.json'])
    print(status, verdict.getvalue().partition('\\n')[0])";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Answer {
    Valid,
    Infeasible,
    Refused,
    Malformed,
}

/// For each file, the script's exit status and the first line that it prints.
pub fn script_says(files: &[(Instance, String)]) -> Option<Vec<String>> {
    let python = fwdm_testing::program(&["python3"])?;
    let folder = tempfile::tempdir().unwrap();
    for (index, (instance, plan)) in files.iter().enumerate() {
        let path = |kind: &str| folder.path().join(format!("{index}-{kind}.json"));
        std::fs::write(path("instance"), io::instance_json(instance)).unwrap();
        std::fs::write(path("plan"), plan).unwrap();
    }
    let output = Command::new(python)
        .args(["-B", "-S", "-c", DRIVER, &files.len().to_string()])
        .env("PYTHONPATH", Path::new(env!("CARGO_MANIFEST_DIR")).join("../../scripts"))
        .current_dir(folder.path())
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let lines: Vec<_> = str::from_utf8(&output.stdout).unwrap().lines().map(Into::into).collect();
    assert_eq!(lines.len(), files.len());
    Some(lines)
}

/// What `fwdm verify` says of each file, after seeing that the script says the same.
pub fn agreed_answers(files: &[(Instance, String)]) -> Option<Vec<Answer>> {
    let answer = |line: &String| match &line[..1] {
        "0" => Answer::Valid,
        "1" if line.contains("infeasible: it is proved") => Answer::Infeasible,
        "1" => Answer::Refused,
        _ => Answer::Malformed,
    };
    let answers: Vec<_> = script_says(files)?.iter().map(answer).collect();
    for ((instance, plan), &theirs) in files.iter().zip(&answers) {
        let file = io::parse_plan(&io::Source::new("plan.json", plan.clone()), instance);
        let ours = match file.map(|file| file.verdict(instance)) {
            Ok(verdict) if verdict.is_valid() => Answer::Valid,
            Ok(verdict) if verdict.is_proved_infeasible() => Answer::Infeasible,
            Ok(_) => Answer::Refused,
            Err(_) => Answer::Malformed,
        };
        assert_eq!(ours, theirs, "{}\n{plan}", io::instance_json(instance));
    }
    Some(answers)
}

pub fn text(instance: &Instance, outcome: &Outcome) -> String {
    io::outcome_json(instance, outcome, &io::PlanOptions::new("test"))
}

/// A file that says, on the strength of these steps alone, that no plan fits in the band.
fn claim(instance: &Instance, band: u32, steps: Vec<Step>) -> (Instance, String) {
    let mut outcome = Outcome::infeasible("claimed");
    outcome.bound = Some(Bound::new(band + 1, "cases").proved(Proof::new(steps)));
    (with_band(instance, Some(band)), text(instance, &outcome))
}

/// The steps of the best proof, in which a certificate becomes weights on whole links.
fn proved(instance: &Instance) -> (u32, Vec<Step>) {
    let bound = bound(&Proving::cases(), instance);
    let cells = bound.slots - 1 + instance.guard_slots();
    let whole = |one: &Weight| CellWeight::new(one.link, one.from, 0..cells, one.weight);
    let weights = bound.certificate.iter().flat_map(|all| all.weights.iter().map(whole)).collect();
    (bound.slots, bound.proof.map_or(vec![Step::Case(Case::new(weights))], |proof| proof.steps))
}

pub fn random_question(instance: &Instance, band: u32, rng: &mut TestRng) -> Question {
    let demand = rng.random_range(0..instance.demands().len());
    let (carriers, arcs) = (instance.carriers(demand), instance.network().arcs());
    let arc = arcs[rng.random_range(0..arcs.len())];
    let condition = match rng.random_range(0..3 + u8::from(instance.fibre_continuity())) {
        3 => Condition::FibreBelow(rng.random_range(0..=3)),
        0 => Condition::Exists,
        1 => Condition::Uses { link: arc.link, from: arc.from },
        _ => Condition::StartsBelow(rng.random_range(0..=band)),
    };
    let mode = match instance.demands()[demand].traffic {
        Traffic::Gbps(_) if carriers.is_empty() => Some(0),
        Traffic::Gbps(_) => carriers[rng.random_range(0..carriers.len())].mode,
        _ => None,
    };
    let mut question = Question::new(demand, mode, condition);
    if mode.is_none() && instance.demands()[demand].routes.is_some() && rng.random() {
        question.width = Some(rng.random_range(1..=4));
    }
    question.band =
        (!instance.bands().is_empty()).then(|| rng.random_range(0..instance.bands().len()));
    question.lightpath = rng.random_bool(0.15).then(|| rng.random_range(0..2));
    question
}

/// Changes one step, and mostly keeps the tree well formed.
fn mutate(instance: &Instance, band: u32, steps: &mut Vec<Step>, rng: &mut TestRng) {
    let (at, other) = (rng.random_range(0..steps.len()), rng.random_range(0..steps.len()));
    let (cells, question) = (band + instance.guard_slots(), random_question(instance, band, rng));
    match (rng.random_range(0..8), &mut steps[at]) {
        (0, _) => steps.swap(at, other),
        (1..=4, Step::Question(old)) => old.condition = question.condition,
        (5, Step::Question(old)) => old.lightpath = question.lightpath,
        (_, Step::Question(old)) => *old = question,
        (5, Step::Case(case)) if case.value_weight > 0 => {
            case.value_weight =
                [0, case.value_weight / 2, case.value_weight | 3, u64::MAX][other % 4];
        }
        (1, Step::Case(Case { weights, .. })) => {
            let arcs = instance.network().arcs();
            let (arc, first) = (arcs[rng.random_range(0..arcs.len())], rng.random_range(0..cells));
            let run = first..rng.random_range(first..=cells);
            weights.push(CellWeight::new(arc.link, arc.from, run, rng.random_range(0..3)));
        }
        (kind @ 2..=4, Step::Case(Case { weights, .. })) if !weights.is_empty() => {
            let index = rng.random_range(0..weights.len());
            let entry = &mut weights[index];
            match kind {
                2 => entry.weight = [0, entry.weight / 2, entry.weight | 3, u64::MAX][other % 4],
                3 => {
                    entry.first_slot = (entry.first_slot + 1).saturating_sub(2 * (other as u32 % 2))
                }
                _ => entry.width = cells.saturating_sub(entry.first_slot),
            }
        }
        (kind, case) => {
            let mut cases =
                [case.clone(), if kind == 7 { Step::Case(Case::default()) } else { case.clone() }];
            cases.rotate_left(other % 2);
            steps.splice(at..=at, [Step::Question(question)].into_iter().chain(cases));
        }
    }
}

/// The same network with a little more to carry, or less to carry it on. Its proofs nearly hold.
fn harder(instance: &Instance, rng: &mut TestRng) -> Instance {
    let mut builder = instance.to_builder();
    let (link, demand) =
        (rng.random_range(0..builder.links.len()), rng.random_range(0..builder.demands.len()));
    match (rng.random_range(0..3), &mut builder.demands[demand].traffic) {
        (0, _) if builder.links[link].fibres > 1 => builder.links[link].fibres -= 1,
        (1, _) if !builder.duplex => builder.links[link].one_way = true,
        (_, Traffic::Slots(slots)) => *slots += 1,
        (_, Traffic::Gbps(gbps)) => *gbps += 100.0,
        _ => {}
    }
    builder.build().ok().filter(|harder| harder.obstacle().is_none()).unwrap_or(instance.clone())
}

fn with_mutations(
    instance: &Instance,
    band: u32,
    steps: &[Step],
    rng: &mut TestRng,
) -> Vec<(Instance, String)> {
    let mutated = |count: usize| {
        let mut steps = steps.to_vec();
        (0..count).for_each(|_| mutate(instance, band, &mut steps, rng));
        claim(instance, band, steps)
    };
    [0, 1, 1, 1, 2, 2, 3, 5].map(mutated).into()
}

pub fn drawn(strategy: impl Strategy<Value = Instance>, cases: u32) -> (Vec<Instance>, TestRng) {
    let mut runner = TestRunner::new(seeded(cases));
    let count = runner.config().cases;
    let instances = (0..count).map(|_| strategy.new_tree(&mut runner).unwrap().current()).collect();
    (instances, runner.new_rng())
}

#[test]
fn no_mutated_proof_passes_either_checker_for_slots_in_which_enumeration_finds_a_plan() {
    let ((instances, mut rng), mut files) = (drawn(small(), 150), Vec::new());
    for instance in &instances {
        let Some(optimum) = enumerated_optimum(instance) else { continue };
        for source in [instance.clone(), harder(instance, &mut rng)] {
            let (slots, steps) = proved(&source);
            files.extend(with_mutations(instance, optimum.max(slots - 1), &steps, &mut rng));
        }
    }
    let Some(answers) = agreed_answers(&files) else { return };
    assert!(answers.len() > 1000);
    assert_eq!(
        answers.iter().position(|&answer| answer != Answer::Refused).map(|at| &files[at]),
        None
    );
}

#[test]
fn the_checkers_agree_on_which_mutations_of_a_true_proof_still_hold() {
    let ((instances, mut rng), mut files, mut trees) = (drawn(small(), 200), Vec::new(), 0);
    for instance in &instances {
        let (slots, steps) = proved(instance);
        if slots > 1 {
            trees += usize::from(steps.len() > 1);
            files.extend(with_mutations(instance, slots - 1, &steps, &mut rng));
        }
    }
    let Some(answers) = agreed_answers(&files) else { return };
    assert!(answers.iter().step_by(8).all(|&unmutated| unmutated == Answer::Infeasible));
    let passed = answers.iter().filter(|&&answer| answer == Answer::Infeasible).count();
    assert!(
        trees >= 5 && passed > files.len() / 4 && passed < files.len() * 3 / 4,
        "{trees}, {passed}"
    );
}

/// Those of so many mixtures that fit in a few slots, each with an enumerated optimum and a quick bound.
fn solved_mixtures(cases: u32) -> Vec<(Instance, Outcome)> {
    let solved = |instance: Instance| {
        let plan = exhaustive::optimum(&instance).ok()?.filter(|plan| plan.slots() <= 14)?;
        let (mut outcome, limits) =
            (Outcome::of_plan(&instance, plan), Limits::default().iterations(60));
        outcome.bound =
            solve_verified(&Proving::cases(), &instance, &limits, &Silent).unwrap().bound;
        Some((instance, outcome))
    };
    drawn(any_rules(4, 3, 300), cases).0.into_iter().filter_map(solved).collect()
}

#[test]
fn under_any_mixture_of_rules_the_checkers_agree_on_mutated_proofs_and_pass_no_false_one() {
    let (mut rng, mut files, mut failures) = (drawn(small(), 0).1, Vec::new(), Vec::new());
    for (instance, solved) in solved_mixtures(600) {
        let (optimum, found) = (solved.score().unwrap(), solved.bound.unwrap());
        let Some(proof) = &found.proof else { continue };
        let beyond_optimum = match optimum {
            Score::Carried(most) if most > 0.0 => Bound::on_carried(most - 0.25, "forged"),
            Score::Slots(slots) => Bound::new(slots + 1, "forged"),
            _ => continue,
        };
        for (claimed, is_false) in [(found.clone(), false), (beyond_optimum, true)] {
            let band = claimed.slots_in_proof(&instance);
            for count in [0, 1, 1, 2, 3].into_iter().filter(|&count| band > 0 || count == 0) {
                let (mut steps, mut outcome) = (proof.steps.clone(), Outcome::default());
                (0..count).for_each(|_| mutate(&instance, band, &mut steps, &mut rng));
                outcome.bound = Some(claimed.clone().proved(Proof::new(steps)));
                let holds =
                    verify_bound(&instance, outcome.bound.as_ref().unwrap(), None).is_empty();
                files.push((instance.clone(), text(&instance, &outcome)));
                assert!(!(is_false && holds), "{:?}", files.last());
                failures.push(!holds);
            }
        }
    }
    let Some(lines) = script_says(&files) else { return };
    for ((line, &fails), (instance, plan)) in lines.iter().zip(&failures).zip(&files) {
        assert_eq!(line.starts_with("1 invalid"), fails, "{}{plan}", io::instance_json(instance));
    }
    let passed = failures.iter().filter(|&&fails| !fails).count();
    assert!(passed > 200 && passed < files.len() / 2, "{passed} of {}", files.len());
}

/// The places of all numbers and texts in a document.
fn pointers(value: &Value, here: String, found: &mut Vec<String>) {
    match value {
        Value::Array(list) => list
            .iter()
            .enumerate()
            .for_each(|(at, one)| pointers(one, format!("{here}/{at}"), found)),
        Value::Object(map) => {
            map.iter().for_each(|(key, one)| pointers(one, format!("{here}/{key}"), found))
        }
        _ => found.push(here),
    }
}

#[test]
fn the_checkers_agree_on_solved_plans_with_one_value_changed() {
    let ((instances, mut rng), mut files) = (drawn(small(), 100), Vec::new());
    let solved = |instance| {
        let outcome = solve(&instance, &Limits::default().iterations(2000)).unwrap();
        (instance, outcome)
    };
    for (instance, outcome) in instances.into_iter().map(solved).chain(solved_mixtures(240)) {
        let plan = text(&instance, &outcome);
        let (document, mut places) = (serde_json::from_str::<Value>(&plan).unwrap(), Vec::new());
        pointers(&document, String::new(), &mut places);
        files.push((instance.clone(), plan));
        for _ in 0..19 {
            let mut changed = document.clone();
            let value = changed.pointer_mut(&places[rng.random_range(0..places.len())]).unwrap();
            *value = match (value.as_f64(), value.as_str()) {
                (Some(number), _) => json!(number + [1.0, 1.0, -1.0, 0.5][rng.random_range(0..4)]),
                (_, Some("optimal")) => json!("feasible"),
                (_, Some(text)) if text.starts_with('n') => {
                    json!(format!("n{}", rng.random_range(0..5)))
                }
                _ => continue,
            };
            files.push((instance.clone(), changed.to_string()));
        }
        files.resize(files.len().next_multiple_of(20), files[files.len() - 1].clone());
    }
    let Some(answers) = agreed_answers(&files) else { return };
    assert!(answers.iter().step_by(20).all(|&unchanged| unchanged == Answer::Valid));
    assert!(answers.iter().filter(|&&answer| answer == Answer::Refused).count() > files.len() / 3);
}

#[test]
fn infeasible_passes_only_where_it_is_proved() {
    let mut builder = Instance::builder("one way");
    builder.nodes = vec![Node::new("A"), Node::new("B")];
    builder.links = vec![Link::new(0, 1).one_way()];
    let mut files = Vec::new();
    for (demands, band) in [
        (vec![Demand::slots(1, 0, 1)], None),
        (vec![Demand::slots(0, 1, 4)], Some(3)),
        (vec![Demand::slots(0, 1, 2); 2], Some(3)),
    ] {
        (builder.demands, builder.max_slots) = (demands, band);
        let instance = builder.clone().build().unwrap();
        let plan = text(&instance, &solve(&instance, &Limits::default()).unwrap());
        assert_eq!(band.is_some(), plan.contains("\"weights\""), "{plan}");
        let mut roomy = with_band(&instance, Some(4)).to_builder();
        roomy.links[0].one_way = false;
        files.extend([(instance, plan.clone()), (roomy.build().unwrap(), plan)]);
    }
    let last = files[4].0.clone();
    for bare in [
        json!({"status": "infeasible"}),
        json!({"status": "infeasible", "bound": {"slots": 4}}),
        json!({"status": "unknown"}),
    ] {
        files.push((last.clone(), bare.to_string()));
    }
    let Some(answers) = agreed_answers(&files) else { return };
    let (yes, no) = (Answer::Infeasible, Answer::Refused);
    assert_eq!(answers, [yes, no, yes, no, yes, no, no, no, no]);
}
