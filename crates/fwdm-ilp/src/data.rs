//! The data section for the GNU MathProg models. It holds only numbers, so no name can break it.

use std::io::{self, Write};

use fwdm_model::units::UNLIMITED;
use fwdm_model::{Features, Instance, Plan, Protection};

use fwdm_service::needs::{MissingBackup, missing_backups};

use crate::knapsack::knapsack;
use crate::objective::Objective;
use crate::setup::Setup;

/// The rules that the MathProg models have, as far as their formulations do.
const MODELLED: Features = Features::VERSION_2;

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
            let mode = mode_number(carrier.mode);
            let reach = if carrier.reach_mm == UNLIMITED { -1.0 } else { km(carrier.reach_mm) };
            let watts = Objective::Power.price().of_mode(instance, carrier.mode);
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
    write_protection(instance, out)?;
    write_traffic(setup, out)?;
    write_taken(instance, objective, out)?;
    writeln!(out, "\nend;")
}

fn mode_number(mode: Option<usize>) -> i64 {
    mode.map_or(-1, |mode| mode as i64)
}

/// Writes nothing without rows, for the models have defaults.
fn section(
    out: &mut dyn Write,
    heading: &str,
    rows: impl Iterator<Item = String>,
) -> io::Result<()> {
    let rows: String = rows.map(|row| format!("  {row}\n")).collect();
    if rows.is_empty() { Ok(()) } else { writeln!(out, "\n{heading} :=\n{rows};") }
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
            as_fast
                .extend(carriers.iter().map(|one| format!("{working} {}", mode_number(one.mode))));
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
