//! Rate selection, the paper's heuristics, the bounds and the search's kernel.

use std::path::Path;
use std::time::Duration;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use fwdm_bound::{Cut, Flow};
use fwdm_heuristics::{Greedy, InstructionSet, KPaths, Search};
use fwdm_io::{Workload, geometric_topology};
use fwdm_model::{Instance, Limits, RateSelector, Silent, Solver, TieRule};

fn usnet() -> Instance {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../instances/paper/usnet-552-a.json");
    fwdm_io::read_instance(&[path]).unwrap()
}

fn rate_selection(criterion: &mut Criterion) {
    let instance = usnet();
    for (name, tie) in [("paper", TieRule::Paper), ("cost", TieRule::Cost)] {
        criterion.bench_function(&format!("usnet-552-a/rates-{name}"), |bencher| {
            bencher.iter(|| {
                let mut selector = RateSelector::new(&instance);
                (0..instance.demands().len())
                    .map(|demand| selector.select(demand, tie).len())
                    .sum::<usize>()
            });
        });
    }
}

fn heuristics_and_bounds(criterion: &mut Criterion) {
    let instance = usnet();
    let solvers: [&dyn Solver; 5] =
        [&KPaths::shortest_path(), &KPaths::new(5), &Greedy::new(5), &Cut::new(), &Flow::new()];
    for solver in solvers {
        criterion.bench_function(&format!("usnet-552-a/{}", solver.name()), |bencher| {
            bencher.iter(|| solver.solve(&instance, &Limits::default(), &Silent).unwrap());
        });
    }
}

/// Whole steps of the search with each instruction set, at a target that it does not reach.
fn steps(criterion: &mut Criterion, name: &str, instance: &Instance, first_steps: u64) {
    const STEPS: u64 = 10_000;
    let clock = Limits::default().start();
    let mut group = criterion.benchmark_group(format!("{name}/steps"));
    group.throughput(Throughput::Elements(STEPS));
    for set in InstructionSet::available().into_iter().rev() {
        let search = Search::new().instruction_set(set);
        let run = search.start(instance, &Limits::default().seed(1), &Silent).unwrap();
        run.first_plan().unwrap();
        let mut worker = run.worker(0).unwrap();
        worker.run(first_steps, &clock);
        group.bench_function(set.name(), |bencher| bencher.iter(|| worker.run(STEPS, &clock)));
        assert!(!run.is_settled(), "the search must still have had work to do");
    }
}

fn kernel(criterion: &mut Criterion) {
    let network = geometric_topology(500, 1).unwrap();
    steps(criterion, "500-nodes", &Workload::new(5000, 1).draw(&network).unwrap(), 200_000);
    let Some(data) = std::env::var_os("FWDM_DATA") else {
        return eprintln!("skipped Y.4.60.1: FWDM_DATA is not set");
    };
    let files = ["Y.4_seed=1.net", "Y.4.60_seed=1.trf"]
        .map(|name| Path::new(&data).join("bench/rwa").join(name));
    steps(criterion, "Y.4.60.1", &fwdm_io::read_instance(&files).unwrap(), 500_000);
}

criterion_group! {
    name = parts;
    config = Criterion::default().sample_size(20).warm_up_time(Duration::from_millis(300)).measurement_time(Duration::from_secs(1));
    targets = rate_selection, heuristics_and_bounds, kernel
}
criterion_main!(parts);
