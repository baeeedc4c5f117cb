//! Which of the formats in JSON a file has, and documents that list nodes, links and demands under names of their own.

use super::{Context, Role, gnpy, native, node_link, records, tables};
use crate::Format;
use crate::draft::{Draft, Ends};
use crate::error::{Fault, NO_KNOWN_FORMAT, Parsed, some_of};
use crate::fields::{Field, Scope};
use crate::names::{self, key};
use crate::syntax::json::{Json, Object};

const NODES: &[&str] = &["nodes", "vertices", "sites"];
const LINKS: &[&str] =
    &["edges", "links", "arcs", "spans", "adjacencymatrix", "distancematrix", "distances"];
const DEMANDS: &[&str] = &["demands", "requests", "traffic", "services", "trafficmatrix"];
const MODES: &[&str] = &["modes", "transponders", "transceivers"];
const MODULATIONS: &[&str] = &["modulations", "modulationformats"];
const NETWORKX: [&str; 3] = ["directed", "multigraph", "graph"];

pub(super) fn read(text: &str, context: Context) -> Parsed<Vec<Draft>> {
    let root = Json::parse(text)?;
    if root.is_list() && !matches!(context.format, Format::Native | Format::NodeLink | Format::Gnpy)
    {
        return Ok(vec![read_list(root, context)?]);
    }
    // A document's own keys say what its lists hold.
    let context = Context { mapping: &context.mapping.within(Scope::Network), ..context };
    let object = root.object()?;
    let declared = object.get("format").and_then(|format| format.text().ok());
    let draft = match context.format {
        Format::Native => native::read(object),
        Format::NodeLink => return read_document(&object, context),
        Format::Gnpy => gnpy::read(object, context.reader),
        _ if declared.as_deref() == Some("fwdm-plan") => Err(Fault::new(
            "this file is a plan, not an instance; `fwdm verify` takes it after --plan",
        )),
        _ if declared.is_some_and(|format| format.starts_with("fwdm")) => native::read(object),
        _ if gnpy::recognises(&object) => gnpy::read(object, context.reader),
        _ if object.get("nodes").is_some()
            && NETWORKX.iter().any(|key| object.get(key).is_some()) =>
        {
            return read_document(&object, context);
        }
        _ if [NODES, LINKS, DEMANDS, MODES, MODULATIONS]
            .iter()
            .all(|names| part(&object, names).is_none()) =>
        {
            let keys = some_of(object.fields.iter().map(|(key, _)| key));
            Err(Fault::new(format!("{NO_KNOWN_FORMAT}. This is JSON, and its keys are: {keys}")))
        }
        // A native file need not say so, and a misspelling in it stays an error.
        _ => match native::read(root.object()?) {
            Err(_) if is_foreign(&object, context) => return read_document(&object, context),
            native => native,
        },
    };
    Ok(vec![draft?])
}

/// The first of these keys that the object has, in any case and punctuation.
fn part<'a, 'b>(object: &'b Object<'a>, names: &[&str]) -> Option<(&'b str, Json<'a>)> {
    let with_name = |name: &&str| {
        object
            .fields
            .iter()
            .find(|(own, value)| key(own) == *name && !value.is_scalar() && !value.is_null())
    };
    names.iter().find_map(with_name).map(|(name, value)| (&**name, *value))
}

/// Whether the document has a layout or a key that is not native, but that the table reader knows.
fn is_foreign(object: &Object, context: Context) -> bool {
    let kinds = [
        (NODES, "nodes", native::NODE_KEYS),
        (LINKS, "links", native::LINK_KEYS),
        (DEMANDS, "demands", native::DEMAND_KEYS),
        (MODES, "modes", native::MODE_KEYS),
    ];
    let has_foreign_modulations =
        part(object, MODULATIONS).is_some_and(|(_, list)| !list.raw().contains("gbps_per_slot"));
    let lacks_nodes = part(object, LINKS).is_some() && part(object, NODES).is_none();
    lacks_nodes
        || has_foreign_modulations
        || kinds.into_iter().any(|(names, own, keys)| {
            let Some((name, list)) = part(object, names) else { return false };
            let is_new = |name: &str| {
                // A value by band has the key `outer.band`.
                !keys.contains(&name.split_once('.').map_or(name, |(outer, _)| outer))
                    && (context.mapping.drops(name)
                        || context
                            .mapping
                            .heading(name)
                            .is_some_and(|heading| heading.field != Field::Cost))
            };
            let is_unlike = |entry: Json| {
                entry.object().map_or(!entry.is_object(), |entry| {
                    records::entries(&entry)
                        .is_ok_and(|all| all.iter().any(|(name, ..)| is_new(name)))
                })
            };
            name != own || list.list().map_or(true, |entries| entries.into_iter().any(is_unlike))
        })
}

/// Objects are the rows of a table whose header is their keys; lists are rows without a header.
fn read_list(list: Json, context: Context) -> Parsed<Draft> {
    match records::table(list, context.mapping)? {
        (table, true) => tables::read_records(&table, context),
        (table, false) => tables::read(&table, context),
    }
}

fn read_document(root: &Object, context: Context) -> Parsed<Vec<Draft>> {
    let about =
        root.get("graph").filter(|about| about.is_object()).map(Json::object).transpose()?;
    let [nodes, links, modes] = [NODES, LINKS, MODES].map(|names| part(root, names));
    // A list called `modulations` counts only if it can be read as a catalogue.
    let is_catalogue = |&(_, list): &(&str, Json)| {
        read_list(list, Context { format: Format::Modes, ..context }).is_ok()
    };
    let modes = modes.or_else(|| part(root, MODULATIONS).filter(is_catalogue));
    let demands = part(root, DEMANDS).or_else(|| part(about.as_ref()?, &DEMANDS[..1]));
    let is_of_lists = |list: Json| {
        list.list().is_ok_and(|all| !all.is_empty() && all.iter().all(|row| row.is_list()))
    };
    let read = |(name, list): (&str, Json), format, role| {
        read_list(list, Context { format, role, ..context }).map_err(|fault| fault.within(name))
    };
    let mut drafts = Vec::new();
    match links.filter(|&(_, list)| is_of_lists(list) && !list.raw().contains('{')) {
        Some(rows) => {
            drafts.push(read(rows, Format::Links, Role::Topology)?);
            drafts.extend(nodes.map(|_| node_link::read(root, nodes, None, context)).transpose()?);
            drafts.iter_mut().skip(1).for_each(|nodes| nodes.is_node_table = true);
        }
        None if nodes.is_some() || links.is_some() => {
            drafts.push(node_link::read(root, nodes, links, context)?)
        }
        None if demands.is_none() && modes.is_none() => {
            return Err(root.spot.fault("the key \"nodes\" is missing"));
        }
        None => {}
    }
    let is_filled = |(_, list): &(&str, Json)| list.list().is_ok_and(|entries| !entries.is_empty());
    if let Some((name, by_source)) = demands.filter(|(_, demands)| demands.is_object()) {
        let mut draft = drafts.pop().filter(|_| drafts.is_empty()).unwrap_or_default();
        node_link::read_demands(by_source, &mut draft).map_err(|fault| fault.within(name))?;
        drafts.push(draft);
    } else if let Some(list) = demands.filter(is_filled) {
        // The nodes tell an avoided node such as "1-2" from the link between 1 and 2.
        let topology = drafts.first().or(context.topology);
        let context = Context { format: Format::Table, role: Role::Traffic, topology, ..context };
        let mut draft = read_list(list.1, context).map_err(|fault| fault.within(list.0))?;
        if draft.ends == Ends::NamesOrNumbers && !drafts.is_empty() {
            draft.ends = Ends::Names;
        }
        drafts.push(draft);
    }
    drafts.extend(
        modes.filter(is_filled).map(|list| read(list, Format::Modes, context.role)).transpose()?,
    );
    let first = drafts
        .first_mut()
        .ok_or_else(|| root.spot.fault("this file holds no links, demands or modes"))?;
    native::read_settings(root, first)?;
    let mut taken = read_rules(root, first)?;
    taken.extend([nodes, links, demands, modes].into_iter().flatten().map(|(name, _)| name));
    warn_of_other_keys(root, &taken, first)?;
    let is_networkx = NETWORKX.iter().any(|key| root.get(key).is_some());
    let name = root
        .get("name")
        .and_then(|name| name.text().ok())
        .filter(|name| !name.is_empty() && !is_networkx);
    drafts.iter_mut().for_each(|draft| draft.name = name.as_deref().map(Into::into));
    Ok(drafts)
}

/// Reads `split`, `objective`, `bands` and `reserved` where they are written as in a native file, and
/// returns the keys that it has read. Another program may mean something else by them.
fn read_rules(root: &Object, draft: &mut Draft) -> Parsed<Vec<&'static str>> {
    draft.split = root.get("split").and_then(|split| split.flag().ok());
    draft.objective = root.get("objective").and_then(|word| word.text().ok()?.parse().ok());
    let ranges = root.get("reserved").and(root.each("reserved", native::read_range).ok());
    draft.bands = root.each("bands", native::read_band).unwrap_or_default();
    let keys = [
        draft.bands.first().map(|_| "bands"),
        draft.split.map(|_| "split"),
        draft.objective.map(|_| "objective"),
        ranges.as_ref().map(|_| "reserved"),
    ];
    ranges.into_iter().flatten().try_for_each(|range| range.add_to(None, draft))?;
    Ok(keys.into_iter().flatten().collect())
}

/// Warns of unread keys. A key that looks like a misspelt setting is an error, as in a native file.
fn warn_of_other_keys(root: &Object, taken: &[&str], draft: &mut Draft) -> Parsed<()> {
    let is_read = |name: &str| {
        taken.contains(&name)
            || [&NETWORKX[..], &native::SETTINGS, &["name", "format", "version"]]
                .concat()
                .contains(&name)
    };
    let others: Vec<_> = root.fields.iter().filter(|(name, _)| !is_read(name)).collect();
    for (name, value) in others.iter().take(100) {
        if names::nearest(name, native::SETTINGS).is_some_and(|(edits, _)| edits <= 2) {
            return Err(value.spot().fault(names::unknown("key", name, native::SETTINGS)));
        }
    }
    if !others.is_empty() {
        draft.warn(format!(
            "not honoured: the keys {}",
            some_of(others.iter().map(|(name, _)| name))
        ));
    }
    Ok(())
}
