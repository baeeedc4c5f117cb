//! The extended `ilp-route` as plain numbers, which threads can share and from which variants are built.

use std::collections::HashMap;

use fwdm_backend::good_lp::{Expression, Variable, VariableDefinition, variable};
use fwdm_backend::{Column, Model, Row};
use fwdm_model::{Carrier, Instance, Lightpath, Plan};

use crate::added::Added;
use crate::build::Built;

/// A kind of lightpath that a demand may take, and the column that counts it.
pub(super) struct Candidate {
    pub carrier: Carrier,
    pub arcs: Vec<usize>,
    pub column: usize,
}

/// A demand, a mode, a width, a band and a route's arcs.
pub(super) type Kind = (usize, Option<usize>, u32, Option<usize>, Vec<usize>);

pub(super) struct Matrix {
    pub columns: Vec<Column>,
    rows: Vec<Row>,
    /// The objective's constant.
    pub constant: f64,
    /// The extension's columns and rows begin here.
    pub own_columns: usize,
    own_rows: usize,
    /// The column of `S`, the slots in use.
    pub slots: usize,
    /// For each demand.
    pub candidates: Vec<Vec<Candidate>>,
    pub column_of_kind: HashMap<Kind, usize>,
    /// For each demand that may be blocked, the column that says so.
    pub blocked: HashMap<usize, usize>,
    /// The rows that limit a lane's load, each with the lane's fibres.
    pub load_rows: Vec<(usize, u32)>,
}

/// Lightpaths without slots, and the values of the columns that go with them.
#[derive(Clone)]
pub(super) struct Routing {
    pub added: Vec<Added>,
    pub values: Vec<f64>,
}

impl Matrix {
    pub fn new(built: &Built<'_>) -> Self {
        let (program, instance) = (&built.program, built.program.instance());
        let mut candidates = Vec::from_iter(instance.demands().iter().map(|_| Vec::new()));
        let mut column_of_kind = HashMap::new();
        for x in program.routes.iter().flatten() {
            let column = program.column(x.variable);
            column_of_kind.insert((x.demand, x.mode, x.width, x.band, x.arcs.clone()), column);
            let carrier = instance.service(x.demand).carrier_in(x.mode, x.width, x.band);
            candidates[x.demand].extend(carrier.map(|carrier| Candidate {
                carrier,
                arcs: x.arcs.clone(),
                column,
            }));
        }
        let mut rows = program.model.rows().to_vec();
        rows[built.own_rows..].iter_mut().for_each(scale_up);
        let slots = program.variable("S").expect("ilp-route has this variable");
        Self {
            columns: program.model.columns().to_vec(),
            rows,
            constant: built.constant,
            own_columns: built.own_columns,
            own_rows: built.own_rows,
            slots: program.column(slots),
            candidates,
            column_of_kind,
            blocked: program.blocked.iter().map(|(&at, &b)| (at, program.column(b))).collect(),
            load_rows: program.load_rows.clone(),
        }
    }

    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    /// The rows that the extension has added.
    pub fn added_rows(&self) -> &[Row] {
        &self.rows[self.own_rows..]
    }

    pub fn column_of(&self, instance: &Instance, path: &Lightpath) -> Option<usize> {
        let kind = (
            path.demand,
            path.mode,
            path.width,
            path.band(instance),
            path.arcs(instance).collect(),
        );
        self.column_of_kind.get(&kind).copied()
    }

    /// The values that a valid plan gives to the columns that an extension can name, with its own at 0.
    /// None if the model lacks one of its lightpaths.
    pub fn values_of(&self, instance: &Instance, plan: &Plan) -> Option<Vec<f64>> {
        let mut values = vec![0.0; self.columns.len()];
        for path in plan.without_fixed(instance) {
            values[self.column_of(instance, &path)?] += 1.0;
        }
        for demand in plan.blocked(instance) {
            values[*self.blocked.get(&demand)?] = 1.0;
        }
        values[self.slots] = plan.slots().into();
        Some(values)
    }

    pub fn objective(&self, values: &[f64]) -> f64 {
        self.constant + self.columns.iter().zip(values).map(|(one, x)| one.cost * x).sum::<f64>()
    }

    /// Whether the objective grows with the slots.
    pub fn minimises_slots(&self) -> bool {
        self.columns[self.slots].cost > 0.0
    }

    /// Whether the objective has no term but that of the slots.
    pub fn minimises_only_slots(&self) -> bool {
        self.minimises_slots() && self.columns.iter().filter(|one| one.cost != 0.0).count() == 1
    }

    /// The least objective that a solver's bound proves, allowing for its noise.
    pub fn rounded_up(&self, bound: f64) -> f64 {
        let is_whole = |one: &Column| one.cost == 0.0 || one.integer && one.cost.fract() == 0.0;
        let sum = bound - self.constant;
        match self.columns.iter().all(is_whole) {
            true => (sum - (1e-3 + 1e-6 * sum.abs()).min(0.5)).ceil() + self.constant,
            false => bound,
        }
    }

    /// The model in which each lane keeps `margin` slots free, and each column is as `change` leaves it.
    pub fn model(
        &self,
        margin: u32,
        change: impl Fn(usize, &mut Column),
    ) -> (Model, Vec<Variable>) {
        let mut model = Model::new();
        let add = |(at, column): (usize, &Column)| {
            let mut column = column.clone();
            change(at, &mut column);
            model.add_variable(definition(&column))
        };
        let variables = Vec::from_iter(self.columns.iter().enumerate().map(add));
        let fibres: HashMap<_, _> = self.load_rows.iter().copied().collect();
        for (at, row) in self.rows.iter().enumerate() {
            let kept_free =
                fibres.get(&at).map_or(0.0, |&fibres| f64::from(fibres) * f64::from(margin));
            model.add_constraint(constraint(row, |at| variables[at] + 0.0, kept_free));
        }
        model.minimise(self.objective_over(|at| variables[at].into()));
        (model, variables)
    }

    /// The model in which each demand has only the routes that it uses in `values`, in any mode.
    pub fn model_on_routes_of(&self, values: &[f64]) -> Model {
        let mut is_unused = vec![false; self.columns.len()];
        for own in &self.candidates {
            let used = Vec::from_iter(own.iter().filter(|one| values[one.column] > 1e-6));
            for one in own {
                is_unused[one.column] = used.iter().all(|it| it.arcs != one.arcs);
            }
        }
        self.model(0, |at, column| column.upper = if is_unused[at] { 0.0 } else { column.upper }).0
    }

    pub fn objective_over(&self, column: impl Fn(usize) -> Expression) -> Expression {
        let costs = self.columns.iter().enumerate().filter(|(_, one)| one.cost != 0.0);
        costs.map(|(at, one)| column(at) * one.cost).sum::<Expression>() + self.constant
    }
}

pub(super) fn definition(column: &Column) -> VariableDefinition {
    let bounded = variable().min(column.lower).max(column.upper).name(&column.name);
    if column.integer { bounded.integer() } else { bounded }
}

/// A row over other expressions for its columns, with `more` added to its left side.
pub(super) fn constraint(
    row: &Row,
    column: impl Fn(usize) -> Expression,
    more: f64,
) -> fwdm_backend::good_lp::Constraint {
    let left = row.terms.iter().map(|&(at, weight)| column(at) * weight).sum::<Expression>() + more;
    if row.equality { left.eq(row.rhs) } else { left.leq(row.rhs) }.set_name(row.name.clone())
}

/// A row's left side less its right, and how much of that may be rounding error.
pub(super) fn excess(row: &Row, values: &[f64]) -> (f64, f64) {
    let terms = || row.terms.iter().map(|&(at, weight)| weight * values[at]);
    // Each term is rounded as it is added, here and where the user worked out the right side.
    let roundings = 2 + terms().filter(|&term| term != 0.0).count();
    let size = terms().map(f64::abs).sum::<f64>() + row.rhs.abs();
    (terms().sum::<f64>() - row.rhs, roundings as f64 * f64::EPSILON * size)
}

/// Raises a row of tiny coefficients, such as probabilities, above the solvers' absolute tolerances. The
/// factor is a power of two, so nothing is rounded.
fn scale_up(row: &mut Row) {
    let largest = row.terms.iter().map(|&(_, weight)| weight.abs()).fold(0.0, f64::max);
    if largest > 0.0 && largest < 1e-2 {
        let factor = (-largest.log2().floor()).exp2();
        // Beyond this a solver refuses the number, and so loose or tight a row needs no scaling.
        if (row.rhs * factor).abs() < 1e12 {
            row.terms.iter_mut().for_each(|(_, weight)| *weight *= factor);
            row.rhs *= factor;
        }
    }
}
