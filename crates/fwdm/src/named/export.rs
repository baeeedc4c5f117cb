//! A formulation as a file for another solver.

use std::path::Path;

use fwdm_ilp::Ilp;
use fwdm_model::{Instance, Limits, SolveError, Solver};

use super::milp::Milp;
use super::options::SolverOptions;

/// A kind of file that `fwdm export` writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ExportFormat {
    /// The model in free MPS.
    Mps,
    /// The model in CPLEX's LP format.
    Lp,
    /// The data for the formulation's GNU MathProg model.
    Dat,
}

impl ExportFormat {
    /// The format that a file's name asks for.
    pub fn of(path: impl AsRef<Path>) -> Result<Self, SolveError> {
        let path = path.as_ref();
        match &*path.extension().unwrap_or_default().to_string_lossy().to_lowercase() {
            "mps" => Ok(Self::Mps),
            "lp" => Ok(Self::Lp),
            "dat" => Ok(Self::Dat),
            _ => Err(SolveError::Unsupported(format!(
                "{}: the name must end in .mps, .lp or .dat",
                path.display()
            ))),
        }
    }
}

/// An exported formulation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Export {
    /// The file's contents.
    pub bytes: Vec<u8>,
    /// What it holds, in a few words.
    pub description: String,
}

impl SolverOptions {
    /// The formulation as `fwdm solve` would hand it to its backend, with the band of its starting plan.
    pub fn formulation(&self, instance: &Instance) -> Result<Ilp, SolveError> {
        self.check()?;
        // The solution may not exist yet.
        Milp::new(&Self { solution: None, ..self.clone() })?.started(instance, &Limits::default())
    }

    /// The [`formulation`](Self::formulation) as `fwdm export` writes it.
    pub fn export(&self, instance: &Instance, format: ExportFormat) -> Result<Export, SolveError> {
        let ilp = self.formulation(instance)?;
        // Writing to memory cannot fail, so an error here is a refusal by the formulation.
        let refused = |error: std::io::Error| SolveError::Unsupported(error.to_string());
        let mut bytes = Vec::new();
        if format == ExportFormat::Dat {
            ilp.write_data(instance, &mut bytes).map_err(refused)?;
            let model = match ilp.name() {
                "ilp-route" => "path",
                name => name.trim_start_matches("ilp-"),
            };
            return Ok(Export { bytes, description: format!("the data for models/{model}.mod") });
        }
        let model = ilp.model(instance)?;
        match format {
            ExportFormat::Lp => model.write_lp(&mut bytes).map_err(refused)?,
            _ => model.write_mps(&mut bytes).map_err(refused)?,
        }
        let (columns, rows, nonzeros) =
            (model.columns().len(), model.rows().len(), model.nonzeros());
        let description =
            format!("{} with {columns} columns, {rows} rows and {nonzeros} nonzeros", ilp.name());
        Ok(Export { bytes, description })
    }
}
