//! The data section for the GNU MathProg models. It holds no text of the user's, so no name can break it.

use std::collections::BTreeMap;
use std::io::{self, Write};

use fwdm_model::units::UNLIMITED;
use fwdm_model::{Carrier, Features, Instance, Plan, Protection};
use fwdm_service::needs::{MissingBackup, missing_backups};
use fwdm_service::{LegalRoutes, Price};

use crate::knapsack::knapsack;
use crate::objective::Objective;
use crate::setup::Setup;

/// The rules that the MathProg models honour. Each formulation may refuse some of them itself.
const MODELLED: Features = Features::WITH_PRICES;

pub(crate) fn write(setup: &Setup<'_>, out: &mut dyn Write) -> io::Result<()> {
    let (instance, objective) = (setup.problem.instance, setup.problem.settings.objective);
    if let Some(rule) = instance.features().iter().find(|&rule| !MODELLED.contains(rule)) {
        return Err(io::Error::other(format!("the MathProg models do not honour {rule}")));
    }
    let network = instance.network();
    let km = |mm: u64| mm as f64 / 1e6;
    writeln!(
        out,
        "# Nodes, links, demands and modes are their positions in the instance.\ndata;\n"
    )?;
    let goal = setup.problem.maximised().map_or(objective.as_str(), |_| "carried");
    writeln!(out, "param goal := \"{goal}\";")?;
    if !setup.problem.settings.formulation.has_slots() {
        writeln!(out, "param has_slots := 0;")?;
    }
    writeln!(out, "param band := {};", setup.band)?;
    writeln!(out, "param guard := {};", instance.guard_slots())?;
    writeln!(out, "param nodes := {};", instance.nodes().len())?;

    writeln!(out, "\nparam : LANES : fibres :=")?;
    for (index, lane) in network.lanes().iter().enumerate() {
        writeln!(out, "  {index} {}", lane.fibres)?;
    }
    writeln!(out, ";\n\nparam : ARCS : link tail head lane km :=")?;
    for (index, arc) in network.arcs().iter().enumerate() {
        writeln!(
            out,
            "  {index} {} {} {} {} {}",
            arc.link,
            arc.from,
            arc.to,
            arc.lane,
            km(arc.mm)
        )?;
    }

    let demands =
        || (0..instance.demands().len()).map(|demand| (demand, instance.carriers(demand)));
    writeln!(out, ";\n\n# Each demand has its own unit of rate, in which all rates are whole.")?;
    writeln!(out, "param : DEMANDS : source target required single :=")?;
    for (index, carriers) in demands() {
        let (demand, (_, required)) =
            (&instance.demands()[index], knapsack(&carriers, instance.required(index)));
        let single = u8::from(!instance.service(index).may_split());
        writeln!(out, "  {index} {} {} {required} {single}", demand.from, demand.to)?;
    }
    writeln!(out, ";\n\n# Mode -1 is the lightpath of a demand in slots. Reach -1 is unlimited.")?;
    writeln!(out, "param : CHANNELS : rate width reach cost watts :=")?;
    for (index, carriers) in demands() {
        let (rates, _) = knapsack(&carriers, instance.required(index).max(1));
        for (carrier, rate) in carriers.iter().zip(rates) {
            let mode = channel_number(instance, index, carrier);
            let reach = if carrier.reach_mm == UNLIMITED { -1.0 } else { km(carrier.reach_mm) };
            let watts = Price::Power.of_mode(instance, carrier.mode);
            writeln!(
                out,
                "  {index} {mode} {rate} {} {reach} {} {watts}",
                carrier.width, carrier.cost
            )?;
        }
    }
    if let Some(routes) = &setup.problem.routes {
        writeln!(out, ";\n\n# Demand, route, arc.\nset HOPS :=")?;
        for (demand, routes) in routes.of_demand.iter().enumerate() {
            for (index, route) in routes.iter().enumerate() {
                route.iter().try_for_each(|arc| write!(out, "  {demand} {index} {arc}"))?;
                writeln!(out)?;
            }
        }
    }
    writeln!(out, ";")?;
    write_route_rules(instance, objective.price(), out)?;
    write_protection(instance, out)?;
    write_traffic(setup, out)?;
    write_taken(instance, objective, out)?;
    writeln!(out, "\nend;")
}

/// The number that tells a demand's channels apart: the mode, or for a demand in slots -1.
/// A listed route may give such a demand another width `n`, whose channel is `-1 - n`.
fn channel_number(instance: &Instance, demand: usize, carrier: &Carrier) -> i64 {
    match carrier.mode {
        Some(mode) => mode as i64,
        None if instance.width(demand, None) == Some(carrier.width) => -1,
        None => -1 - i64::from(carrier.width),
    }
}

/// Writes one data statement, or nothing if there are no rows, since the models have defaults.
fn section(
    out: &mut dyn Write,
    heading: &str,
    rows: impl Iterator<Item = String>,
) -> io::Result<()> {
    let rows: String = rows.map(|row| format!("  {row}\n")).collect();
    if rows.is_empty() { Ok(()) } else { writeln!(out, "\n{heading} :=\n{rows};") }
}

/// Writes each channel's limits, closed arcs and listed routes.
fn write_route_rules(instance: &Instance, price: Price, out: &mut dyn Write) -> io::Result<()> {
    let arcs = instance.network().arcs();
    let [mut limits, mut closed, mut hops, mut costs] = [const { Vec::new() }; 4];
    let mut arc_amounts = BTreeMap::new();
    for demand in (0..instance.demands().len()).filter(|&d| instance.demands()[d].has_route_rules())
    {
        for carrier in instance.carriers(demand) {
            let channel = format!("{demand} {}", channel_number(instance, demand, &carrier));
            let legal = LegalRoutes::new(instance, demand, &[carrier]);
            // The reach is already a column of CHANNELS.
            for limit in legal.limits().filter(|limit| limit.name != "reach") {
                limits.push(format!("{channel} {} {}", limit.name, limit.most));
                arc_amounts.insert(limit.name, limit.of_arc);
            }
            let closed_arcs = (0..arcs.len()).filter(|&arc| !legal.is_open(arc));
            closed.extend(closed_arcs.map(|arc| format!("{channel} {arc}")));
            for (index, route) in legal.listed().into_iter().flatten().enumerate() {
                hops.extend(route.iter().map(|arc| format!("{channel} {index} {arc}")));
                let cost = price.of_entry(instance, demand, &carrier, route);
                costs.extend((cost > 0.0).then(|| format!("{channel} {index} {cost}")));
            }
        }
    }
    let amounts = arc_amounts.into_iter().flat_map(|(name, of_arc)| {
        arcs.iter().enumerate().map(move |(index, arc)| format!("{name} {index} {}", of_arc(arc)))
    });
    section(out, "param : LIMITS : allowed", limits.into_iter())?;
    section(out, "param amount", amounts)?;
    section(out, "set CLOSED", closed.into_iter())?;
    section(out, "set LISTED_HOPS", hops.into_iter())?;
    section(out, "param entry_cost", costs.into_iter())
}

fn write_protection(instance: &Instance, out: &mut dyn Write) -> io::Result<()> {
    let demands = || instance.demands().iter().enumerate();
    let protected = demands().filter_map(|(index, demand)| {
        Some(format!("{index} {}", u8::from(demand.protection? == Protection::Node)))
    });
    section(out, "param : PROTECTED : by_node", protected)?;
    let (mut lacking, mut hops, mut as_fast) = (Vec::new(), Vec::new(), Vec::new());
    for (demand, _) in demands() {
        for MissingBackup { working, carriers, .. } in missing_backups(instance, demand) {
            lacking.push(format!("{demand} {working}"));
            hops.extend(
                instance.fixed()[working].arcs(instance).map(|arc| format!("{working} {arc}")),
            );
            let channels = carriers.iter().map(|one| channel_number(instance, demand, one));
            as_fast.extend(channels.map(|channel| format!("{working} {channel}")));
        }
    }
    section(out, "set LACKING", lacking.into_iter())?;
    section(out, "set FIXED_HOPS", hops.into_iter())?;
    section(out, "set AS_FAST", as_fast.into_iter())
}

fn write_traffic(setup: &Setup<'_>, out: &mut dyn Write) -> io::Result<()> {
    let instance = setup.problem.instance;
    let blockable = (0..instance.demands().len()).filter(|&demand| instance.may_block(demand));
    section(out, "set BLOCKABLE", blockable.map(|demand| demand.to_string()))?;
    let values = instance.value_units().iter().map(|&units| instance.value_of_units(units));
    section(
        out,
        "param value",
        values.enumerate().map(|(demand, value)| format!("{demand} {value}")),
    )?;
    let least = (setup.problem.settings.more_than)
        .map(|value| instance.value_of_units(instance.units_of_value(value).saturating_add(1)));
    section(out, "param least_carried", least.iter().map(f64::to_string))
}

fn write_taken(instance: &Instance, objective: Objective, out: &mut dyn Write) -> io::Result<()> {
    let runs = (0..instance.network().lanes().len()).flat_map(|lane| {
        let runs = instance.taken(lane).iter();
        runs.map(move |run| format!("{lane} {} {} {}", run.fibre, run.cells.start, run.cells.end))
    });
    section(out, "set TAKEN", runs)?;
    if instance.fixed().is_empty() {
        return Ok(());
    }
    let price = match objective {
        Objective::Slots => 0.0,
        _ => objective.value(instance, &Plan::new(instance.fixed().to_vec())),
    };
    writeln!(
        out,
        "\nparam fixed_slots := {};\nparam fixed_price := {price};",
        instance.fixed_slots()
    )
}
