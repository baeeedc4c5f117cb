use std::io::{Cursor, Write};
use std::path::Path;

use fwdm_io::{Reader, Reading, Source};
use fwdm_model::{Instance, ListedRoute, Traffic};

pub fn fixture_text(name: &str) -> String {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name);
    std::fs::read_to_string(path).unwrap()
}

pub fn fixture(name: &str) -> Source {
    Source::new(name, fixture_text(name))
}

pub fn file(text: impl AsRef<[u8]>) -> Source {
    Source::new("file", text.as_ref())
}

pub fn with(change: impl FnOnce(&mut Reader)) -> Reader {
    let mut reader = Reader::new();
    change(&mut reader);
    reader
}

#[track_caller]
pub fn read(sources: &[Source]) -> Reading {
    Reader::new().parse(sources).unwrap()
}

#[track_caller]
pub fn refusal(sources: &[Source]) -> String {
    Reader::new().parse(sources).unwrap_err().to_string()
}

/// `A-B 400` for a link, `A>B` for a one-way link, `x2` for two fibres.
pub fn links(instance: &Instance) -> String {
    let id = |node: usize| &instance.nodes()[node].id;
    let links = instance.links().iter().map(|link| {
        let km = link.km.map_or(String::new(), |km| format!(" {km}"));
        let fibres = if link.fibres > 1 { format!(" x{}", link.fibres) } else { String::new() };
        format!(
            "{}{}{}{km}{fibres}",
            id(link.from),
            if link.one_way { '>' } else { '-' },
            id(link.to)
        )
    });
    links.collect::<Vec<_>>().join(", ")
}

/// `A>B 400` in Gb/s, `A>B 3s` in slots, `<600` for a reach, `link` for protection, `=5` for a value.
pub fn demands(instance: &Instance) -> String {
    let id = |node: usize| &instance.nodes()[node].id;
    let demands = instance.demands().iter().map(|demand| {
        let size = match demand.traffic {
            Traffic::Slots(slots) => format!("{slots}s"),
            Traffic::Gbps(gbps) => gbps.to_string(),
            _ => unreachable!(),
        };
        let reach = demand.max_km.map_or(String::new(), |km| format!(" <{km}"));
        let kind = demand.protection.map_or(String::new(), |kind| format!(" {}", kind.as_str()));
        let value = demand.value.map_or(String::new(), |value| format!(" ={value}"));
        format!("{}>{} {size}{reach}{kind}{value}", id(demand.from), id(demand.to))
    });
    demands.collect::<Vec<_>>().join(", ")
}

/// `40+8` for eight slots from 40 up, then perhaps its link, its direction and its fibre.
pub fn reserved(instance: &Instance) -> String {
    let ranges = instance.reserved().iter().map(|range| {
        let place = [
            range.link.map(|link| format!(" on {link}")),
            range.from.map(|node| format!(" from {}", instance.nodes()[node].id)),
            range.fibre.map(|fibre| format!(" fibre {fibre}")),
        ];
        let place: String = place.into_iter().flatten().collect();
        format!("{}+{}{place}", range.first_slot, range.width)
    });
    ranges.collect::<Vec<_>>().join(", ")
}

#[track_caller]
pub fn assert_says(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "{part:?} is not in: {text}");
    }
}

#[track_caller]
pub fn assert_warns(reading: &Reading, parts: &[&str]) {
    assert_says(&reading.warnings.join("\n"), parts);
}

/// A, B and C, each 10 km from the others.
pub fn triangle() -> Source {
    Source::new("triangle", "from,to,km\nA,B,10\nB,C,10\nA,C,10\n")
}

#[track_caller]
pub fn on_triangle(traffic: impl AsRef<str>) -> String {
    let reading = Reader::new().parse(&[triangle(), file(traffic.as_ref())]);
    demands(&reading.unwrap_or_else(|error| panic!("{error}: {}", traffic.as_ref())).instance)
}

pub fn zipped(parts: impl IntoIterator<Item = (String, String)>) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in parts {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// The workbook of the fixtures, with its first sheet changed.
pub fn workbook(change: impl Fn(String) -> String) -> Vec<u8> {
    zipped(["1.xml", "2.xml", "strings.xml", "workbook.xml", "workbook.xml.rels"].map(|part| {
        let folder = if part.ends_with("rels") { "xl/_rels" } else { "xl" };
        let text = fixture_text(&format!("workbook/{part}"));
        (format!("{folder}/{part}"), if part == "1.xml" { change(text) } else { text })
    }))
}

/// An xlsx workbook of these sheets, given as CSV, as a program that cannot calculate writes it.
pub fn book(sheets: &[(&str, &str)]) -> Source {
    let cell = |text: &str| match text.strip_prefix('=') {
        Some(formula) => format!("<c><f>{formula}</f><v>0</v></c>"),
        None if text.parse::<f64>().is_ok() => format!("<c><v>{text}</v></c>"),
        None => format!("<c t='inlineStr'><is><t>{text}</t></is></c>"),
    };
    let (mut parts, mut names, mut targets) = (Vec::new(), String::new(), String::new());
    for (id, (name, table)) in sheets.iter().enumerate() {
        let rows = table
            .lines()
            .map(|row| format!("<row>{}</row>", row.split(',').map(cell).collect::<String>()));
        parts.push((
            format!("xl/{id}.xml"),
            format!("<w><sheetData>{}</sheetData></w>", rows.collect::<String>()),
        ));
        names += &format!("<sheet name='{name}' id='{id}'/>");
        targets += &format!("<Relationship Id='{id}' Type='/worksheet' Target='{id}.xml'/>");
    }
    parts.push((
        "xl/workbook.xml".into(),
        format!("<w><sheets>{names}</sheets><calcPr fullCalcOnLoad='1'/></w>"),
    ));
    parts.push(("xl/_rels/workbook.xml.rels".into(), format!("<r>{targets}</r>")));
    Source::new("book.xlsx", zipped(parts))
}

/// For each demand: its routes by their links, as `0-1 [modes] 3s $cost|4`; `<=2` for a hop limit;
/// and `!B,D/4` for the nodes and links that it avoids.
pub fn route_rules(instance: &Instance) -> String {
    fn join(items: impl IntoIterator<Item = impl ToString>, mark: &str) -> String {
        Vec::from_iter(items.into_iter().map(|item| item.to_string())).join(mark)
    }
    let route = |route: &ListedRoute| {
        let terms = [
            Some(join(&route.links, "-")),
            route.modes.as_ref().map(|modes| format!("{modes:?}")),
            route.slots.map(|slots| format!("{slots}s")),
            route.cost.map(|cost| format!("${cost}")),
        ];
        join(terms.into_iter().flatten(), " ")
    };
    let demands = instance.demands().iter().map(|demand| {
        let list = |all: &[_]| {
            if all.is_empty() { "none".into() } else { join(all.iter().map(route), "|") }
        };
        let avoid = demand.avoid.as_ref().map(|avoid| {
            let nodes = avoid.nodes.iter().map(|&node| &instance.nodes()[node].id);
            format!("!{}/{}", join(nodes, ","), join(&avoid.links, ","))
        });
        let rules = [
            demand.routes.as_deref().map(list),
            demand.max_hops.map(|hops| format!("<={hops}")),
            avoid,
        ];
        join(rules.into_iter().flatten(), " ")
    });
    join(demands, "; ")
}
