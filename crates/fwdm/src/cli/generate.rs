//! `fwdm generate`.

use std::path::PathBuf;
use std::process::ExitCode;

use crate::io::{Pairs, Source, TOPOLOGIES, Workload};
use crate::{Instance, caps};
use anyhow::{bail, ensure};

use super::host::{Host, Terminal};
use super::input::ReadArgs;
use super::list::{List, list};
use super::output::{check_destinations, emit};

/// Unless told otherwise, every pair gets a demand, up to this many.
const MOST_BY_DEFAULT: u64 = 1000;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  fwdm generate nsfnet --demands 40 --seed 7 -o nsfnet-40.json
  fwdm generate Geant2012.gml --demands 500 --duplex -o geant.json
  fwdm generate usnet --modes adaptive --gbps 100,200,400 --guard-slots 1 -o adaptive.json
  fwdm generate nsfnet --modulations standard --protect link --used-slots 100 -o rmsa.json
  fwdm generate --nodes 500 --demands 5000 -o large.json")]
pub struct Args {
    /// six, nsfnet, usnet, or a file in any supported format [default: nsfnet]
    #[arg(value_name = "TOPOLOGY", group = "network")]
    given: Option<PathBuf>,
    /// The same as TOPOLOGY
    #[arg(long, value_name = "TOPOLOGY", group = "network")]
    topology: Option<PathBuf>,
    /// Draw the topology too: a random geometric network of this many nodes
    #[arg(long, value_name = "N", group = "network")]
    nodes: Option<usize>,
    /// Use a ring of this many nodes, 100 km apart
    #[arg(long, value_name = "N", group = "network")]
    ring: Option<usize>,
    /// Demands to draw [default: one for each pair, at most 1000]
    #[arg(short = 'n', long, value_name = "N")]
    demands: Option<usize>,
    /// One seed gives one instance
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// How the ends of demands are drawn
    #[arg(long, value_enum, default_value_t = PairsArg::Distinct)]
    pairs: PairsArg,
    /// The lowest rate
    #[arg(long, value_name = "GBPS", default_value_t = 1)]
    min_gbps: u32,
    /// The highest rate
    #[arg(long, value_name = "GBPS", default_value_t = 1000)]
    max_gbps: u32,
    /// Draw each rate from a list instead, such as 100,200,400 or 100-1200/100
    #[arg(long, value_name = "LIST", value_parser = list, conflicts_with_all = ["min_gbps", "max_gbps"])]
    gbps: Option<List>,
    /// Draw demands in slots instead, with widths from a list such as 1-32
    #[arg(long, value_name = "LIST", value_parser = list, conflicts_with_all = ["min_gbps", "max_gbps", "gbps"])]
    slots: Option<List>,
    /// Draw each link's number of fibres from a list, such as 3,7
    #[arg(long, value_name = "LIST", value_parser = list, conflicts_with_all = ["cores", "crosstalk_db_km"])]
    fibres: Option<List>,
    /// Draw each demand's value, for --objective traffic, from a list such as 1-10
    #[arg(long, value_name = "LIST", value_parser = list)]
    values: Option<List>,
    /// Reserve about a third of the lowest N slots of each fibre, as on a network in use
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=i64::from(caps::MAX_RESERVED_SLOT)))]
    used_slots: Option<u32>,
    /// Where to write the instance [default: standard output]
    #[arg(short, long, value_name = "INSTANCE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    read: ReadArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum PairsArg {
    /// No pair twice
    Distinct,
    /// With repetition; demands on one pair stay separate
    Repeated,
    /// With repetition; the rates on one pair are added up, as in the paper
    Groomed,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let inputs = args.given.iter().chain(&args.topology).chain(args.read.files());
    check_destinations(inputs, &args.output)?;
    emit(args.output.as_deref(), &crate::io::instance_json(&args.draw(&Terminal)?))?;
    Ok(ExitCode::SUCCESS)
}

impl Args {
    pub fn draw(&self, host: &dyn Host) -> anyhow::Result<Instance> {
        ensure!(
            !self.read.changes_demands(),
            "--scale and --unit do not apply to drawn demands; pass --min-gbps and --max-gbps"
        );
        let rules = &self.read.rules.protect;
        ensure!(
            self.read.rules.keep.is_none(),
            "--keep does not apply to drawn demands; draw them, then run `fwdm solve OLD NEW --keep PLAN`"
        );
        ensure!(
            !rules.protect_where_possible || rules.protection().is_some(),
            "--protect-where-possible needs --protect link or --protect node"
        );
        let topology = self.topology(host)?;
        let (nodes, duplex) = (topology.nodes().len() as u64, topology.duplex());
        let joined = crate::io::pair_count(&topology, duplex);
        let all = nodes * nodes.saturating_sub(1) / if duplex { 2 } else { 1 };
        if joined < all {
            host.warn(&format!(
                "a route joins only {joined} of the {all} pairs; no other is drawn"
            ));
        }
        if !topology.demands().is_empty() {
            host.warn("the topology's own demands are replaced");
        }
        if !topology.fixed().is_empty() {
            host.warn("its fixed lightpaths go with its demands");
        }
        let protection = rules.protection().filter(|_| !rules.protect_where_possible);
        let workload = protection.into_iter().fold(self.workload(), Workload::protection);
        let drawable = workload.pair_count(&topology);
        if drawable < joined {
            let limit = if protection.is_some() {
                "two disjoint routes within reach join"
            } else {
                "the modes reach"
            };
            host.warn(&format!("{limit} only {drawable} of the {joined} pairs; no other is drawn"));
        }
        let demands = self.demands.unwrap_or(drawable.clamp(1, MOST_BY_DEFAULT) as usize);
        let mut instance = workload.demands(demands).draw(&topology)?;
        let limits_routes = self.read.rules.max_hops.is_some() || self.read.rules.routes.is_some();
        if rules.protect_where_possible || limits_routes {
            let reading = self.read.reader_of_drawn(host)?.parse(&[as_file(&instance)])?;
            reading.warnings.iter().for_each(|warning| host.warn(warning));
            instance = reading.instance;
        }
        if let Some(name) = &self.read.name {
            let mut renamed = instance.to_builder();
            renamed.name.clone_from(name);
            instance = renamed.build()?;
        }
        host.tell(&format!("generated {}", crate::io::summary(&instance)));
        let may_be_stuck = limits_routes || instance.max_slots().is_some();
        if let Some(obstacle) = may_be_stuck.then(|| instance.obstacle()).flatten() {
            host.warn(&obstacle);
        }
        Ok(instance)
    }

    /// All but the number of demands and their protection.
    fn workload(&self) -> Workload {
        let workload = Workload::new(0, self.seed).pairs(match self.pairs {
            PairsArg::Distinct => Pairs::Distinct,
            PairsArg::Repeated => Pairs::Repeated,
            PairsArg::Groomed => Pairs::Groomed,
        });
        let workload = match (self.gbps.clone(), self.slots.clone()) {
            (Some(gbps), _) => workload.gbps_among(gbps.0),
            (_, Some(widths)) => workload.slots_among(widths.0),
            _ => workload.gbps(self.min_gbps..=self.max_gbps),
        };
        let workload =
            self.values.iter().fold(workload, |all, list| all.values_among(list.0.clone()));
        let workload = workload.used_slots(self.used_slots.unwrap_or(0));
        self.fibres.iter().fold(workload, |workload, list| workload.fibres_among(list.0.clone()))
    }

    fn topology(&self, host: &dyn Host) -> anyhow::Result<Instance> {
        let path = self.given.clone().or(self.topology.clone()).unwrap_or("nsfnet".into());
        let made =
            match (self.nodes, self.ring, path.to_str().and_then(crate::io::builtin_topology)) {
                (Some(nodes), ..) => crate::io::geometric_topology(nodes, self.seed)?,
                (_, Some(nodes), _) => crate::io::ring_topology(nodes)?,
                (.., Some(builtin)) => builtin,
                _ if host.has(&path) => return self.read.load_network(&host.open(&path)?, host),
                _ => {
                    bail!(
                        "{}: no such file, and not a built-in topology ({})",
                        path.display(),
                        TOPOLOGIES.join(", ")
                    )
                }
            };
        self.read.load_network(&as_file(&made), host)
    }
}

/// Turns an instance into a file, so that the reader applies the flags that change an instance.
fn as_file(instance: &Instance) -> Source {
    Source::new(instance.name(), crate::io::instance_json(instance))
}
