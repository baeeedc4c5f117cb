//! Reads fwdm's own instance format.

use std::str::FromStr;

use fwdm_model::{Features, Instance, Mode, Reserved};

use crate::draft::{Amount, Draft, Length, Shape, Way};
use crate::error::{Parsed, Spot};
use crate::syntax::json::{Json, Object};

pub(super) const FORMAT: &str = "fwdm-instance";
/// The newest version, of plans too.
pub(crate) const VERSION: u32 = 2;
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
];
pub(super) const SETTINGS: [&str; 4] = ["slot_ghz", "guard_slots", "max_slots", "duplex"];
pub(super) const MODE_KEYS: &[&str] = &["name", "gbps", "ghz", "cost", "watts", "reach_km"];
pub(super) const NODE_KEYS: &[&str] = &["id", "lon", "lat"];
pub(super) const LINK_KEYS: &[&str] = &["from", "to", "km", "fibres", "one_way"];
/// Those that mean the same in a document of another kind, where a `value` may be the size.
pub(super) const DEMAND_KEYS: &[&str] = &["from", "to", "gbps", "slots", "max_km"];

const MODULATION_KEYS: &[&str] = &["name", "gbps_per_slot", "cost", "watts", "reach_km"];

/// The oldest version that can hold an instance, which its plans have too.
pub(crate) fn version(instance: &Instance) -> u32 {
    let has_values = instance.demands().iter().any(|demand| demand.value.is_some());
    if instance.features().is_subset(Features::VERSION_1) && !has_values { 1 } else { 2 }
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
    root.each("modes", |entry| draft.mode(read_mode(entry)?, Shape::Ghz, entry.spot()))?;
    draft.split = root.optional("split", Json::flag)?;
    draft.objective = root.optional("objective", word)?;
    if let Some(list) = root.get("modulations") {
        root.each("modulations", |entry| {
            draft.mode(read_modulation(entry)?, Shape::PerSlot, entry.spot())
        })?;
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
    Ok(())
}

fn read_mode(entry: Json) -> Parsed<Mode> {
    let entry = entry.object()?.only(MODE_KEYS)?;
    let mode = Mode::new(
        entry.required("name", Json::name)?,
        entry.required("gbps", Json::number)?,
        entry.required("ghz", Json::number)?,
    );
    with_prices_and_reach(mode, &entry)
}

fn read_modulation(entry: Json) -> Parsed<Mode> {
    let entry = entry.object()?.only(MODULATION_KEYS)?;
    let name = entry.required("name", Json::name)?;
    with_prices_and_reach(
        Mode::new(name, entry.required("gbps_per_slot", Json::number)?, 0.0),
        &entry,
    )
}

fn with_prices_and_reach(mut mode: Mode, entry: &Object) -> Parsed<Mode> {
    mode.cost = entry.optional("cost", Json::number)?;
    mode.watts = entry.optional("watts", Json::number)?;
    mode.reach_km = entry.optional("reach_km", Json::number)?;
    Ok(mode)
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
    let index = draft.links.len() - 1;
    entry
        .each("reserved", read_range)?
        .into_iter()
        .try_for_each(|one| one.add_to(Some(index), draft))
}

fn read_demand(entry: Json, draft: &mut Draft) -> Parsed<()> {
    let entry =
        entry.object()?.only(&["from", "to", "gbps", "slots", "max_km", "protection", "value"])?;
    let amount =
        match (entry.optional("gbps", Json::number)?, entry.optional("slots", Json::whole)?) {
            (Some(gbps), None) => Amount::Gbps(gbps),
            (None, Some(slots)) => Amount::Slots(slots.into()),
            _ => return Err(entry.spot.fault("a demand needs exactly one of gbps and slots")),
        };
    let (from, to) = (entry.required("from", Json::name)?, entry.required("to", Json::name)?);
    let demand = draft.demand(&from, &to, amount, entry.spot)?;
    demand.max_km = entry.optional("max_km", Json::number)?;
    demand.protection = entry.optional("protection", word)?;
    demand.value = entry.optional("value", Json::number)?;
    Ok(())
}
