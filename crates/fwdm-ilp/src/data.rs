//! The data section for the GNU MathProg models. It holds no text of the user's, so no name can break it.

use std::collections::BTreeMap;
use std::io::{self, Write};

use fwdm_model::units::UNLIMITED;
use fwdm_model::{Carrier, Features, Instance, Plan, Protection};
use fwdm_service::needs::{MissingBackup, missing_backups};
use fwdm_service::{LegalRoutes, Price};

use crate::knapsack::knapsack;
use crate::objective::Objective;
use crate::program::band_label;
use crate::setup::Setup;

/// The rules that the MathProg models honour. Each formulation may refuse some of them itself.
const MODELLED: Features = Features::VERSION_3;

pub(crate) fn write(setup: &Setup<'_>, out: &mut dyn Write) -> io::Result<()> {
    let (instance, objective) = (setup.problem.instance, setup.problem.settings.objective);
    if let Some(rule) = instance.features().iter().find(|&rule| !MODELLED.contains(rule)) {
        return Err(io::Error::other(format!("the MathProg models do not honour {rule}")));
    }
    let has_slots = setup.problem.settings.formulation.has_slots();
    if !has_slots && !instance.bands().is_empty() {
        return Err(io::Error::other(
            "the MathProg model of ilp-route does not honour bands; export it as .lp or .mps",
        ));
    }
    let channels = Channels::new(instance, has_slots);
    let network = instance.network();
    let km = |mm: u64| mm as f64 / 1e6;
    writeln!(
        out,
        "# Nodes, links, demands and modes are their positions in the instance.\ndata;\n"
    )?;
    let goal = setup.problem.maximised().map_or(objective.as_str(), |_| "carried");
    writeln!(out, "param goal := \"{goal}\";")?;
    if !has_slots {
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
            let reach = if carrier.reach_mm == UNLIMITED { -1.0 } else { km(carrier.reach_mm) };
            let (width, cost, watts) =
                (carrier.width, carrier.cost, Price::Power.of_mode(instance, carrier.mode));
            for (number, _) in channels.of(index, carrier) {
                writeln!(out, "  {index} {number} {rate} {width} {reach} {cost} {watts}")?;
            }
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
    write_places(&channels, out)?;
    write_route_rules(&channels, objective.price(), out)?;
    write_protection(&channels, out)?;
    write_traffic(setup, out)?;
    write_taken(instance, objective, out)?;
    writeln!(out, "\nend;")
}

/// A channel is a demand's carrier, and under fibre continuity one fibre number.
struct Channels<'a> {
    instance: &'a Instance,
    fibres: Vec<Option<u32>>,
}

impl<'a> Channels<'a> {
    fn new(instance: &'a Instance, has_slots: bool) -> Self {
        let cores = instance.cores().filter(|_| has_slots);
        Self { instance, fibres: cores.map_or(vec![None], |cores| (0..cores).map(Some).collect()) }
    }

    /// A carrier's channels, each with its fibre and the number that tells it from the demand's others. That is
    /// the mode, or for a demand in slots -1. A listed route may give such a demand another width `n`, whose
    /// number is `-1 - n`. Each band adds 10^6, and each fibre 10^8.
    fn of(&self, demand: usize, carrier: &Carrier) -> impl Iterator<Item = (i64, Option<u32>)> {
        let number = match carrier.mode {
            Some(mode) => mode as i64,
            None if self.instance.width(demand, None) == Some(carrier.width) => -1,
            None => -1 - i64::from(carrier.width),
        } + 1_000_000 * carrier.band().unwrap_or(0) as i64;
        self.fibres
            .iter()
            .map(move |&fibre| (number + 100_000_000 * i64::from(fibre.unwrap_or(0)), fibre))
    }

    /// Every channel: its demand, its carrier, its fibre, and its two numbers as the data has them.
    fn all(&self) -> Vec<(usize, Carrier, Option<u32>, String)> {
        let mut all = Vec::new();
        for demand in 0..self.instance.demands().len() {
            for carrier in self.instance.carriers(demand) {
                all.extend(
                    self.of(demand, &carrier).map(|(number, fibre)| {
                        (demand, carrier, fibre, format!("{demand} {number}"))
                    }),
                );
            }
        }
        all
    }
}

/// Writes each channel's band and fibre.
fn write_places(channels: &Channels, out: &mut dyn Write) -> io::Result<()> {
    let all = channels.all();
    let in_bands = all.iter().filter(|(_, carrier, ..)| carrier.band().is_some());
    let windows = in_bands.map(|(_, carrier, _, channel)| {
        format!("{channel} {} {}", carrier.window().start, carrier.window().end)
    });
    section(out, "param : lowest beyond", windows)?;
    section(
        out,
        "param core",
        all.iter().filter_map(|(.., fibre, channel)| Some(format!("{channel} {}", (*fibre)?))),
    )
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
fn write_route_rules(channels: &Channels, price: Price, out: &mut dyn Write) -> io::Result<()> {
    let (instance, network) = (channels.instance, channels.instance.network());
    let arcs = 0..network.arcs().len();
    let [mut limits, mut closed, mut hops, mut costs] = [const { Vec::new() }; 4];
    let mut sums = BTreeMap::new();
    for (demand, carrier, fibre, channel) in channels.all() {
        let legal = LegalRoutes::new(instance, demand, &[carrier]);
        // The reach is already a column of CHANNELS.
        for limit in legal.limits().filter(|limit| limit.name != "reach") {
            let name = limit.name.to_owned() + &band_label(carrier.band());
            limits.push(format!("{channel} {name} {}", limit.most));
            sums.insert(name, limit);
        }
        let is_open = |arc| {
            legal.is_open(network, arc)
                && fibre.is_none_or(|fibre| fibre < instance.fibres_along(&[arc]))
        };
        closed.extend(
            arcs.clone().filter(|&arc| !is_open(arc)).map(|arc| format!("{channel} {arc}")),
        );
        for (index, route) in legal.listed().into_iter().flatten().enumerate() {
            hops.extend(route.iter().map(|arc| format!("{channel} {index} {arc}")));
            let cost = price.of_entry(instance, demand, &carrier, route);
            costs.extend((cost > 0.0).then(|| format!("{channel} {index} {cost}")));
        }
    }
    let amounts = sums.iter().flat_map(|(name, limit)| {
        arcs.clone().map(move |arc| format!("{name} {arc} {}", limit.of_arc(network, arc)))
    });
    section(out, "param : LIMITS : allowed", limits.into_iter())?;
    section(out, "param amount", amounts)?;
    section(out, "set CLOSED", closed.into_iter())?;
    section(out, "set LISTED_HOPS", hops.into_iter())?;
    section(out, "param entry_cost", costs.into_iter())
}

fn write_protection(channels: &Channels, out: &mut dyn Write) -> io::Result<()> {
    let instance = channels.instance;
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
            let fast = carriers.iter().flat_map(|one| channels.of(demand, one));
            as_fast.extend(fast.map(|(number, _)| format!("{working} {number}")));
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
