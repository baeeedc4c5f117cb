//! Reads fwdm's own instance format.

use fwdm_model::Mode;

use crate::draft::{Amount, Draft, Length, Way};
use crate::error::Parsed;
use crate::syntax::json::{Json, Object};

pub(super) const FORMAT: &str = "fwdm-instance";
pub(super) const VERSION: u32 = 1;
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
];
pub(super) const SETTINGS: [&str; 4] = ["slot_ghz", "guard_slots", "max_slots", "duplex"];
pub(super) const MODE_KEYS: &[&str] = &["name", "gbps", "ghz", "cost", "watts", "reach_km"];
pub(super) const NODE_KEYS: &[&str] = &["id", "lon", "lat"];
pub(super) const LINK_KEYS: &[&str] = &["from", "to", "km", "fibres", "one_way"];
pub(super) const DEMAND_KEYS: &[&str] = &["from", "to", "gbps", "slots", "max_km"];

pub(super) fn read(root: Object) -> Parsed<Draft> {
    root.check_format(FORMAT, VERSION)?;
    let root = root.only(KEYS)?;
    let mut draft = Draft::default();
    draft.exact = true;
    draft.name = root.optional("name", Json::name)?.map(Into::into);
    read_settings(&root, &mut draft)?;
    draft.modes = root.get("modes").map(|_| Vec::new());
    root.each("modes", |entry| draft.mode(read_mode(entry)?, None, entry.spot()))?;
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
    let mut mode = Mode::new(
        entry.required("name", Json::name)?,
        entry.required("gbps", Json::number)?,
        entry.required("ghz", Json::number)?,
    );
    mode.cost = entry.optional("cost", Json::number)?;
    mode.watts = entry.optional("watts", Json::number)?;
    mode.reach_km = entry.optional("reach_km", Json::number)?;
    Ok(mode)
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
    let entry = entry.object()?.only(LINK_KEYS)?;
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
    Ok(())
}

fn read_demand(entry: Json, draft: &mut Draft) -> Parsed<()> {
    let entry = entry.object()?.only(DEMAND_KEYS)?;
    let amount =
        match (entry.optional("gbps", Json::number)?, entry.optional("slots", Json::whole)?) {
            (Some(gbps), None) => Amount::Gbps(gbps),
            (None, Some(slots)) => Amount::Slots(slots.into()),
            _ => return Err(entry.spot.fault("a demand needs exactly one of gbps and slots")),
        };
    let (from, to) = (entry.required("from", Json::name)?, entry.required("to", Json::name)?);
    draft.demand(&from, &to, amount, entry.spot)?.max_km =
        entry.optional("max_km", Json::number)?;
    Ok(())
}
