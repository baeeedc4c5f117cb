//! Two disjoint routes are found wherever they exist, and within the limits.

use std::fmt::Write;

use fwdm::{Cancel, Limits, Protection, Silent, Status, Stop, io};

use crate::Case;

#[test]
fn every_solver_finds_the_two_rails_of_a_ladder() {
    let case = Case::new("protected-pair-not-found");
    let solve = "fwdm solve links.csv --protect link --json demands.csv";
    for solver in [
        "auto --iterations 1000",
        "search --iterations 1000",
        "kpaths",
        "sp",
        "greedy",
        "ilp-path -k 1",
    ] {
        assert_eq!(case.json(&format!("{solve} --solver {solver}"))["slots"], 3, "{solver}");
    }
    assert!(case.json(&format!("{solve} more.csv --iterations 1000"))["slots"].is_u64());
    let flags =
        "--protect link --max-slots 50 --load 1 --runs 2 --warm-up 10 --requests 200 --json";
    assert_eq!(
        case.json(&format!("fwdm simulate links.csv demands.csv {flags}"))["points"][0]["blocked"],
        0
    );
}

/// Each stage has a short and a long way. The two routes must share the long ones evenly, which is
/// a problem of partition, and here one without a solution.
fn stages_of_two_ways() -> (String, u32) {
    let (mut links, mut total) = ("from,to,km\n".to_owned(), 0);
    for stage in 0..41 {
        writeln!(links, "n{stage},n{0},100\nn{stage},n{0},102", stage + 1).unwrap();
        total += 202;
    }
    (links, total / 2)
}

#[test]
fn a_search_that_gives_up_under_a_reach_names_its_demand() {
    let (case, (links, reach)) = (Case::empty(), stages_of_two_ways());
    case.write("links.csv", &links);
    case.write("demands.csv", &format!("from,to,slots,max_km\nn0,n41,1,{reach}\n"));
    let done =
        case.run("fwdm solve links.csv demands.csv --links two-way --protect link --solver sp");
    done.ends(1, &["unknown", "gave up on demand 0 (n0 to n41)"]);
    // Now even the shortest two are too long together.
    case.write("demands.csv", &format!("from,to,slots,max_km\nn0,n41,1,{}\n", reach - 1));
    let done =
        case.run("fwdm solve links.csv demands.csv --links two-way --protect link --solver sp");
    done.ends(1, &["infeasible", "no two link-disjoint routes are both within its reach"]);
}

#[test]
fn gnpys_words_for_a_pair_are_explained_and_the_bottleneck_is_true() {
    let (case, solve) =
        (Case::new("gnpy-disjoint-is-link"), "fwdm solve network.json services.json");
    case.run(solve).ends(1, &["infeasible", "keeps only the links apart", "--protect link"]);
    case.run(&format!("{solve} --protect link")).ends(0, &["the traffic takes at least 4 there"]);
}

#[test]
fn protected_demands_are_drawn_on_large_networks_as_the_second_release_drew_them() {
    let drawn = Case::empty().json("fwdm generate --nodes 200 --demands 10 --protect node");
    let ends =
        drawn["demands"].as_array().unwrap().iter().map(|one| {
            format!("{}-{}", one["from"].as_str().unwrap(), one["to"].as_str().unwrap())
        });
    assert_eq!(
        Vec::from_iter(ends).join(" "),
        "68-64 121-175 187-124 148-131 70-180 96-142 68-161 64-105 59-157 27-124"
    );
}

#[test]
fn a_cancelled_solve_of_thousands_of_protected_demands_comes_back_as_cancelled() {
    let network = io::geometric_topology(2000, 1).unwrap();
    let workload = io::Workload::new(2000, 1).protection(Protection::Link);
    let (instance, cancel) = (workload.draw(&network).unwrap(), Cancel::new());
    cancel.cancel();
    let outcome = fwdm::solve_verified(
        &fwdm::Auto::new(),
        &instance,
        &Limits::default().cancel(cancel),
        &Silent,
    )
    .unwrap();
    assert_eq!((outcome.stop, outcome.status()), (Stop::Cancelled, Status::Unknown));
}

/// Its first step could not be stopped for seconds, so the search ends with its packing.
#[test]
fn very_wide_demands_are_not_negotiated() {
    let solve = "fwdm solve wide.json --solver search --iterations 1000000000 --json";
    let plan = Case::new("time-limit-overrun").json(solve);
    assert_eq!([&plan["status"], &plan["stop"]], ["feasible", "finished"]);
}
