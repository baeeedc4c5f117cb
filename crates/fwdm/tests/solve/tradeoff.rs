//! An objective against the size of the band.

use fwdm::testing::{priced, seeded};
use fwdm::*;
use fwdm_testing::exhaustive;
use proptest::prelude::*;

use crate::command::{command, document};
use crate::variants::shipped;

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn each_point_holds_the_enumerated_optimum_of_its_band(instance in priced(4, 4, 200), is_traffic: bool) {
        let objective = if is_traffic { Goal::Traffic } else { instance.objective() };
        let limits = Limits::default().threads(2).time(std::time::Duration::from_secs(3000));
        let curve = Tradeoff::new(objective).points(3).run(&instance, &limits, |_| {}).unwrap();
        prop_assert!(curve.points.is_sorted_by(|a, b| a.max_slots < b.max_slots && instance.fits(b.max_slots)));
        for TradeoffPoint { instance, outcome, .. } in &curve.points {
            let Ok(best) = exhaustive::optimum(instance) else { continue };
            prop_assert_eq!(outcome.score(), best.map(|plan| plan.score(instance)));
        }
    }
}

#[test]
fn the_command_goes_from_the_fewest_slots_to_the_least_value_and_saves_points_that_verify() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let mut tradeoff = command(
        "tradeoff paper/nsfnet-40-a.json --objective hops --iterations 20000 --points 4 --json",
    );
    tradeoff
        .arg("--plans")
        .arg(path("points"))
        .arg("-o")
        .arg(path("a.csv"))
        .arg("-o")
        .arg(path("a.svg"));
    let output = tradeoff.output().unwrap();
    let points = document(&output, 0)["points"].as_array().unwrap().clone();
    let values = Vec::from_iter(points.iter().map(|point| point["value"].as_f64().unwrap()));
    let least = solve(
        &shipped("paper/nsfnet-40-a.json").with_objective(Goal::Hops).unwrap(),
        &Limits::default(),
    );
    assert!(values.is_sorted_by(|a, b| a >= b) && values[0] > values[3], "{values:?}");
    assert_eq!((Some(values[3]), &points[3]["status"]), (least.unwrap().value, &"optimal".into()));
    for point in &points {
        let file = |kind: &str| path(&format!("points/{kind}-{}.json", point["max_slots"]));
        let verify =
            command("verify --json").arg(file("instance")).arg("--plan").arg(file("plan")).output();
        assert_eq!(document(&verify.unwrap(), 0)["bound"]["value"], point["bound"]);
    }
    let [csv, svg] = ["a.csv", "a.svg"].map(|name| std::fs::read_to_string(path(name)).unwrap());
    assert!(csv.starts_with("max_slots,status,value,bound") && csv.lines().count() == 5, "{csv}");
    assert!(svg.contains("best plan") && svg.contains("lower bound"));
    assert!(String::from_utf8_lossy(&output.stderr).matches(" s ").count() >= 4);
}

#[test]
fn traffic_needs_no_band_and_ends_with_every_demand_carried() {
    let words =
        "tradeoff paper/six-20-a.json --objective traffic --iterations 2000 --points 3 --json";
    let curve = document(&command(words).output().unwrap(), 0);
    let gbps = |demand: &Demand| if let Traffic::Gbps(gbps) = demand.traffic { gbps } else { 0.0 };
    let all: f64 = shipped("paper/six-20-a.json").demands().iter().map(gbps).sum();
    assert!(curve["points"][0]["value"].as_f64().unwrap() < all);
    assert_eq!(curve["points"][2]["value"], all);
}

#[test]
fn a_curve_needs_an_objective_and_a_band_that_holds_a_plan() {
    for (flags, status, said) in
        [("-q", 2, "--objective"), ("--objective cost --max-slots 3", 1, "infeasible")]
    {
        let output = command(&format!("tradeoff paper/six-20-a.json {flags}")).output().unwrap();
        let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert!(output.status.code() == Some(status) && text.contains(said), "{text}");
    }
}
