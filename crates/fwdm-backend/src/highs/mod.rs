//! HiGHS, through its C interface: the safe wrappers offer no callbacks and no node count.
#![allow(unsafe_code)]

mod options;
mod simplex;

use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::ptr::{null, null_mut};
use std::sync::Mutex;

use highs_sys as sys;

pub use simplex::{Optimum, Simplex};

use crate::model::Arrays;
use crate::options::needs_a_child;
use crate::{Algorithm, Backend, Ending, Error, Model, Options, Reporter};

/// The HiGHS solver, built in and the default.
#[derive(Debug, Clone, Copy, Default)]
pub struct Highs;

impl Backend for Highs {
    fn name(&self) -> &str {
        "highs"
    }

    fn detached(&self) -> Option<Box<dyn Backend>> {
        Some(Box::new(Self))
    }

    fn version(&self) -> String {
        // SAFETY: HiGHS returns a static string.
        unsafe { CStr::from_ptr(sys::Highs_version()) }.to_string_lossy().into_owned()
    }

    fn run(
        &self,
        model: &Model,
        options: &Options,
        progress: &mut dyn Reporter,
    ) -> Result<Ending, Error> {
        let is_milp = model.has_integers();
        let mut highs = Handle::new();
        highs.configure(options, is_milp)?;
        highs.load(model)?;
        let mut status = highs.solve(options, progress);
        if status == sys::MODEL_STATUS_UNBOUNDED_OR_INFEASIBLE {
            // Presolve does not tell the two apart.
            highs.set("presolve", "off")?;
            status = highs.solve(options, progress);
        }
        let solution = highs.solution();
        if let Some((values, _)) = &solution {
            progress.solution(values);
        }
        let objective = highs.number(c"objective_function_value");
        let bound = if is_milp { highs.number(c"mip_dual_bound") } else { objective };
        progress.nodes(highs.nodes());
        match status {
            sys::MODEL_STATUS_OPTIMAL => {
                if let (Some((_, duals)), false) = (&solution, is_milp) {
                    progress.duals(duals);
                }
                progress.bound(bound);
                // HiGHS also says "optimal" when it stops at a gap.
                let closed = objective - bound <= 1e-6 + 1e-12 * objective.abs();
                Ok(if closed { Ending::Optimal } else { Ending::Stopped })
            }
            sys::MODEL_STATUS_INFEASIBLE => Ok(Ending::Infeasible),
            sys::MODEL_STATUS_UNBOUNDED | sys::MODEL_STATUS_UNBOUNDED_OR_INFEASIBLE => {
                Ok(Ending::Unbounded)
            }
            sys::MODEL_STATUS_REACHED_TIME_LIMIT..=sys::MODEL_STATUS_REACHED_INTERRUPT => {
                if is_milp && status != sys::MODEL_STATUS_UNKNOWN {
                    progress.bound(bound);
                }
                Ok(Ending::Stopped)
            }
            sys::MODEL_STATUS_OBJECTIVE_BOUND | sys::MODEL_STATUS_OBJECTIVE_TARGET => {
                Ok(Ending::Stopped)
            }
            sys::MODEL_STATUS_REACHED_MEMORY_LIMIT => {
                Err(Error::Failed("highs ran out of memory".into()))
            }
            _ => Err(Error::Failed(format!("highs failed with model status {status}"))),
        }
    }

    fn is_harmless(&self, name: &str, value: &str) -> bool {
        options::is_harmless(name, value)
    }

    /// HiGHS 1.16.0 calls some models infeasible or solved that are not.
    fn second_path(&self, first: &[(String, String)]) -> Option<Vec<(String, String)>> {
        Some(options::with_presolve_reversed(first))
    }
}

/// An owned HiGHS instance.
struct Handle(*mut c_void);

impl Handle {
    fn new() -> Self {
        // SAFETY: no preconditions. The reset forgets the thread count of an earlier solve.
        unsafe {
            sys::Highs_resetGlobalScheduler(0);
            Self(sys::Highs_create())
        }
    }

    fn configure(&mut self, options: &Options, is_milp: bool) -> Result<(), Error> {
        self.set("output_flag", &options.log_file.is_some().to_string())?;
        self.set("log_to_console", &(!options.in_process).to_string())?;
        self.set("threads", &options.threads.to_string())?;
        self.set("random_seed", &options.small_seed().to_string())?;
        // The default, 1e-4, calls a worse solution optimal once the objective passes 10,000.
        self.set("mip_rel_gap", &options.gap.to_string())?;
        if let Some(left) = options.time_left() {
            self.set("time_limit", &left.as_secs_f64().to_string())?;
        }
        if options.algorithm == Algorithm::InteriorPoint {
            self.set(if is_milp { "mip_lp_solver" } else { "solver" }, "ipm")?;
        }
        for (name, value) in &options.pass_through {
            if options.in_process && options::prints(name, value) {
                return Err(needs_a_child("highs", name));
            }
            self.set(name, value)?;
        }
        Ok(())
    }

    fn set(&mut self, name: &str, value: &str) -> Result<(), Error> {
        let unknown = || Error::unknown_option("highs", name);
        let refused = || Error::bad_value("highs", name, value);
        let c_name = CString::new(name).map_err(|_| unknown())?;
        let c_value = CString::new(value).map_err(|_| refused())?;
        let mut kind = 0;
        // SAFETY: the instance is live, and the strings outlive the calls.
        let status = unsafe {
            if sys::Highs_getOptionType(self.0, c_name.as_ptr(), &mut kind) != sys::STATUS_OK {
                return Err(unknown());
            }
            if kind == sys::kHighsOptionTypeDouble {
                // HiGHS itself would read any text as 0.
                let number = value.parse().ok().filter(|number: &f64| !number.is_nan());
                sys::Highs_setDoubleOptionValue(
                    self.0,
                    c_name.as_ptr(),
                    number.ok_or_else(refused)?,
                )
            } else {
                sys::Highs_setStringOptionValue(self.0, c_name.as_ptr(), c_value.as_ptr())
            }
        };
        if status == sys::STATUS_ERROR { Err(refused()) } else { Ok(()) }
    }

    fn load(&mut self, model: &Model) -> Result<(), Error> {
        let arrays = Arrays::new(model)?;
        // SAFETY: the arrays have the lengths that are passed, and HiGHS copies them.
        let status = unsafe {
            sys::Highs_passMip(
                self.0,
                arrays.cost.len() as sys::HighsInt,
                arrays.row_upper.len() as sys::HighsInt,
                arrays.weights.len() as sys::HighsInt,
                sys::MATRIX_FORMAT_ROW_WISE,
                sys::OBJECTIVE_SENSE_MINIMIZE,
                0.0,
                arrays.cost.as_ptr(),
                arrays.lower.as_ptr(),
                arrays.upper.as_ptr(),
                arrays.row_lower.as_ptr(),
                arrays.row_upper.as_ptr(),
                arrays.starts.as_ptr(),
                arrays.indices.as_ptr(),
                arrays.weights.as_ptr(),
                if model.has_integers() { arrays.integer.as_ptr() } else { null() },
            )
        };
        if status == sys::STATUS_ERROR {
            return Err(Error::Failed("highs refused the model".into()));
        }
        Ok(())
    }

    /// Runs HiGHS and returns its model status.
    ///
    /// The start goes in through a callback. `Highs_setSolution` lets presolve change the start's
    /// value but not its vector, and HiGHS then returns the worse vector as the optimum.
    fn solve(&mut self, options: &Options, progress: &mut dyn Reporter) -> sys::HighsInt {
        let shared: Shared<'_> = Mutex::new((progress, options.start.as_deref()));
        let data = (&raw const shared).cast_mut().cast();
        // SAFETY: `shared` outlives the run, after which HiGHS calls nothing.
        unsafe {
            sys::Highs_setCallback(self.0, Some(report), data);
            sys::Highs_startCallback(self.0, sys::kHighsCallbackMipImprovingSolution);
            sys::Highs_startCallback(self.0, sys::kHighsCallbackMipInterrupt);
            sys::Highs_startCallback(self.0, sys::kHighsCallbackCallbackMipUserSolution);
            if options.in_process {
                sys::Highs_startCallback(self.0, sys::kHighsCallbackSimplexInterrupt);
                sys::Highs_startCallback(self.0, sys::kHighsCallbackIpmInterrupt);
            }
        }
        self.run()
    }

    /// Returns the model status.
    fn run(&mut self) -> sys::HighsInt {
        // SAFETY: the instance is live, and so is the data of its callback during `solve`.
        unsafe {
            sys::Highs_run(self.0);
            sys::Highs_getModelStatus(self.0)
        }
    }

    /// The column values and row duals, if HiGHS holds a feasible solution.
    fn solution(&self) -> Option<(Vec<f64>, Vec<f64>)> {
        let mut status = 0;
        // SAFETY: the instance is live.
        unsafe {
            sys::Highs_getIntInfoValue(self.0, c"primal_solution_status".as_ptr(), &mut status)
        };
        (status == sys::SOLUTION_STATUS_FEASIBLE).then(|| self.vectors())
    }

    /// The column values and row duals, whatever their status.
    fn vectors(&self) -> (Vec<f64>, Vec<f64>) {
        // SAFETY: the vectors fit the loaded model, and HiGHS skips null pointers.
        unsafe {
            let mut values = vec![0.0; sys::Highs_getNumCol(self.0) as usize];
            let mut duals = vec![0.0; sys::Highs_getNumRow(self.0) as usize];
            let none = null_mut();
            sys::Highs_getSolution(self.0, values.as_mut_ptr(), none, none, duals.as_mut_ptr());
            (values, duals)
        }
    }

    fn number(&self, name: &CStr) -> f64 {
        let mut value = f64::NAN;
        // SAFETY: the instance is live. HiGHS leaves `value` alone if it has none.
        unsafe { sys::Highs_getDoubleInfoValue(self.0, name.as_ptr(), &mut value) };
        value
    }

    fn nodes(&self) -> u64 {
        let mut nodes = 0;
        // SAFETY: as in `number`.
        unsafe { sys::Highs_getInt64InfoValue(self.0, c"mip_node_count".as_ptr(), &mut nodes) };
        nodes.max(0) as u64
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        // SAFETY: the instance is live and never used again.
        unsafe { sys::Highs_destroy(self.0) }
    }
}

/// The reporter, and the warm start until HiGHS takes it. HiGHS may call back from its own threads.
type Shared<'a> = Mutex<(&'a mut dyn Reporter, Option<&'a [f64]>)>;

unsafe extern "C" fn report(
    kind: c_int,
    _message: *const c_char,
    out: *const sys::HighsCallbackDataOut,
    input: *mut sys::HighsCallbackDataIn,
    data: *mut c_void,
) {
    // SAFETY: `data` is what `Handle::solve` registered, and HiGHS's own structs are live.
    let (shared, out, input) = unsafe { (&*data.cast::<Shared<'_>>(), &*out, input.as_mut()) };
    let Ok(mut shared) = shared.lock() else { return };
    let (progress, start) = &mut *shared;
    if kind == sys::kHighsCallbackCallbackMipUserSolution {
        if let Some((start, input)) = start.take().zip(input) {
            // SAFETY: HiGHS checks the length, and copies the values.
            let status = unsafe {
                sys::Highs_setCallbackSolution(input, start.len() as sys::HighsInt, start.as_ptr())
            };
            // HiGHS copies this flag back over the one that the call has just set.
            input.user_has_solution = (status == sys::STATUS_OK).into();
        }
        return;
    }
    if kind == sys::kHighsCallbackMipImprovingSolution {
        if !out.mip_solution.is_null() {
            let length = out.mip_solution_size as usize;
            // SAFETY: HiGHS gives the vector's length.
            progress.solution(unsafe { std::slice::from_raw_parts(out.mip_solution, length) });
        }
        return;
    }
    if kind == sys::kHighsCallbackMipInterrupt {
        progress.nodes(out.mip_node_count.max(0) as u64);
        // A bound equal to the incumbent would claim optimality, which only the final status may do.
        if out.mip_dual_bound < out.mip_primal_bound {
            progress.bound(out.mip_dual_bound);
        }
    }
    if let Some(input) = input {
        input.user_interrupt = progress.should_stop().into();
    }
}
