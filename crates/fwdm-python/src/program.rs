//! A built formulation, which stays on the worker's thread and is changed by messages.
//!
//! Python cannot hold it directly: it borrows from that thread's stack, and Python may keep an object for ever.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{self, Sender};

use fwdm::SolveError;
use fwdm::ilp::good_lp::{self, Variable};
use fwdm::ilp::{self, Objective};
use pyo3::prelude::*;

use crate::error::{bad_input, failure, of_solve};
use crate::expression::{Column, Constraint, Expression, Operand};
use crate::instance::Instance;

/// The formulation, and the variables that have been added to it.
pub struct Open<'p, 'a> {
    program: &'p mut ilp::Program<'a>,
    added: Vec<Variable>,
}

type Task = Box<dyn FnOnce(&mut Open<'_, '_>) + Send>;

/// `None` says that all changes are made.
pub type Tasks = Sender<Option<Task>>;

/// On the worker's thread: does the tasks that come through the channel which `offer` hands out.
pub fn serve(program: &mut ilp::Program<'_>, offer: impl FnOnce(Tasks)) -> Result<(), SolveError> {
    let (tasks, inbox) = mpsc::channel();
    offer(tasks);
    let mut open = Open { program, added: Vec::new() };
    let unfinished = |_| SolveError::Failed("the extension did not finish".into());
    while let Some(task) = inbox.recv().map_err(unfinished)? {
        task(&mut open);
    }
    Ok(())
}

/// On the caller's thread: lets `function` change the formulation.
pub fn change(
    instance: &Bound<'_, Instance>,
    tasks: Tasks,
    function: Option<&Bound<'_, PyAny>>,
) -> PyResult<()> {
    static NEXT_ID: AtomicU64 = AtomicU64::new(1);
    let program = Program {
        id: NEXT_ID.fetch_add(1, Ordering::Relaxed),
        instance: instance.clone().unbind(),
        tasks: Some(tasks.clone()),
        added: 0,
    };
    let program = Bound::new(instance.py(), program)?;
    let called = function.map(|function| function.call1((&program,))).transpose();
    program.try_borrow_mut()?.tasks = None;
    called?;
    let _ = tasks.send(None);
    Ok(())
}

#[pyclass(module = "fwdm._native")]
pub struct Program {
    id: u64,
    instance: Py<Instance>,
    tasks: Option<Tasks>,
    added: usize,
}

type LightpathRow<'a> = (usize, Option<&'a str>, u32, u32, Expression);
type FlowRow<'a> = (usize, Option<&'a str>, u32, u32, usize, &'a str, &'a str, Expression);
type LaneRow<'a> = ((usize, &'a str, &'a str, u32), Vec<Expression>);

impl Program {
    fn tell(&self, task: impl FnOnce(&mut Open<'_, '_>) + Send + 'static) -> PyResult<()> {
        let sent = self.tasks.as_ref().and_then(|tasks| tasks.send(Some(Box::new(task))).ok());
        sent.ok_or_else(|| bad_input("a program can be used only while its extend function runs"))
    }

    fn ask<T: Send + 'static>(
        &self,
        py: Python<'_>,
        question: impl FnOnce(&mut Open<'_, '_>) -> T + Send + 'static,
    ) -> PyResult<T> {
        let (answer, inbox) = mpsc::channel();
        self.tell(move |open| drop(answer.send(question(open))))?;
        py.detach(move || inbox.recv()).map_err(|_| failure("the formulation has broken down"))
    }

    fn built(&self, variable: Variable) -> Expression {
        Expression::variable(self.id, Column::Built(variable))
    }
}

#[pymethods]
impl Program {
    fn band(&self, py: Python<'_>) -> PyResult<u32> {
        self.ask(py, |open| open.program.band())
    }

    fn lightpath_variables(&self, py: Python<'_>) -> PyResult<Vec<LightpathRow<'_>>> {
        let all = self.ask(py, |open| open.program.lightpath_variables().to_vec())?;
        let row = |one: &ilp::LightpathVariable| {
            let mode = self.instance.get().mode_name(one.mode);
            (one.demand, mode, one.first_slot, one.width, self.built(one.variable))
        };
        Ok(all.iter().map(row).collect())
    }

    fn flow_variables(&self, py: Python<'_>) -> PyResult<Vec<FlowRow<'_>>> {
        let all = self.ask(py, |open| open.program.flow_variables().to_vec())?;
        let instance = self.instance.get();
        let row = |one: &ilp::FlowVariable| {
            let (arc, mode) =
                (instance.inner.network().arcs()[one.arc], instance.mode_name(one.mode));
            let (from, to, variable) = (instance.id(arc.from), instance.id(arc.to), one.variable);
            (one.demand, mode, one.first_slot, one.width, arc.link, from, to, self.built(variable))
        };
        Ok(all.iter().map(row).collect())
    }

    fn occupancy(&self, py: Python<'_>) -> PyResult<Vec<LaneRow<'_>>> {
        let (held, instance) =
            (self.ask(py, |open| open.program.occupancy())?, self.instance.get());
        let row = |(lane, slots): (&fwdm::Lane, Vec<good_lp::Expression>)| {
            let slots = slots.into_iter().map(|slot| Expression::built(self.id, slot)).collect();
            ((lane.link, instance.id(lane.from), instance.id(lane.to), lane.fibres), slots)
        };
        Ok(instance.inner.network().lanes().iter().zip(held).map(row).collect())
    }

    fn carried(&self, py: Python<'_>) -> PyResult<Expression> {
        Ok(Expression::built(self.id, self.ask(py, |open| open.program.carried())?))
    }

    fn objective(&self, py: Python<'_>, name: &str) -> PyResult<Expression> {
        let objective: Objective = name.parse().map_err(bad_input)?;
        objective.check(&self.instance.get().inner).map_err(of_solve)?;
        Ok(Expression::built(
            self.id,
            self.ask(py, move |open| objective.expression(open.program))?,
        ))
    }

    fn variable(&self, py: Python<'_>, name: String) -> PyResult<Option<Expression>> {
        let column = self.ask(py, move |open| {
            let variable = open.program.variable(&name)?;
            let added = open.added.iter().position(|&added| added == variable);
            Some(added.map_or(Column::Built(variable), Column::Added))
        })?;
        Ok(column.map(|column| Expression::variable(self.id, column)))
    }

    fn add_variable(
        &mut self,
        name: String,
        lower: f64,
        upper: f64,
        integer: bool,
        initial: f64,
    ) -> PyResult<Expression> {
        self.tell(move |open| {
            let variable = good_lp::variable().name(name).min(lower).max(upper).initial(initial);
            let variable = if integer { variable.integer() } else { variable };
            open.added.push(open.program.add_variable(variable));
        })?;
        self.added += 1;
        Ok(Expression::variable(self.id, Column::Added(self.added - 1)))
    }

    fn require(&self, family: String, label: String, constraint: &Constraint) -> PyResult<()> {
        let (left, is_equation) = (constraint.left.within(self.id)?, constraint.is_equation);
        self.tell(move |open| {
            let left = left.over(&open.added);
            let constraint = if is_equation { left.eq(0) } else { left.leq(0) };
            open.program.require(&family, label, constraint);
        })
    }

    fn families(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        self.ask(py, |open| open.program.families().into_iter().map(Into::into).collect())
    }

    fn drop_family(&self, py: Python<'_>, family: String) -> PyResult<()> {
        self.ask(py, move |open| open.program.drop_family(&family))?.map_err(of_solve)
    }

    fn minimise(&self, objective: Operand) -> PyResult<()> {
        let objective = objective.0.within(self.id)?;
        self.tell(move |open| open.program.minimise(objective.over(&open.added)))
    }
}
