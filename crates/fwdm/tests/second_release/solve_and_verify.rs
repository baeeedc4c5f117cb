//! What `fwdm solve INPUT... --solver ilp-flow --backend cbc -o plan.json` and then
//! `fwdm verify INPUT... --plan plan.json` do. Usage: solve_and_verify INPUT...

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use fwdm::io::{PlanOptions, Verdict, read_instance, read_plan, write_outcome};
use fwdm::{Silent, SolverOptions};

pub(crate) fn run(inputs: &[PathBuf], plan: &Path) -> Result<Verdict, Box<dyn Error>> {
    let instance = read_instance(inputs)?;

    let mut options = SolverOptions::new("ilp-flow".parse()?);
    options.backend = fwdm::backend::by_name("cbc")?;
    let outcome = options.solve(&instance, &options.solver.default_limits(None), &Silent)?;
    write_outcome(plan, &instance, &outcome, &PlanOptions::new(options.solver.as_str()))?;

    Ok(read_plan(plan, &instance)?.verdict(&instance))
}

fn main() -> Result<ExitCode, Box<dyn Error>> {
    let inputs: Vec<_> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let verdict = run(&inputs, Path::new("plan.json"))?;
    print!("{verdict}");
    Ok(if verdict.is_valid() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
