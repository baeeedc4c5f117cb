//! The flags that say what is simulated.

use std::path::PathBuf;

use anyhow::{bail, ensure};

use super::choice::MetricName;
use super::host::Host;
use super::input::{InputArgs, ReadArgs};
use super::list::{Decimals, LONGEST_LIST, List, list, loads, rates, shares};
use crate::io::TraceFile;
use crate::io::limits::{MAX_ENTRIES, MAX_FILE_BYTES};
use crate::simulate::{Arrivals, Policy, Simulation};
use crate::{Features, Instance, Traffic};

const REQUESTS: &str = "The requests";

#[derive(clap::Args)]
pub struct SimulationArgs {
    /// The load on the whole network, or several, such as 150,200 or 150-250/25
    #[arg(long, value_name = "ERLANGS", value_parser = loads, allow_negative_numbers = true)]
    load: Vec<Decimals>,
    /// Find each policy's load at this blocking, such as 0.001 or 0.1%
    #[arg(long, value_name = "BLOCKING", value_parser = share)]
    target: Option<f64>,
    /// Add a lower bound on the blocking of all policies, and with --target the most load that any can carry
    #[arg(long)]
    bound: bool,
    /// auto, ksp-ff, ff-ksp, exact-fit, best-fit, mscl or ksp-mscl; several meet the same requests [default: auto]
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    policy: Vec<Policy>,
    /// Routes between two nodes; auto has its own [default: 5]
    #[arg(short, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=10_000))]
    k: Option<u16>,
    /// What makes those routes short [default: hops]
    #[arg(long, value_enum)]
    metric: Option<MetricName>,
    /// Before a request is blocked, move lightpaths to make room: by placing all anew for a first fit,
    /// and by a search for any other policy
    #[arg(long)]
    repack: bool,
    /// Verify all live lightpaths after every event, which is slow
    #[arg(long)]
    check: bool,
    /// Threads; the results do not depend on them [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,

    /// How the ends of requests are drawn [default: demands, if the instance has any]
    #[arg(long, value_enum, help_heading = REQUESTS)]
    pairs: Option<PairsArg>,
    /// The lowest rate [default: 25, or each demand's own]
    #[arg(long, value_name = "GBPS", help_heading = REQUESTS)]
    min_gbps: Option<u32>,
    /// The highest rate [default: 100, or each demand's own]
    #[arg(long, value_name = "GBPS", help_heading = REQUESTS)]
    max_gbps: Option<u32>,
    /// Draw each rate from a list instead, such as 12.5,100,400 or 100-1200/100
    #[arg(long, value_name = "LIST", value_parser = rates, conflicts_with_all = ["min_gbps", "max_gbps"], help_heading = REQUESTS)]
    gbps: Option<Decimals>,
    /// Draw requests in slots instead, with widths from a list such as 1-8
    #[arg(long, value_name = "LIST", value_parser = list, conflicts_with_all = ["min_gbps", "max_gbps", "gbps"], help_heading = REQUESTS)]
    slots: Option<List>,
    /// How often each size of that list is drawn, such as 5,3,2 or 0.5,0.3,0.2 or 1/3,2/3 [default: all alike]
    #[arg(long, value_name = "LIST", value_parser = shares, help_heading = REQUESTS)]
    shares: Option<Decimals>,
    /// Draw a holding time again if it is above so many means; --load stays the nominal one
    #[arg(long, value_name = "MEANS", help_heading = REQUESTS)]
    max_holding: Option<f64>,
    /// Requests at the start of each run that do not count [default: 3000, or as a trace says]
    #[arg(long, value_name = "N", help_heading = REQUESTS)]
    warm_up: Option<u64>,
    /// Requests of each run that count [default: 10000]
    #[arg(long, value_name = "N", help_heading = REQUESTS)]
    requests: Option<u64>,
    /// Independent runs at each load [default: 10]
    #[arg(long, value_name = "N", help_heading = REQUESTS)]
    runs: Option<usize>,
    /// One seed gives one set of requests [default: 0]
    #[arg(long, value_name = "N", help_heading = REQUESTS)]
    seed: Option<u64>,
    /// Take the requests from a table instead
    #[arg(long, value_name = "FILE", help_heading = REQUESTS, conflicts_with_all = ["load", "target",
        "pairs", "min_gbps", "max_gbps", "gbps", "slots", "shares", "max_holding", "requests", "runs", "seed", "write_trace"])]
    pub trace: Option<PathBuf>,
    /// Write the requests of all runs, at the one --load, as CSV
    #[arg(long, value_name = "FILE", help_heading = REQUESTS)]
    pub write_trace: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum PairsArg {
    /// All ordered pairs of nodes alike
    Uniform,
    /// In proportion to the instance's demands
    Demands,
}

fn share(text: &str) -> Result<f64, &'static str> {
    let number = |text: &str| text.trim().parse::<f64>().ok();
    // As text, so that 0.7% is 0.007 exactly.
    let percent = |text: &str| number(&format!("{}e-2", number(text)?));
    let share = text.strip_suffix('%').map_or_else(|| number(text), percent);
    let share = share.filter(|share| *share > 0.0 && *share < 1.0);
    share.ok_or("expected a share between 0 and 1, such as 0.001 or 0.1%")
}

/// The flags, once the files that they name are read.
pub struct Setting {
    args: SimulationArgs,
    read: ReadArgs,
    trace: Option<TraceFile>,
}

impl Setting {
    /// Replaces the policies that the flags name.
    #[must_use]
    pub fn policies(mut self, policies: Vec<Policy>) -> Self {
        self.args.policy = policies;
        self
    }

    /// The simulation. It also writes the trace, if one is asked for.
    pub fn simulation<'a>(
        self,
        instance: &'a Instance,
        host: &dyn Host,
    ) -> anyhow::Result<Simulation<'a>> {
        self.args.simulation(instance, &self.read, self.trace, host)
    }
}

impl SimulationArgs {
    pub fn load(self, input: &InputArgs, host: &dyn Host) -> anyhow::Result<(Instance, Setting)> {
        let (instance, trace) = input.load_for_simulation(self.trace.as_deref(), host)?;
        Ok((instance, Setting { args: self, read: input.read.clone(), trace }))
    }

    fn simulation<'a>(
        &self,
        instance: &'a Instance,
        read: &ReadArgs,
        trace: Option<TraceFile>,
        host: &dyn Host,
    ) -> anyhow::Result<Simulation<'a>> {
        let mut all = Simulation::new(instance);
        if !self.policy.is_empty() {
            all.policies.clone_from(&self.policy);
        }
        let is_auto = all.policies.iter().all(|policy| policy.name() == "auto");
        if is_auto && (self.k.is_some() || self.metric.is_some()) {
            host.warn("auto has its own routes, so -k and --metric have no effect on it");
        }
        all.loads = self.load.iter().flat_map(|loads| &loads.0).copied().collect();
        (all.target, all.max_holding) = (self.target, self.max_holding);
        (all.bound, all.repack, all.check) = (self.bound, self.repack, self.check);
        all.k = self.k.map_or(all.k, usize::from);
        all.metric = self.metric.map_or(all.metric, Into::into);
        all.threads = self.threads.map_or(all.threads, usize::from);
        all.warm_up = self.warm_up.unwrap_or(all.warm_up);
        all.requests = self.requests.unwrap_or(all.requests);
        all.runs = self.runs.unwrap_or(all.runs);
        all.seed = self.seed.unwrap_or(all.seed);
        all.sizes = self.sizes()?;
        all.shares = self.shares.iter().flat_map(|shares| &shares.0).copied().collect();
        all.arrivals = self.arrivals(trace).unwrap_or(all.arrivals);
        let copies_demands = all.arrivals == Arrivals::Demands && all.sizes.is_empty();
        ensure!(
            read.scale.is_none() || copies_demands || self.trace.is_some(),
            "--scale: it has no effect, as the sizes are drawn; pass --min-gbps and --max-gbps"
        );
        // The reader has protected the demands already.
        if all.arrivals != Arrivals::Demands {
            ensure!(
                !read.rules.protect.protect_where_possible,
                "--protect-where-possible applies only to requests that follow the instance's demands"
            );
            ensure!(
                read.rules.routes.is_none()
                    && (read.rules.max_hops.is_none() || self.trace.is_some()),
                "--routes and --max-hops apply only to requests that follow the instance's demands; `fwdm generate` draws one for every pair"
            );
            if read.rules.max_hops.is_none() && !instance.features().is_subset(Features::VERSION_2)
            {
                host.warn("the requests do not follow the instance's demands, so those demands' routes, max_hops and avoid do not hold for them");
            }
            all.protection = read.rules.protect.protection();
        }
        self.write_trace(&all)?;
        Ok(all)
    }

    fn sizes(&self) -> anyhow::Result<Vec<Traffic>> {
        Ok(match (&self.gbps, &self.slots, self.min_gbps, self.max_gbps) {
            (Some(rates), ..) => rates.0.iter().copied().map(Traffic::Gbps).collect(),
            (_, Some(widths), ..) => widths.0.iter().copied().map(Traffic::Slots).collect(),
            (.., None, None) => Vec::new(),
            (.., least, most) => {
                let usual = Simulation::USUAL_GBPS;
                let (least, most) = (least.unwrap_or(*usual.start()), most.unwrap_or(*usual.end()));
                ensure!(least <= most, "--min-gbps, {least}, is above --max-gbps, {most}");
                ensure!(
                    ((most - least) as usize) < LONGEST_LIST,
                    "there are at most {LONGEST_LIST} rates"
                );
                (least..=most).map(|gbps| Traffic::Gbps(gbps.into())).collect()
            }
        })
    }

    fn arrivals(&self, trace: Option<TraceFile>) -> Option<Arrivals> {
        let Some(mut trace) = trace else {
            return self.pairs.map(|pairs| match pairs {
                PairsArg::Uniform => Arrivals::Uniform,
                PairsArg::Demands => Arrivals::Demands,
            });
        };
        for (number, request) in trace.runs.iter_mut().flat_map(|run| (0..).zip(run)) {
            request.counted = self.warm_up.map_or(request.counted, |warm_up| number >= warm_up);
        }
        Some(Arrivals::Trace(trace.runs))
    }

    fn write_trace(&self, simulation: &Simulation) -> anyhow::Result<()> {
        let Some(path) = &self.write_trace else { return Ok(()) };
        let [load] = simulation.loads[..] else { bail!("--write-trace needs exactly one --load") };
        let each = simulation.warm_up.saturating_add(simulation.requests);
        ensure!(
            each.saturating_mul(simulation.runs as u64) < MAX_ENTRIES as u64,
            "a trace has fewer than {MAX_ENTRIES} requests in all; lower --runs or --requests"
        );
        let text = crate::io::trace_csv(simulation.instance, &simulation.trace(load)?);
        ensure!(
            text.len() <= MAX_FILE_BYTES,
            "the trace would be over the limit of {} MiB for a file; lower --runs or --requests",
            MAX_FILE_BYTES >> 20
        );
        Ok(crate::io::write_atomic(path, text)?)
    }
}
