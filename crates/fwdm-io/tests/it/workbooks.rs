//! Which sheets are read, what their cells hold, and GNPy's workbook.

use fwdm_io::{Reader, Source, parse_plan};

use crate::common::*;

const LINKS: (&str, &str) = ("Links", "from,to,km\nA,C,10");

fn picking(names: &[&str]) -> Reader {
    with(|reader| reader.sheets = names.iter().map(|&name| name.into()).collect())
}

#[test]
fn a_formula_that_was_never_calculated_is_an_error_where_it_is_used() {
    for (sheet, cell) in [
        ("from,to,km,miles\nA,B,=D2*1.609,3000", "C2"),
        ("from,to,Span (km)\nA,B,1\nB,C,=C2", "C3"),
        ("from,to,km\nA,B,1\n=B2,C,2", "A3"),
        (",A,B\nA,0,5\nB,=C2,0", "B3"),
    ] {
        let said = refusal(&[book(&[("Links", sheet), ("Demands", "from,to,gbps\nA,B,1")])]);
        assert_says(
            &said,
            &["sheet \"Links\"", &format!("cell {cell} was never calculated"), "save it"],
        );
    }
    let unused = book(&[("Links", "from,to,km,price\nA,B,5,=C2*9\nTotal,,=SUM(C2)")]);
    assert_eq!(links(&read(&[unused]).instance), "A-B 5");
    let zero = Source::new("book", workbook(|sheet| sheet.replace("<v>1.234</v>", "<v>0</v>")));
    assert_eq!(links(&read(&[zero]).instance), "Köln-7 0");
    let plan = book(&[("Notes", "by hand"), ("Plan", "route,mode,first_slot\nA C,100G,=1+1")]);
    let said = parse_plan(&plan, &read(&[triangle()]).instance).unwrap_err().to_string();
    assert_says(&said, &["cell C2 was never calculated"]);
}

#[test]
fn sheets_that_are_not_ours_are_passed_over_by_name() {
    let demands_sheet = ("Service", "route id,Source,Destination,path bandwidth\n1,A,C,100");
    for other in [
        ("Eqpt", "Node A,Node Z,amp type,amp gain\nA,C,std,20"),
        ("Amplifiers", "from,to,Position (km)\nA,C,5"),
        ("Results", "from,to,gbps,route,first_slot\nA,C,100,A C,0"),
        ("Chart", "0,1,5\n1,0,7"),
        ("About", "Drawn up in May"),
    ] {
        for sheets in [[LINKS, other, demands_sheet], [other, LINKS, demands_sheet]] {
            let reading = read(&[book(&sheets)]);
            assert_eq!(
                (links(&reading.instance), demands(&reading.instance)),
                ("A-C 10".into(), "A>C 100".into())
            );
            assert_warns(&reading, &[&format!("the sheet \"{}\" is passed over", other.0)]);
        }
    }
    let misnamed = book(&[LINKS, ("Demands", "from,to,Verkehr\nA,C,100")]);
    assert_says(&refusal(&[misnamed]), &["sheet \"Demands\"", "--columns Verkehr=gbps"]);
}

#[test]
fn scenarios_are_never_added_up_in_silence_and_can_be_picked() {
    let years =
        [book(&[LINKS, ("Year 1", "from,to,gbps\nA,C,100"), ("Year 5", ",A,C\nA,0,400\nC,0,0")])];
    assert_warns(&read(&years), &["\"Year 1\", \"Year 5\" are added up", "--sheet"]);
    for names in [&["Year 5"][..], &["links", "year5"]] {
        let instance = picking(names).parse(&years).unwrap().instance;
        assert_eq!((links(&instance), demands(&instance)), ("A-C 10".into(), "A>C 400".into()));
    }
    assert_eq!(demands(&picking(&["Links"]).parse(&years).unwrap().instance), "");
    assert_says(
        &picking(&["Year 6"]).parse(&years).unwrap_err().to_string(),
        &["--sheet: unknown sheet \"Year 6\""],
    );
    let replaced = read(&[years[0].clone(), file("from,to,gbps\nC,A,7")]);
    assert_eq!(demands(&replaced.instance), "C>A 7");
    assert_warns(&replaced, &["replace its own 2 demands"]);
    let networks = [book(&[LINKS, ("Links 2030", "from,to,km\nA,C,8")])];
    assert_says(&refusal(&networks), &["Links 2030", "--sheet"]);
    assert_eq!(links(&picking(&["Links 2030"]).parse(&networks).unwrap().instance), "A-C 8");
}

#[test]
fn an_xls_workbook_is_read() {
    let bytes = include_bytes!("../fixtures/book.xls");
    let source = [file(bytes)];
    let reading = read(&source);
    assert_eq!(links(&reading.instance), "Köln-Burg 1.234, Burg-7 80");
    assert_eq!(demands(&reading.instance), "Köln>7 400");
    assert_warns(&reading, &["\"Doubled\" is passed over, as it is hidden"]);
    assert_says(
        &picking(&["Doubled"]).parse(&source).unwrap_err().to_string(),
        &["cell C2 was never calculated"],
    );
    assert_says(&refusal(&[file(&bytes[..1500])]), &["not a readable"]);
}

#[test]
fn an_ods_workbook_is_read_within_the_limits() {
    let ods = |old: &str, new: &str| {
        let content = fixture_text("workbook/content.xml");
        assert!(content.contains(old), "{old}");
        [file(zipped([("content.xml".into(), content.replace(old, new))]))]
    };
    let instance = read(&ods("", "")).instance;
    assert_eq!(links(&instance), "Köln Süd-7 1.234");
    assert_eq!(demands(&instance), "7>Köln Süd 7, 7>Köln Süd 7");
    assert_says(
        &refusal(&ods(" office:value=\"1.234\"><text:p>1,23</text:p>", ">")),
        &["cell D3 was never calculated"],
    );
    assert_says(&refusal(&ods("<text:p>1,23", "<text:p>#DIV/0!")), &["row 3", "#DIV/0!"]);
    assert_says(&refusal(&ods("rows-repeated=\"2\"", "rows-repeated=\"4000000000\"")), &["limit"]);
}

fn gnpy(sites: &str, more: &[(&str, &str)]) -> Source {
    let spans = "Node A,Node Z,Distance (km),Fiber type,Distance (km)\nA,M,60,,95\nB,M,,,\nB,C,10";
    let sites = format!("City,Latitude,Longitude,Type\n{sites}");
    book(&[&[("Nodes", &*sites), ("Links", spans)], more].concat())
}

#[test]
fn gnpy_s_workbook_is_the_network_of_its_json() {
    for kind in ["ILA", "FUSED", ""] {
        let reading =
            read(&[gnpy(&format!("A,1,1,ROADM\nM,1,1.01,{kind}\nB,1,1.02,ROADM\nC,1,2,ILA"), &[])]);
        assert_eq!(links(&reading.instance), "A>B 140, B>A 175, B-C 10");
        assert_warns(&reading, &["80 km long (1 row)", "ROADM (1 site)"]);
    }
    assert_says(
        &refusal(&[gnpy("A,1,1,ROADM\nB,1,1,ROADM\nC,1,1,ROADM", &[])]),
        &["row 2", "unknown node \"M\""],
    );
}

#[test]
fn gnpy_s_services_are_duplex_and_their_channels_are_no_count() {
    let sites = "A,1,1,ROADM\nM,1,1,ILA\nB,1,1,ROADM\nC,1,1,ROADM";
    let service = "route id,Source,Destination,System: nb of channels,path bandwidth\n0,A,B,80,300";
    for sources in [
        vec![gnpy(sites, &[("Service", service)])],
        vec![gnpy(sites, &[]), fixture("gnpy-services.json")],
    ] {
        let instance = read(&sources).instance;
        assert_eq!((demands(&instance), instance.duplex()), ("A>B 300".into(), true));
        assert_eq!(links(&instance), "A-B 175, B-C 10");
    }
    let replaced = read(&[gnpy(sites, &[("Service", service)]), file("from,to,gbps\nA,C,1")]);
    assert!(!replaced.instance.duplex());
    let converted = file(fwdm_io::instance_json(&read(&[gnpy(sites, &[])]).instance));
    assert_eq!(
        links(&read(&[converted, fixture("gnpy-services.json")]).instance),
        "A-B 175, B-C 10"
    );
}

#[test]
fn a_sheet_named_modes_that_cannot_be_read_is_an_error() {
    let book = book(&[("Links", "from,to,km\nA,B,10"), ("Modes", "Kind,Speed,Grid\nQ,100,50")]);
    assert_says(&refusal(&[book]), &["Modes", "gbps, and ghz or slots"]);
}

#[test]
fn a_sheets_name_may_hold_a_comma() {
    let demand = |gbps| format!("from,to,gbps\nA,C,{gbps}");
    let book = book(&[("Low", &demand(1)), ("2025", &demand(2)), ("High, 2025", &demand(3))]);
    for (list, expected) in [("High, 2025", "A>C 3"), ("Low,2025", "A>C 1, A>C 2")] {
        let reader = with(|reader| reader.sheets = vec![list.into()]);
        assert_eq!(demands(&reader.parse(&[triangle(), book.clone()]).unwrap().instance), expected);
    }
}

#[test]
fn a_damaged_xls_workbook_is_an_error_and_no_panic() {
    let whole = include_bytes!("../fixtures/book.xls");
    let refusals = (2_300..2_500).filter_map(|at| {
        let mut bytes = whole.to_vec();
        bytes[at] = 255;
        Reader::new().parse(&[file(bytes)]).err()
    });
    assert!(refusals.filter(|error| error.to_string().contains("it is damaged")).count() > 0);
}
