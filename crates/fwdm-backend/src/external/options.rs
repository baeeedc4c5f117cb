//! The options that fwdm sets for SCIP, Gurobi and CPLEX, and those that leave their proofs sound.

use crate::options::is_usual_tolerance;
use crate::{Algorithm, Error, Options};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Solver {
    Scip,
    Gurobi,
    Cplex,
}

impl Solver {
    pub fn name(self) -> &'static str {
        match self {
            Self::Scip => "scip",
            Self::Gurobi => "gurobi",
            Self::Cplex => "cplex",
        }
    }

    /// Its makers' Python package, on PyPI and as it is imported.
    pub fn package(self) -> &'static str {
        match self {
            Self::Scip => "pyscipopt",
            Self::Gurobi => "gurobipy",
            Self::Cplex => "cplex",
        }
    }
}

/// Names and values in the solver's own words. A later one overrides an earlier one.
pub(super) type Settings = Vec<(String, String)>;

/// The solvers' seeds end a little above this.
const SEEDS: u64 = 2_000_000_000;

/// In these lists, a name that ends in `*` stands for all that begin so. The solvers' own limits of
/// time and iterations are left out, as they are for HiGHS and CBC.
const SCIP: &str = "presolving/maxrounds presolving/maxrestarts presolving/abortfac \
    presolving/donotaggr presolving/donotmultaggr propagating/maxrounds propagating/maxroundsroot \
    misc/usesymmetry conflict/enable separating/maxrounds* separating/maxstallrounds* \
    separating/maxcuts* separating/poolfreq heuristics/* nodeselection/* branching/scorefunc \
    branching/scorefac branching/preferbinary lp/initalgorithm lp/resolvealgorithm lp/pricing \
    lp/scaling lp/presolving lp/threads limits/nodes limits/totalnodes limits/stallnodes \
    limits/solutions limits/bestsol limits/restarts limits/gap limits/absgap randomization/* \
    display/*";
/// The switches of one plug-in of these kinds, such as `separating/gomory/freq`.
const SCIP_PLUG_INS: [&str; 2] =
    ["presolving propagating separating branching", "freq priority maxrounds"];
const GUROBI: &str = "presolve prepasses presparsify predual predeprow aggregate aggfill symmetry \
    disconnected dualreductions cuts cutpasses cutaggpasses gomorypasses heuristics rins \
    submipnodes pumppasses zeroobjnodes minrelnodes norelheur* improvestart* startnodelimit \
    mipfocus varbranch branchdir method nodemethod simplexpricing normadjust degenmoves scaleflag \
    numericfocus integralityfocus quad nodelimit solutionlimit mipgap mipgapabs seed threads \
    concurrentmip nodefilestart nodefiledir outputflag logtoconsole logfile displayinterval";
const CPLEX: &str = "preprocessing.presolve preprocessing.aggregator preprocessing.numpass \
    preprocessing.symmetry preprocessing.repeatpresolve preprocessing.boundstrength \
    preprocessing.coeffreduce preprocessing.relax mip.cuts.* mip.limits.cutpasses \
    mip.limits.cutsfactor mip.limits.eachcutlimit mip.strategy.* emphasis.* lpmethod \
    simplex.dgradient simplex.pgradient read.scale mip.limits.nodes mip.limits.solutions \
    mip.tolerances.mipgap mip.tolerances.absmipgap randomseed threads parallel mip.display \
    mip.interval simplex.display barrier.display";

fn is_listed(list: &str, name: &str) -> bool {
    list.split(' ').any(|known| match known.strip_suffix('*') {
        Some(start) => name.starts_with(start),
        None => name == known,
    })
}

pub(super) fn is_harmless(solver: Solver, name: &str, value: &str) -> bool {
    let (name, harmless, tolerances) = match solver {
        Solver::Scip => (name.to_owned(), SCIP, "numerics/feastol numerics/dualfeastol"),
        // Gurobi ignores case and underscores.
        Solver::Gurobi => (
            name.to_ascii_lowercase().replace('_', ""),
            GUROBI,
            "feasibilitytol optimalitytol intfeastol",
        ),
        Solver::Cplex => (
            name.to_owned(),
            CPLEX,
            "simplex.tolerances.feasibility simplex.tolerances.optimality mip.tolerances.integrality",
        ),
    };
    match (solver, &name.split('/').collect::<Vec<_>>()[..]) {
        _ if is_listed(tolerances, &name) => is_usual_tolerance(value),
        (Solver::Scip, [kind, _, switch]) if is_listed(SCIP_PLUG_INS[0], kind) => {
            is_listed(SCIP_PLUG_INS[1], switch)
        }
        // The first-order method, 6, is inexact.
        (Solver::Gurobi, ["method"]) => value.parse().is_ok_and(|method: i32| method < 6),
        (Solver::Gurobi, [name]) if name.ends_with("cuts") => true,
        _ => is_listed(harmless, &name),
    }
}

/// fwdm's own settings, and then the user's.
pub(super) fn settings(
    solver: Solver,
    options: &Options,
    is_milp: bool,
) -> Result<Settings, Error> {
    let [threads, seed, gap, time] = match solver {
        Solver::Scip => {
            ["lp/threads", "randomization/randomseedshift", "limits/gap", "limits/time"]
        }
        Solver::Gurobi => ["Threads", "Seed", "MIPGap", "TimeLimit"],
        Solver::Cplex => ["threads", "randomseed", "mip.tolerances.mipgap", "timelimit"],
    };
    let most_threads = if solver == Solver::Scip { 64 } else { 1024 };
    let mut settings = vec![
        (threads.to_owned(), options.threads.min(most_threads).to_string()),
        (seed.to_owned(), (options.seed % SEEDS).to_string()),
        (gap.to_owned(), options.gap.min(1.0).to_string()),
    ];
    settings.extend(options.time_left().map(|left| (time.into(), left.as_secs_f64().to_string())));
    let fixed = fixed(solver, options.algorithm, is_milp).into_iter();
    settings.extend(fixed.map(|(name, value)| (name.into(), value.into())));
    for (name, value) in &options.pass_through {
        check_spelling(solver, name, value)?;
        settings.push((name.clone(), value.clone()));
    }
    Ok(settings)
}

fn fixed(solver: Solver, algorithm: Algorithm, is_milp: bool) -> Vec<(&'static str, &'static str)> {
    let barrier = |name, value| (algorithm == Algorithm::InteriorPoint).then_some((name, value));
    match solver {
        // SoPlex has no interior-point method.
        Solver::Scip if is_milp => Vec::new(),
        // SCIP has duals only if it hands the LP to SoPlex as it is.
        Solver::Scip => vec![
            ("presolving/maxrounds", "0"),
            ("propagating/maxrounds", "0"),
            ("propagating/maxroundsroot", "0"),
            ("misc/usesymmetry", "0"),
            ("misc/scaleobj", "FALSE"),
        ],
        // Their default integrality tolerance, 1e-5, is as loose as that of `Model::check`.
        Solver::Gurobi => {
            [("IntFeasTol", "1e-6")].into_iter().chain(barrier("Method", "2")).collect()
        }
        Solver::Cplex => {
            let method = if is_milp { "mip.strategy.startalgorithm" } else { "lpmethod" };
            [("mip.tolerances.integrality", "1e-6")]
                .into_iter()
                .chain(barrier(method, "4"))
                .collect()
        }
    }
}

/// Refuses text that would be read as a pattern, a comment or a second option.
fn check_spelling(solver: Solver, name: &str, value: &str) -> Result<(), Error> {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "/._-".contains(c);
    if name.is_empty() || !name.chars().all(is_plain) {
        return Err(Error::unknown_option(solver.name(), name));
    }
    let is_scip = solver == Solver::Scip;
    if is_scip && ["display/verblevel", "display/relevantstats", "misc/catchctrlc"].contains(&name)
    {
        return Err(Error::BadOption(format!("fwdm needs the scip option {name} as it is")));
    }
    if value.is_empty() || value.contains(char::is_control) || is_scip && value.contains([' ', '#'])
    {
        return Err(Error::bad_value(solver.name(), name, value));
    }
    Ok(())
}
