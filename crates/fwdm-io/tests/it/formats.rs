use fwdm_io::{DemandUnit, Format, LinkRows, Source, builtin_catalogue, instance_json};
use fwdm_model::Mode;

use crate::common::*;

#[test]
fn opposite_arcs_of_a_net_file_pair_up_and_each_demand_is_one_slot() {
    let reading = read(&[fixture("ring.net"), fixture("ring.trf")]);
    assert_eq!(links(&reading.instance), "0-1, 1-2, 2>0");
    assert_eq!(demands(&reading.instance), "0>2 1s, 0>2 1s, 2>1 1s");
    let ring = Source::new("ring.net", "4 3\n0 1\n1 2\n2 0\n");
    assert_eq!(links(&read(std::slice::from_ref(&ring)).instance), "0>1, 1>2, 2>0");
    assert_eq!(read(&[ring]).instance.nodes().len(), 4);
}

#[test]
fn native_sndlib_gives_its_unit_pairs_its_arcs_and_names_what_is_not_honoured() {
    let reading = read(&[fixture("sndlib.txt")]);
    assert_eq!(links(&reading.instance), "Aston-Burg 111.19, Burg-Cork 111.19");
    assert_eq!(demands(&reading.instance), "Aston>Cork 1.1, Cork>Burg 800");
    assert_warns(
        &reading,
        &[
            "hop limits (1 demand)",
            "times its routing unit",
            "admissible paths (1 demand)",
            "--links two-way",
            "1 demand of size 0",
        ],
    );
    let parallel =
        with(|reader| reader.links = Some(LinkRows::TwoWay)).parse(&[fixture("sndlib.txt")]);
    assert_eq!(parallel.unwrap().instance.links().len(), 4);
}

#[test]
fn an_sndlib_demand_is_its_value_times_its_routing_unit() {
    for end in ["UNLIMITED", "UNLIMITED ( )", "UNLIMITED ()", "( )"] {
        let text =
            fixture_text("sndlib.txt").replace("1 1100.00 UNLIMITED", &format!("63 2000 {end}"));
        assert_says(&demands(&read(&[file(text)]).instance), &["Aston>Cork 126,"]);
    }
    let xml = fixture_text("sndlib.xml")
        .replace("<demandValue>", "<routingUnit>2</routingUnit><demandValue>");
    assert_eq!(demands(&read(&[file(xml)]).instance), "Aston>Cork 2401");
}

#[test]
fn gml_has_the_entities_of_html() {
    for (label, expected) in [
        ("K&ouml;ln", "Köln"),
        ("AT&T &Aacute;&#246;&#xDF;&amp;", "AT&T Áöß&"),
        ("A&nope;", "A&nope;"),
    ] {
        let text = format!("graph [ node [ id 0 label \"{label}\" ] ]");
        assert_eq!(read(&[file(text)]).instance.nodes()[0].id, expected);
    }
}

#[test]
fn pixels_never_become_lengths() {
    let reading = read(&[fixture("sndlib.xml")]);
    assert_eq!(links(&reading.instance), "Aston-Burg, Burg-Cork, Cork-Burg");
    assert_eq!(demands(&reading.instance), "Aston>Cork 1200.5");
    assert_warns(
        &reading,
        &["not degrees", "--unit", "hop limits", "admissible paths", "--links one-way"],
    );
    let modern = with(|reader| reader.modes = builtin_catalogue("modern"));
    let converted = file(instance_json(&reading.instance));
    assert_says(
        &modern.parse(&[converted]).unwrap_err().to_string(),
        &["has no km", "--missing-km"],
    );
}

#[test]
fn gml_keeps_parallel_edges_drops_loops_and_tells_equal_labels_apart() {
    let reading = read(&[fixture("zoo.gml")]);
    assert_eq!(links(&reading.instance), "Köln-Burg 111.19, Köln-Burg 111.19, Burg-None#2");
    assert_warns(
        &reading,
        &["1 self-loop", "duplicate labels", "2 components", "no length for 1 link", "LinkLabel"],
    );
    let filled = with(|reader| reader.missing_km = Some(5.0)).parse(&[fixture("zoo.gml")]).unwrap();
    assert_eq!(filled.instance.links()[2].km, Some(5.0));
    assert_says(
        &refusal(&[fixture("zoo.gml"), file("from,to,gbps\nBurg,None,1")]),
        &["several nodes"],
    );
}

#[test]
fn graphml_has_defaults_entities_units_and_directed_edges() {
    assert_eq!(
        links(&read(&[fixture("zoo.graphml")]).instance),
        "A & B-Burg 111.19, Burg>2 2.5005 x2"
    );
}

#[test]
fn arcs_of_different_lengths_stay_apart_unless_the_instance_is_duplex() {
    let instance = read(&[fixture("node-link.json")]).instance;
    assert_eq!(links(&instance), "Aston-Burg 120, Burg>3 80, 3>Burg 90");
    assert_eq!(demands(&instance), "Aston>3 195.5");
    let duplex =
        with(|reader| reader.duplex = Some(true)).parse(&[fixture("node-link.json")]).unwrap();
    assert_eq!(links(&duplex.instance), "Aston-Burg 120, Burg-3 90");
    assert_warns(&duplex, &["the longer length"]);
}

#[test]
fn node_link_ends_may_be_positions() {
    let graph = r#"{"nodes": [{"id": "a"}, {"id": "b"}], "links": [{"source": 1, "target": 0, "length": 4}]}"#;
    assert_eq!(links(&read(&[file(graph)]).instance), "b-a 4");
}

#[test]
fn net2plan_reads_one_layer_of_any_version() {
    for version in 2..=6 {
        let text =
            fixture_text("layers.n2p").replace("version=\"6\"", &format!("version=\"{version}\""));
        let reading = read(&[file(text)]);
        assert_eq!(links(&reading.instance), "Aston-Burg 120, Burg>Cork 80");
        assert_eq!(demands(&reading.instance), "Aston>Cork 400");
        assert_warns(&reading, &["--layer", "existing routes", "failed nodes"]);
    }
    let upper =
        with(|reader| reader.layer = Some("IP".into())).parse(&[fixture("layers.n2p")]).unwrap();
    assert_eq!(links(&upper.instance), "Aston>Cork 200");
    let first = read(&[fixture("first-version.n2p")]).instance;
    assert_eq!(
        (links(&first), demands(&first)),
        ("Aston>Burg 120, Burg>Cork 80".into(), "Aston>Burg 7".into())
    );
}

#[test]
fn net2plan_traffic_matches_by_position_and_replaces_the_design_s_own() {
    let reading = read(&[fixture("layers.n2p"), fixture("traffic-only.n2p")]);
    assert_eq!(demands(&reading.instance), "Burg>Cork 30.5");
    assert_warns(&reading, &["by position", "replace its own 1 demand"]);
    let both = read(&[fixture("layers.n2p"), fixture("traffic-only.n2p"), fixture("layers.n2p")]);
    assert_eq!(demands(&both.instance), "Burg>Cork 30.5, Aston>Cork 400");
}

#[test]
fn gnpy_chains_become_links_and_requests_demands() {
    let sources = [fixture("gnpy-network.json"), fixture("gnpy-services.json")];
    let reading = read(&sources);
    assert_eq!(links(&reading.instance), "roadm A-roadm B 80.3");
    assert_eq!(demands(&reading.instance), "roadm A>roadm B 300");
    assert!(reading.instance.duplex());
    assert_warns(
        &reading,
        &["route constraints", "disjointness", "fixed frequency", "dropped 1 element"],
    );
    let directed = with(|reader| reader.duplex = Some(false)).parse(&sources).unwrap().instance;
    assert_eq!((demands(&directed), directed.duplex()), ("roadm A>roadm B 300".into(), false));
    let converted = file(instance_json(&read(&sources[..1]).instance));
    assert_eq!(read(&[converted, sources[1].clone()]).instance, reading.instance);
}

#[test]
fn content_decides_the_format_and_the_flag_overrides_it() {
    for name in [
        "sndlib.txt",
        "sndlib.xml",
        "zoo.gml",
        "zoo.graphml",
        "node-link.json",
        "layers.n2p",
        "gnpy-network.json",
        "links.csv",
    ] {
        let misnamed = Source::new("network.dat", fixture_text(name));
        assert_eq!(links(&read(&[misnamed]).instance), links(&read(&[fixture(name)]).instance));
    }
    let as_gml = with(|reader| reader.formats = vec![Format::Gml]);
    assert!(as_gml.parse(&[fixture("links.csv")]).is_err());
    let as_links = with(|reader| reader.formats = vec![Format::Links]);
    assert_eq!(links(&as_links.parse(&[file("0 5\n5 0")]).unwrap().instance), "0-1 5");
}

#[test]
fn flags_change_the_instance() {
    let reader = with(|reader| {
        (reader.scale, reader.slot_ghz, reader.guard_slots) = (Some(1.1), Some(6.25), Some(2));
        (reader.max_slots, reader.fixed_grid) = (Some(None), Some("100G".into()));
    });
    let instance = reader.parse(&[fixture("native.json")]).unwrap().instance;
    assert_eq!(demands(&instance), "A>C 451, B>C 5s <600");
    assert_eq!((instance.guard_slots(), instance.max_slots()), (2, None));
    assert_eq!((instance.modes().len(), instance.mode_width(0)), (1, 6));
}

#[test]
fn the_unit_flag_serves_only_bare_numbers() {
    let reader = with(|reader| reader.unit = "Mb/s".parse().ok());
    let reading = reader
        .parse(&[fixture("links.csv"), file("from,to,demand\nBurg,Cork,1100\nCork,Burg,2T")])
        .unwrap();
    assert_eq!(demands(&reading.instance), "Burg>Cork 1.1, Cork>Burg 2000");
    assert_eq!("slots".parse(), Ok(DemandUnit::Slots));
    assert!("GB/s".parse::<DemandUnit>().is_err());
}

#[test]
fn the_built_in_catalogues_load_without_warnings() {
    let load = |name| {
        with(|reader| reader.modes = builtin_catalogue(name))
            .parse(&[fixture("links.csv")])
            .unwrap()
    };
    let (paper, modern) = (load("paper"), load("modern"));
    assert_eq!(paper.instance.modes(), Mode::paper_catalogue());
    assert_eq!(modern.instance.slot_ghz(), 12.5);
    assert!(modern.instance.modes().iter().all(|mode| mode.reach_km.is_some()));
    assert_eq!([paper.warnings, modern.warnings].concat(), [""; 0]);
}

#[test]
fn the_seeds_of_the_fuzz_targets_are_read_as_what_they_are() {
    for (names, network, traffic) in [
        (["simulator.json", "requests.json"], "A-B 90", "A>B 10, A>B 10"),
        (["matrix.m", "remarks.csv"], "0-1 10, 1-2 20", "0>1 1s, 0>1 1s, 1>2 1s"),
        (["matrix.py.txt", "counted.csv"], "1-2 10, 2-3 20", "1>3 100 <500, 1>3 100 <500"),
    ] {
        let instance = read(&names.map(fixture)).instance;
        assert_eq!((&*links(&instance), &*demands(&instance)), (network, traffic));
    }
}
