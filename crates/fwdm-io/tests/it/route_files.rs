//! `--routes`, with a number or with a file of candidate routes.

use fwdm_io::{ReadError, Reader, Reading, Routes, Source, instance_json};

use crate::common::*;

const A_TO_C: &str = "from,to,gbps\nA,C,100\n";

fn with_routes(routes: Source) -> Reader {
    with(|it| it.routes = Some(Routes::File(routes)))
}

fn listed(network: Source, demands: &str, routes: &str) -> Result<Reading, ReadError> {
    with_routes(Source::new("routes", routes)).parse(&[network, file(demands)])
}

#[track_caller]
fn on_square(demands: &str, routes: &str) -> Reading {
    listed(fixture("square.csv"), demands, routes)
        .unwrap_or_else(|error| panic!("{error}: {routes}"))
}

/// The same square, with the nodes 0 to 3.
fn numbered() -> Source {
    Source::new("numbered", "from,to\n0,1\n1,2\n2,3\n3,0\n0,2\n")
}

#[test]
fn a_number_ranks_by_km_only_if_every_link_has_a_length() {
    let shortest = |word: &str, network: Source, demands: &str| {
        let reader = with(|it| it.routes = Some(word.parse().unwrap()));
        reader.parse(&[network, file(demands)]).map(|reading| route_rules(&reading.instance))
    };
    assert_eq!(shortest("1:hops", fixture("square.csv"), A_TO_C).unwrap(), "4");
    assert_eq!(shortest("1", fixture("square.csv"), A_TO_C).unwrap(), "0-1");
    assert_eq!(shortest("1", numbered(), "from,to,gbps\n0,2,1\n").unwrap(), "4");
    let refused = shortest("1:km", numbered(), "from,to,gbps\n0,2,1\n").unwrap_err();
    assert_says(&refused.to_string(), &["--routes: link 0 has no length"]);
    assert!(["0", "10001", "5:ghz", "-1", ""].iter().all(|word| word.parse::<Routes>().is_err()));
}

#[test]
fn routes_are_read_in_every_usual_notation() {
    for text in [
        "A-B-C\nA-C\n",
        "A>B>C\r\nA>C\r\n",
        "A -> B -> C\nA -> C\n",
        "A B C\nA C\n",
        "A,B,C\nA,C,\n",
        "A,B,C\nA,C,-1\n",
        "A - B - C\nA - C\n",
        "A;B;C\nA;C\n",
        "2\nA\tB\tC\nA\tC\n",
        "# candidate paths\n['A', 'B', 'C']\n['A', 'C']\n",
        "A C A B C\nA C A C\n",
        "A,C,A-B-C\nA,C,A-C\n",
        "route\nA,B,C\nA,C\n",
        "Candidate routes of May\n\nid;Path\n1;A–B–C\n2;A–C\n",
        "source target path\nA C A B C\nA C A C\n",
        "src,dst,path\nA,C,\"[('A', 'B'), ('B', 'C')]\"\nA,C,\"[('A', 'C')]\"\n",
        "demand,route\n0,A,B,C\n0,A,C\n",
        "node1,node2,node3\nA,B,C\nA,C,\n",
        "node1,node2,path\nA,C,A-B-C\nA,C,A-C\n",
        "from,to,path1,path2,path3\nA,C,A-B-C,A-C,\n",
        "from,to,paths\nA,C,A-B-C;A-C\n",
        "links\n0 1\n4\n",
        "from,to,link1,link2\nA,C,0,1\nA,C,4\n",
        "route,links\nA-B-C,\"[0, 1]\"\nA-C,4\n",
        "1 1 0 0 0\n0 0 0 0 1\n",
        r#"[["A", "B", "C"], ["A", "C"]]"#,
        r#"{"routes": [{"src": "A", "dst": "C", "paths": [["A", "B", "C"], ["A", "C"]]}]}"#,
        r#"[{"path": ["A", "B", "C"]}, {"path": ["A", "C"]}]"#,
    ] {
        let reading = on_square(A_TO_C, text);
        assert_eq!(route_rules(&reading.instance), "0-1|4", "{text}");
        assert!(
            reading.warnings.iter().all(|it| it.contains("above the header")),
            "{text}: {:?}",
            reading.warnings
        );
    }
    for text in [
        "[0, 1, 2]\n[0, 2]\n",
        "0 1 2\n0 2\n",
        "0.0,1.0,2.0\n0.0,2.0,\n",
        "path\n[0, 1, 2]\n[0, 2]\n",
    ] {
        let reading = listed(numbered(), "from,to,gbps\n0,2,1\n", text).unwrap();
        assert_eq!(route_rules(&reading.instance), "0-1|4", "{text}");
    }
}

#[test]
fn names_may_hold_spaces_and_hyphens() {
    let network = || file("from,to\nNew York,Wilkes-Barre\nWilkes-Barre,Los Angeles\n");
    let route = "New York > Wilkes-Barre > Los Angeles";
    for text in
        [route.into(), route.replace(" > ", ","), route.replace('>', "-"), format!("path\n{route}")]
    {
        let reading = listed(network(), "from,to,gbps\nNew York,Los Angeles,1\n", &text);
        assert_eq!(route_rules(&reading.expect(&text).instance), "0-1");
    }
}

#[test]
fn a_route_is_no_header_whatever_its_nodes_are_called() {
    let network = file("from,to\nNode1,Node2\nNode2,Node3\nNode1,Node3\n");
    let reading =
        listed(network, "from,to,gbps\nNode1,Node3,1\n", "Node1,Node2,Node3\nNode1,Node3\n");
    assert_eq!(route_rules(&reading.unwrap().instance), "0-1|2");
}

#[test]
fn a_row_may_give_its_route_modes_a_width_and_a_cost() {
    let reading = on_square("from,to,gbps\nA,C,1\nB,D,1\nA,C,2\n", &fixture_text("routes.csv"));
    let of_a_to_c = "0-1 [3, 2] $1.5|3-2 [2] $2.25";
    assert_eq!(
        route_rules(&reading.instance),
        format!("{of_a_to_c}; 1-2|0-4-2 [3] $1200.5; {of_a_to_c}")
    );
    let reading = on_square("from,to,slots\nA,C,1\n", "path;slots;cost;km\nA-C;4;0,5;300\n");
    assert_eq!(route_rules(&reading.instance), "4 4s $0.5");
    assert_warns(&reading, &[r#"routes: not honoured: the columns "km""#]);
}

#[test]
fn columns_and_sheets_say_where_the_routes_are() {
    let files = [fixture("square.csv"), file(A_TO_C)];
    for (text, columns) in
        [("7,A-B-C,200\n", "-,route,-"), ("from,to,Weg\nA,C,A-B-C\n", "Weg=route")]
    {
        let mut reader = with_routes(file(text));
        assert!(reader.parse(&files).is_err());
        reader.columns = columns.split(',').map(Into::into).collect();
        assert_eq!(route_rules(&reader.parse(&files).unwrap().instance), "0-1");
    }
    let reader = with_routes(book(&[("Demands", A_TO_C), ("Paths", "A,B,C\nA,C")]));
    assert_eq!(route_rules(&reader.parse(&files).unwrap().instance), "0-1|4");
}

#[test]
fn every_guess_about_a_file_of_routes_gets_a_warning() {
    let both = "from,to,gbps\nA,C,1\nB,D,1\n";
    for (demands, routes, rules, says) in [
        (A_TO_C, "C-B-A\n", "0-1", "opposite direction for 1 demand, such as demand 0 (A to C)"),
        (A_TO_C, "links\n1 0\n4\n", "0-1|4", "opposite direction"),
        (A_TO_C, "A-C\nC-B-A\nA-B\n", "4", "no demand runs between the ends of 2 routes"),
        (A_TO_C, "from,path,cost\n,,$\nA,A-C,1\nTotal,,1\n", "4 $1", "skipped the last row"),
        (both, "A-C\n", "4; ", "no route for 1 demand, such as demand 1 (B to D)"),
        (both, "demand,path\n1,A-C\n2,B-C-D\n", "4; 1-2", "demands are taken to count from 1"),
        (A_TO_C, "links\n1 2\n5\n", "0-1|4", "taken as links, counted from 1"),
        (A_TO_C, "0 1\n4\n", "0-1|4", "taken as links, counted from 0"),
        (A_TO_C, "path\n1 4 3\n", "3-2", "count the nodes from 1"),
        (A_TO_C, "0 3 2\n", "3-2", "taken as nodes, but would fit as links, counted from 0 too"),
    ] {
        let reading = on_square(demands, routes);
        assert_eq!(route_rules(&reading.instance), rules, "{routes}");
        assert_warns(&reading, &[says]);
    }
}

#[test]
fn a_row_for_one_demand_leaves_the_others_on_its_pair_alone() {
    let reading =
        on_square("from,to,gbps\nA,C,1\nA,C,2\n", "demand,route\n0,A-B-C\n,A-C\n1,A-D-C\n");
    assert_eq!(route_rules(&reading.instance), "0-1|4; 3-2|4");
}

#[test]
fn a_bad_route_is_named_with_its_file_its_line_and_its_cause() {
    for (text, says) in [
        ("A-C\nA-B-D-C\n", r#"the route (A, B, D, C): no link leads from "B" to "D""#),
        ("A-C\nA-X-C\n", r#"unknown node "X""#),
        ("A-C\nA-B-A-C\n", r#"the route (A, B, A, C): for demand 0 (A to C), it visits "A" twice"#),
        ("from,to,path\nA,C,A-B\n", r#"the route (A, B): it ends at "B", not at "C""#),
        (
            "demand,path\n0,A-B\n",
            "the route (A, B): it does not join the ends of demand 0 (A to C)",
        ),
        ("demand,path\n5,A-C\n", "it is for demand 5, but the instance has 1 demand"),
        ("links\n0 2\n", "the route (links 0, 2): its links do not join up"),
        ("links\n0 9\n", "there is no link 9"),
        ("path,mode\nA-C,QPSK\n", r#"the route (A, C): unknown mode "QPSK""#),
        ("path,slots\nA-C,2\n", "the route (A, C): for demand 0 (A to C), it has slots"),
        ("path,cost\nA-C,-1\n", "cost"),
        ("path,cost\nA,B,C,1\n", "the row has 4 cells"),
        ("0 0 0 0 1\n1 0 1 0 0\n", "the route (A-B, C-D): its links do not join up"),
        ("0 0 0 0 1\n1 1 0 0\n", "the row has 4 cells, but the first has 5"),
        ("0 0 0 0 1\n1 2 0 0 0\n", "expected 0 or 1"),
    ] {
        let error = listed(fixture("square.csv"), A_TO_C, text).unwrap_err().to_string();
        assert_says(&error, &["routes: line 2: ", says]);
    }
    for (text, says) in [
        ("A-B\n", "none of its routes joins"),
        ("route\n", "holds no route"),
        ("0 1 1\n", "has 3 columns"),
    ] {
        assert_says(&listed(fixture("square.csv"), A_TO_C, text).unwrap_err().to_string(), &[says]);
    }
}

#[test]
fn the_columns_of_a_pat_file_are_the_directed_links_of_its_net_file() {
    let (reader, demands) =
        (with_routes(fixture("square.pat")), file("from,to,gbps\n0,2,1\n0,1,1\n"));
    let nodes = |reading: Reading| {
        let (all, links) = (reading.instance.demands(), reading.instance.links());
        let routes = all.iter().flat_map(|demand| demand.routes.as_deref().unwrap());
        Vec::from_iter(routes.map(|route| route.nodes(0, links)))
    };
    let expected = [vec![0, 2], vec![0, 1, 2], vec![0, 3, 2, 1]];
    assert_eq!(nodes(reader.parse(&[fixture("square.net"), demands.clone()]).unwrap()), expected);
    let converted = file(instance_json(&read(&[fixture("square.net"), demands]).instance));
    let reading = reader.parse(&[converted]).unwrap();
    assert_warns(&reading, &["in the order of a matrix"]);
    assert_eq!(nodes(reading), expected);
}

#[test]
fn a_kept_lightpath_keeps_its_route() {
    let mut reader = with_routes(file("A-C\n"));
    reader.keep = Some(file("demand,mode,route,first_slot\n0,100G,A-B-C,0\n"));
    let reading = reader.parse(&[fixture("square.csv"), file(A_TO_C)]).unwrap();
    assert_eq!(route_rules(&reading.instance), "4|0-1");
    assert_warns(&reading, &["it lacks the route of a fixed lightpath"]);
}
