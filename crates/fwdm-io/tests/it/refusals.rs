use fwdm_io::limits::{MAX_DEPTH, MAX_ENTRIES, MAX_FILE_BYTES, MAX_LINE_BYTES};
use fwdm_io::{Reader, Source, read_instance};

use crate::common::*;

#[test]
fn an_error_names_the_file_the_line_and_the_cause() {
    for (name, old, new, expected) in [
        (
            "native.json",
            "\"max_km\"",
            "\"maxkm\"",
            "line 8: demands[1]: unknown key \"maxkm\"; the nearest is \"max_km\"",
        ),
        ("native.json", "\"version\": 1", "\"version\": 4, \"future\": 0", "version 4, newer"),
        (
            "native.json",
            "\"to\": \"C\", \"gbps\"",
            "\"to\": \"c\", \"gbps\"",
            "line 8: unknown node \"c\"; the nearest is \"C\"",
        ),
        (
            "native.json",
            "\"to\": \"C\", \"gbps\"",
            "\"to\": \"A\", \"gbps\"",
            "line 8: demands[0]: a demand from \"A\" to itself",
        ),
        ("native.json", "410", "-410", "line 8: demands[0]: gbps must be above 0"),
        ("native.json", "410", "NaN", "NaN is not a number"),
        ("native.json", "410", "1e18", "over the limit"),
        ("native.json", "410", "1e999", "demands[0]: gbps: expected a finite number"),
        ("native.json", "410", "410, \"gbps\": 1", "\"gbps\" is given twice"),
        ("native.json", "410", "410, \"slots\": 1", "exactly one of gbps and slots"),
        ("native.json", "\"slots\": 4", "\"slots\": 4.5", "expected a whole number"),
        ("native.json", "{\"id\": \"B\"}", "{\"id\": \"A\"}", "line 5: the id \"A\" is used twice"),
        (
            "sndlib.txt",
            "version: 1.0",
            "version: 2.0",
            "line 1: the file has SNDlib version 2, newer",
        ),
        (
            "sndlib.txt",
            "D1 ( Aston",
            "D1 ( Astn",
            "line 18: unknown node \"Astn\"; the nearest is \"Aston\"",
        ),
        (
            "sndlib.txt",
            "1100.00",
            "NaN",
            "line 18: the demand value: \"NaN\" is not a finite number",
        ),
        ("sndlib.txt", "  )\n)", "", "cut short"),
        ("sndlib.xml", "1200.5", "-1", "line 16: gbps must be above 0"),
        ("sndlib.xml", "</network>", "", "cut short"),
        ("zoo.gml", "target 2", "target 9", "line 12: unknown node \"9\""),
        ("zoo.graphml", "2500.5", "-2", "line 13: a length must not be negative"),
        (
            "layers.n2p",
            "version=\"6\"",
            "version=\"7\"",
            "line 2: the file has Net2Plan version 7, newer",
        ),
        (
            "gnpy-network.json",
            "\"to_node\": \"hut\"",
            "\"to_node\": \"hat\"",
            "the nearest is \"hut\"",
        ),
        (
            "gnpy-network.json",
            "\"to_node\": \"hut → B\"",
            "\"to_node\": \"A → hut\"",
            "forks or merges",
        ),
        ("edges.txt", "\n2\n", "\n5\n", "line 3: this line announces 5 rows, but 2 follow"),
        ("ring.net", "2 0", "2 7", "line 6: unknown node \"7\""),
        (
            "links.csv",
            "80",
            "NaN",
            "line 3: the column \"Length (km)\": \"NaN\" is not a finite number",
        ),
        ("links.csv", "80", "80 furlongs", "unknown unit \"furlongs\""),
        ("links.csv", "80,2", "80,5,2", "line 3: the row has 5 cells"),
        ("links.csv", "Köln", "\"Köln", "line 2: a quote is never closed"),
    ] {
        let text = fixture_text(name);
        assert!(text.contains(old), "{name}: {old}");
        assert_says(&refusal(&[Source::new(name, text.replace(old, new))]), &[name, expected]);
    }
}

#[test]
fn an_error_in_a_demand_file_names_that_file() {
    for (row, expected) in [
        ("Koeln,Cork,1", "unknown node \"Koeln\"; the nearest is \"Köln\""),
        ("#N/A,Cork,1", "unknown node \"#N/A\""),
        ("Cork,Cork,1", "a demand from \"Cork\" to itself"),
        ("Burg,Cork,-1", "gbps must be above 0"),
        ("Burg,Cork,", "the column \"gbps\" is empty"),
        ("Burg,Cork,1e18", "gbps is 1e18, over the limit"),
    ] {
        let table = Source::new("traffic.csv", format!("from,to,gbps\n\n{row}"));
        assert_says(
            &refusal(&[fixture("links.csv"), table]),
            &[&format!("traffic.csv: line 3: {expected}")],
        );
    }
    assert_says(
        &refusal(&[fixture("links.csv"), fixture("zoo.gml")]),
        &["zoo.gml", "name one topology"],
    );
}

#[test]
fn other_kinds_of_file_are_named() {
    for (bytes, expected) in [
        (&b" \n"[..], "empty"),
        (b"\x1f\x8b\x08", "gzip"),
        (b"\x7fELF\0", "not text"),
        (b"PK\x03\x04", "workbook"),
        (b"<html></html>", "its root is \"html\""),
        (b"{\"a\": 1}", "its keys are: \"a\""),
        (b"Dear reader, this is only prose.\nIt has no data at all.", "no known format"),
        (fixture_text("plan.json").as_bytes(), "a plan, not an instance"),
    ] {
        assert_says(&refusal(&[file(bytes)]), &[expected]);
    }
}

#[test]
fn a_file_of_no_known_format_is_told_so_with_those_that_are_read() {
    for text in [
        "[nodes]\nnode = 1\nnode = 2\n\n[links]\n-> = 1 2 100",
        "data;\nset N := 1 2 3;\nset E := (1,2) (2,3);\nparam km := 1 2 10  2 3 20;",
        "name: ring\nsize: three\nowner: nobody",
        "nodes:\n  - A\n  - B\nlinks:\n  - from: A\n    to: B\n    km: 10",
        "digraph G {\n  a -> b [len=10];\n  b -> c;\n}",
        "*Vertices 2\n1 \"A\"\n2 \"B\"\n*Edges\n1 2 10",
        "[[link]]\nfrom = \"A\"\nto = \"B\"\nkm = 10",
        "A & B & 10 \\\\\nB & C & 20 \\\\",
        "{\"a\": 1}",
        "<gexf/>",
        "\u{7f}ELF\0",
    ] {
        let said = Reader::new().parse(&[file(text)]).map(drop).expect_err(text).to_string();
        assert!(said.contains("no known format") && said.contains("SNDlib, GML"), "{text}: {said}");
    }
}

#[test]
fn what_is_over_a_limit_is_refused() {
    let deep = |start: &str, open: &str| format!("{start}{}", open.repeat(100 * MAX_DEPTH));
    let nodes: String = (0..10_001).map(|node| format!("{node} {} 1\n", node + 1)).collect();
    for text in [
        deep("{\"nodes\": ", "["),
        deep("<graphml>", "<a>"),
        deep("graph [ ", "a [ "),
        nodes,
        format!("{{\"nodes\": [{}", "0,".repeat(MAX_ENTRIES)),
        "1,".repeat(MAX_LINE_BYTES),
        "4000000000 1\n0 1 5\n".into(),
        format!("from,to\n{},B", "A".repeat(2000)),
        fixture_text("native.json").replace("\"slots\": 4", "\"slots\": 4000000000"),
        fixture_text("native.json").replace("410", "1e9"),
    ] {
        assert_says(&refusal(&[file(text)]), &["limit"]);
    }
    assert_says(&refusal(&[file(workbook(|sheet| sheet.replace("D4", "ZZZZZZ4")))]), &["limit"]);
    let large = tempfile::NamedTempFile::new().unwrap();
    large.as_file().set_len(MAX_FILE_BYTES as u64 + 1).unwrap();
    assert_says(&read_instance(&[large.path()]).unwrap_err().to_string(), &["limit of 256 MiB"]);
}

#[test]
fn entities_that_a_file_defines_are_not_expanded() {
    let text = "<!DOCTYPE graphml [<!ENTITY a \"aaaa\">]><graphml><graph><node id=\"&a;\"/></graph></graphml>";
    assert_says(&refusal(&[file(text)]), &["not valid XML", "entity"]);
}
