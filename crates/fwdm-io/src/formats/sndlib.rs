//! SNDlib networks, native and XML (<https://sndlib.put.poznan.pl>, "I/O formats").

use crate::draft::{Amount, Draft, Way};
use crate::error::{Parsed, Spot, count, quote};
use crate::names;
use crate::syntax::tree::{Element, plain_number};
use crate::syntax::units::{Dimension, Unit, scaled};

const SECTIONS: [&str; 5] = ["META", "NODES", "LINKS", "DEMANDS", "ADMISSIBLE_PATHS"];

/// A draft, and how many of its demands have what is not honoured.
#[derive(Default)]
struct Network {
    draft: Draft,
    unit: Option<String>,
    hop_limits: usize,
    routing_units: usize,
    with_paths: usize,
}

impl Network {
    /// Adds a demand of `value` routing units, each of size `unit`.
    fn demand(
        &mut self,
        (from, to): (&str, &str),
        value: f64,
        unit: f64,
        spot: Spot,
    ) -> Parsed<()> {
        if unit <= 0.0 {
            return Err(spot.fault(format!("the routing unit must be above 0, not {unit}")));
        }
        self.routing_units += usize::from(unit != 1.0);
        self.draft.demand(from, to, Amount::Bare(scaled(value, unit)), spot).map(drop)
    }

    fn finish(self) -> Draft {
        let mut draft = self.draft;
        if let Some(word) = self.unit.filter(|word| !word.is_empty()) {
            apply_unit(&mut draft, &word);
        }
        draft.not_honoured("the capacities and costs of links", draft.links.len(), "link");
        draft.not_honoured("hop limits", self.hop_limits, "demand");
        if self.routing_units > 0 {
            let demands = count(self.routing_units, "demand");
            draft.warn(format!("a demand is its value times its routing unit, and is split as any other ({demands})"));
        }
        draft.not_honoured("admissible paths", self.with_paths, "demand");
        draft
    }
}

/// Gives bare demands the unit that their file states once for all.
pub(super) fn apply_unit(draft: &mut Draft, word: &str) {
    let dimensions = [Dimension::Rate, Dimension::Slots, Dimension::Lightpaths];
    let Some(unit) = dimensions.into_iter().find_map(|dimension| Unit::parse(word, dimension))
    else {
        return draft.warn(format!("the unit {} is unknown", quote(word)));
    };
    for demand in &mut draft.demands {
        demand.amount = match demand.amount {
            Amount::Bare(slots) if unit.dimension == Dimension::Slots => Amount::Slots(slots),
            Amount::Bare(count) if unit.dimension == Dimension::Lightpaths => {
                Amount::Lightpaths(count)
            }
            Amount::Bare(rate) => Amount::Gbps(scaled(rate, unit.factor)),
            stated => stated,
        };
    }
}

fn check_version(version: &str, spot: Spot) -> Parsed<()> {
    match version.trim().parse::<f64>() {
        Ok(number) if number >= 2.0 => Err(spot.fault(format!(
            "the file has SNDlib version {number}, newer than the version 1.0 that fwdm reads"
        ))),
        _ => Ok(()),
    }
}

pub(super) fn opens_with(line: &str) -> bool {
    let section = line.strip_suffix('(').map(str::trim_end);
    line.starts_with("?SNDlib") || matches!(section, Some("META" | "NODES"))
}

pub(super) fn read_native(text: &str) -> Parsed<Draft> {
    let mut network = Network::default();
    let (mut section, mut depth) = ("", 0usize);
    for line in text
        .lines()
        .map(|line| line.split('#').next().unwrap_or(line).trim())
        .filter(|line| !line.is_empty())
    {
        let spot = Spot::of(line);
        let words = words(line);
        match (section, &words[..]) {
            ("", _) if line.starts_with('?') => read_header(line)?,
            ("", [_, "(", ")"]) => {}
            ("", [name, "("]) if SECTIONS.contains(name) => (section, depth) = (name, 1),
            ("", [name, "("]) => return Err(spot.fault(names::unknown("section", name, SECTIONS))),
            ("", _) => {
                return Err(spot.fault(format!(
                    "expected a section such as \"NODES (\", found {}",
                    quote(line)
                )));
            }
            (_, [")"]) if depth == 1 => section = "",
            ("META", _) => {
                let unit =
                    line.strip_prefix("unit").map(|rest| rest.trim_start_matches([' ', '\t', '=']));
                network.unit = unit.map(str::to_owned).or(network.unit.take());
            }
            ("NODES" | "LINKS" | "DEMANDS", _) => read_entry(section, &words, spot, &mut network)?,
            _ => {
                network.with_paths += usize::from(depth == 1);
                depth =
                    (depth + line.matches('(').count()).saturating_sub(line.matches(')').count());
                section = if depth == 0 { "" } else { section };
            }
        }
    }
    if !section.is_empty() {
        return Err(Spot::of(section)
            .fault(format!("{} is never closed; is the file cut short?", quote(section))));
    }
    Ok(network.finish())
}

/// The first words of a line; a bracket is a word even with no space beside it.
fn words(line: &str) -> Vec<&str> {
    (line.split_whitespace().flat_map(|word| word.split_inclusive(['(', ')'])))
        .flat_map(|word| match word.ends_with(['(', ')']) {
            true => [&word[..word.len() - 1], &word[word.len() - 1..]],
            false => [word, ""],
        })
        .filter(|word| !word.is_empty())
        .take(13)
        .collect()
}

fn read_header(line: &str) -> Parsed<()> {
    for (key, value) in line.split(';').filter_map(|field| field.split_once(':')) {
        match (key.trim(), value.trim()) {
            ("version", version) => check_version(version, Spot::of(line))?,
            ("type", kind) if kind != "network" => {
                return Err(Spot::of(line)
                    .fault(format!("this SNDlib file is a {}, not a network", quote(kind))));
            }
            _ => {}
        }
    }
    Ok(())
}

fn read_entry(section: &str, words: &[&str], spot: Spot, network: &mut Network) -> Parsed<()> {
    let draft = &mut network.draft;
    match (section, words) {
        ("NODES", [id] | [id, "(", ")", ..]) => _ = draft.node(id, spot)?,
        ("NODES", [id, "(", x, y, ")", ..]) => {
            draft.node(id, spot)?.position =
                Some((plain_number(x, "x", spot)?, plain_number(y, "y", spot)?));
        }
        ("LINKS", [_, "(", from, to, ")", ..]) => _ = draft.link(from, to, Way::Unstated, spot)?,
        ("DEMANDS", [_, "(", from, to, ")", unit, value, rest @ ..])
            if matches!(rest, [] | [_] | ["(", ..] | [_, "(", ..]) =>
        {
            let is_limit = |word: &&str| *word != "(" && !word.eq_ignore_ascii_case("UNLIMITED");
            network.hop_limits += usize::from(rest.first().is_some_and(is_limit));
            let listed = rest.iter().skip_while(|&&word| word != "(").nth(1);
            network.with_paths += usize::from(listed.is_some_and(|&word| word != ")"));
            let unit = plain_number(unit, "the routing unit", spot)?;
            network.demand(
                (from, to),
                plain_number(value, "the demand value", spot)?,
                unit,
                spot,
            )?;
        }
        _ => {
            let form = match section {
                "NODES" => "id ( x y )",
                "LINKS" => "id ( source target ) ...",
                _ => "id ( source target ) routing_unit value max_path_length",
            };
            return Err(spot.fault(format!("a line of {section} must have the form \"{form}\"")));
        }
    }
    Ok(())
}

pub(super) fn read_xml(root: Element) -> Parsed<Draft> {
    check_version(&root.attribute("version").unwrap_or_default(), root.spot())?;
    let unit =
        root.child("meta").and_then(|meta| meta.child("unit")).map(|unit| unit.text().to_owned());
    let mut network = Network { unit, ..Network::default() };
    let draft = &mut network.draft;
    let structure =
        |list| root.all("networkStructure").flat_map(move |structure| structure.all(list));
    for nodes in structure("nodes") {
        draft.plane |= nodes.attribute("coordinatesType").is_some_and(|kind| kind == "pixel");
        for node in nodes.all("node") {
            let position = |at: Element| {
                Ok((at.required_child("x")?.number()?, at.required_child("y")?.number()?))
            };
            let position: Parsed<_> = node.child("coordinates").map(position).transpose();
            draft.node(&node.required_attribute("id")?, node.spot())?.position = position?;
        }
    }
    for link in structure("links").flat_map(|links| links.all("link")) {
        let (from, to) = ends(link)?;
        draft.link(from, to, Way::Unstated, link.spot())?;
    }
    for demand in root.all("demands").flat_map(|demands| demands.all("demand")) {
        let unit = demand.child("routingUnit").map_or(Ok(1.0), Element::number)?;
        let value = demand.required_child("demandValue")?.number()?;
        network.demand(ends(demand)?, value, unit, demand.spot())?;
        network.hop_limits += usize::from(
            demand.child("maxPathLength").is_some_and(|limit| limit.text() != "UNLIMITED"),
        );
        network.with_paths += usize::from(
            demand.all("admissiblePaths").any(|paths| paths.children().next().is_some()),
        );
    }
    Ok(network.finish())
}

fn ends(element: Element<'_>) -> Parsed<(&str, &str)> {
    Ok((element.required_child("source")?.text(), element.required_child("target")?.text()))
}
