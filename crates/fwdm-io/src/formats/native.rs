//! Reads fwdm's own instance format.

use std::str::FromStr;

use fwdm_model::{Band, Features, Instance, Mode, Reserved};

use crate::by_name::ByName;
use crate::draft::{Amount, Draft, DraftAvoid, DraftRoute, Length, Name, RouteRules, Shape, Way};
use crate::error::{Parsed, Spot};
use crate::syntax::json::{Json, Object};

pub(super) const FORMAT: &str = "fwdm-instance";
/// The newest version, of plans too.
pub(crate) const VERSION: u32 = 3;
const KEYS: &[&str] = &[
    "format",
    "version",
    "name",
    "slot_ghz",
    "guard_slots",
    "max_slots",
    "duplex",
    "modes",
    "nodes",
    "links",
    "demands",
    "modulations",
    "split",
    "reserved",
    "fixed",
    "objective",
    "bands",
    "fibre_continuity",
];
pub(super) const SETTINGS: [&str; 5] =
    ["slot_ghz", "guard_slots", "max_slots", "duplex", "fibre_continuity"];
pub(super) const MODE_KEYS: &[&str] =
    &["name", "gbps", "ghz", "cost", "watts", "reach_km", "max_noise"];
pub(super) const NODE_KEYS: &[&str] = &["id", "lon", "lat"];
pub(super) const LINK_KEYS: &[&str] = &["from", "to", "km", "fibres", "one_way", "noise"];
/// Those that mean the same in a document of another kind, where a `value` may be the size.
pub(super) const DEMAND_KEYS: &[&str] =
    &["from", "to", "gbps", "slots", "max_km", "routes", "max_hops", "avoid", "max_noise"];

const MODULATION_KEYS: &[&str] =
    &["name", "gbps_per_slot", "cost", "watts", "reach_km", "max_noise"];

/// The oldest version that can hold an instance, which its plans have too.
pub(crate) fn version(instance: &Instance) -> u32 {
    let has_values = instance.demands().iter().any(|demand| demand.value.is_some());
    match instance.features() {
        used if used.is_subset(Features::VERSION_1) && !has_values => 1,
        used if used.is_subset(Features::VERSION_2) => 2,
        _ => 3,
    }
}

fn noise(value: Json) -> Parsed<u64> {
    value
        .fitting()?
        .ok_or_else(|| value.expected("a whole number from 0, in billionths of 1 / GSNR"))
}

/// One value, or an object with one for each band.
fn by_band<T: Copy>(entry: &Object, key: &str, read: fn(Json) -> Parsed<T>) -> Parsed<ByName<T>> {
    let given = entry.optional(key, |value| {
        if !value.is_object() {
            return Ok(ByName { rest: Some(read(value)?), each: None });
        }
        let fields = value.object()?.fields.into_iter().filter(|(_, value)| !value.is_null());
        let each = fields.map(|(band, value)| Ok((band.into(), read(value)?)));
        Ok(ByName { rest: None, each: Some(each.collect::<Parsed<_>>()?) })
    })?;
    Ok(given.unwrap_or_default())
}

/// One of the words that a type parses from.
fn word<T: FromStr<Err = String>>(value: Json) -> Parsed<T> {
    value.text()?.parse().map_err(|cause| value.spot().fault(cause))
}

pub(super) fn read(root: Object) -> Parsed<Draft> {
    root.check_format(FORMAT, VERSION)?;
    let root = root.only(KEYS)?;
    let mut draft = Draft::default();
    draft.exact = true;
    draft.name = root.optional("name", Json::name)?.map(Into::into);
    read_settings(&root, &mut draft)?;
    draft.modes = root.get("modes").map(|_| Vec::new());
    draft.bands = root.each("bands", read_band)?;
    root.each("modes", |entry| read_mode(entry, &mut draft))?;
    draft.split = root.optional("split", Json::flag)?;
    draft.objective = root.optional("objective", word)?;
    if let Some(list) = root.get("modulations") {
        root.each("modulations", |entry| read_modulation(entry, &mut draft))?;
        let cause = match (root.get("modes"), draft.split, &draft.modes) {
            (Some(_), ..) => {
                Some("modulations stand in place of modes, so give only one of the two")
            }
            (_, Some(true), _) => {
                Some("a demand has one lightpath under modulations, so split cannot be true")
            }
            (.., None) => Some("the list of modulations is empty"),
            _ => None,
        };
        cause.map_or(Ok(()), |cause| Err(list.spot().fault(cause)))?;
    }
    root.each("reserved", |entry| read_range(entry)?.add_to(None, &mut draft))?;
    draft.fixed =
        root.each("fixed", |entry| Ok((crate::plan::read_fixed(entry)?, entry.spot())))?;
    root.each("nodes", |entry| read_node(entry, &mut draft))?;
    if root.get("links").is_some() && draft.nodes.is_empty() && !root.each("links", Ok)?.is_empty()
    {
        return Err(root.spot.fault("there are links, but no nodes"));
    }
    root.each("links", |entry| read_link(entry, &mut draft))?;
    root.each("demands", |entry| read_demand(entry, &mut draft))?;
    Ok(draft)
}

pub(super) fn read_settings(root: &Object, draft: &mut Draft) -> Parsed<()> {
    draft.slot_ghz = root.optional("slot_ghz", Json::number)?.or(draft.slot_ghz);
    draft.guard_slots = root.optional("guard_slots", Json::whole)?;
    draft.max_slots = root.optional("max_slots", Json::whole)?.or(draft.max_slots);
    draft.duplex = root.optional("duplex", Json::flag)?;
    draft.fibre_continuity = root.optional("fibre_continuity", Json::flag)?;
    Ok(())
}

pub(super) fn read_band(entry: Json) -> Parsed<(Band, Spot)> {
    let entry = entry.object()?.only(&["name", "first_slot", "width", "start_thz"])?;
    let mut band = Band::new(
        entry.required("name", Json::name)?,
        entry.required("first_slot", Json::whole)?,
        entry.required("width", Json::whole)?,
    );
    band.start_thz = entry.optional("start_thz", Json::number)?;
    Ok((band, entry.spot))
}

fn read_mode(entry: Json, draft: &mut Draft) -> Parsed<()> {
    let entry = entry.object()?.only(MODE_KEYS)?;
    let mode = Mode::new(
        entry.required("name", Json::name)?,
        entry.required("gbps", Json::number)?,
        entry.required("ghz", Json::number)?,
    );
    add_mode(mode, Shape::Ghz, &entry, draft)
}

fn read_modulation(entry: Json, draft: &mut Draft) -> Parsed<()> {
    let entry = entry.object()?.only(MODULATION_KEYS)?;
    let name = entry.required("name", Json::name)?;
    let mode = Mode::new(name, entry.required("gbps_per_slot", Json::number)?, 0.0);
    add_mode(mode, Shape::PerSlot, &entry, draft)
}

fn add_mode(mut mode: Mode, shape: Shape, entry: &Object, draft: &mut Draft) -> Parsed<()> {
    mode.cost = entry.optional("cost", Json::number)?;
    mode.watts = entry.optional("watts", Json::number)?;
    let added = draft.mode(mode, shape, entry.spot)?;
    added.reach_km = by_band(entry, "reach_km", |km| km.number())?;
    added.max_noise = by_band(entry, "max_noise", noise)?;
    Ok(())
}

/// A reserved range, on no link yet.
pub(super) struct Range {
    pub range: Reserved,
    pub from: Option<String>,
    pub spot: Spot,
}

impl Range {
    pub fn add_to(mut self, link: Option<usize>, draft: &mut Draft) -> Parsed<()> {
        self.range.link = link;
        draft.reserve(self.range, [self.from.as_deref(), None], self.spot).map(drop)
    }
}

pub(super) fn read_range(entry: Json) -> Parsed<Range> {
    let entry = entry.object()?.only(&["first_slot", "width", "from", "fibre"])?;
    let mut range = Reserved::new(
        entry.required("first_slot", Json::whole)?,
        entry.required("width", Json::whole)?,
    );
    range.fibre = entry.optional("fibre", Json::whole)?;
    let from = entry.optional("from", Json::name)?.map(Into::into);
    Ok(Range { range, from, spot: entry.spot })
}

fn read_node(entry: Json, draft: &mut Draft) -> Parsed<()> {
    let entry = entry.object()?.only(NODE_KEYS)?;
    let (lon, lat) = (entry.optional("lon", Json::number)?, entry.optional("lat", Json::number)?);
    if lon.is_some() != lat.is_some() {
        return Err(entry.spot.fault("lon and lat must be given together"));
    }
    draft.node(&entry.required("id", Json::name)?, entry.spot)?.position = lon.zip(lat);
    Ok(())
}

fn read_link(entry: Json, draft: &mut Draft) -> Parsed<()> {
    let entry = entry.object()?.only(&[LINK_KEYS, &["reserved"]].concat())?;
    let way =
        if entry.optional("one_way", Json::flag)? == Some(true) { Way::Only } else { Way::Both };
    let link = draft.link(
        &entry.required("from", Json::name)?,
        &entry.required("to", Json::name)?,
        way,
        entry.spot,
    )?;
    link.length = entry.optional("km", Json::number)?.map(Length::Km);
    link.fibres = entry.optional("fibres", Json::whole)?.unwrap_or(1);
    link.noise = by_band(&entry, "noise", noise)?;
    let index = draft.links.len() - 1;
    entry
        .each("reserved", read_range)?
        .into_iter()
        .try_for_each(|one| one.add_to(Some(index), draft))
}

fn read_demand(entry: Json, draft: &mut Draft) -> Parsed<()> {
    let entry = entry.object()?.only(&[DEMAND_KEYS, &["protection", "value"]].concat())?;
    let amount =
        match (entry.optional("gbps", Json::number)?, entry.optional("slots", Json::whole)?) {
            (Some(gbps), None) => Amount::Gbps(gbps),
            (None, Some(slots)) => Amount::Slots(slots.into()),
            _ => return Err(entry.spot.fault("a demand needs exactly one of gbps and slots")),
        };
    let (from, to) = (entry.required("from", Json::name)?, entry.required("to", Json::name)?);
    let routes = entry.each("routes", |route| read_route(route, draft))?;
    let rules = RouteRules {
        routes: entry.get("routes").map(|_| routes),
        avoid: entry.optional("avoid", |avoid| read_avoid(avoid, draft))?,
    };
    let demand = draft.demand(&from, &to, amount, entry.spot)?;
    (demand.max_hops, demand.rules) = (entry.optional("max_hops", Json::whole)?, rules.shared());
    demand.max_km = entry.optional("max_km", Json::number)?;
    demand.max_noise = entry.optional("max_noise", noise)?;
    demand.protection = entry.optional("protection", word)?;
    demand.value = entry.optional("value", Json::number)?;
    Ok(())
}

pub(super) fn read_route(entry: Json, draft: &mut Draft) -> Parsed<DraftRoute> {
    let entry = entry.object()?.only(&["route", "links", "modes", "bands", "slots", "cost"])?;
    let names = |list: Json| list.list()?.into_iter().map(|one| Ok(one.name()?.into())).collect();
    Ok(DraftRoute {
        nodes: entry.required("route", |list| read_nodes(list, draft))?,
        links: entry.optional("links", read_links)?,
        modes: entry.optional("modes", names)?,
        bands: entry.optional("bands", names)?,
        slots: entry.optional("slots", Json::whole)?,
        cost: entry.optional("cost", Json::number)?,
        spot: entry.spot,
    })
}

fn read_avoid(entry: Json, draft: &mut Draft) -> Parsed<DraftAvoid> {
    let entry = entry.object()?.only(&["nodes", "links"])?;
    Ok(DraftAvoid {
        nodes: entry.optional("nodes", |list| read_nodes(list, draft))?.unwrap_or_default(),
        links: entry.optional("links", read_links)?.unwrap_or_default(),
        between: Vec::new(),
    })
}

fn read_nodes(list: Json, draft: &mut Draft) -> Parsed<Vec<Name>> {
    list.list()?.into_iter().map(|node| draft.intern(&node.name()?, node.spot())).collect()
}

fn read_links(list: Json) -> Parsed<Vec<usize>> {
    list.list()?.into_iter().map(|link| Ok(link.whole()? as usize)).collect()
}
