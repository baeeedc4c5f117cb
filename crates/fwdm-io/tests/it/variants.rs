//! The keys, columns, tables and flags of version 2.

use std::path::Path;

use fwdm_io::{
    Reader, Reading, Source, Workload, builtin_topology, instance_json, parse_plan,
    standard_modulations,
};
use fwdm_model::{Goal, Instance, Protection};
use serde_json::{Value, json};

use crate::common::*;

/// Whether every value of a file is in what was written for it, or is a default that is left out.
fn holds(written: &Value, given: &Value) -> bool {
    match (written, given) {
        (Value::Object(_), Value::Object(given)) => {
            let is_default = |key: &str, value: &Value| {
                ["guard_slots 0", "duplex false", "version 2"].contains(&&*format!("{key} {value}"))
                    || key == "fibres"
                        && value.as_array().is_some_and(|all| all.iter().all(|n| n == 0))
            };
            given.iter().all(|(key, value)| holds(&written[key], value) || is_default(key, value))
        }
        (Value::Array(written), Value::Array(given)) => {
            written.len() == given.len() && written.iter().zip(given).all(|(a, b)| holds(a, b))
        }
        (Value::Number(_), _) => written.as_f64() == given.as_f64(),
        _ => written == given,
    }
}

pub fn assert_read_whole(path: &Path) {
    let reading = Reader::new().read(&[path]).unwrap();
    assert_eq!(reading.warnings, [""; 0]);
    let written = instance_json(&reading.instance);
    assert_eq!(read(&[file(&written)]).instance, reading.instance);
    let given = serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
    assert!(holds(&serde_json::from_str(&written).unwrap(), &given), "{}", path.display());
}

#[test]
fn every_shipped_instance_of_version_2_is_read_whole() {
    for set in ["traps", "mixed", "variants"] {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../instances").join(set);
        let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
        assert!(paths.inspect(|path| assert_read_whole(path)).count() >= 10);
    }
}

#[test]
fn each_key_of_version_2_is_refused_with_its_place_and_cause() {
    let text = fixture_text("variants.json");
    assert_eq!(read(&[file(&text)]).warnings, [""; 0]);
    for (old, new, expected) in [
        ("\"traffic\"", "\"profit\"", "line 3: objective: there is no objective \"profit\""),
        ("\"max_slots\": 16, ", "", "traffic needs max_slots"),
        ("\"objective\"", "\"split\": true, \"objective\"", "split cannot be true"),
        ("\"objective\"", "\"split\": \"no\", \"objective\"", "line 3: split: expected"),
        ("\"objective\"", "\"modes\": [], \"objective\"", "give only one of the two"),
        ("\"gbps_per_slot\": 25", "\"gbps_per_slots\": 25", "the nearest is \"gbps_per_slot\""),
        (
            "\"gbps_per_slot\": 25",
            "\"gbps_per_slot\": 0",
            "line 4: modulations[0]: gbps_per_slot must be above 0",
        ),
        ("\"gbps_per_slot\": 25", "\"gbps_per_slot\": 1e-6", "over the limit of 100000"),
        ("\"name\": \"16QAM\"", "\"name\": \"QPSK\"", "\"QPSK\" is used twice"),
        (
            "\"link\"",
            "\"shared\"",
            "line 10: demands[0]: protection: there is no protection \"shared\"",
        ),
        ("\"value\": 3", "\"value\": -3", "line 11: demands[1]: value must be above 0"),
        ("\"value\": 3", "\"value\": 1e9", "add up to"),
        (
            "\"first_slot\": 12, \"width\": 2",
            "\"first_slot\": 12",
            "line 5: reserved[0]: the key \"width\" is missing",
        ),
        (
            "\"first_slot\": 12, \"width\": 2",
            "\"first_slot\": 12, \"width\": 0",
            "line 5: width must be from 1",
        ),
        ("\"first_slot\": 12", "\"first_slot\": -1", "line 5: reserved[0]: first_slot: expected"),
        ("\"fibre\": 1", "\"fibre\": 2", "line 8: it is on fibre 2, but fibres count from 0 to 1"),
        (
            "\"from\": \"C\", \"fibre\"",
            "\"from\": \"A\", \"fibre\"",
            "leaves \"A\", but its link does not",
        ),
        ("\"from\": \"C\", \"fibre\"", "\"from\": \"Z\", \"fibre\"", "line 8: unknown node \"Z\""),
        ("\"demand\": 0", "\"demand\": 5", "line 12: fixed[0]: lightpath 0 serves demand 5"),
        (
            "\"mode\": \"16QAM\"",
            "\"mode\": \"64QAM\"",
            "fixed[0]: lightpath 0 has the unknown mode",
        ),
        ("\"first_slot\": 0}", "\"first_slot\": 11}", "lies in the reserved slots 12 to 13"),
        ("\"first_slot\": 0}", "\"first_slot\": 15}", "outside the band"),
        ("\"first_slot\": 0}", "\"first_slot\": 0, \"backup_of\": 0}", "itself a backup"),
        ("\"first_slot\": 0}", "\"first_slot\": 0, \"fiber\": 0}", "unknown key \"fiber\""),
    ] {
        assert!(text.contains(old), "{old}");
        assert_says(&refusal(&[file(text.replacen(old, new, 1))]), &[expected]);
    }
}

#[test]
fn a_plan_of_version_2_is_read_with_its_backups_its_claims_and_its_proof() {
    let (instance, text) =
        (read(&[fixture("variants.json")]).instance, fixture_text("variants-plan.json"));
    let verdict = |text: &str| {
        parse_plan(&file(text), &instance).map(|file| file.verdict(&instance).to_string())
    };
    assert_eq!(
        verdict(&text).unwrap(),
        "valid: 4 slots (50 GHz), 2 lightpaths (1 backup, 1 fixed)
carried: 100, with 1 demand blocked
bound: at most 100 carried, proved by its weights in each of 2 cases, so the plan is optimal\n"
    );
    for (old, new, expected) in [
        ("\"backup_of\": 0", "\"backup_of\": 0.5", "has backup_of 0.5, which does not exist"),
        ("\"carried\": 100, \"b", "\"carried\": 103, \"b", "the lightpaths carry 100"),
        ("[1]", "[0, 1]", "demand 0 is given as blocked"),
        ("\"value_weight\": 1", "\"value_weight\": -1", "has value_weight -1.0"),
        ("{\"carried\": 100,", "{\"carried\": 100, \"slots\": 4,", "and no slots"),
    ] {
        assert_says(&verdict(&text.replace(old, new)).unwrap(), &[expected, "invalid"]);
    }
    for (old, new, expected) in [
        ("[1]", "[\"A\"]", "line 2: blocked: expected"),
        ("\"backup_of\": 0", "\"backup_of\": true", "lightpaths[1]: backup_of: expected"),
        ("{\"carried\": 100,", "{", "the key \"slots\" is missing"),
    ] {
        assert_says(&verdict(&text.replace(old, new)).unwrap_err().to_string(), &[expected]);
    }
}

#[test]
fn a_table_of_demands_gives_protection_and_value() {
    let table = "from,to,gbps,protection,value\nA,B,10,link,5\nB,C,20,Node,\nA,C,30,,0.5\nC,A,40,1+1,1\nC,B,50,no,1";
    assert_eq!(
        on_triangle(table),
        "A>B 10 link =5, B>C 20 node, A>C 30 =0.5, C>A 40 link =1, C>B 50 =1"
    );
    assert_eq!(on_triangle("from,to,gbps,protected,revenue\nA,B,10,yes,7"), "A>B 10 link =7");
    assert_eq!(
        on_triangle("from,to,gbps,protected\nA,B,10,1.0\nA,C,10,0.0"),
        "A>B 10 link, A>C 10"
    );
    // Where nothing else gives the size, a value does.
    assert_eq!(on_triangle("from,to,value\nA,B,10"), "A>B 10");
    let shared = read(&[triangle(), file("from,to,gbps,protection\nA,B,10,shared")]);
    assert_eq!(demands(&shared.instance), "A>B 10");
    assert_warns(&shared, &["not honoured: the protection \"shared\""]);
}

#[test]
fn a_column_that_holds_no_values_is_refused_only_where_values_count() {
    let sources = [triangle(), file("from,to,gbps,value\nA,B,10,1\nA,C,10,0")];
    let loaded = read(&sources);
    assert_eq!(demands(&loaded.instance), "A>B 10, A>C 10");
    assert_warns(&loaded, &["value"]);
    let reader =
        with(|reader| (reader.objective, reader.max_slots) = (Some(Goal::Traffic), Some(Some(4))));
    assert_says(&reader.parse(&sources).unwrap_err().to_string(), &["line 3", "value"]);
}

#[test]
fn the_protection_of_the_flag_overrides_that_of_the_files() {
    let sources = [triangle(), file("from,to,gbps,protection\nA,B,10,link\nB,C,20,")];
    for (protect, expected) in
        [(Some(Protection::Node), "A>B 10 node, B>C 20 node"), (None, "A>B 10, B>C 20")]
    {
        let reading = with(|reader| reader.protect = Some(protect)).parse(&sources).unwrap();
        assert_eq!(demands(&reading.instance), expected);
    }
}

#[test]
fn protection_where_possible_leaves_out_only_the_demands_behind_a_bridge() {
    let sources = [file("from,to\nA,B\nB,C\nA,C\nC,D"), file("from,to,gbps\nA,B,10\nA,D,20")];
    let mut reader = with(|reader| reader.protect_where_possible = true);
    assert_warns(&reader.parse(&sources).unwrap(), &["no demand is protected"]);
    reader.protect = Some(Some(Protection::Link));
    let reading = reader.parse(&sources).unwrap();
    assert_eq!(demands(&reading.instance), "A>B 10 link, A>D 20");
    assert_warns(&reading, &["left 1 demand unprotected", "link 3 (C to D), a bridge"]);
}

#[test]
fn the_standard_modulations_carry_one_to_four_bits_for_each_hertz_of_any_slot() {
    for (slot_ghz, rates) in
        [(None, [12.5, 25.0, 37.5, 50.0]), (Some(50.0), [50.0, 100.0, 150.0, 200.0])]
    {
        let reader = with(|reader| {
            (reader.modes, reader.slot_ghz) = (Some(standard_modulations()), slot_ghz)
        });
        let Reading { instance, warnings, .. } = reader.parse(&[triangle()]).unwrap();
        let own: Vec<f64> = instance.modulations().iter().map(|one| one.gbps_per_slot).collect();
        assert_eq!((own, warnings), (rates.into(), Vec::new()));
    }
}

#[test]
fn a_first_modulation_without_a_number_is_an_error_and_no_row_of_units() {
    let table = |row: &str| file(format!("name,gbps_per_slot,reach\n{row}\nQPSK,25,2500"));
    for row in ["BPSK,,", "BPSK,n/a,", "BPSK,about 12,"] {
        assert_says(&refusal(&[triangle(), table(row)]), &["line 2", "gbps_per_slot"]);
    }
    for row in [",Gb/s,km", "text,Gb/s,km"] {
        assert_eq!(read(&[triangle(), table(row)]).instance.modulations().len(), 1);
    }
}

fn with_ranges(table: &str) -> Result<Reading, String> {
    let links = file("from,to,fibres\nA,B,1\nB,C,2\nA,C,1\nA,C,1");
    let reader = with(|reader| reader.reserved = Some(file(table)));
    reader.parse(&[links]).map_err(|error| error.to_string())
}

#[test]
fn a_table_reserves_ranges_everywhere_or_on_a_link_a_direction_or_a_fibre() {
    for (table, expected) in [
        ("first_slot,width\n40,8\n0,1", "40+8, 0+1"),
        ("Start slot;Last slot;Remarks\n40;47;gap", "40+8"),
        ("from,to,first_slot,width\nC,B,4,2", "4+2 on 1 from C"),
        ("from,to,one_way,first_slot,width\nC,B,false,4,2", "4+2 on 1"),
        ("link,fibre,first_slot,width\n1,1,4,2\n,,9,1", "9+1, 4+2 on 1 fibre 1"),
        ("from,to,link,first_slot,width\nA,C,3,4,2", "4+2 on 3 from A"),
    ] {
        assert_eq!(reserved(&with_ranges(table).unwrap().instance), expected, "{table}");
    }
    let one_way = with_ranges("from,to,first_slot,width\nC,B,4,2").unwrap();
    assert_warns(&one_way, &["only the direction from its source"]);
    let by_name = Source::new("reserved.csv", "from,to,first_slot,width\nA,B,4,2\nB,A,4,2");
    let in_book = book(&[("Links", "from,to,km\nA,B,1"), ("Reserved", "first_slot,width\n4,2")]);
    assert_eq!(
        reserved(&read(&[triangle(), by_name]).instance),
        "4+2 on 0 from A, 4+2 on 0 from B"
    );
    assert_eq!(reserved(&read(&[in_book]).instance), "4+2");
}

#[test]
fn a_table_of_ranges_that_could_be_misread_is_refused() {
    for (table, expected) in [
        ("first_slot,end\n40,48", "--columns end=last_slot"),
        ("from,to,width\nA,B,8", "such as first_slot, and width or last_slot"),
        ("first_slot,width,span\n40,8,A-B", "the column \"span\" is unknown"),
        ("first_slot,width", "no row follows"),
        ("first_slot,width\n40,", "line 2: the range has no width"),
        ("first_slot,width\n4.5,2", "line 2: the column \"first_slot\" must be a whole number"),
        ("first_slot,last_slot\n40,39", "the last slot lies below the first"),
        ("first_slot,last_slot,width\n40,47,7", "the width is 7, but first to last slot are 8"),
        ("from,to,first_slot,width\nA,,4,2", "needs both from and to"),
        ("from,to,first_slot,width\nA,Z,4,2", "line 2: unknown node \"Z\""),
        ("from,to,first_slot,width\nA,C,4,2", "name one in a column link"),
        ("from,to,link,first_slot,width\nA,B,1,4,2", "link 1 does not lead from \"A\" to \"B\""),
        ("link,first_slot,width\n4,4,2", "line 2: link 4 does not exist"),
        ("link,fibre,first_slot,width\n0,1,4,2", "fibres count from 0 to 0"),
    ] {
        assert_says(&with_ranges(table).unwrap_err(), &[expected]);
    }
}

#[test]
fn the_wavelengths_of_a_net_file_are_its_band_and_ask_for_the_most_traffic() {
    let net = Source::new("ring.net", format!("10\n{}", fixture_text("ring.net")));
    let sources = [net, fixture("ring.trf")];
    let plain = read(&[fixture("ring.net"), fixture("ring.trf")]).instance;
    let mut expected = plain.to_builder();
    (expected.max_slots, expected.objective) = (Some(10), Goal::Traffic);
    assert_eq!(read(&sources).instance, expected.build().unwrap());
    let mut reader = with(|reader| reader.max_slots = Some(None));
    assert_says(&reader.parse(&sources).unwrap_err().to_string(), &["--objective slots"]);
    reader.objective = Some(Goal::Slots);
    assert_eq!(reader.parse(&sources).unwrap().instance, plain);
}

#[test]
fn other_json_has_the_rules_that_it_states_in_their_native_form() {
    let text = r#"{"max_slots": 20, "objective": "traffic", "split": false, "reserved": [{"first_slot": 9, "width": 1}],
        "edges": [{"source": "A", "target": "B", "reserved": [{"first_slot": 0, "width": 2}, {"first_slot": 4, "width": 1, "from": "B"}]}],
        "requests": [{"src": "A", "dst": "B", "gbps": 10, "protection": "node", "value": 2}]}"#;
    let Reading { instance, warnings, .. } = read(&[file(text)]);
    assert_eq!((instance.objective(), instance.may_split()), (Goal::Traffic, false));
    assert_eq!(reserved(&instance), "9+1, 0+2 on 0, 4+1 on 0 from B");
    assert_eq!(demands(&instance), "A>B 10 node =2");
    assert!(!warnings.concat().contains("not honoured"), "{warnings:?}");
    let with_opposite =
        read(&[file(text.replace("]}],", r#"]}, {"source": "B", "target": "A"}],"#))]);
    assert_eq!(reserved(&with_opposite.instance), "9+1, 0+2 on 0 from A, 4+1 on 0 from B");
    let other = read(&[file(text.replace("traffic", "energy").replace("first_slot", "thz"))]);
    assert_warns(&other, &["the keys \"objective\", \"reserved\"", "attributes \"reserved\""]);
}

#[test]
fn two_disjoint_requests_of_gnpy_with_the_same_ends_and_rate_are_one_protected_demand() {
    let requests =
        [(1, "B", 100), (2, "B", 100), (3, "B", 100), (4, "C", 100), (5, "C", 100), (6, "C", 200)];
    let list = requests.map(|(id, to, gbps)| {
        json!({"request-id": id.to_string(), "source": "A", "destination": to,
            "path-constraints": {"te-bandwidth": {"path_bandwidth": f64::from(gbps) * 1e9}}})
    });
    let groups = [["1", "2"], ["3", "4"], ["5", "6"]]
        .map(|ids| json!({"svec": {"disjointness": "node link", "request-id-number": ids}}));
    let document = json!({"path-request": list, "synchronization": groups}).to_string();
    let others = ["2", "1", "4", "", "6", ""];
    let rows = requests
        .iter()
        .zip(others)
        .map(|((id, to, gbps), other)| format!("\n{id},A,{to},{other},{gbps}"));
    let sheet = "route id,Source,Destination,routing: disjoint from,path bandwidth".to_owned()
        + &rows.collect::<String>();
    for services in [file(document), book(&[("Service", &sheet)])] {
        let sources = [triangle(), services];
        let reading = read(&sources);
        assert_eq!(demands(&reading.instance), "A>B 100 node, A>B 100, A>C 100, A>C 100, A>C 200");
        assert_warns(&reading, &["one protected demand (1 pair)", "its backup (2 groups)"]);
        let apart = with(|reader| reader.protect = Some(None)).parse(&sources).unwrap();
        assert_eq!(apart.instance.demands().len(), 6);
    }
}

const OLD_DEMANDS: &str = "from,to,slots\nA,B,2\nA,C,3";
const OLD_PLAN: &str = "demand,route,first_slot\n0,A-B,0\n1,A-B-C,2";

fn keeping(plan: &str, sources: &[Source]) -> Result<Reading, String> {
    let reader = with(|reader| reader.keep = Some(Source::new("plan", plan)));
    reader.parse(sources).map_err(|error| error.to_string())
}

#[test]
fn a_kept_plan_is_fixed_and_new_demands_come_after_its_own() {
    let (old, new) = (file(OLD_DEMANDS), Source::new("new", "from,to,slots\nB,C,1"));
    let native = Source::new("old", instance_json(&read(&[triangle(), old.clone()]).instance));
    for sources in [vec![triangle(), old, new.clone()], vec![native.clone(), new]] {
        let Reading { instance, warnings, .. } = keeping(OLD_PLAN, &sources).unwrap();
        assert_eq!((demands(&instance), warnings), ("A>B 2s, A>C 3s, B>C 1s".into(), Vec::new()));
        let fixed: Vec<_> =
            instance.fixed().iter().map(|path| (path.first_slot, &path.links[..])).collect();
        assert_eq!(fixed, [(0, &[0][..]), (2, &[0, 1])]);
    }
    let all_again = keeping(OLD_PLAN, &[native, file(format!("{OLD_DEMANDS}\nB,C,1"))]).unwrap();
    assert_warns(&all_again, &["it repeats the 2 demands of old"]);
}

#[test]
fn a_plan_that_does_not_fit_the_instance_cannot_be_kept() {
    for (plan, expected) in [
        (OLD_PLAN.replace("C,2", "C,1"), "share slot 1"),
        (OLD_PLAN.replace("A-B-C", "A-Z-C"), "unknown node \"Z\""),
        (OLD_PLAN.replace("0,A-B", "7,A-B"), "serves demand 7"),
        (OLD_PLAN.replace("1,A-B-C", "1,A-B"), "does not run from A to C"),
        (format!("{OLD_PLAN}\n0,A-B,9"), "may have only one lightpath"),
        (r#"{"status": "unknown"}"#.into(), "it holds no plan to keep"),
    ] {
        let error = keeping(&plan, &[triangle(), file(OLD_DEMANDS)]).unwrap_err();
        assert_says(&error, &["plan: ", expected]);
    }
}

#[test]
fn values_used_slots_and_protection_change_no_other_draw() {
    let (nsfnet, plain) = (builtin_topology("nsfnet").unwrap(), Workload::new(3, 1));
    let workload = plain.clone().protection(Protection::Node).values_among(1..=9).used_slots(30);
    let (plain, instance) = (plain.draw(&nsfnet).unwrap(), workload.draw(&nsfnet).unwrap());
    let essence = |instance: &Instance| -> Vec<_> {
        instance.demands().iter().map(|demand| (demand.from, demand.to, demand.traffic)).collect()
    };
    assert_eq!(essence(&instance), essence(&plain));
    assert!(instance.reserved().iter().all(|range| range.first_slot + range.width <= 30));
    // Published studies name only their seeds, so these must never change.
    assert_eq!(demands(&instance), "4>11 901 node =1, 8>7 281 node =4, 13>1 8 node =7");
    assert!(
        reserved(&instance).starts_with("19+11 on 0 from 1, 0+12 on 1 from 0, 6+4 on 1 from 2")
    );
}

#[test]
fn only_pairs_that_can_be_protected_are_drawn() {
    let bow_tie = read(&[file("from,to\nA,B\nB,C\nA,C\nC,D\nD,E\nC,E\nE,F")]).instance;
    for (protection, pairs) in [(Protection::Link, 20), (Protection::Node, 12)] {
        let workload = Workload::new(pairs, 1).protection(protection);
        assert_eq!(workload.pair_count(&bow_tie), pairs as u64);
        assert_eq!(workload.draw(&bow_tie).unwrap().obstacle(), None);
        let error = workload.demands(pairs + 1).draw(&bow_tie).unwrap_err();
        assert_says(&error.to_string(), &["that can be protected"]);
    }
}
