//! Linear expressions and constraints, written with Python's operators.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use fwdm::ilp::good_lp::{self, IntoAffineExpression, Variable};
use pyo3::basic::CompareOp;
use pyo3::exceptions::{PyTypeError, PyZeroDivisionError};
use pyo3::prelude::*;

use crate::error::bad_input;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Column {
    Built(Variable),
    /// The extension's own, by their order.
    Added(usize),
}

type Terms = Vec<(Column, f64)>;

/// A variable, or a linear expression. Build it with `+`, `-`, `*`, `/` and `sum`, and compare it
/// with `<=`, `>=` or `==` to get a `Constraint`. A variable can be a key of a dict.
#[pyclass(frozen, module = "fwdm")]
#[derive(Clone, Default)]
pub struct Expression {
    /// The program of its variables; none for a bare number.
    program: Option<u64>,
    /// Its terms are the first `length`. A sum extends its left operand's list, unless another sum already
    /// has, so that Python's `sum` takes linear time.
    terms: Arc<Mutex<Terms>>,
    length: usize,
    constant: f64,
}

/// An expression or a number.
pub struct Operand(pub Expression);

impl FromPyObject<'_, '_> for Operand {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        Ok(Self(match object.cast::<Expression>() {
            Ok(expression) => expression.get().clone(),
            Err(_) => Expression { constant: object.extract()?, ..Expression::default() },
        }))
    }
}

impl Expression {
    fn new(program: Option<u64>, terms: Terms, constant: f64) -> Self {
        Self { program, length: terms.len(), terms: Arc::new(Mutex::new(terms)), constant }
    }

    pub fn variable(program: u64, column: Column) -> Self {
        Self::new(Some(program), vec![(column, 1.0)], 0.0)
    }

    pub fn built(program: u64, built: good_lp::Expression) -> Self {
        let constant = built.constant();
        let terms = built.linear_coefficients().map(|(one, weight)| (Column::Built(one), weight));
        Self::new(Some(program), terms.collect(), constant)
    }

    /// A copy, if all its variables are of this program.
    pub fn within(&self, program: u64) -> PyResult<Self> {
        one_program(self.program, Some(program)).map(|_| self.clone())
    }

    /// As the formulation takes it, given the variables that were added to that.
    pub fn over(&self, added: &[Variable]) -> good_lp::Expression {
        let mut sum = good_lp::Expression::from(self.constant);
        for (column, weight) in self.own_terms() {
            let variable = match column {
                Column::Built(variable) => variable,
                Column::Added(index) => added[index],
            };
            sum.add_mul(weight, variable);
        }
        sum
    }

    fn shared_terms(&self) -> MutexGuard<'_, Terms> {
        self.terms.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn own_terms(&self) -> Terms {
        self.shared_terms()[..self.length].to_vec()
    }

    fn as_variable(&self) -> Option<(u64, Column)> {
        match self.shared_terms()[..self.length] {
            [(column, 1.0)] if self.constant == 0.0 => Some((self.program?, column)),
            _ => None,
        }
    }

    fn times(&self, factor: f64) -> Self {
        let terms = self.own_terms().into_iter().map(|(column, weight)| (column, weight * factor));
        Self::new(self.program, terms.collect(), self.constant * factor)
    }

    fn plus(&self, other: &Self) -> PyResult<Self> {
        let program = one_program(self.program, other.program)?;
        let (more, constant) = (other.own_terms(), self.constant + other.constant);
        let mut shared = self.shared_terms();
        if shared.len() > self.length {
            return Ok(Self::new(program, [&shared[..self.length], &more].concat(), constant));
        }
        shared.extend(more);
        Ok(Self { program, terms: self.terms.clone(), length: shared.len(), constant })
    }

    fn minus(&self, other: &Self) -> PyResult<Self> {
        self.plus(&other.times(-1.0))
    }
}

fn one_program(one: Option<u64>, other: Option<u64>) -> PyResult<Option<u64>> {
    match one.zip(other) {
        Some((one, other)) if one != other => Err(bad_input("a variable is of another program")),
        _ => Ok(one.or(other)),
    }
}

#[pymethods]
impl Expression {
    /// Makes numpy's numbers leave the operator to this class.
    #[classattr]
    fn __array_ufunc__(py: Python<'_>) -> Py<PyAny> {
        py.None()
    }

    #[new]
    #[pyo3(signature = (constant = 0.0))]
    fn of_constant(constant: f64) -> Self {
        Self { constant, ..Self::default() }
    }

    fn __add__(&self, other: Operand) -> PyResult<Self> {
        self.plus(&other.0)
    }

    fn __radd__(&self, other: Operand) -> PyResult<Self> {
        self.plus(&other.0)
    }

    fn __sub__(&self, other: Operand) -> PyResult<Self> {
        self.minus(&other.0)
    }

    fn __rsub__(&self, other: Operand) -> PyResult<Self> {
        other.0.minus(self)
    }

    fn __mul__(&self, other: Operand) -> PyResult<Self> {
        match (self.length, other.0.length) {
            (_, 0) => Ok(self.times(other.0.constant)),
            (0, _) => Ok(other.0.times(self.constant)),
            _ => Err(PyTypeError::new_err("a product of variables is not linear")),
        }
    }

    fn __rmul__(&self, other: Operand) -> PyResult<Self> {
        self.__mul__(other)
    }

    fn __truediv__(&self, divisor: f64) -> PyResult<Self> {
        match divisor {
            0.0 => Err(PyZeroDivisionError::new_err("division by zero")),
            _ => Ok(self.times(1.0 / divisor)),
        }
    }

    fn __neg__(&self) -> Self {
        self.times(-1.0)
    }

    fn __richcmp__(&self, other: &Bound<'_, PyAny>, operator: CompareOp) -> PyResult<Constraint> {
        // Left to Python, `x == None` would be False, and so a row that nothing satisfies.
        let other: Operand = other.extract()?;
        let (left, is_equation) = match operator {
            CompareOp::Le => (self.minus(&other.0)?, false),
            CompareOp::Ge => (other.0.minus(self)?, false),
            CompareOp::Eq => (self.minus(&other.0)?, true),
            _ => return Err(PyTypeError::new_err("a linear constraint takes <=, >= or ==")),
        };
        let variables = self.as_variable().zip(other.0.as_variable()).filter(|_| is_equation);
        Ok(Constraint { left, is_equation, is_same: variables.map(|(one, other)| one == other) })
    }

    fn __hash__(&self) -> PyResult<u64> {
        let unhashable =
            || PyTypeError::new_err("of all expressions, only a variable can be a key");
        let mut hasher = DefaultHasher::new();
        self.as_variable().ok_or_else(unhashable)?.hash(&mut hasher);
        Ok(hasher.finish())
    }

    fn __bool__(&self) -> PyResult<bool> {
        Err(PyTypeError::new_err("an expression has no value before the model is solved"))
    }

    fn __repr__(&self) -> String {
        match self.as_variable() {
            Some(_) => "<fwdm.Expression: a variable>".into(),
            None => format!("<fwdm.Expression: {} terms + {}>", self.length, self.constant),
        }
    }
}

/// A comparison of expressions, for `Program.require`.
#[pyclass(frozen, module = "fwdm")]
pub struct Constraint {
    /// It is at most 0, or equal to 0.
    pub left: Expression,
    pub is_equation: bool,
    /// For `==` on two variables, which is also how a dict compares its keys.
    is_same: Option<bool>,
}

#[pymethods]
impl Constraint {
    fn __bool__(&self) -> PyResult<bool> {
        self.is_same.ok_or_else(|| {
            PyTypeError::new_err("a constraint is neither true nor false; write a <= x <= b as two")
        })
    }

    fn __repr__(&self) -> String {
        let (terms, operator) = (self.left.length, if self.is_equation { "==" } else { "<=" });
        format!("<fwdm.Constraint: {terms} terms {operator} {}>", 0.0 - self.left.constant)
    }
}
