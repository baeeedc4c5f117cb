//! GNPy's workbook, by the rules with which GNPy turns it into JSON.

use std::collections::{BTreeSet, HashMap};

use fwdm_model::Protection;

use super::cells::{Column, node_name};
use super::columns::Columns;
use super::header::Header;
use crate::draft::{Draft, Ends, Length, Name, Way};
use crate::error::{Parsed, Spot, count, quote};
use crate::fields::Field;
use crate::formats::disjointness::Group;
use crate::formats::gnpy::warn_of_physics;
use crate::names::{key, unknown};
use crate::summary::rounded;
use crate::syntax::table::Row;
use crate::syntax::units::Dimension;

/// The length that GNPy gives a span that has none.
const DEFAULT_KM: f64 = 80.0;

/// In GNPy's sheet of services, the bandwidth is in Gb/s, and the column of channels is no demand.
/// Returns the id of each row and the groups of disjoint ones, if it is that sheet.
pub(super) fn adapt_services(
    columns: &mut Columns,
    rows: &[Row],
    draft: &mut Draft,
) -> Option<(Vec<String>, Vec<Group>)> {
    let (id, bandwidth) = (columns.position("routeid")?, columns.position("pathbandwidth")?);
    columns.keep_only(&[Field::From, Field::To, Field::Bandwidth]);
    columns.set_unit(bandwidth, "Gb/s");
    (draft.duplex, draft.ends) = (Some(true), Ends::Transceivers);
    let others = columns.take_named("routingdisjointfrom")?;
    let name = |cell: &str| node_name(cell.trim()).to_owned();
    let group = |row: &Row| row.cell(others).split('|').chain([row.cell(id)]).map(name).collect();
    // Each of two rows may name the other.
    let groups: BTreeSet<_> =
        rows.iter().filter(|row| !row.cell(others).is_empty()).map(group).collect();
    let groups = groups.into_iter().map(|members| (members, Some(Protection::Node)));
    Some((rows.iter().map(|row| name(row.cell(id))).collect(), groups.collect()))
}

fn lengths(links: &Header) -> Vec<Column> {
    let named = links.columns.known().filter(|column| key(&column.name).starts_with("distancekm"));
    let mut columns: Vec<Column> = named.cloned().collect();
    columns.sort_by_key(|column| column.index);
    columns
}

/// Whether a sheet has GNPy's header of links. Other tables have its first columns too, so one more
/// of GNPy's is required.
pub(super) fn has_links(links: &Header, sites: Option<&Header>) -> bool {
    let has = |name| links.columns.position(name).is_some();
    let names_a_type = |sites: &Header| {
        let is_type = |cell: &str| ["roadm", "ila", "fused"].contains(&&*key(cell));
        sites
            .columns
            .position("type")
            .is_some_and(|at| sites.body.iter().any(|row| is_type(row.cell(at))))
    };
    has("nodea")
        && has("nodez")
        && match lengths(links).len() {
            1 => has("lineicatt") || sites.is_some_and(names_a_type),
            lengths => lengths == 2,
        }
}

pub(super) fn has_sites(sites: &Header) -> bool {
    sites.columns.position("city").is_some() && !sites.columns.has_ends()
}

pub(super) struct Site<'a> {
    name: &'a str,
    is_roadm: bool,
    position: Option<(f64, f64)>,
    spot: Spot,
}

pub(super) fn read_sites<'a>(sites: &Header<'a>) -> Parsed<Vec<Site<'a>>> {
    let [city, kind] = ["city", "type"].map(|name| sites.columns.position(name));
    let site = |&row: &Row<'a>| {
        let degrees = |field| {
            let column =
                sites.columns.find(field).filter(|column| !row.cell(column.index).is_empty());
            column.map(|column| Ok(column.measure(row, Dimension::Plain, None)?.0)).transpose()
        };
        Ok(Site {
            name: city.map_or("", |at| row.cell(at)),
            is_roadm: kind.is_some_and(|at| key(row.cell(at)) == "roadm"),
            position: degrees(Field::Lon)?.zip(degrees(Field::Lat)?),
            spot: row.spot,
        })
    };
    sites.body.iter().map(site).collect()
}

/// One direction of a row.
struct Span {
    to: Name,
    km: f64,
    row: usize,
}

/// Joins the spans into links between ROADMs. Without a sheet of sites, every site is a node.
pub(super) fn read_network(links: &Header, sites: Option<&[Site]>) -> Parsed<Draft> {
    // This draft serves only to number the sites.
    let mut all = Draft::default();
    let mut described: HashMap<Name, &Site> = HashMap::new();
    for site in sites.unwrap_or_default() {
        if described.insert(all.intern(site.name, site.spot)?, site).is_some() {
            return Err(
                Spot::Nowhere.fault(format!("the sheet of nodes has {} twice", quote(site.name)))
            );
        }
    }
    let mut draft = Draft::default();
    let spans = read_spans(links, &mut all, sites.is_some(), &mut draft)?;
    // A site with two spans is an amplifier or a splice, unless it is called a ROADM.
    let is_node = |name: Name| {
        described.get(&name).is_none_or(|site| site.is_roadm) || spans[name].len() != 2
    };
    for name in (0..spans.len()).filter(|&name| is_node(name)) {
        let (id, site) = (all.name_of(name), described.get(&name));
        let node = draft.node(id, site.map_or(all.names[name].1, |site| site.spot))?;
        node.position = site.and_then(|site| site.position);
        node.aliases = vec![format!("roadm {id}"), format!("trx {id}")];
    }
    let mut chained = 0;
    for from in (0..spans.len()).filter(|&name| is_node(name)) {
        for first in &spans[from] {
            let (mut span, mut km) = (first, first.km);
            while !is_node(span.to) {
                let [one, other] = [0, 1].map(|side| &spans[span.to][side]);
                span = if one.row == span.row { other } else { one };
                (km, chained) = (km + span.km, chained + 1);
            }
            let spot = links.body[first.row].spot;
            draft.link(all.name_of(from), all.name_of(span.to), Way::Arc, spot)?.length =
                Some(Length::Km(rounded(km)));
        }
    }
    let inline = spans.len() - draft.nodes.len();
    if 2 * inline > chained {
        return Err(links
            .names
            .spot
            .fault("a ring of sites has no ROADM; set their Type in the sheet of nodes"));
    }
    if inline > 0 {
        let sites = count(inline, "site");
        draft.warn(format!(
            "as in GNPy, a site with two spans is no node unless its Type is ROADM ({sites})"
        ));
    }
    warn_of_physics(&mut draft, links.body.len());
    Ok(draft)
}

/// The spans that leave each site.
fn read_spans(
    links: &Header,
    all: &mut Draft,
    is_closed: bool,
    draft: &mut Draft,
) -> Parsed<Vec<Vec<Span>>> {
    let (lengths, listed) = (lengths(links), all.names.len());
    let (mut spans, mut defaults): (Vec<Vec<Span>>, _) = (Vec::new(), 0);
    for (index, &row) in links.body.iter().enumerate() {
        let mut end = |column| {
            let name = links.columns.position(column).map_or("", |at| row.cell(at));
            match all.intern(name, row.spot)? {
                site if site < listed || !is_closed => Ok(site),
                _ => Err(row.spot.fault(unknown(
                    "node",
                    name,
                    all.names[..listed].iter().map(|(name, _)| &**name),
                ))),
            }
        };
        let (a, z) = (end("nodea")?, end("nodez")?);
        if a == z {
            return Err(row.spot.fault("the span ends where it starts"));
        }
        let km = |side: usize| {
            let column = lengths.get(side).filter(|column| !row.cell(column.index).is_empty());
            match column.map(|column| column.measure(row, Dimension::Length, None)).transpose()? {
                Some((km, _)) if km < 0.0 => {
                    Err(row.spot.fault(format!("a length must not be negative, but is {km}")))
                }
                measured => Ok(measured.map(|(km, _)| km)),
            }
        };
        defaults += usize::from(km(0)?.is_none());
        let east = km(0)?.unwrap_or(DEFAULT_KM);
        spans.resize_with(all.names.len(), Vec::new);
        spans[a].push(Span { to: z, km: east, row: index });
        spans[z].push(Span { to: a, km: km(1)?.unwrap_or(east), row: index });
    }
    if defaults > 0 {
        let rows = count(defaults, "row");
        draft.warn(format!(
            "as in GNPy, a span without a distance is {DEFAULT_KM} km long ({rows})"
        ));
    }
    spans.resize_with(all.names.len(), Vec::new);
    Ok(spans)
}
