//! What the fuzz targets check. An input holds several files, with a form feed between them.

use std::io::{Cursor, Write};

use fwdm_heuristics::{Greedy, KPaths, Search};
use fwdm_io::{
    Decimal, DemandUnit, Format, LinkRows, PlanOptions, Reader, Routes, Source, builtin_catalogue,
    instance_json, outcome_json, parse_plan, plan_csv, summary, trace_csv,
};
use fwdm_model::{Instance, Limits, Outcome, Silent, SolveError, Solver, solve_verified};
use zip::write::SimpleFileOptions;

const BETWEEN_FILES: u8 = 0x0c;

fn sources(data: &[u8]) -> Vec<Source> {
    data.split(|&byte| byte == BETWEEN_FILES)
        .take(3)
        .map(|file| Source::new("input", file))
        .collect()
}

/// The last two bytes choose the flags, so that a plain file is a seed too.
fn reader(data: &[u8], formats: &[Format]) -> Reader {
    let mut reader = Reader::new();
    if let [.., format, flags @ 128..=255] = *data {
        let has = |bit: u8| flags >> bit & 1 == 1;
        reader.formats = vec![formats[usize::from(format) % formats.len()]];
        reader.duplex = has(0).then_some(true);
        reader.modes = builtin_catalogue("modern").filter(|_| has(1));
        reader.first_node = has(2).then_some(1);
        reader.unit = has(3).then_some(DemandUnit::Slots);
        reader.links = has(4).then_some(LinkRows::OneWay);
        reader.decimal = has(5).then_some(Decimal::Comma);
        let columns = if format < 128 { &["-", "from", "to", "km"][..] } else { &["x=count"] };
        reader.columns = columns.iter().filter(|_| has(6)).map(|&name| name.into()).collect();
    }
    reader
}

fn without_flags(data: &[u8]) -> &[u8] {
    if data.last() >= Some(&128) { &data[..data.len().saturating_sub(2)] } else { data }
}

/// The last file is refused or read as a trace, as routes and as reserved ranges, under the same flags.
pub fn read_last(data: &[u8]) {
    let (mut reader, mut files) = (reader(data, &[Format::Auto]), sources(without_flags(data)));
    let last = files.pop();
    let _ = reader.parse_for_simulation(&files, last.as_ref());
    reader.routes = last.clone().map(Routes::File);
    let _ = reader.parse(&files);
    (reader.routes, reader.reserved) = (None, last);
    let _ = reader.parse(&files);
}

/// Files are refused, or give an instance that survives being written and read.
pub fn read(data: &[u8], formats: &[Format]) -> Option<Instance> {
    let instance = reader(data, formats).parse(&sources(without_flags(data))).ok()?.instance;
    summary(&instance);
    // A count makes thousands of nodes or demands from a few bytes, which only costs time.
    if instance.nodes().len() <= 200 && instance.demands().len() <= 2000 {
        let again = Reader::new().parse(&[Source::new("written", instance_json(&instance))]);
        assert_eq!(again.expect("what is written can be read").instance, instance);
    }
    Some(instance)
}

/// Reads the files as the parts of an xlsx workbook if there are enough, or one as an ods workbook.
pub fn workbook(data: &[u8]) {
    let names: &[&str] = match data.iter().filter(|&&byte| byte == BETWEEN_FILES).count() {
        0 if data.starts_with(b"<office") => &["content.xml"],
        0..3 => return,
        _ => &[
            "xl/1.xml",
            "xl/strings.xml",
            "xl/workbook.xml",
            "xl/_rels/workbook.xml.rels",
            "xl/2.xml",
        ],
    };
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let stored = SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for (&name, part) in names.iter().zip(data.split(|&byte| byte == BETWEEN_FILES)) {
        archive.start_file(name, stored).expect("the names differ");
        archive.write_all(part).expect("memory takes it");
    }
    let packed = archive.finish().expect("memory takes it").into_inner();
    let _ = Reader::new().parse(&[Source::new("input", packed)]);
}

/// Any plan gets a verdict, and can be kept or is refused. A valid one stays valid when it is
/// written again, and when it is kept. A trace in its place is refused, or reads back unchanged.
pub fn verify(data: &[u8]) {
    let [instance, plan, ..] = &sources(data)[..] else { return };
    let Ok(reading) = Reader::new().parse(std::slice::from_ref(instance)) else { return };
    if let Ok(trace) = Reader::new().parse_trace(plan, &reading.instance) {
        let written = Source::new("written", trace_csv(&reading.instance, &trace.runs));
        let again = Reader::new().parse_trace(&written, &reading.instance);
        assert_eq!(again.expect("what is written can be read").runs, trace.runs);
    }
    let Ok(file) = parse_plan(plan, &reading.instance) else { return };
    let mut keeper = Reader::new();
    keeper.keep = Some(plan.clone());
    let kept = keeper.parse(std::slice::from_ref(instance));
    if file.violations(&reading.instance).is_empty() {
        if let Some((kept, plan)) = kept.ok().zip(file.plan()) {
            assert_eq!(fwdm_model::verify(&kept.instance, plan), []);
        }
        check_round_trips(&reading.instance, &file.outcome);
    }
}

/// Every solver's result passes the verifier, also after a trip through each format.
pub fn solve(data: &[u8]) {
    let Some(instance) = read(data, &[Format::Auto]) else { return };
    let volume: u32 = (0..instance.demands().len()).map(|demand| instance.volume(demand)).sum();
    if volume > 300 || instance.nodes().len() > 30 {
        return;
    }
    let limits = Limits::default().threads(1).iterations(100).seed(data.len() as u64);
    for solver in [&Greedy::new(2) as &dyn Solver, &KPaths::new(2), &Search::default()] {
        match solve_verified(solver, &instance, &limits, &Silent) {
            Ok(outcome) => check_round_trips(&instance, &outcome),
            Err(SolveError::Unsupported(_)) => {}
            Err(error) => panic!("{}: {error}", solver.name()),
        }
    }
}

fn check_round_trips(instance: &Instance, outcome: &Outcome) {
    let options = PlanOptions::new("fuzz").stats(true);
    let table = outcome.plan.as_ref().map(|plan| plan_csv(instance, plan, &options));
    for text in table.into_iter().chain([outcome_json(instance, outcome, &options)]) {
        let file = parse_plan(&Source::new("written", text), instance)
            .expect("what is written can be read");
        assert_eq!(file.violations(instance), []);
        assert_eq!(file.outcome.plan, outcome.plan);
    }
}
