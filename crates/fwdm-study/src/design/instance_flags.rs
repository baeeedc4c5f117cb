//! A solver may not change its instance, since its bound would then hold for another one.

use crate::error::{Result, fail};
use crate::manifest::{Kind, Solver};

/// The flags that change an instance or how it is read. A test compares them with `fwdm solve -h`.
const FLAGS: &[&str] = &[
    "--name",
    "--duplex",
    "--scale",
    "--slot-ghz",
    "--guard-slots",
    "--max-slots",
    "--modes",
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
