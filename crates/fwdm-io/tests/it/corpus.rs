//! Other people's files, found through `FWDM_DATA`.

use std::path::PathBuf;

use fwdm_io::{LinkRows, Reader, Reading, read_instance};
use fwdm_model::{Goal, Traffic};
use fwdm_testing::data;

use crate::common::*;
use crate::variants::assert_read_whole;

fn leading_number(text: &str) -> Option<f64> {
    text.split(' ').next()?.parse().ok()
}

/// The number before a phrase, among a manifest's quirks.
fn quirk(quirks: &str, phrase: &str) -> Option<f64> {
    quirks.split("; ").find_map(|quirk| quirk.strip_suffix(phrase)?.trim().parse().ok())
}

#[test]
fn every_file_of_the_corpus_has_the_manifest_s_counts() {
    let Some(folder) = data("corpus") else { return };
    let manifest = std::fs::read_to_string(folder.join("MANIFEST.tsv")).unwrap();
    assert!(manifest.lines().count() > 1);
    for row in manifest.lines().skip(1) {
        let [name, _, _, _, _, nodes, links, demands, total, quirks] =
            row.split('\t').collect::<Vec<_>>()[..]
        else {
            panic!("{row}")
        };
        let path = [folder.join(name)];
        let reading = Reader::new().read(&path).unwrap();
        let instance = &reading.instance;
        let check = |what, expected: Option<f64>, actual: f64| {
            assert!(
                expected.is_none_or(|expected| (expected - actual).abs() <= 1e-6 * actual),
                "{name}: {actual} {what}"
            );
        };
        check("nodes", leading_number(nodes), instance.nodes().len() as f64);
        // A request and its backup are two in the file.
        let requests = instance.demands().iter().flat_map(|demand| {
            std::iter::repeat_n(demand, 1 + usize::from(demand.protection.is_some()))
        });
        check("demands", leading_number(demands), requests.clone().count() as f64);
        let sizes = requests.map(|demand| match demand.traffic {
            Traffic::Gbps(gbps) if quirks.contains("MBITPERSEC") => gbps * 1e3,
            Traffic::Gbps(gbps) => gbps,
            Traffic::Slots(slots) => slots.into(),
            _ => unreachable!(),
        });
        check("in all", leading_number(total), sizes.sum());
        let loops = quirk(quirks, "self-loops")
            .inspect(|loops| assert_warns(&reading, &[&format!("dropped {loops} self-loops")]));
        let are_arcs = links.ends_with(" directed")
            || quirk(quirks, "links listed in both directions").is_some();
        let listed =
            if are_arcs { instance.network().arcs().len() } else { instance.links().len() };
        check("links", leading_number(links), listed as f64 + loops.unwrap_or(0.0));
        if let Some(sum) =
            quirks.split_once(", sum ").and_then(|(_, rest)| rest.split(';').next()?.parse().ok())
        {
            let unpaired =
                with(|reader| reader.links = Some(LinkRows::TwoWay)).read(&path).unwrap().instance;
            check("km", Some(sum), unpaired.links().iter().filter_map(|link| link.km).sum());
        }
    }
}

#[test]
fn flexoptim_s_tables_give_its_benchmark_instance() {
    let Some((folder, expected)) =
        data("corpus/rsa-flexoptim").zip(data("bench/flexoptim/spain-15.json"))
    else {
        return;
    };
    let tables = ["Spain-Link.csv", "Spain-15-Demand.csv"].map(|name| folder.join(name));
    let reader = with(|reader| (reader.duplex, reader.max_slots) = (Some(true), Some(None)));
    let mut builder = reader.read(&tables).unwrap().instance.to_builder();
    builder.name = "spain-15".into();
    assert_eq!(builder.build().unwrap(), read_instance(&[expected]).unwrap());
}

/// The files of each instance of one set of the benchmark.
fn benchmark(set: &str) -> Option<Vec<Vec<PathBuf>>> {
    let table = data("bench/targets.tsv")?;
    let text = std::fs::read_to_string(&table).unwrap();
    let rows = text.lines().map(|row| row.split('\t').collect::<Vec<_>>());
    let files = |row: Vec<&str>| row[2].split(' ').map(|name| table.with_file_name(name)).collect();
    Some(rows.filter(|row| row[0] == set).map(files).collect())
}

#[test]
fn every_max_rwa_instance_asks_for_the_most_traffic_on_its_wavelengths() {
    let Some(instances) = benchmark("max-rwa") else { return };
    assert_eq!(instances.len(), 24);
    for paths in instances {
        let numbers = |at: usize, count: usize| -> Vec<usize> {
            let text = std::fs::read_to_string(&paths[at]).unwrap();
            text.split_whitespace().take(count).map(|number| number.parse().unwrap()).collect()
        };
        let Reading { instance, warnings, .. } = Reader::new().read(&paths).unwrap();
        let band = instance.max_slots().unwrap() as usize;
        assert_eq!(
            [numbers(0, 3), numbers(1, 1)].concat(),
            [
                band,
                instance.nodes().len(),
                instance.network().arcs().len(),
                instance.demands().len()
            ],
            "{paths:?}"
        );
        assert_eq!((instance.objective(), warnings), (Goal::Traffic, Vec::new()), "{paths:?}");
    }
}

#[test]
fn every_variant_of_the_benchmark_is_read_whole() {
    let Some(instances) = benchmark("variants") else { return };
    assert!(instances.len() > 10);
    instances.iter().for_each(|paths| assert_read_whole(&paths[0]));
}

#[test]
fn every_classic_instance_is_read_without_a_warning() {
    let Some(rwa) = data("bench/rwa") else { return };
    let folder = rwa.parent().unwrap();
    let reference = std::fs::read_to_string(folder.join("reference.tsv")).unwrap();
    assert!(reference.contains("\nrwa\t"));
    for row in reference.lines().filter(|row| row.starts_with("rwa\t")) {
        let paths: Vec<_> =
            row.split('\t').nth(2).unwrap().split(' ').map(|name| folder.join(name)).collect();
        let Ok(reading) = Reader::new().read(&paths) else { panic!("{row}") };
        let header = |at: usize| -> Vec<usize> {
            let text = std::fs::read_to_string(&paths[at]).unwrap();
            text.lines()
                .next()
                .unwrap()
                .split_whitespace()
                .map(|number| number.parse().unwrap())
                .collect()
        };
        let instance = reading.instance;
        assert_eq!(
            [header(0), header(1)].concat(),
            [instance.nodes().len(), instance.network().arcs().len(), instance.demands().len()]
        );
        assert_eq!(reading.warnings, [""; 0]);
    }
}
