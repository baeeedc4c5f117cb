//! A solver may not change its instance, since its bound would then hold for another one.

use fwdm_model::Goal;

use crate::error::{Result, fail};
use crate::manifest::{Case, Kind, Solver};

/// The flags that change an instance or how it is read. A test compares them with `fwdm solve -h`.
const FLAGS: &[&str] = &[
    "--name",
    "--duplex",
    "--scale",
    "--slot-ghz",
    "--guard-slots",
    "--max-slots",
    "--modes",
    "--modulations",
    "--no-split",
    "--protect",
    "--protect-where-possible",
    "--reserved",
    "--keep",
    "--max-hops",
    "--routes",
    "--bands",
    "--cores",
    "--fibre-continuity",
    "--gn-model",
    "--span-km",
    "--loss-db-km",
    "--noise-figure-db",
    "--launch-dbm",
    "--node-loss-db",
    "--margin-db",
    "--crosstalk-db-km",
    "--neighbours",
    "--fixed-grid",
    "--missing-km",
    "--format",
    "--unit",
    "--length-unit",
    "--first-node",
    "--links",
    "--no-link",
    "--positions",
    "--columns",
    "--sheet",
    "--layer",
    "--decimal",
    "--encoding",
];

pub fn check(solver: &Solver) -> Result<()> {
    let mut flags = solver.words.iter().filter_map(|word| word.split('=').next());
    match flags.find(|flag| FLAGS.contains(flag)).filter(|_| solver.kind != Kind::Outside) {
        Some("--fixed-grid") => fail!("for a fixed grid, give the solver `modes = [\"NAME\"]`"),
        Some(flag) => fail!("{flag} changes the instance, so it belongs under [[instances]]"),
        None => Ok(()),
    }
}

/// The objective is the instance's to say. Only a formulation may minimise a price in place of `slots`.
pub fn check_objective(solver: &Solver, case: &Case) -> Result<()> {
    let words: Vec<_> = solver.words.iter().flat_map(|word| word.splitn(2, '=')).collect();
    let mut named = words.windows(2).filter(|pair| pair[0] == "--objective").map(|pair| pair[1]);
    let may_price =
        case.objective() == Goal::Slots && words.iter().any(|word| word.starts_with("ilp-"));
    let is_other = |goal: Goal| goal != case.objective() && !(may_price && goal.is_priced());
    let differs = |word: &&str| word.parse().is_ok_and(is_other);
    match named.find(differs).filter(|_| solver.kind != Kind::Outside) {
        Some(word) => fail!(
            "--objective {word} changes the instance {}, so it belongs under [[instances]]",
            case.name
        ),
        None => Ok(()),
    }
}
