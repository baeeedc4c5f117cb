//! CBC, through the small C++ bridge beside this file.
#![allow(unsafe_code)]

mod options;

use std::ffi::{CStr, c_char, c_int, c_void};
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use crate::model::Arrays;
use crate::{Backend, Ending, Error, Model, Options, Reporter};

/// The COIN-OR CBC solver, from the system's library.
#[derive(Debug, Clone, Copy, Default)]
pub struct Cbc;

/// A lock on CBC, which keeps global state and so allows one solve at a time in each process.
struct Turn;

/// The process that is solving. Unlike a mutex, a forked child does not inherit it locked.
static SOLVING: AtomicU32 = AtomicU32::new(0);

impl Turn {
    /// None if the run is stopped while it waits.
    fn wait(progress: &mut dyn Reporter) -> Option<Self> {
        let this = std::process::id();
        while SOLVING.swap(this, Ordering::Acquire) == this {
            if progress.should_stop() {
                return None;
            }
            std::thread::sleep(Duration::from_millis(1));
        }
        Some(Self)
    }
}

impl Drop for Turn {
    fn drop(&mut self) {
        SOLVING.store(0, Ordering::Release);
    }
}

#[repr(C)]
struct Job {
    columns: c_int,
    rows: c_int,
    cost: *const f64,
    lower: *const f64,
    upper: *const f64,
    integer: *const c_int,
    row_lower: *const f64,
    row_upper: *const f64,
    starts: *const c_int,
    indices: *const c_int,
    weights: *const f64,
    start: *const f64,
    argument_count: c_int,
    arguments: *const *const c_char,
    verbose: c_int,
    interior_point: c_int,
    in_process: c_int,
    report: unsafe extern "C" fn(*mut c_void, c_int, *const f64, c_int) -> c_int,
    context: *mut c_void,
}

unsafe extern "C" {
    fn fwdm_cbc_version() -> *const c_char;
    fn fwdm_cbc_solve(job: *const Job) -> c_int;
}

impl Backend for Cbc {
    fn name(&self) -> &str {
        "cbc"
    }

    fn detached(&self) -> Option<Box<dyn Backend>> {
        Some(Box::new(Self))
    }

    fn version(&self) -> String {
        // SAFETY: the bridge returns a static string.
        unsafe { CStr::from_ptr(fwdm_cbc_version()) }.to_string_lossy().into_owned()
    }

    fn run(
        &self,
        model: &Model,
        options: &Options,
        mut progress: &mut dyn Reporter,
    ) -> Result<Ending, Error> {
        if !model.has_integers() && !options.pass_through.is_empty() {
            return Err(Error::BadOption("cbc takes no options for a pure LP".into()));
        }
        let arguments = options::command_line(options)?;
        let pointers: Vec<_> = arguments.iter().map(|argument| argument.as_ptr()).collect();
        let arrays = Arrays::new(model)?;
        let start = options.start.as_ref().filter(|start| start.len() == arrays.cost.len());
        let Some(_turn) = Turn::wait(progress) else { return Ok(Ending::Stopped) };
        let job = Job {
            columns: arrays.cost.len() as c_int,
            rows: arrays.row_upper.len() as c_int,
            cost: arrays.cost.as_ptr(),
            lower: arrays.lower.as_ptr(),
            upper: arrays.upper.as_ptr(),
            integer: arrays.integer.as_ptr(),
            row_lower: arrays.row_lower.as_ptr(),
            row_upper: arrays.row_upper.as_ptr(),
            starts: arrays.starts.as_ptr(),
            indices: arrays.indices.as_ptr(),
            weights: arrays.weights.as_ptr(),
            start: start.map_or(std::ptr::null(), |start| start.as_ptr()),
            argument_count: pointers.len() as c_int,
            arguments: pointers.as_ptr(),
            verbose: options.log_file.is_some().into(),
            interior_point: options::uses_barrier(options).into(),
            in_process: options.in_process.into(),
            report,
            context: (&raw mut progress).cast(),
        };
        // SAFETY: every pointer in the job outlives the call and has the stated length.
        match unsafe { fwdm_cbc_solve(&job) } {
            0 => Ok(Ending::Optimal),
            1 => Ok(Ending::Infeasible),
            2 => Ok(Ending::Unbounded),
            3 => Ok(Ending::Stopped),
            _ => Err(Error::Failed("cbc gave up without an answer".into())),
        }
    }

    fn is_harmless(&self, name: &str, value: &str) -> bool {
        options::Setting::new(name, value).is_ok_and(|setting| setting.is_harmless())
    }
}

unsafe extern "C" fn report(
    context: *mut c_void,
    kind: c_int,
    numbers: *const f64,
    count: c_int,
) -> c_int {
    // SAFETY: `context` is the job's, and the bridge calls from the solving thread alone.
    let progress = unsafe { &mut *context.cast::<&mut dyn Reporter>() };
    let numbers = match count {
        0 => &[],
        // SAFETY: the bridge gives the length.
        _ => unsafe { std::slice::from_raw_parts(numbers, count as usize) },
    };
    match kind {
        0 => progress.solution(numbers),
        1 => progress.bound(numbers[0]),
        2 => progress.nodes(numbers[0] as u64),
        3 => progress.duals(numbers),
        // The bridge only asks whether to stop.
        _ => {}
    }
    progress.should_stop().into()
}
