//! GNPy's networks and service requests, bare or in their YANG wrappers.

use std::borrow::Cow;
use std::collections::HashMap;

use fwdm_model::Protection;

use super::disjointness::{self, Group};
use crate::draft::{Amount, Draft, Ends, Length, Way};
use crate::error::{Parsed, Spot, count, quote};
use crate::summary::rounded;
use crate::syntax::json::{Json, Object};
use crate::syntax::tree::plain_number;
use crate::syntax::units::{Dimension, Unit, scaled};
use crate::{Reader, names};

const WRAPPERS: [&str; 2] = ["gnpy-network-topology:topology", "gnpy-path-computation:services"];

pub(super) fn recognises(root: &Object) -> bool {
    // Cytoscape has an object of nodes and edges under `elements`.
    let is_cytoscape =
        |elements: Json| elements.object().is_ok_and(|all| all.get("nodes").is_some());
    WRAPPERS.into_iter().chain(["path-request"]).any(|key| root.get(key).is_some())
        || root.get("elements").is_some_and(|elements| !is_cytoscape(elements))
}

pub(super) fn read(root: Object, reader: &Reader) -> Parsed<Draft> {
    let mut draft = Draft::default();
    draft.ends = Ends::Transceivers;
    let wrapped = WRAPPERS
        .into_iter()
        .filter_map(|key| root.get(key))
        .map(Json::object)
        .collect::<Parsed<Vec<_>>>()?;
    let holder = |key| wrapped.iter().chain([&root]).find(|object| object.get(key).is_some());
    let mut sites = HashMap::new();
    match (holder("elements"), holder("path-request")) {
        (None, None) => {
            return Err(root
                .spot
                .fault("a GNPy file needs the key \"elements\" or \"path-request\""));
        }
        (network, services) => {
            if let Some(network) = network {
                sites = read_network(network, &mut draft)?;
            }
            if let Some(services) = services {
                read_services(services, &sites, reader, &mut draft)?;
            }
        }
    }
    Ok(draft)
}

/// YANG writes its decimals as strings.
fn decimal(value: Json) -> Parsed<f64> {
    if value.is_text() {
        plain_number(&value.text()?, "the text", value.spot())
    } else {
        value.number()
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Roadm,
    Transceiver,
    Fibre,
    /// An amplifier or a splice.
    Inline,
}

struct Item<'a> {
    uid: Cow<'a, str>,
    kind: Kind,
    km: f64,
    city: Option<Cow<'a, str>>,
    position: Option<(f64, f64)>,
    next: Vec<usize>,
    spot: Spot,
}

/// A run of inline elements between two ROADMs or transceivers.
struct Chain {
    from: usize,
    to: usize,
    /// None if it has no fibre.
    km: Option<f64>,
    spot: Spot,
}

/// Returns the ROADM of each transceiver that has one.
fn read_network(network: &Object, draft: &mut Draft) -> Parsed<HashMap<String, String>> {
    let mut items = network.each("elements", read_item)?;
    connect(network, &mut items)?;
    let chains = follow_chains(&items, draft)?;
    // A transceiver that meets a ROADM with no fibre between is part of that node.
    let mut site: Vec<usize> = (0..items.len()).collect();
    for chain in chains.iter().filter(|chain| chain.km.is_none()) {
        match (items[chain.from].kind, items[chain.to].kind) {
            (Kind::Transceiver, Kind::Roadm) => site[chain.from] = chain.to,
            (Kind::Roadm, Kind::Transceiver) => site[chain.to] = chain.from,
            _ => {}
        }
    }
    let mut node_of = HashMap::new();
    for (index, item) in
        items.iter().enumerate().filter(|&(index, item)| is_end(item) && site[index] == index)
    {
        node_of.insert(index, draft.nodes.len());
        let node = draft.node(&item.uid, item.spot)?;
        (node.position, node.aliases) =
            (item.position, item.city.iter().map(|city| city.to_string()).collect());
    }
    let mut sites = HashMap::new();
    for (item, &roadm) in
        items.iter().zip(&site).filter(|&(item, &roadm)| items[roadm].kind != item.kind)
    {
        draft.nodes[node_of[&roadm]].aliases.push(item.uid.to_string());
        sites.insert(item.uid.to_string(), items[roadm].uid.to_string());
    }
    for chain in
        chains.iter().filter(|chain| chain.km.is_some() || site[chain.from] != site[chain.to])
    {
        let link = draft.link(
            &items[site[chain.from]].uid,
            &items[site[chain.to]].uid,
            Way::Arc,
            chain.spot,
        )?;
        link.length = Some(Length::Km(rounded(chain.km.unwrap_or(0.0))));
    }
    warn_of_physics(draft, items.iter().filter(|item| !is_end(item)).count());
    Ok(sites)
}

pub(super) fn warn_of_physics(draft: &mut Draft, elements: usize) {
    let what = "loss, gain, noise and bands; only a mode's reach limits a route";
    draft.not_honoured(what, elements, "element");
}

fn is_end(item: &Item) -> bool {
    matches!(item.kind, Kind::Roadm | Kind::Transceiver)
}

fn read_item(entry: Json<'_>) -> Parsed<Item<'_>> {
    let element = entry.object()?;
    let kind = element.required("type", |kind| {
        match kind.text()?.rsplit(':').next().unwrap_or_default().trim() {
            "Roadm" => Ok(Kind::Roadm),
            "Transceiver" => Ok(Kind::Transceiver),
            "Fiber" | "RamanFiber" => Ok(Kind::Fibre),
            "Edfa" | "Fused" | "Multiband_amplifier" => Ok(Kind::Inline),
            other => {
                let known = [
                    "Roadm",
                    "Transceiver",
                    "Fiber",
                    "RamanFiber",
                    "Edfa",
                    "Fused",
                    "Multiband_amplifier",
                ];
                Err(kind.spot().fault(names::unknown("type", other, known)))
            }
        }
    })?;
    let uid = element.required("uid", Json::name)?;
    let mut item = Item {
        uid,
        kind,
        km: 0.0,
        city: None,
        position: None,
        next: Vec::new(),
        spot: element.spot,
    };
    if kind == Kind::Fibre {
        item.km = element.required("params", |params| read_length(&params.object()?))?;
    }
    let location = element.get("metadata").and_then(|all| all.object().ok()?.get("location"));
    if let Some(location) = location.filter(|_| is_end(&item)) {
        let location = location.object()?;
        item.city = location.get("city").and_then(|city| city.text().ok());
        let degrees = |key| location.get(key).and_then(|value| decimal(value).ok());
        item.position = degrees("longitude").zip(degrees("latitude"));
    }
    Ok(item)
}

fn read_length(params: &Object) -> Parsed<f64> {
    let unit = params.optional("length_units", |word| {
        Unit::parse(&word.text()?, Dimension::Length)
            .ok_or_else(|| word.expected("\"km\" or \"m\""))
    })?;
    let length = params.required("length", |value| match decimal(value)? {
        length if length < 0.0 => Err(value.expected("a length that is not negative")),
        length => Ok(length),
    })?;
    Ok(scaled(length, unit.map_or(1.0, |unit| unit.factor)))
}

fn connect(network: &Object, items: &mut [Item]) -> Parsed<()> {
    let mut index = HashMap::new();
    for (position, item) in items.iter().enumerate() {
        if index.insert(item.uid.trim(), position).is_some() {
            return Err(item.spot.fault(format!("the uid {} is used twice", quote(&item.uid))));
        }
    }
    let find = |value: Json| {
        let uid = value.name()?;
        (index.get(uid.trim()).copied()).ok_or_else(|| {
            value.spot().fault(names::unknown("element", &uid, items.iter().map(|item| &*item.uid)))
        })
    };
    network.required("connections", Ok)?;
    let connections = network.each("connections", |entry| {
        let connection = entry.object()?;
        Ok((connection.required("from_node", find)?, connection.required("to_node", find)?))
    })?;
    let mut seen = std::collections::HashSet::new();
    connections
        .into_iter()
        .filter(|&pair| seen.insert(pair))
        .for_each(|(from, to)| items[from].next.push(to));
    Ok(())
}

fn follow_chains(items: &[Item], draft: &mut Draft) -> Parsed<Vec<Chain>> {
    let (mut chains, mut visited, mut chained) = (Vec::new(), vec![false; items.len()], 0);
    for (from, start) in items.iter().enumerate().filter(|(_, item)| is_end(item)) {
        'chains: for &first in &start.next {
            let (mut at, mut km, mut passed) = (first, None, 0);
            while !is_end(&items[at]) {
                let item = &items[at];
                if std::mem::replace(&mut visited[at], true) || item.next.len() > 1 {
                    let cause = format!(
                        "the line forks or merges at {}, which is no ROADM",
                        quote(&item.uid)
                    );
                    return Err(item.spot.fault(cause));
                }
                if item.kind == Kind::Fibre {
                    km = Some(km.unwrap_or(0.0) + item.km);
                }
                let Some(&next) = item.next.first() else { continue 'chains };
                (at, passed) = (next, passed + 1);
            }
            chained += passed;
            chains.push(Chain { from, to: at, km, spot: items[first].spot });
        }
    }
    let loose = items.iter().filter(|item| !is_end(item)).count() - chained;
    if loose > 0 {
        draft.warn(format!(
            "dropped {} on no complete line between two nodes",
            count(loose, "element")
        ));
    }
    Ok(chains)
}

fn read_services(
    services: &Object,
    sites: &HashMap<String, String>,
    reader: &Reader,
    draft: &mut Draft,
) -> Parsed<()> {
    // GNPy reserves every request's slots in both directions. `bidirectional` only has it check the signal in both.
    draft.duplex = Some(true);
    let (mut routes, mut modes, mut frequencies) = (0, 0, 0);
    let ids = services.each("path-request", |entry| {
        let request = entry.object()?;
        let wanted = request.required("path-constraints", |all| {
            all.object()?.required("te-bandwidth", Json::object)
        })?;
        let gbps = scaled(wanted.required("path_bandwidth", decimal)?, 1e-9);
        let (from, to) =
            (request.required("source", Json::name)?, request.required("destination", Json::name)?);
        let [from, to] = [&from, &to].map(|uid| sites.get(&**uid).map_or(&**uid, String::as_str));
        draft.demand(from, to, Amount::Gbps(gbps), request.spot)?;
        routes += usize::from(request.get("explicit-route-objects").is_some());
        modes += usize::from(
            ["trx_type", "trx_mode", "spacing"].into_iter().any(|key| wanted.get(key).is_some()),
        );
        let slots = wanted
            .get("effective-freq-slot")
            .and_then(|slots| slots.list().ok())
            .unwrap_or_default();
        let is_fixed = |slot: Object| slot.get("N").or(slot.get("M")).is_some();
        frequencies += usize::from(slots.into_iter().any(|slot| slot.object().is_ok_and(is_fixed)));
        Ok(request.get("request-id").and_then(|id| id.name().ok()).unwrap_or_default().into_owned())
    })?;
    draft.not_honoured(
        "transceiver types, modes and spacings; --modes gives the catalogue",
        modes,
        "request",
    );
    draft.not_honoured("route constraints", routes, "request");
    draft.not_honoured("fixed frequency slots", frequencies, "request");
    let groups = services.each("synchronization", |entry| Ok(group(entry).unwrap_or_default()))?;
    disjointness::apply(&ids, &groups, reader, draft);
    Ok(())
}

fn group(entry: Json) -> Option<Group> {
    let vector = entry.object().ok()?.get("svec")?.object().ok()?;
    let ids = vector.get("request-id-number")?.list().ok()?;
    let ids: Option<_> = ids.into_iter().map(|id| Some(id.name().ok()?.into_owned())).collect();
    let words = vector.get("disjointness").and_then(|words| words.text().ok()).unwrap_or_default();
    let kind = [Protection::Node, Protection::Link]
        .into_iter()
        .find(|kind| words.split(' ').any(|word| word == kind.as_str()));
    Some((ids?, kind.filter(|_| !words.contains("srlg"))))
}
