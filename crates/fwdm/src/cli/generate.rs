//! `fwdm generate`.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{bail, ensure};
use fwdm::Instance;
use fwdm::io::{Pairs, Source, TOPOLOGIES, Workload};

use crate::input::ReadArgs;
use crate::output::{check_destinations, emit};

/// Unless told otherwise, every pair gets a demand, up to this many.
const MOST_BY_DEFAULT: u64 = 1000;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  fwdm generate nsfnet --demands 40 --seed 7 -o nsfnet-40.json
  fwdm generate Geant2012.gml --demands 500 --duplex -o geant.json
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
    ensure!(
        !args.read.changes_demands(),
        "--scale and --unit do not apply to drawn demands; pass --min-gbps and --max-gbps"
    );
    let inputs = args.given.iter().chain(&args.topology).chain(args.read.files());
    check_destinations(inputs, &args.output)?;
    let topology = args.topology()?;
    let (nodes, duplex) = (topology.nodes().len() as u64, topology.duplex());
    let joined = fwdm::io::pair_count(&topology, duplex);
    let all = nodes * nodes.saturating_sub(1) / if duplex { 2 } else { 1 };
    if joined < all {
        eprintln!("warning: a route joins only {joined} of the {all} pairs; no other is drawn");
    }
    if !topology.demands().is_empty() {
        eprintln!("warning: the topology's own demands are replaced");
    }
    let pairs = match args.pairs {
        PairsArg::Distinct => Pairs::Distinct,
        PairsArg::Repeated => Pairs::Repeated,
        PairsArg::Groomed => Pairs::Groomed,
    };
    let demands = args.demands.unwrap_or(joined.clamp(1, MOST_BY_DEFAULT) as usize);
    let workload =
        Workload::new(demands, args.seed).pairs(pairs).gbps(args.min_gbps..=args.max_gbps);
    let mut instance = workload.draw(&topology)?;
    if let Some(name) = args.read.name {
        let mut renamed = instance.to_builder();
        renamed.name = name;
        instance = renamed.build()?;
    }
    eprintln!("generated {}", fwdm::io::summary(&instance));
    if let Some(obstacle) = instance.limits_reach().then(|| instance.obstacle()).flatten() {
        eprintln!("warning: {obstacle}");
    }
    emit(args.output.as_deref(), &fwdm::io::instance_json(&instance))?;
    Ok(ExitCode::SUCCESS)
}

impl Args {
    fn topology(&self) -> anyhow::Result<Instance> {
        let path = self.given.clone().or(self.topology.clone()).unwrap_or("nsfnet".into());
        let made = match (self.nodes, path.to_str().and_then(fwdm::io::builtin_topology)) {
            (Some(nodes), _) => fwdm::io::geometric_topology(nodes, self.seed)?,
            (None, Some(builtin)) => builtin,
            (None, None) if path.exists() => return self.read.load_network(&Source::open(path)?),
            (None, None) => {
                bail!(
                    "{}: no such file, and not a built-in topology ({})",
                    path.display(),
                    TOPOLOGIES.join(", ")
                )
            }
        };
        // As a file, it takes the flags that change an instance like any other.
        let source = Source::new(made.name(), fwdm::io::instance_json(&made));
        self.read.load_network(&source)
    }
}
