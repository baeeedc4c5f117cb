//! The time to read each format, at three sizes, and many routes: `cargo bench -p fwdm-io`.

use std::time::Instant;

use fwdm_io::{Reader, Routes, Source, instance_json};

/// Each format by what opens it, a node, what follows the nodes, a link, what follows the links,
/// a demand, and what closes it. `$A` and `$B` stand for nodes.
#[rustfmt::skip]
const FORMATS: &[(&str, [&str; 7])] = &[
    ("native", [
        r#"{"nodes": ["#, r#"{"id": "$A"},"#, r#"{"id": "x"}], "links": ["#, r#"{"from": "$A", "to": "$B", "km": 80},"#,
        r#"{"from": "0", "to": "x"}], "demands": ["#, r#"{"from": "$A", "to": "$B", "gbps": 410},"#,
        r#"{"from": "0", "to": "x", "gbps": 1}]}"#,
    ]),
    ("SNDlib", [
        "NODES (\n", "$A ( 1.5 2.5 )\n", ")\nLINKS (\n", "L ( $A $B ) 0 0 0 0 ( )\n",
        ")\nDEMANDS (\n", "D ( $A $B ) 1 410.00 UNLIMITED\n", ")\n",
    ]),
    ("SNDlib XML", [
        "<network><networkStructure><nodes>", "<node id='$A'/>", "</nodes><links>",
        "<link><source>$A</source><target>$B</target></link>", "</links></networkStructure><demands>",
        "<demand><source>$A</source><target>$B</target><demandValue>410</demandValue></demand>", "</demands></network>",
    ]),
    ("Net2Plan", [
        "<network version='6'>", "<node id='$A' name='n$A'/>", "<layer>",
        "<link originNodeId='$A' destinationNodeId='$B' lengthInKm='80'/>", "",
        "<demand ingressNodeId='$A' egressNodeId='$B' offeredTraffic='410'/>", "</layer></network>",
    ]),
    ("GML", [
        "graph [\n", "node [ id $A label \"n$A\" ]\n", "", "edge [ source $A target $B dist 80 ]\n",
        "", "edge [ source $A target $B dist 80 ]\n", "]",
    ]),
    ("GraphML", [
        "<graphml><key id='d' attr.name='km'/><graph>", "<node id='$A'/>", "", "<edge source='$A' target='$B'/>",
        "", "<edge source='$A' target='$B'><data key='d'>80</data></edge>", "</graph></graphml>",
    ]),
    ("node-link", [
        r#"{"nodes": ["#, r#"{"id": $A},"#, r#"{"id": "x"}], "edges": ["#, r#"{"source": $A, "target": $B},"#,
        "", r#"{"source": $A, "target": $B, "dist": 80},"#, r#"{"source": 0, "target": "x"}]}"#,
    ]),
    ("GNPy", [
        r#"{"elements": ["#, r#"{"uid": "$A", "type": "Roadm"},"#, r#"{"uid": "x", "type": "Roadm"}], "connections": ["#,
        r#"{"from_node": "$A", "to_node": "$B"}, {"from_node": "$B", "to_node": "$A"},"#,
        r#"{"from_node": "0", "to_node": "x"}, {"from_node": "x", "to_node": "0"}], "path-request": ["#,
        r#"{"source": "$A", "destination": "$B", "path-constraints": {"te-bandwidth": {"path_bandwidth": 1e11}}},"#,
        r#"{"source": "0", "destination": "x", "path-constraints": {"te-bandwidth": {"path_bandwidth": 1e11}}}]}"#,
    ]),
    ("CSV", ["", "", "from,to,km\n", "$A,$B,80\n", "\u{c}from,to,gbps\n", "$A,$B,410\n", ""]),
    ("net, trf", ["", "", "$N $N\n", "$A $B\n", "\u{c}$D\n", "$A $B\n", ""]),
];

/// A ring of `entries / 10` nodes with `entries` demands, or further links where a format has no demands.
fn sources(parts: &[&str; 7], entries: usize) -> (Vec<Source>, usize) {
    let nodes = entries / 10;
    let repeat = |template: &str, times: usize| -> String {
        let ends = (0..times).map(|at| (at % nodes, (at + 1 + at / nodes) % nodes));
        ends.map(|(a, b)| template.replace("$A", &a.to_string()).replace("$B", &b.to_string()))
            .collect()
    };
    let text: String = parts
        .iter()
        .zip([1, nodes, 1, nodes, 1, entries, 1])
        .map(|(part, times)| repeat(part, times))
        .collect();
    let text = text.replace("$N", &nodes.to_string()).replace("$D", &entries.to_string());
    (text.split('\u{c}').map(|file| Source::new("file", file)).collect(), text.len())
}

/// Thirty routes of six links for each of 10,000 demands, in a table and then in the native format.
fn routes() {
    const NODES: usize = 500;
    let (mut links, mut demands) = (String::from("from,to\n"), String::from("from,to,gbps\n"));
    let mut routes = String::from("from,to,route\n");
    for from in 0..NODES {
        links.extend((1..=50).map(|step| format!("{from},{}\n", (from + step) % NODES)));
        for far in 1..=20 {
            let to = (from + 100 + far) % NODES;
            demands += &format!("{from},{to},100\n");
            for first in 1..=30 {
                let nodes = [0, first, 40, 60, 80, 100, 100 + far]
                    .map(|at| ((from + at) % NODES).to_string());
                routes += &format!("{from},{to},{}\n", nodes.join("-"));
            }
        }
    }
    let timed = |name: &str, reader: &Reader, sources: &[Source], bytes: usize| {
        let start = Instant::now();
        let reading = reader.parse(sources).expect("the sample is valid");
        println!(
            "300,000 routes, {name}: {:.2} s ({} MB)",
            start.elapsed().as_secs_f64(),
            bytes / 1_000_000
        );
        reading.instance
    };
    let (mut reader, bytes) = (Reader::new(), routes.len());
    reader.routes = Some(Routes::File(Source::new("routes", routes)));
    let files = [Source::new("links", links), Source::new("demands", demands)];
    let native = instance_json(&timed("table", &reader, &files, bytes));
    timed("native", &Reader::new(), &[Source::new("native", &*native)], native.len());
}

fn main() {
    println!("| format | 900 entries | 9,000 | 90,000 |\n|---|---|---|---|");
    for (name, parts) in FORMATS {
        let cells = [900, 9_000, 90_000].map(|entries| {
            let (sources, bytes) = sources(parts, entries);
            let once = |_| {
                let start = Instant::now();
                Reader::new().parse(&sources).expect("the sample is valid");
                start.elapsed()
            };
            let best = (0..450_000 / entries).take(40).map(once).min().unwrap_or_default();
            format!("{:.1} ms ({} kB)", best.as_secs_f64() * 1e3, bytes / 1000)
        });
        println!("| {name} | {} |", cells.join(" | "));
    }
    routes();
}
