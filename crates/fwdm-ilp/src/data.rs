//! The data section for the GNU MathProg models. It holds only numbers, so no name can break it.

use std::io::{self, Write};

use fwdm_model::Features;
use fwdm_model::units::UNLIMITED;

use crate::knapsack::knapsack;
use crate::objective::Objective;
use crate::setup::Setup;

/// The rules that the MathProg models have.
const MODELLED: Features = Features::INDEPENDENT_LIGHTPATHS;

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
    writeln!(out, "param goal := \"{}\";", objective.as_str())?;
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
        for (carrier, rate) in carriers.iter().zip(knapsack(&carriers, instance.required(index)).0)
        {
            let mode = carrier.mode.map_or(-1, |mode| mode as i64);
            let reach = if carrier.reach_mm == UNLIMITED { -1.0 } else { km(carrier.reach_mm) };
            let watts = Objective::Power.of_mode(instance, carrier.mode);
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
    writeln!(out, ";\n\nend;")
}
