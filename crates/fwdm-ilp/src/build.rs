//! Sizes and builds the model of a setup: its formulation, objective, extensions and warm start.

use fwdm_backend::good_lp::{Expression, IntoAffineExpression};
use fwdm_model::SolveError;

use crate::compact::{self, Variables};
use crate::encoding::encode;
use crate::errors::backend_error;
use crate::formulation::Formulation;
use crate::paper;
use crate::problem::Problem;
use crate::program::Program;
use crate::setup::Setup;
use crate::size::Size;

pub(crate) struct Built<'a> {
    pub program: Program<'a>,
    pub start: Option<Vec<f64>>,
    /// The factor by which the model's objective has been multiplied.
    pub scale: f64,
    /// The number of the formulation's own columns. Any later columns belong to extensions.
    pub own_columns: usize,
    /// The same for its rows. Only `ilp-route` keeps them all in place.
    pub own_rows: usize,
    /// The constant term of the model's objective.
    pub constant: f64,
}

impl<'a> Built<'a> {
    fn unfinished(program: Program<'a>) -> Self {
        Self { program, start: None, scale: 1.0, own_columns: 0, own_rows: 0, constant: 0.0 }
    }
}

/// The model's size without its extensions.
pub(crate) fn size(setup: &Setup<'_>) -> Size {
    match setup.problem.settings.formulation {
        Formulation::Paper => paper::size(setup.problem.instance, setup.band),
        _ => Variables::new(setup).size(setup),
    }
}

/// Builds the model. If the time runs out meanwhile, the model is incomplete and must not be solved.
pub(crate) fn build<'a>(setup: &Setup<'a>) -> Result<Built<'a>, SolveError> {
    let Problem { settings, instance, clock, .. } = &setup.problem;
    let mut program = Program::new(instance, settings.formulation, setup.band, clock.clone());
    let complete = match settings.formulation {
        Formulation::Paper => {
            refuse_if_too_large(setup, paper::size(instance, setup.band))?;
            paper::build(&mut program, setup.floor)
        }
        _ => {
            let variables = Variables::new(setup);
            if !program.has_time() {
                return Ok(Built::unfinished(program));
            }
            refuse_if_too_large(setup, variables.size(setup))?;
            compact::build(&mut program, setup, &variables)
        }
    };
    let objective = match setup.problem.maximised() {
        _ if settings.any_plan_will_do => Expression::default(),
        Some(weights) => weights.blocked(&program),
        None => settings.objective.expression(&program),
    };
    let mut scale = scale(&setup.problem);
    let mut constant = objective.constant() * scale;
    program.model.minimise(objective * scale);
    let (own_columns, own_rows) = (program.model.columns().len(), program.model.rows().len());
    if !program.has_time() {
        return Ok(Built::unfinished(program));
    }
    program.own_families = program.families().into_iter().map(Into::into).collect();
    for extension in &settings.extensions {
        let changed = extension(&mut program);
        program.refuse_missing().and(changed)?;
    }
    if let Some(objective) = &program.custom_objective {
        scale = scale_of_custom(&program);
        constant = objective.constant() * scale;
        program.model.minimise(objective.clone() * scale);
    }
    if !settings.formulation.has_slots() {
        // A plan may be checked against these rows without a solver, and would pass one that holds NaN.
        program.model.validate().map_err(backend_error)?;
    }
    let start = setup.warm_start().and_then(|plan| {
        let mut values = encode(&program, setup, plan)?;
        complete(&program, plan, &mut values);
        for (sum, parts) in &program.sums {
            values[program.column(*sum)] = parts.iter().map(|&x| values[program.column(x)]).sum();
        }
        Some(values)
    });
    Ok(Built { program, start, scale, own_columns, own_rows, constant })
}

/// A power of ten that raises tiny prices above the solvers' absolute tolerances.
fn scale(problem: &Problem<'_>) -> f64 {
    let (instance, price) = (problem.instance, problem.settings.objective.price());
    let of_modes = (0..instance.modes().len()).map(|mode| price.of_mode(instance, Some(mode)));
    let of_arcs = (0..instance.network().arcs().len()).map(|arc| price.of_arc(instance, 1, arc));
    let of_entries =
        (0..instance.demands().len()).flat_map(|demand| price.of_entries(instance, demand));
    let least =
        of_modes.chain(of_arcs).chain(of_entries).filter(|&price| price > 0.0).fold(1.0, f64::min);
    if least < 0.1 { 10_f64.powf(-least.log10().floor()) } else { 1.0 }
}

/// Like [`scale`], for an extension's objective. It is 1 unless a coefficient is below 1e-4, and it
/// raises no coefficient above 1e9.
fn scale_of_custom(program: &Program<'_>) -> f64 {
    let costs = program.model.columns().iter().map(|column| column.cost.abs());
    let (least, most) = (costs.filter(|&cost| cost > 0.0))
        .fold((1.0_f64, 0.0_f64), |(least, most), cost| (least.min(cost), most.max(cost)));
    let power = (-least.log10().floor()).min(9.0 - most.log10().ceil());
    if least < 1e-4 { 10_f64.powf(power.clamp(0.0, 300.0)) } else { 1.0 }
}

fn refuse_if_too_large(setup: &Setup<'_>, size: Size) -> Result<(), SolveError> {
    let settings = setup.problem.settings;
    let limit = settings.max_nonzeros;
    if size.nonzeros <= limit {
        return Ok(());
    }
    let instead = match settings.formulation {
        Formulation::Paper => "ilp-flow, which is exact and far smaller",
        Formulation::Flow => "ilp-path with a small K",
        Formulation::Path(_) | Formulation::Route(_) => "a smaller K",
    };
    let auto = match settings.is_extended() {
        true => "auto, with a rule on `route_variables`",
        false => "auto",
    };
    Err(SolveError::Unsupported(format!(
        "{} would have about {size} in a band of {} slots, over the limit of {limit} nonzeros; \
         use {instead}, a narrower band, or the solver {auto}",
        settings.formulation.name(),
        setup.band
    )))
}
