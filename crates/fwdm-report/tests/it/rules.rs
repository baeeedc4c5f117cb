//! The page and the figures, under the rules of version 2.

use fwdm_model::testing::{mixtures, seeded};
use fwdm_model::{Bound, Certificate, Demand, Modulation, Outcome, Plan, Progress, Reserved};
use fwdm_report::Report;
use fwdm_testing::exhaustive::optimum;
use proptest::prelude::*;
use roxmltree::Document;

use crate::fixtures::{AWKWARD_NAMES, along, knapsack, pair, protected, text_of, tiles};
use crate::rules_in_words::tightest;

const HEADLINE: [&str; 4] = ["carried", "bound", "gap", "status"];

/// The pages of the knapsack: as a solver's, and as a file's.
fn pages(change: impl Fn(&mut Outcome)) -> [String; 2] {
    let (instance, mut outcome) = knapsack();
    change(&mut outcome);
    [Report::new(&instance, &outcome), Report::of_file(&instance, &outcome, Vec::new())]
        .map(|report| report.html())
}

/// How many blocks the chart's path of this class has.
fn marked(chart: &str, class: &str) -> usize {
    let svg = Document::parse(chart).unwrap();
    let paths = svg.descendants().filter(|node| node.attribute("class") == Some(class));
    paths.map(|path| path.attribute("d").unwrap().matches('M').count()).sum()
}

#[test]
fn a_plan_that_carries_as_much_as_its_proof_allows_is_optimal() {
    for html in pages(|_| ()) {
        assert_eq!(tiles(&html, HEADLINE), ["13", "13", "0%", "Optimal"]);
        assert_eq!(text_of(&html, "blocked"), "2");
        assert!(html.contains("What limits the traffic.</strong> The proof puts prices"));
        assert!(html.contains(r#"class="bottleneck""#) && !html.contains("lower bound"));
    }
}

#[test]
fn a_plan_that_carries_less_lies_below_its_bound() {
    for html in pages(|outcome| outcome.plan.as_mut().unwrap().lightpaths.truncate(1)) {
        assert_eq!(tiles(&html, HEADLINE), ["10", "13", "23.1%", "Feasible"]);
        assert!(html.contains("3 below the bound"));
    }
}

#[test]
fn an_upper_bound_is_believed_only_as_far_as_it_is_checked() {
    let [solvers, files] = pages(|outcome| outcome.bound = Some(Bound::on_carried(13.0, "ilp")));
    assert_eq!(tiles(&solvers, HEADLINE), ["13", "13", "0%", "Optimal"]);
    assert_eq!(tiles(&files, HEADLINE), ["13", "13?", "–", "Feasible"]);
    assert!(files.contains("claims that no plan carries more than a value of 13,"));
    let with_certificate = Bound::on_carried(13.0, "cut").certified(Certificate::default());
    for bound in
        [Bound::on_carried(12.0, "ilp"), Bound::on_carried(f64::NAN, "ilp"), with_certificate]
    {
        for html in pages(|outcome| outcome.bound = Some(bound.clone())) {
            assert_eq!(tiles(&html, HEADLINE), ["13", "–", "–", "False claim"]);
        }
    }
}

#[test]
fn a_bound_on_the_other_objective_gives_no_gap() {
    let [html, _] = pages(|outcome| outcome.bound = Some(Bound::new(4, "ilp")));
    assert_eq!(tiles(&html, HEADLINE), ["13", "4 slots", "–", "Feasible"]);
    let instance = pair(&[2]).build().unwrap();
    let mut outcome = Outcome::from(Plan::new(vec![along(&instance, 0, &[0, 1], 0)]));
    outcome.bound = Some(Bound::on_carried(2.0, "ilp"));
    let html = Report::new(&instance, &outcome).html();
    assert_eq!(tiles(&html, ["bound", "gap", "status"]), ["–", "–", "False claim"]);
}

#[test]
fn blocked_demands_are_listed_with_their_value_and_what_is_known_of_why() {
    let [html, _] = pages(|_| ());
    let text = html.replace("<span>", "").replace("</span>", " |");
    let listed: Vec<_> =
        text.lines().filter_map(|line| line.split_once("<li><button data-blocked")).collect();
    assert!(listed[0].1.contains("Demand 3 | A to B | 5 slots | value 7 | It needs a lightpath of 5 slots, but max_slots is 4."));
    assert!(
        listed[1].1.contains(
            "Demand 1 | A to B | 2 slots | value 6 | Every route crosses the bottleneck."
        )
    );
    assert!(
        listed.len() == 2 && html.contains("a value of 13 in all. No plan can carry the first")
    );
}

#[test]
fn a_blocked_demands_names_stay_text() {
    let (instance, outcome) = knapsack();
    let mut builder = instance.to_builder();
    builder.nodes[0].id = AWKWARD_NAMES[0].into();
    let html = Report::new(&builder.build().unwrap(), &outcome).html();
    assert!(html.contains("<span>&lt;/script&gt;&lt;i id=x&gt; to B") && !html.contains("<i id=x"));
}

#[test]
fn the_curve_of_traffic_has_an_upper_bound() {
    let [html, _] = pages(|outcome| {
        for (seconds, carried, bound) in [(0.1, 3.0, 26.0), (0.2, 13.0, 13.0), (0.3, 1e300, -1.0)] {
            let mut moment = Progress::new(seconds, None, None);
            (moment.carried, moment.carried_bound) = (Some(carried), Some(bound));
            outcome.progress.push(moment);
        }
    });
    let curve = html.split_once(r#"id="convergence""#).unwrap().1;
    assert!(curve.contains("\nupper bound: 13\n") && curve.contains("\ncarried\n"));
    // Each curve has a marker for its two valid moments, and one in the legend.
    assert_eq!(curve.matches("<circle").count(), 3);
    assert_eq!(curve.matches("<rect").count() - 1, 3, "the first is the background");
}

#[test]
fn backups_fixed_lightpaths_and_reserved_ranges_are_marked_where_they_lie() {
    let (instance, outcome) = protected();
    let report = Report::new(&instance, &outcome);
    assert_eq!(report.violations(), []);
    let chart = report.spectrum_svg();
    assert_eq!(["backups", "fixed", "reserved"].map(|class| marked(&chart, class)), [3, 1, 1]);
    for text in [">0 for 2<", ">backup<", ">fixed<", ">reserved<"] {
        assert!(chart.contains(text), "{text}");
    }
    let map = report.map_svg();
    assert!(map.contains("B → D (link 6), 100 km: 80% in use, 30% reserved"), "{map}");
    assert!(map.contains("C → E (link 7), 100 km: 100% in use, 50% by backups"));
    assert!(report.html().contains("1 protected demand · 1 reserved range · 1 fixed lightpath"));
}

#[test]
fn reserved_slots_count_once_and_only_within_the_plans_slots() {
    let mut builder = pair(&[2]);
    builder.guard_slots = 2;
    builder.reserved =
        [(0, 2), (1, 1), (3, 1), (90, 9)].map(|(first, width)| Reserved::new(first, width)).into();
    let instance = builder.build().unwrap();
    let outcome = Outcome::from(Plan::new(vec![along(&instance, 0, &[0, 1], 6)]));
    let report = Report::new(&instance, &outcome);
    assert!(report.map_svg().contains("A → B (link 0), 100 km: 100% in use, 60% reserved"));
    assert_eq!(marked(&report.spectrum_svg(), "reserved"), 4);
}

#[test]
fn a_modulation_is_shown_with_the_widths_that_it_takes() {
    let mut builder = pair(&[]);
    builder.modulations =
        vec![Modulation::new("QPSK", 25.0).reach_km(2000.0), Modulation::new("BPSK", 12.5)];
    builder.demands = vec![Demand::gbps(0, 1, 30.0), Demand::gbps(0, 1, 100.0)];
    let instance = builder.build().unwrap();
    let lightpaths = vec![along(&instance, 0, &[0, 1], 0), along(&instance, 1, &[0, 1], 2)];
    let html = Report::new(&instance, &Plan::new(lightpaths).into()).html();
    assert!(html.contains(">QPSK (2 to 4 slots)<"));
    assert!(html.contains("<dt>QPSK: 25 Gb/s a slot, 2,000 km</dt><dd>2 to 4 slots</dd>"));
    assert!(html.contains("<dt>BPSK: 12.5 Gb/s a slot</dt><dd>unused</dd>"));
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn the_page_of_any_mixture_says_optimal_exactly_when_the_optimum_meets_the_bound(
        instance in mixtures(4, 3, 200),
        weights in prop::collection::vec(0..3u64, 24),
    ) {
        let Ok(Some(plan)) = optimum(&instance) else { return Err(TestCaseError::reject("no plan is enumerated")) };
        let (score, hops) = (plan.score(&instance), plan.lightpaths.iter().filter(|path| path.backup_of.is_some()));
        let backups: usize = hops.map(|path| path.links.len()).sum();
        let fixed: usize = instance.fixed().iter().map(|path| path.links.len()).sum();
        let mut outcome = Outcome::from(plan);
        outcome.bound = tightest(&instance, &weights, 1);
        let is_met = outcome.bound.as_ref().is_some_and(|bound| score.meets(bound.score()));
        let report = Report::of_file(&instance, &outcome, Vec::new());
        let (html, chart) = (report.html(), report.spectrum_svg());
        prop_assert_eq!(text_of(&html, "status"), if is_met { "Optimal" } else { "Feasible" });
        prop_assert_eq!([marked(&chart, "backups"), marked(&chart, "fixed")], [backups, fixed]);
        prop_assert!(!chart.contains("NaN") && !report.map_svg().contains("NaN"));
    }
}
