//! A minimisation problem, written with good_lp and stored as a sparse matrix.

use std::fmt;
use std::sync::Arc;

use fnv::FnvHashMap;
use good_lp::{Constraint, IntoAffineExpression, ProblemVariables, Variable, VariableDefinition};

use crate::Error;

/// Solvers read numbers from about here on as infinite, or abort on them.
const LARGEST_NUMBER: f64 = 1e15;

/// One variable of a [`Model`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Column {
    /// Its name, which may be empty.
    pub name: String,
    /// Its least value, which may be minus infinity.
    pub lower: f64,
    /// Its greatest value, which may be infinity.
    pub upper: f64,
    /// Its coefficient in the objective.
    pub cost: f64,
    /// Whether it must be whole.
    pub integer: bool,
}

/// One constraint of a [`Model`]: `terms <= rhs`, or `terms = rhs`.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Row {
    /// Its name, which may be empty.
    pub name: String,
    /// Column positions, ascending, each with its non-zero coefficient.
    pub terms: Vec<(usize, f64)>,
    /// The right-hand side.
    pub rhs: f64,
    /// Whether it is an equation.
    pub equality: bool,
}

impl Row {
    /// The least value that the terms may add up to.
    pub(crate) fn lower(&self) -> f64 {
        if self.equality { self.rhs } else { f64::NEG_INFINITY }
    }
}

/// A mixed-integer linear minimisation. To maximise, negate the objective.
#[derive(Default)]
pub struct Model {
    /// Only creates the `Variable` handles. The columns are kept here, as good_lp cannot index them.
    mint: ProblemVariables,
    pub(crate) positions: Arc<FnvHashMap<Variable, usize>>,
    columns: Vec<Column>,
    rows: Vec<Row>,
    constant: f64,
    has_foreign_variable: bool,
}

impl Model {
    /// A model with no variables, no constraints and the objective 0.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a variable. As in good_lp, it is free unless `definition` bounds it.
    pub fn add_variable(&mut self, definition: VariableDefinition) -> Variable {
        let variable = self.mint.add_variable();
        Arc::make_mut(&mut self.positions).insert(variable, self.columns.len());
        self.columns.push(Column {
            name: definition.get_name().to_owned(),
            lower: definition.get_min(),
            upper: definition.get_max(),
            cost: 0.0,
            integer: definition.is_integer(),
        });
        variable
    }

    /// Adds a constraint and returns its position among the rows.
    pub fn add_constraint(&mut self, constraint: Constraint) -> usize {
        let terms = self.terms(constraint.expression());
        self.rows.push(Row {
            name: constraint.name().unwrap_or_default().to_owned(),
            terms,
            rhs: 0.0 - constraint.expression().constant(),
            equality: constraint.is_equality(),
        });
        self.rows.len() - 1
    }

    /// Sets the objective, in place of any earlier one.
    pub fn minimise(&mut self, objective: impl IntoAffineExpression) {
        self.constant = objective.constant();
        self.columns.iter_mut().for_each(|column| column.cost = 0.0);
        for (position, cost) in self.terms(objective) {
            self.columns[position].cost += cost;
        }
    }

    /// Keeps the rows that `keep` accepts, in their order. Their positions change.
    pub fn retain_rows(&mut self, keep: impl FnMut(&Row) -> bool) {
        self.rows.retain(keep);
    }

    /// The variables, in the order in which they were added.
    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    /// The constraints, in the order in which they were added.
    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    /// Where `variable` stands among the columns.
    pub fn position(&self, variable: Variable) -> Option<usize> {
        self.positions.get(&variable).copied()
    }

    /// The number of coefficients in all rows.
    pub fn nonzeros(&self) -> usize {
        self.rows.iter().map(|row| row.terms.len()).sum()
    }

    /// The objective's constant term, which backends never see.
    pub(crate) fn constant(&self) -> f64 {
        self.constant
    }

    pub(crate) fn has_integers(&self) -> bool {
        self.columns.iter().any(|column| column.integer)
    }

    /// Whether every solution's objective is a whole number.
    pub(crate) fn has_whole_objective(&self) -> bool {
        let is_whole =
            |column: &Column| column.cost == 0.0 || column.integer && column.cost.fract() == 0.0;
        self.constant.fract() == 0.0 && self.columns.iter().all(is_whole)
    }

    /// Whether the columns' own bounds keep the objective from falling without end.
    pub(crate) fn has_bounded_objective(&self) -> bool {
        self.columns.iter().all(|column| {
            let cheapest = if column.cost > 0.0 { column.lower } else { column.upper };
            column.cost == 0.0 || cheapest.is_finite()
        })
    }

    /// The same columns and rows without names, and the objective without its constant.
    pub(crate) fn unnamed(&self) -> Self {
        let column = |column: &Column| Column { name: String::new(), ..*column };
        let row = |row: &Row| Row { name: String::new(), terms: row.terms.clone(), ..*row };
        Self {
            columns: self.columns.iter().map(column).collect(),
            rows: self.rows.iter().map(row).collect(),
            ..Self::default()
        }
    }

    /// The same model without integrality.
    pub(crate) fn relaxation(&self) -> Self {
        let mut relaxed = Self { constant: self.constant, ..self.unnamed() };
        relaxed.columns.iter_mut().for_each(|column| column.integer = false);
        relaxed
    }

    pub(crate) fn without_objective(&self) -> Self {
        let mut model = self.unnamed();
        model.minimise(0);
        model
    }

    /// Refuses NaN, huge numbers and unknown variables, which make HiGHS answer wrongly and CBC abort.
    /// [`solve`](crate::solve) does this itself.
    pub fn validate(&self) -> Result<(), Error> {
        let usable = |number: f64| number.abs() < LARGEST_NUMBER;
        let refuse = |place: String| {
            Err(Error::BadModel(format!("{place} holds NaN or a number of 1e15 or more")))
        };
        if self.has_foreign_variable {
            return Err(Error::BadModel("it uses a variable of another model".into()));
        }
        if self.nonzeros().max(self.columns.len()).max(self.rows.len()) >= i32::MAX as usize {
            return Err(Error::BadModel("it is too large for 32-bit indices".into()));
        }
        if !usable(self.constant) {
            return refuse("the objective".into());
        }
        for (position, column) in self.columns.iter().enumerate() {
            let lower = usable(column.lower) || column.lower == f64::NEG_INFINITY;
            let upper = usable(column.upper) || column.upper == f64::INFINITY;
            if !(lower && upper && usable(column.cost)) {
                return refuse(label("column", position, &column.name));
            }
        }
        for (position, row) in self.rows.iter().enumerate() {
            if !(usable(row.rhs) && row.terms.iter().all(|&(_, weight)| usable(weight))) {
                return refuse(label("row", position, &row.name));
            }
        }
        Ok(())
    }

    fn terms(&mut self, expression: impl IntoAffineExpression) -> Vec<(usize, f64)> {
        let mut terms = Vec::new();
        for (variable, weight) in expression.linear_coefficients() {
            match self.position(variable) {
                Some(position) if weight != 0.0 => terms.push((position, weight)),
                Some(_) => {}
                None => self.has_foreign_variable = true,
            }
        }
        terms.sort_unstable_by_key(|&(position, _)| position);
        terms
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Model({} columns, {} rows)", self.columns.len(), self.rows.len())
    }
}

/// How a message names a column or a row.
pub(crate) fn label(kind: &str, position: usize, name: &str) -> String {
    if name.is_empty() { format!("{kind} {position}") } else { format!("{kind} {name}") }
}

/// A validated model as the arrays that C interfaces take, row by row.
#[derive(Default)]
pub(crate) struct Arrays {
    pub cost: Vec<f64>,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    pub integer: Vec<i32>,
    pub row_lower: Vec<f64>,
    pub row_upper: Vec<f64>,
    /// One more than there are rows.
    pub starts: Vec<i32>,
    pub indices: Vec<i32>,
    pub weights: Vec<f64>,
}

impl Arrays {
    pub fn new(model: &Model) -> Result<Self, Error> {
        model.validate()?;
        let mut arrays = Self { starts: vec![0], ..Self::default() };
        for column in model.columns() {
            arrays.cost.push(column.cost);
            arrays.lower.push(column.lower);
            arrays.upper.push(column.upper);
            arrays.integer.push(column.integer.into());
        }
        for row in model.rows() {
            arrays.row_lower.push(row.lower());
            arrays.row_upper.push(row.rhs);
            for &(position, weight) in &row.terms {
                arrays.indices.push(position as i32);
                arrays.weights.push(weight);
            }
            arrays.starts.push(arrays.indices.len() as i32);
        }
        Ok(arrays)
    }
}
