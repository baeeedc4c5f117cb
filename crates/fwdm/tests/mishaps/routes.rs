//! `--routes` and `--max-hops` act in every command, or are refused; and a result says what it is over.

use super::Case;

/// A triangle, on which two demands from A to B need 2 slots, or 4 if both take the direct link.
fn triangle() -> Case {
    let case = Case::empty();
    case.write("links.csv", "from,to,km\nA,B,100\nB,C,100\nA,C,100\n");
    case.write("demands.csv", "from,to,slots\nA,B,2\nA,B,2\n");
    case.write("routes.csv", "route,slots,cost\nA-B,3,1\nA-C-B,5,2\n");
    case
}

#[test]
fn an_optimum_over_listed_routes_says_so_in_every_command() {
    let (case, files) = (triangle(), "links.csv demands.csv");
    let over = "4 slots over the listed routes";
    case.run(&format!("fwdm solve {files} --routes 1 -o plan.json")).ends(
        0,
        &["2 listed routes for 2 demands", "optimal over the listed routes, verified", over],
    );
    case.run(&format!("fwdm bound {files} --routes 1:hops")).ends(0, &[over]);
    case.run(&format!("fwdm verify {files} --routes 1 --plan plan.json"))
        .ends(0, &[over, "optimal over them"]);
    case.run(&format!(
        "fwdm report {files} --routes 1 --plan plan.json -o page.html && cat page.html"
    ))
    .ends(0, &["proved over the listed routes", "2 listed routes for 2 demands"]);
    assert!(case.read("plan.json").contains(r#""version": 3"#));
    // Without the flag, the same file claims an optimum that is none.
    case.run(&format!("fwdm verify {files} --plan plan.json")).ends(1, &[]);
    case.run(&format!("fwdm solve {files} --max-hops 1"))
        .ends(0, &["slots       4 ", "within the hop limits"]);
}

#[test]
fn the_widths_and_costs_of_a_file_of_routes_count() {
    let case = triangle();
    case.run("fwdm solve links.csv demands.csv --routes routes.csv")
        .ends(0, &["slots       5 ", "cost        3"]);
    case.write("theirs.csv", "demand,route,first_slot\n0,A-B,0\n1,A-B,3\n");
    let verdict =
        case.json("fwdm verify links.csv demands.csv --routes routes.csv --plan theirs.csv --json");
    assert_eq!((verdict["slots"].as_u64(), verdict["cost"].as_f64()), (Some(6), Some(2.0)));
    case.run("fwdm convert links.csv demands.csv --routes routes.csv -o routes.csv")
        .ends(2, &["routes.csv"]);
    case.run("fwdm convert links.csv demands.csv --routes rotes.csv")
        .ends(2, &["no such file", "K:hops"]);
}

#[test]
fn routes_are_listed_after_a_plan_is_kept_and_before_protection_is_given_up() {
    let case = triangle();
    case.write("kept.csv", "demand,route,first_slot\n0,A-C-B,0\n");
    let plan = case.json("fwdm solve links.csv demands.csv --keep kept.csv --routes 1 --json");
    assert_eq!(plan["slots"], 2);
    case.run(
        "fwdm convert links.csv demands.csv --routes 1 --protect link --protect-where-possible",
    )
    .ends(0, &["left 2 demands unprotected"]);
}

#[test]
fn drawn_demands_get_their_routes_and_hop_limit() {
    let case = triangle();
    let drawn = case.json("fwdm generate nsfnet -n 9 --routes 3 --max-hops 9");
    let demands = drawn["demands"].as_array().unwrap();
    assert!(
        demands.iter().all(|it| it["routes"].as_array().unwrap().len() == 3 && it["max_hops"] == 9)
    );
    case.run("fwdm generate links.csv --slots 1 --routes routes.csv")
        .ends(0, &["4 listed routes for 2 demands"]);
    case.run("fwdm generate nsfnet --max-hops 1").ends(0, &["warning: demand"]);
}

#[test]
fn a_simulation_honours_the_rules_or_refuses_them() {
    let case = triangle();
    case.write("trace.csv", "arrival,holding,from,to,slots\n0,9,A,B,2\n1,9,A,B,2\n");
    let simulate = |flags: &str| format!("fwdm simulate links.csv --max-slots 2 {flags}");
    let blocking = |flags: &str| {
        case.json(&simulate(&format!("--json {flags}")))["points"][0]["blocking"].as_f64().unwrap()
    };
    assert_eq!(
        [blocking("--trace trace.csv"), blocking("--trace trace.csv --max-hops 1")],
        [0.0, 0.5]
    );
    let drawn = "demands.csv --load 1 --runs 1 --requests 500";
    let listed = blocking(&format!("{drawn} --routes 1 --write-trace written.csv"));
    assert!(listed > blocking(drawn));
    assert_eq!(blocking("--trace written.csv"), listed);
    for flags in [
        "--load 1 --routes 1",
        "--load 1 --max-hops 1",
        "--trace trace.csv --routes 1",
        "demands.csv --trace trace.csv --routes routes.csv",
        "demands.csv --load 1 --pairs uniform --routes 1",
        "demands.csv --load 1 --pairs uniform --max-hops 1",
    ] {
        let flag = flags.rsplit(' ').nth(1).unwrap();
        case.run(&simulate(flags)).ends(2, &[flag]);
    }
}
