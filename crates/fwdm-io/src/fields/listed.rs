//! The usual names, with or without a unit.

use super::{Evidence, Field, Heading, field_of_unit};
use crate::names::key;

/// The names that fwdm writes, which no other column contests.
const OWN: [&str; 4] = ["km", "maxkm", "reachkm", "count"];

/// In small letters and without accents, punctuation or unit; the more telling first.
const NAMES: &[(Field, &str)] = &[
    (
        Field::From,
        "from source src origin orig fromnode sourcenode srcnode originnode nodea anode node1 sitea aend \
        ingress ingressnode sourceid srcid fromid fromsite fromcity sourcename start startnode city1 \
        site1 citya origem origen origine sorgente quelle von desde depart zrodło источник 源 源节点 起点 \
        u s a i",
    ),
    (
        Field::To,
        "to destination target dst dest tonode destinationnode targetnode dstnode destnode nodeb nodez bnode \
        znode node2 siteb sitez zend bend egress egressnode sink targetid destinationid dstid toid tosite tocity \
        targetname destinationname end endnode city2 site2 cityb cityz destino destinazione cible ziel nach \
        hasta arrivee cel назначение 宿 宿节点 目的 目的节点 终点 v t d b z j",
    ),
    (Field::Length, "length distance dist len linklength fibrelength fiberlength linkdistance"),
    (Field::Weight, "weight w value"),
    (Field::Fibres, "fibres fibers fibrecount fibercount fibrepairs fiberpairs"),
    (Field::OneWay, "oneway"),
    (
        Field::Rate,
        "rate datarate bitrate linerate traffic demand volume demandvalue trafficvolume trafficdemand \
        offeredtraffic load throughput amount size speed",
    ),
    (Field::Bandwidth, "bandwidth bw pathbandwidth"),
    (Field::Capacity, "capacity cap"),
    (Field::Slots, "slots slices slot frequencyslots slotcount fs fsu fsus"),
    (Field::Count, "count quantity qty multiplicity"),
    (Field::Channels, "lightpaths wavelengths channels lambdas λs"),
    (
        Field::Width,
        "spacing chspacing channelspacing width channelwidth spectralwidth slotwidth spectrum",
    ),
    (
        Field::Reach,
        "reach maxreach maxlength maxdistance maximumlength maximumreach maxdist opticalreach maxpath \
        lmax dmax mtd 传输距离 最大距离 最大传输距离 max",
    ),
    (
        Field::PerSlot,
        "gbpsperslot gbsperslot gbitsperslot rateperslot bitrateperslot datarateperslot capacityperslot slotcapacity slotrate",
    ),
    (
        Field::Efficiency,
        "spectralefficiency efficiency bitspersymbol bitsperhz bitshz bpshz bshz bitssymbol bitsymbol \
        bitpersymbol bitsshz se",
    ),
    (Field::Protection, "protection protected protectiontype protect survivability resilience"),
    (Field::Value, "revenue profit worth utility"),
    (Field::Cost, "cost price"),
    (Field::Watts, "power powerconsumption"),
    (
        Field::Name,
        "name label mode modename node nodename city site transponder transceiver sitename cityname",
    ),
    (Field::Modulation, "modulationformat modulation format modformat"),
    (
        Field::Id,
        "id index idx no nr number nodeid linkid edgeid demandid requestid unnamed0 num numero n \
        reqid serviceid connectionid callid",
    ),
    (Field::Lon, "lon longitude lng long"),
    (Field::Lat, "lat latitude"),
];

pub(super) fn lookup(words: &str) -> Option<(Field, usize)> {
    let key = key(words);
    let find = |key: &str| {
        NAMES.iter().find_map(|&(field, names)| {
            Some((field, names.split_ascii_whitespace().position(|name| name == key)?))
        })
    };
    let counted = |prefix: &str| {
        find(key.strip_prefix(prefix)?)
            .filter(|(field, _)| matches!(field, Field::Slots | Field::Fibres | Field::Channels))
    };
    find(&key).or_else(|| {
        ["numberof", "number", "numof", "num", "nbr", "nb", "n", "required"]
            .into_iter()
            .find_map(counted)
    })
}

pub(super) fn read(name: &str) -> Option<Heading> {
    let ((field, rank), unit) = split(name)?;
    let evidence = if OWN.contains(&&*key(name)) { Evidence::Own } else { Evidence::Listed };
    let mut heading = Heading { rank, ..Heading::new(field, evidence, unit) };
    // A unit tells more than a vague name: `bandwidth (GHz)` is a width.
    match (field, unit.map(field_of_unit)) {
        (
            Field::Rate | Field::Bandwidth | Field::Capacity | Field::Width,
            Some(Some(shown @ (Field::Slots | Field::Width | Field::Channels))),
        )
        | (Field::Weight, Some(Some(shown))) => heading.field = shown,
        // `Cost (M)` is in millions.
        (Field::Cost, Some(Some(Field::Length))) if unit.is_some_and(|unit| unit.len() > 1) => {
            (heading.field, heading.evidence) = (Field::Length, Evidence::Estimate);
        }
        // As in `channels (100G)` and `wavelengths (nm)`.
        (Field::Count | Field::Channels, Some(shown)) if shown != Some(Field::Channels) => {
            return None;
        }
        _ => {}
    }
    Some(heading)
}

/// A listed name and its unit.
fn split(name: &str) -> Option<((Field, usize), Option<&str>)> {
    if let Some((words, unit)) = name.split_once(['(', '[']) {
        let unit = unit.trim_end_matches([')', ']', ' ']).trim();
        let ends_the_name = !unit.contains([')', ']']) || unit.contains(['(', '[']);
        let found = lookup(words).filter(|_| ends_the_name)?;
        return Some((found, Some(unit.strip_prefix("in ").unwrap_or(unit))));
    }
    if let Some(found) = lookup(name) {
        return Some((found, None));
    }
    // A column `wavelength` says which, not how many.
    if let Some(field) =
        field_of_unit(name).filter(|&field| name.len() > 1 && field != Field::Channels)
    {
        return Some(((field, 0), Some(name)));
    }
    name.char_indices().skip(2).find_map(|(at, _)| {
        let (words, unit) = (name[..at].trim_end_matches([' ', '_', '-', '/', ',']), &name[at..]);
        let stands_apart = words.len() < at || unit.len() > 1;
        let shown = field_of_unit(unit)
            .filter(|_| stands_apart && unit.starts_with(char::is_alphabetic))?;
        let found = lookup(words).or_else(|| lookup(words.to_lowercase().strip_suffix("in")?))?;
        let is_measure = match found.0 {
            Field::From | Field::To | Field::Name | Field::Id => false,
            // `cost/km` is no length, and `max channels` no reach.
            Field::Cost => shown != Field::Length,
            Field::Reach => shown == Field::Length,
            _ => true,
        };
        is_measure.then_some((found, Some(unit)))
    })
}
