//! A linear program that stays inside HiGHS while it grows, so that each solve starts from the last basis.

use highs_sys as sys;

use super::Handle;
use crate::Error;

/// The most simplex iterations in one call of `advance`, so that the caller can check its limits.
const ITERATIONS: &str = "500";

/// A minimisation over columns that are at least 0, for column generation.
///
/// It runs on the caller's thread, and nothing that it says is checked. So it suits only a caller
/// who proves the result by other means.
pub struct Simplex {
    highs: Handle,
}

/// An optimal solution of a [`Simplex`].
pub struct Optimum {
    /// The objective's value.
    pub objective: f64,
    /// The value of each column.
    pub values: Vec<f64>,
    /// The dual of each row.
    pub duals: Vec<f64>,
}

/// Rows or columns, in the compressed form that HiGHS takes.
#[derive(Default)]
struct Entries {
    starts: Vec<sys::HighsInt>,
    indices: Vec<sys::HighsInt>,
    values: Vec<f64>,
}

impl Entries {
    fn push(&mut self, entries: Vec<(usize, f64)>) {
        self.starts.push(self.values.len() as sys::HighsInt);
        self.indices.extend(entries.iter().map(|&(index, _)| index as sys::HighsInt));
        self.values.extend(entries.iter().map(|&(_, value)| value));
    }
}

fn accepted(status: sys::HighsInt) -> Result<(), Error> {
    match status {
        sys::STATUS_ERROR => Err(Error::Failed("highs refused a change of the model".into())),
        _ => Ok(()),
    }
}

impl Simplex {
    /// An empty program.
    pub fn new() -> Result<Self, Error> {
        let mut highs = Handle::new();
        for (name, value) in [
            ("output_flag", "false"),
            ("threads", "1"),
            ("presolve", "off"),
            ("solver", "simplex"),
            // HiGHS then takes the primal method after new columns, and the dual after new rows.
            ("simplex_strategy", "0"),
            ("simplex_scale_strategy", "0"),
            ("simplex_iteration_limit", ITERATIONS),
        ] {
            highs.set(name, value)?;
        }
        Ok(Self { highs })
    }

    /// Adds rows, each with its lower and upper bound, and its columns and their coefficients.
    pub fn add_rows(
        &mut self,
        rows: impl IntoIterator<Item = (f64, f64, Vec<(usize, f64)>)>,
    ) -> Result<(), Error> {
        let (mut lower, mut upper, mut entries) = (Vec::new(), Vec::new(), Entries::default());
        for (least, most, row) in rows {
            lower.push(least);
            upper.push(most);
            entries.push(row);
        }
        // SAFETY: the arrays have the lengths that are passed. HiGHS checks the indices, and copies.
        accepted(unsafe {
            sys::Highs_addRows(
                self.highs.0,
                lower.len() as sys::HighsInt,
                lower.as_ptr(),
                upper.as_ptr(),
                entries.values.len() as sys::HighsInt,
                entries.starts.as_ptr(),
                entries.indices.as_ptr(),
                entries.values.as_ptr(),
            )
        })
    }

    /// Adds columns, each with its cost, and its rows and their coefficients.
    pub fn add_columns(
        &mut self,
        columns: impl IntoIterator<Item = (f64, Vec<(usize, f64)>)>,
    ) -> Result<(), Error> {
        let (mut costs, mut entries) = (Vec::new(), Entries::default());
        for (cost, column) in columns {
            costs.push(cost);
            entries.push(column);
        }
        let (lower, upper) = (vec![0.0; costs.len()], vec![f64::INFINITY; costs.len()]);
        // SAFETY: as in `add_rows`.
        accepted(unsafe {
            sys::Highs_addCols(
                self.highs.0,
                costs.len() as sys::HighsInt,
                costs.as_ptr(),
                lower.as_ptr(),
                upper.as_ptr(),
                entries.values.len() as sys::HighsInt,
                entries.starts.as_ptr(),
                entries.indices.as_ptr(),
                entries.values.as_ptr(),
            )
        })
    }

    /// Frees a column, or holds it at 0.
    pub fn allow(&mut self, column: usize, is_allowed: bool) -> Result<(), Error> {
        let upper = if is_allowed { f64::INFINITY } else { 0.0 };
        // SAFETY: the instance is live, and HiGHS checks the index.
        accepted(unsafe {
            sys::Highs_changeColBounds(self.highs.0, column as sys::HighsInt, 0.0, upper)
        })
    }

    /// Takes some steps towards the optimum, and returns it once it is reached.
    pub fn advance(&mut self) -> Result<Option<Optimum>, Error> {
        match self.highs.run() {
            sys::MODEL_STATUS_OPTIMAL => {}
            sys::MODEL_STATUS_REACHED_ITERATION_LIMIT => return Ok(None),
            status => return Err(Error::Failed(format!("highs ended with model status {status}"))),
        }
        let (values, duals) = self.highs.vectors();
        let objective = self.highs.number(c"objective_function_value");
        Ok(Some(Optimum { objective, values, duals }))
    }
}

impl Drop for Simplex {
    fn drop(&mut self) {
        // SAFETY: no preconditions. Whoever calls HiGHS on this thread next may want more threads.
        unsafe { sys::Highs_resetGlobalScheduler(0) }
    }
}
