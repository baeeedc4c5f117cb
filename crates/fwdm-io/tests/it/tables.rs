use fwdm_io::{Decimal, LengthUnit, Source};

use crate::common::*;

const DEMANDS: &str = "Köln>Cork 1200.5 <3000, Cork>Burg 40";

#[track_caller]
fn on_links(table: impl AsRef<[u8]>) -> String {
    demands(&read(&[fixture("links.csv"), file(table)]).instance)
}

#[test]
fn tables_of_links_demands_and_modes_combine() {
    let instance =
        read(&[fixture("links.csv"), fixture("demands.csv"), fixture("modes.csv")]).instance;
    assert_eq!(links(&instance), "Köln-Burg 1200.5, Burg-Cork 80 x2");
    assert_eq!(demands(&instance), DEMANDS);
    let mode = &instance.modes()[1];
    assert_eq!((&*mode.name, mode.reach_km, instance.slot_ghz()), ("QPSK", Some(3000.0), 12.5));
}

#[test]
fn a_table_of_nodes_gives_missing_lengths() {
    let instance = read(&[fixture("nodes.csv"), file("u,v\nKöln,Burg\n")]).instance;
    assert_eq!(links(&instance), "Köln-Burg 166.79");
}

#[test]
fn a_table_as_people_save_it_reads_like_the_clean_one() {
    let clean = fixture_text("demands.csv");
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
    let texts = [
        format!("\u{feff}{clean}"),
        clean.replace('\n', "\r\n"),
        clean.replace('\n', "\r"),
        clean.replace('\n', ",\n\n  \n,,,\n"),
        clean.replace(',', " , "),
        clean.replace(',', "\t"),
        clean.replace(',', ";").replace("1200.5", "1200,5"),
        clean.replace(',', ";").replace("1200.5", "1.200,5").replace("3000", "3.000"),
        clean.replace(',', ";").replace("1200.5", "1\u{a0}200,5"),
        clean.replace("1200.5", "\"1,200.5\"").replace("3000", " \"3,000\" "),
        clean.replace("1200.5", "1.2005 Tb/s").replace("40", "40G").replace("3000", "3e6 m"),
        clean
            .replace(" (Gb/s)", "")
            .replacen('\n', "\n,,[Mb/s],km\n", 1)
            .replace("1200.5", "1200500")
            .replace("40", "40000"),
        clean.replace("Destination,Origin", "TO,from").replace('ö', "o\u{308}"),
        format!("Traffic, by site\nexported: today\n\n{clean}Total,,1240.5\n"),
        format!("{clean}Total,,1240.5,3000\n").replace(" (Gb/s)", "（Gb/s）"),
        format!("sep=,\n# a remark\n{clean}"),
        format!("```csv\n{clean}```\n"),
    ];
    for text in &texts {
        assert_eq!(on_links(text), DEMANDS, "{text}");
    }
    assert_eq!(on_links(utf16(&texts[0])), DEMANDS);
    assert_eq!(on_links(utf16(&clean)), DEMANDS);
}

#[test]
fn a_code_page_is_announced_or_chosen() {
    let latin: Vec<u8> = fixture_text("demands.csv").chars().map(|letter| letter as u8).collect();
    let reading = read(&[fixture("links.csv"), file(latin)]);
    assert_eq!(demands(&reading.instance), DEMANDS);
    assert_warns(&reading, &["line 2", "Windows-1252", "--encoding"]);
    let cyrillic = with(|reader| reader.encoding = Some("windows-1251".into()));
    assert_eq!(links(&cyrillic.parse(&[file(b"from,to\n\xc0,\xc1")]).unwrap().instance), "А-Б");
    let declared: Vec<u8> = fixture_text("sndlib.xml")
        .replace("Cork", "Köln")
        .chars()
        .map(|letter| letter as u8)
        .collect();
    assert_eq!(read(&[file(declared)]).instance.nodes()[2].id, "Köln");
}

#[test]
fn a_mark_that_could_be_either_is_never_guessed_silently() {
    let sources =
        |value: &str| [fixture("links.csv"), file(format!("from;to;gbps\nBurg;Cork;{value}"))];
    assert_says(&refusal(&sources("1,234")), &["line 2", "\"1,234\"", "--decimal"]);
    assert_warns(&read(&sources("1.234")), &["\"1.234\"", "--decimal comma"]);
    let comma = with(|reader| reader.decimal = Some(Decimal::Comma));
    assert_eq!(demands(&comma.parse(&sources("1,234")).unwrap().instance), "Burg>Cork 1.234");
    assert_eq!(demands(&comma.parse(&sources("1.234")).unwrap().instance), "Burg>Cork 1234");
}

#[test]
fn edge_lists_may_have_counts_comments_and_no_header() {
    for (text, expected) in [
        (&*fixture_text("edges.txt"), "1-2 1050, 2-3 600.5"),
        (&fixture_text("networkx.edgelist"), "0-1 7, 1-2"),
        ("3 2\n0 1 114,7\n1 2 5\n", "0-1 114.7, 1-2 5"),
        ("3  2\n0 1\n1 2\n", "0-1, 1-2"),
        ("0 1\n1 2\n2 0\n", "0-1, 1-2, 2-0"),
        ("0 1 5\n1 2 6\n2 0 7\n", "0-1 5, 1-2 6, 2-0 7"),
        ("A,B\nB,C\n", "A-B, B-C"),
        ("Source,Sink,5\nSink,New York,6\n", "Source-Sink 5, Sink-New York 6"),
        ("# src dst km\nA B 5\nB A 5\n", "A-B 5"),
        ("1 11 21 1 2 114\n2 12 22 2 3 120\n", "1-2 114, 2-3 120"),
    ] {
        assert_eq!(links(&read(&[file(text)]).instance), expected, "{text}");
    }
    assert_warns(
        &read(&[fixture("edges.txt")]),
        &["column 3 is taken as the length in km", "--length-unit"],
    );
    let weights = with(|reader| reader.length_unit = Some(LengthUnit::None));
    assert_eq!(links(&weights.parse(&[fixture("edges.txt")]).unwrap().instance), "1-2, 2-3");
}

#[test]
fn a_header_of_unknown_names_is_refused_until_the_columns_are_named() {
    let table = [file("Pituus,Mistä,Minne\n5,A,B\n")];
    assert_says(&refusal(&table), &["line 1", "--columns"]);
    let named = with(|reader| reader.columns = ["km", "from", "to"].map(Into::into).into());
    assert_eq!(links(&named.parse(&table).unwrap().instance), "A-B 5");
}

#[test]
fn matrices_go_by_position_or_by_name() {
    assert_eq!(
        demands(&read(&[fixture("edges.txt"), fixture("matrix.txt")]).instance),
        "1>2 7, 1>3 10.5, 2>1 14, 3>2 12"
    );
    let named = read(&[fixture("links.csv"), fixture("matrix.csv")]);
    assert_eq!(demands(&named.instance), "Köln>Cork 1.5, Burg>Köln 2.5005");
    assert_warns(&named, &["the diagonal"]);
    assert_eq!(on_links("Burg,Cork\n0,5\n6,0\n"), "Burg>Cork 5, Cork>Burg 6");
    assert_says(
        &refusal(&[fixture("edges.txt"), file("0 1\n1 0")]),
        &["it is for 2 nodes", "has 3"],
    );
    let lengths = read(&[file("0 5 0\n5 0 6\n0 6 0"), fixture("matrix.txt")]).instance;
    assert_eq!(links(&lengths), "0-1 5, 1-2 6");
}

#[test]
fn a_matrix_may_have_totals_but_no_short_row_or_misspelt_name() {
    assert_eq!(
        on_links(",Burg,Cork,Total\nBurg,0,5,5\nCork,6,0,6\nTotal,6,5,11"),
        "Burg>Cork 5, Cork>Burg 6"
    );
    for (matrix, expected) in [
        ("0 1 2\n0 0\n3 4 0", "line 2: the row has 2 values, but the matrix has 3 columns"),
        ("0 1 NaN\n1 0 1\n3 4 0", "line 1: from \"0\" to \"2\": \"NaN\" is not a finite number"),
        (",Burg,Cork\nBurg,0,5\nCorc,6,0", "line 3: unknown node \"Corc\""),
    ] {
        assert_says(&refusal(&[fixture("links.csv"), file(matrix)]), &[expected]);
    }
}

#[test]
fn where_node_numbers_start_is_never_guessed_silently() {
    let table = |rows: &str| file(format!("src,dst,gbps\n{rows}"));
    assert_says(
        &refusal(&[fixture("links.csv"), table("1,2,5")]),
        &["from 0 or from 1", "--first-node"],
    );
    assert_says(
        &refusal(&[fixture("edges.txt"), table("0,2,5")]),
        &["unknown node \"0\"", "--first-node 0"],
    );
    assert_warns(&read(&[fixture("ring.net"), table("1,2,5")]), &["start at 0", "--first-node 1"]);
    let shown = read(&[fixture("links.csv"), table("1,3,5")]);
    assert_eq!(demands(&shown.instance), "Köln>Cork 5");
    assert_warns(&shown, &["from 1 (--first-node)"]);
    let told = with(|reader| reader.first_node = Some(0))
        .parse(&[fixture("edges.txt"), table("0,2,5")])
        .unwrap();
    assert_eq!(demands(&told.instance), "1>3 5");
}

#[test]
fn slots_beat_a_rate_and_give_the_slot_width_and_the_band() {
    let links = file(" Index ; Origin ; Destination; Length ; Nbr slices \r\n1;1;2;280;30\r\n");
    let table = file(
        "index;origin;destination;slots;max_reach;spacing;path_bandwidth\n1;1;2;6;600;75e9;400e9\n",
    );
    let reading = read(&[links, table]);
    assert_eq!(demands(&reading.instance), "1>2 6s <600");
    assert_eq!((reading.instance.slot_ghz(), reading.instance.max_slots()), (12.5, Some(30)));
    assert_warns(&reading, &["path_bandwidth"]);
    assert_eq!(
        on_links("from,to,gbps,slots\nBurg,Cork,5,\nCork,Burg,,2"),
        "Burg>Cork 5, Cork>Burg 2s"
    );
}

#[test]
fn a_workbook_may_hold_the_links_and_the_demands() {
    let instance = read(&[Source::new("book", workbook(|sheet| sheet))]).instance;
    assert_eq!(
        (links(&instance), demands(&instance)),
        ("Köln-7 1.234".into(), "7>Köln 7.155028".into())
    );
    let unsaved = Source::new("book", workbook(|sheet| sheet.replace("<v>1.234</v>", "")));
    assert_says(&refusal(&[unsaved]), &["book, sheet \"Links\": row 4", "formula"]);
}

#[test]
fn a_modulation_names_a_mode_that_has_no_other_name() {
    let names = |table: &str| {
        let instance = read(&[file(table)]).instance;
        instance.modes().iter().map(|mode| mode.name.clone()).collect::<Vec<_>>()
    };
    let rows = "QPSK,100,50\n16QAM,200,50\n16QAM,400,75\n16QAM,400,100\n,10,25\n";
    for header in ["format", "Modulation", "Modulation format"] {
        assert_eq!(
            names(&format!("{header},gbps,ghz\n{rows}")),
            ["100G-QPSK", "200G-16QAM", "400G-16QAM", "400G-16QAM#3", "10G-25GHz"]
        );
    }
    assert_eq!(names("modulation,name,gbps,ghz\nQPSK,long,100,50\n"), ["long"]);
}
