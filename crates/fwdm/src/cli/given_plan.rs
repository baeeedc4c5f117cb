//! The `--plan` that `verify` and `report` take, and the `--start` of a formulation.

use std::path::Path;

use super::host::Host;
use crate::io::PlanFile;
use crate::{Instance, Plan, SolverName, Violation, verify};
use anyhow::{Context, bail};
use fwdm_model::terminal::warn;

/// Its warnings go to the host.
pub fn read(path: &Path, instance: &Instance, host: &dyn Host) -> anyhow::Result<PlanFile> {
    let file = crate::io::parse_plan(&host.open(path)?, instance)?;
    for warning in &file.warnings {
        host.warn(&format!("{}: {warning}", path.display()));
    }
    Ok(file)
}

/// Like `read`, for a plan that must be valid. What the file claims about it does not matter.
pub fn read_valid(path: &Path, instance: &Instance, host: &dyn Host) -> anyhow::Result<Plan> {
    let (plan, name) = (read(path, instance, host)?.outcome.plan, path.display());
    let plan = plan.with_context(|| format!("{name}: it holds no plan"))?;
    match verify(instance, &plan).first() {
        Some(violation) => bail!("{name}: the plan is invalid: {violation}"),
        None => Ok(plan),
    }
}

/// Says so where the violations suggest that the plan is for the instance under other flags.
pub fn hint_at_flags(path: &Path, file: &PlanFile, violations: &[Violation]) {
    // fwdm writes only valid plans, so one of its own that fails may be for another instance.
    let is_ours = file.solver.as_ref().is_some_and(|name| name.parse::<SolverName>().is_ok());
    if file.plan().is_some()
        && violations.iter().any(|violation| is_ours || violation.rule == "mode")
    {
        warn(&format!(
            "{}: if it was solved with flags such as --modes, --modulations, --protect, --routes, --objective, --scale or --duplex, give the same here",
            path.display()
        ));
    }
}
