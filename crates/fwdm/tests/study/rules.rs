//! Studies of instances with modulations, protection, reserved ranges, fixed lightpaths and listed routes.

use crate::lab::{Lab, PAIR, plan};

/// The instance that the study's first run was given.
fn given(lab: &Lab) -> String {
    lab.read(&format!("out/inputs/{}.json", &lab.rows()[0]["instance_sha256"][..20]))
}

#[test]
fn a_file_that_an_option_names_is_part_of_what_a_run_is() {
    let rates = PAIR.replace(r#""slots": 2"#, r#""gbps": 50"#);
    for (key, instance, before, after) in [
        ("reserved", PAIR, "first_slot,width\n9,1\n", "first_slot,width\n9,2\n"),
        ("modulations", &rates, "name,gbps_per_slot\nq,25\n", "name,gbps_per_slot\nq,50\n"),
        ("routes", PAIR, "route,slots\nA-B,1\n", "route,slots\nA-B,2\n"),
        ("keep", PAIR, &plan(2, ""), &plan(3, "")),
    ] {
        let mut lab = Lab::new();
        lab.write("pair.json", instance);
        let solvers = "reference = false\nsolvers = [{ command = 'true {instance}' }]";
        let instances = format!(
            "instances = [{{ files = 'pair.json', options = {{ {key} = '$HERE/file' }} }}]"
        );
        lab.write("study.toml", &format!("{solvers}\n{instances}"));
        assert!(lab.run(&[], 0).contains("skipped the instances under $HERE"));
        lab.environment.push(("HERE", lab.path("")));
        for (text, expected) in [(before, "1 to do"), (after, "1 to do"), (before, "0 to do")] {
            lab.write("file", text);
            assert!(lab.run(&[], 0).contains(expected), "{key}");
        }
    }
}

#[test]
fn drawn_instances_take_every_rule_as_an_option() {
    let lab = Lab::new();
    lab.write(
        "study.toml",
        "reference = false\nsolvers = [{ command = 'true {instance}' }]\n[[instances]]\n\
         generate = { demands = 4, modulations = 'standard', protect = ['link', 'none'], \
         objective = 'traffic', max_slots = 90, values = '1-9', reserved = '3-4' }",
    );
    lab.run(&[], 0);
    assert_eq!(lab.column("protect"), ["link", "none"]);
    assert_eq!(lab.column("objective"), ["traffic"; 2]);
    for key in ["modulations", "protection", "value", "reserved"] {
        assert!(given(&lab).contains(&format!(r#""{key}": "#)), "{key}");
    }
}

#[test]
fn a_plan_that_ignores_a_rule_is_invalid() {
    for (option, rule) in [
        ("reserved = '4'", "reserved"),
        ("keep = 'kept.json'", "fixed"),
        ("protect = 'link'", "protection"),
        ("routes = 'wide.csv'", "conflict"),
    ] {
        let lab = Lab::new();
        lab.write("kept.json", &plan(2, ""));
        lab.write("wide.csv", "route,slots\nA-B,4\n");
        lab.answers("reference = false", "", &[plan(3, "")]);
        let entry = format!("files = 'pair.json'\noptions = {{ {option} }}");
        lab.write("study.toml", &lab.read("study.toml").replace("files = 'pair.json'", &entry));
        lab.run(&[], 0);
        assert_eq!(lab.column("status"), ["invalid"]);
        assert!(lab.column("message")[0].contains(&format!("{rule}: ")), "{rule}");
    }
}

#[test]
fn a_solver_may_be_kept_to_some_modulations_if_the_fixed_lightpaths_have_them() {
    let lab = Lab::new();
    let path = |demand, slot| {
        format!(r#"{{"demand": {demand}, "mode": "b", "route": ["A", "B"], "first_slot": {slot}}}"#)
    };
    let rules = format!(
        r#""version": 2, "fixed": [{}],
        "modulations": [{{"name": "a", "gbps_per_slot": 50}}, {{"name": "b", "gbps_per_slot": 25}}]"#,
        path(0, 0)
    );
    let instance = PAIR.replace(r#""slots": 2"#, r#""gbps": 50"#);
    lab.write("pair.json", &instance.replace(r#""version": 1"#, &rules));
    let answer =
        format!(r#"{{"bound": {{"slots": 4}}, "lightpaths": [{}, {}]}}"#, path(0, 0), path(1, 2));
    lab.write("plan.json", &answer);
    lab.write("mine.sh", "cp \"$1\" given.json; cat plan.json");
    let solver = |mode| {
        format!("{{ name = '{mode}', command = 'sh mine.sh {{instance}}', modes = '{mode}' }}")
    };
    let solvers = format!("solvers = [{}, {}]", solver("a"), solver("b"));
    lab.write(
        "study.toml",
        &format!("reference = false\ninstances = [{{ files = 'pair.json' }}]\n{solvers}"),
    );
    lab.run(&[], 0);
    assert_eq!(lab.column("status"), ["refused", "feasible"]);
    assert!(lab.column("message")[0].contains("fixed lightpath 0 needs the mode \"b\""));
    assert_eq!(
        ["model_status", "transponders_b"].map(|name| lab.rows()[1][name].clone()),
        ["optimal", "2"]
    );
    assert!(!lab.read("given.json").contains(r#""a""#));
}

#[test]
fn a_study_of_the_traps_settles_each_as_its_list_says() {
    let (lab, list) =
        (Lab::new(), concat!(env!("CARGO_MANIFEST_DIR"), "/../../instances/targets.tsv"));
    let instances = format!("instances = [{{ list = '{list}', only = {{ set = 'traps' }} }}]");
    let solvers = "solvers = [{ solver = 'kpaths' }, { bound = 'links' }]";
    lab.write("study.toml", &format!("time_limit = 600\n{instances}\n{solvers}"));
    assert!(!lab.run(&[], 0).contains("failed"));
    let of_auto: Vec<_> = lab.rows().into_iter().filter(|row| row["solver"] == "auto").collect();
    for row in &of_auto {
        let found = match (&*row["status"], &*row["objective"]) {
            ("optimal", "traffic") => &row["carried"],
            ("optimal", _) => &row["slots"],
            _ => &row["status"],
        };
        assert_eq!(*found, row["ref_best"], "{}", row["instance"]);
    }
    assert!(of_auto.iter().any(|row| row["objective"] == "traffic"));
}

#[test]
fn a_solver_that_is_kept_to_some_modes_gets_routes_that_allow_the_same_ones() {
    let lab = Lab::new();
    lab.write("pair.json", &PAIR.replace(r#""slots": 2"#, r#""gbps": 50"#));
    lab.write("routes.csv", "route,modes\nA-B,40G 400G\n");
    lab.write("mine.sh", "cp \"$1\" given.json");
    lab.write(
        "study.toml",
        "reference = false\ninstances = [{ files = 'pair.json', options = { routes = 'routes.csv' } }]\n\
         solvers = [{ command = 'sh mine.sh {instance}', modes = ['100G', '400G'] }]",
    );
    lab.run(&[], 0);
    assert!(lab.read("given.json").contains(r#"{"route": ["A", "B"], "modes": ["400G"]}"#));
}

#[test]
fn a_study_finds_the_optimum_over_each_number_of_routes() {
    let lab = Lab::new();
    lab.write("links.csv", "from,to\nA,B\nB,C\nA,C\n");
    lab.write(
        "study.toml",
        "instances = [{ files = [['links.csv', 'pair.json']], options = { routes = [1, '2:hops'] } }]\n\
         solvers = [{ solver = 'auto' }]",
    );
    lab.run(&[], 0);
    assert_eq!(
        ["routes", "slots", "status"].map(|name| lab.column(name)),
        [["1", "2:hops"], ["4", "2"], ["optimal"; 2]]
    );
}
