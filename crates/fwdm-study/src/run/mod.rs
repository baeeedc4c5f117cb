//! Carrying out runs on this machine.

mod cores;
mod execute;
mod judge;
mod progress;
mod supervise;
mod system;

use std::sync::mpsc;
use std::thread;

pub use execute::Runner;
pub use supervise::supervise;
pub use system::{ask_fwdm, die_with_study};

use crate::error::{Result, fail};
use crate::manifest::Run;
use cores::Cores;
use progress::Progress;

/// Does these runs in order, as many at once as the cores and `jobs` allow.
pub fn side_by_side(runner: &Runner, pending: &[&Run], jobs: Option<usize>) -> Result<()> {
    let solvers = &runner.manifest.solvers;
    let threads = |run: &Run| solvers[run.solver].limits.threads;
    let mut cores = Cores::of_this_machine(jobs);
    if let Some(run) = pending.iter().find(|run| cores.room(threads(run)) == 0) {
        let (label, threads, cores) = (&solvers[run.solver].label, threads(run), system::cores());
        fail!("{label} is to use {threads} threads, but only {cores} cores are available here");
    }
    let room = solvers.iter().map(|solver| cores.room(solver.limits.threads)).collect();
    let mut progress = Progress::new(runner.manifest, pending, room);
    let (results, inbox) = mpsc::channel();
    thread::scope(|scope| {
        let (mut waiting, mut running) = (pending.iter().peekable(), 0);
        loop {
            while let Some(&&run) = waiting.peek()
                && let Some(taken) = cores.take(threads(run))
            {
                waiting.next();
                running += 1;
                let results = results.clone();
                scope.spawn(move || {
                    let record = runner.execute(run, taken.concat());
                    let _ = results.send((run, taken, record));
                });
            }
            let next = if running > 0 { inbox.recv().ok() } else { None };
            let Some((run, taken, record)) = next else { return Ok(()) };
            running -= 1;
            cores.give_back(taken);
            progress.finished(run, &record?);
        }
    })
}
