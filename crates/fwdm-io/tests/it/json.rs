//! JSON under the names that tables may have.

use fwdm_io::{Format, Positions, builtin_catalogue};

use crate::common::*;

const NODES: &str = r#""nodes": [{"id": 0, "label": "A"}, {"id": 1, "label": "B"}]"#;

#[test]
fn links_may_have_any_name_that_a_table_may() {
    for list in [
        r#""links": [{"src": 0, "dst": 1, "length": 90}]"#,
        r#""links": [{"src": "A", "dst": "B", "length": 90}]"#,
        r#""links": [{"from": 0, "to": "B", "distance_m": 90000}]"#,
        r#""Edges": [{"sourceNode": 0, "destinationNode": 1, "km": "90"}]"#,
        r#""links": [{"id": 0, "src": 0, "dst": 1, "length": 90}, {"id": 1, "src": 1, "dst": 0, "length": 90}]"#,
        r#""edges": [[0, 1, {"weight": 90}]]"#,
    ] {
        let source = [file(format!("{{{NODES}, {list}}}"))];
        assert_eq!(links(&read(&source).instance), "A-B 90", "{list}");
        let told = with(|reader| reader.formats = vec![Format::NodeLink]).parse(&source);
        assert_eq!(links(&told.unwrap().instance), "A-B 90", "{list}");
    }
    for text in [
        r#"[{"src": "A", "dst": "B", "length": 90}]"#,
        r#"{"links": [{"from": "A", "to": "B", "km": 90}]}"#,
        r#"{"nodes": ["A", "B"], "links": [["A", "B", 90]]}"#,
    ] {
        assert_eq!(links(&read(&[file(text)]).instance), "A-B 90", "{text}");
    }
}

#[test]
fn demands_may_be_a_bare_list_and_name_nodes_by_id_or_label() {
    let network = format!(r#"{NODES}, "links": [{{"src": 0, "dst": 1}}]"#);
    for list in [
        r#"[{"from": "A", "to": "B", "gbps": 1.234}]"#,
        r#"[{"src": 0, "dst": 1, "required": 1.234}]"#,
        r#"[{"rate_mbps": 1234, "destination": "B", "source": 0, "note": {}}]"#,
        r#"[["A", "B", 1.234]]"#,
    ] {
        for sources in [
            vec![file(format!("{{{network}}}")), file(list)],
            vec![file(format!("{{{network}}}")), file(format!(r#"{{"requests": {list}}}"#))],
            vec![file(format!(r#"{{{network}, "demands": {list}}}"#))],
        ] {
            assert_eq!(demands(&read(&sources).instance), "A>B 1.234", "{list}");
        }
    }
    let list = "[{\"src\": \"A\", \"dst\": \"B\", \"gbps\": 1},\n {\"src\": \"A\", \"dst\": \"C\", \"gbps\": [1]}]";
    assert_says(&refusal(&[triangle(), file(list)]), &["line 2", "gbps", "a list"]);
    assert_says(
        &refusal(&[triangle(), file(r#"[{"p": 1, "q": 2}]"#)]),
        &["the keys \"p\", \"q\"", "--columns"],
    );
}

#[test]
fn a_label_that_is_another_node_s_id_is_never_taken_for_the_node() {
    let text = r#"{"nodes": [{"id": 0, "label": "1"}, {"id": 1, "label": "2"}], "links": [{"src": 1, "dst": 2}]}"#;
    assert_says(&refusal(&[file(text)]), &["unknown node \"2\""]);
}

#[test]
fn slots_cap_the_band_unless_links_have_several_bands_or_cores() {
    let with_slots = |other: &str| {
        let both = format!(
            r#"{{"src": 0, "dst": 1, "slots": 320}}, {{"src": 1, "dst": 0, "slots": {other}}}"#
        );
        read(&[file(format!(r#"{{{NODES}, "links": [{both}]}}"#))])
    };
    assert_eq!(with_slots("320").instance.max_slots(), Some(320));
    let uneven = with_slots("100");
    assert_eq!(uneven.instance.max_slots(), Some(320));
    assert_eq!(reserved(&uneven.instance), "100+220 on 1");
    assert_warns(&uneven, &["the rest is reserved"]);
    for other in ["[320, 320]", r#"{"C": 320, "L": 400}"#] {
        assert_eq!(with_slots(other).instance.max_slots(), None);
        assert_warns(&with_slots(other), &["not honoured: each link's own bands and cores"]);
    }
}

#[test]
fn other_names_lose_no_setting_and_hide_no_misspelling() {
    let document = |rest: &str| {
        file(format!(
            r#"{{{NODES}, "links": [{{"from": 0, "to": 1, "length": 9, "fibers": 2}}], {rest}}}"#
        ))
    };
    let rest = r#""name": "pair", "duplex": true, "guard_slots": 1, "owner": "x", "modes": [{"name": "Q", "rate": 100, "ghz": 50}]"#;
    let reading = read(&[document(rest)]);
    let instance = &reading.instance;
    assert_eq!((instance.name(), instance.duplex(), instance.guard_slots()), ("pair", true, 1));
    assert_eq!((links(instance), instance.modes().len()), ("A-B 9 x2".into(), 1));
    assert_warns(&reading, &["not honoured: the keys \"owner\""]);
    assert_says(&refusal(&[document(r#""guard_slot": 1"#)]), &["the nearest is \"guard_slots\""]);
    let native =
        r#"{"nodes": [{"id": "A"}, {"id": "B"}], "links": [{"from": "A", "to": "B", "fibrs": 2}]}"#;
    assert_says(&refusal(&[file(native)]), &["the nearest is \"fibres\""]);
}

#[test]
fn a_networkx_layout_gives_no_lengths() {
    let graph = |[a, b, c]: [&str; 3]| {
        [file(format!(
            r#"{{"directed": false, "nodes": [{{"id": 0, "pos": [{a}]}}, {{"id": 1, "pos": [{b}]}}, {{"id": 2, "pos": [{c}]}}],
            "links": [{{"source": 0, "target": 1}}]}}"#
        ))]
    };
    for layout in [
        ["-0.4, 0.9", "1.0, -0.2", "-0.6, -0.7"],
        ["0.7, 0.8", "0.9, 0.6", "0.8, 0.9"],
        ["-20.5, 45.1", "50.0, -10.2", "-29.5, -34.9"],
        ["10, 20", "10, 21", "11, 21"],
    ] {
        let reading = read(&graph(layout));
        assert_eq!(
            (links(&reading.instance), reading.instance.nodes()[0].lon),
            ("0-1".into(), None)
        );
        assert_warns(&reading, &["not degrees", "--positions"]);
        let modern =
            with(|reader| reader.modes = builtin_catalogue("modern")).parse(&graph(layout));
        assert_says(&modern.unwrap_err().to_string(), &["has no km", "--positions degrees"]);
        let told = with(|reader| reader.positions = Some(Positions::Degrees)).parse(&graph(layout));
        assert!(told.unwrap().instance.links()[0].km.is_some());
    }
    let cities = graph(["13.4, 52.5", "13.4, 51.5", "6.9, 50.9"]);
    assert_eq!(links(&read(&cities).instance), "0-1 111.19");
    let told = with(|reader| reader.positions = Some(Positions::Drawing)).parse(&cities);
    assert_eq!(links(&told.unwrap().instance), "0-1");
}

#[test]
fn a_value_in_an_inner_object_is_read_or_refused() {
    let network = |attributes: &str| {
        file(format!(
            r#"{{"nodes": ["A", "B"], "links": [{{"from": "A", "to": "B", {attributes}}}]}}"#
        ))
    };
    for attributes in
        [r#""properties": {"length_km": 80}"#, r#""length": {"value": 80000, "unit": "m"}"#]
    {
        assert_eq!(links(&read(&[network(attributes)]).instance), "A-B 80");
    }
    assert_says(&refusal(&[network(r#""length": [40, 40]"#)]), &["length", "a list"]);
    let demand = r#"[{"src": "A", "dst": "C", "gbps": 5, "constraints": {"max_km": 15}}]"#;
    assert_eq!(on_triangle(demand), "A>C 5 <15");
}

#[test]
fn other_notations_for_graphs_are_of_no_known_format() {
    for text in [
        r#"{"data": [], "elements": {"nodes": [], "edges": []}}"#,
        "p sp 3 2\na 1 2 10\na 2 3 10",
        "km <- matrix(c(0, 1, 1, 0), 2)",
    ] {
        assert_says(&refusal(&[file(text)]), &["no known format"]);
    }
}

#[test]
fn a_list_of_fibres_with_cores_of_their_own_is_reported_as_not_honoured() {
    let link = r#"{"src": 0, "dst": 1, "length": 9, "fibers": [{"slots": [4, 4]}]}"#;
    let reading = read(&[file(format!(r#"{{{NODES}, "links": [{link}]}}"#))]);
    assert_eq!(links(&reading.instance), "A-B 9");
    assert_warns(&reading, &["not honoured: the link attributes \"fibers\""]);
}
