//! A built formulation, which stays on the worker's thread and is changed by messages.
//!
//! Python cannot hold it directly: it borrows from that thread's stack, and Python may keep an object for ever.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};

use fwdm::SolveError;
use fwdm::ilp::good_lp::{self, Variable};
use fwdm::ilp::{self, Objective};
use pyo3::prelude::*;

use crate::error::{NeedsRoutes, bad_input, failure, of_solve};
use crate::expression::{Column, Constraint, Expression, Operand};
use crate::instance::Instance;
use crate::worker::LOOK_FOR_SIGNALS_EVERY;

/// The formulation, and the variables that have been added to it.
pub struct Open<'p, 'a> {
    program: &'p mut ilp::Program<'a>,
    added: Vec<Variable>,
    /// Whether the formulation has slots, though the function had not asked for them when it was chosen.
    is_guess: bool,
}

/// What a function asks of its formulation. If the user has named no solver, the first question chooses one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Need {
    Slots,
    Routes,
    Either,
}

type Task = Box<dyn FnOnce(&mut Open<'_, '_>) + Send>;

pub enum Message {
    Change(Task),
    Question(Need, Task),
    Done,
}

pub type Tasks = Sender<Message>;

/// The worker's end of a function's messages.
pub struct Inbox {
    messages: Receiver<Message>,
    /// Those that came before the formulation was chosen.
    early: VecDeque<Message>,
    pub is_guess: bool,
}

impl Inbox {
    /// `offer` starts the function.
    pub fn open(offer: impl FnOnce(Tasks)) -> Self {
        let (tasks, messages) = mpsc::channel();
        offer(tasks);
        Self { messages, early: VecDeque::new(), is_guess: false }
    }

    fn receive(&self) -> Result<Message, SolveError> {
        self.messages.recv().map_err(|_| SolveError::Failed("the extension did not finish".into()))
    }

    /// Waits for the function's first question.
    pub fn need(&mut self) -> Result<Need, SolveError> {
        loop {
            let message = self.receive()?;
            let need = match message {
                Message::Change(_) => None,
                Message::Question(need, _) => Some(need),
                Message::Done => Some(Need::Either),
            };
            self.early.push_back(message);
            if let Some(need) = need {
                return Ok(need);
            }
        }
    }

    /// Does the function's tasks until it ends.
    pub fn serve(mut self, program: &mut ilp::Program<'_>) -> Result<(), SolveError> {
        let mut open = Open { program, added: Vec::new(), is_guess: self.is_guess };
        loop {
            match self.early.pop_front().map_or_else(|| self.receive(), Ok)? {
                Message::Change(task) | Message::Question(_, task) => task(&mut open),
                Message::Done => return Ok(()),
            }
        }
    }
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
        is_cut_off: AtomicBool::new(false),
    };
    let program = Bound::new(instance.py(), program)?;
    let called = function.map(|function| function.call1((&program,))).transpose();
    program.try_borrow_mut()?.tasks = None;
    // A solve that has ended without building its formulation has an outcome or an error of its own.
    if !program.borrow().is_cut_off.load(Ordering::Relaxed) {
        called?;
    }
    let _ = tasks.send(Message::Done);
    Ok(())
}

#[pyclass(module = "fwdm._native")]
pub struct Program {
    id: u64,
    instance: Py<Instance>,
    tasks: Option<Tasks>,
    added: usize,
    is_cut_off: AtomicBool,
}

type LightpathRow<'a> = (usize, Option<&'a str>, u32, u32, Expression);
type FlowRow<'a> = (usize, Option<&'a str>, u32, u32, usize, &'a str, &'a str, Expression);
type RouteRow<'a> = (
    usize,
    Option<&'a str>,
    Vec<&'a str>,
    Vec<usize>,
    Option<f64>,
    u32,
    Expression,
    Option<&'a str>,
);
type LaneRow<'a> = (usize, &'a str, &'a str, u32);

impl Program {
    fn send(&self, message: Message) -> PyResult<()> {
        let closed = || bad_input("a program can be used only while its extend function runs");
        self.tasks.as_ref().ok_or_else(closed)?.send(message).map_err(|_| self.cut_off())
    }

    fn cut_off(&self) -> PyErr {
        self.is_cut_off.store(true, Ordering::Relaxed);
        failure("the solve has ended")
    }

    fn tell(&self, task: impl FnOnce(&mut Open<'_, '_>) + Send + 'static) -> PyResult<()> {
        self.send(Message::Change(Box::new(task)))
    }

    fn ask<T: Send + 'static>(
        &self,
        py: Python<'_>,
        question: impl FnOnce(&mut Open<'_, '_>) -> T + Send + 'static,
    ) -> PyResult<T> {
        self.ask_for(py, Need::Either, question)
    }

    fn ask_for<T: Send + 'static>(
        &self,
        py: Python<'_>,
        need: Need,
        question: impl FnOnce(&mut Open<'_, '_>) -> T + Send + 'static,
    ) -> PyResult<T> {
        let (answer, mut inbox) = mpsc::channel();
        let task = move |open: &mut Open<'_, '_>| {
            let result = match need == Need::Routes && open.is_guess {
                true => Err(NeedsRoutes::new_err(())),
                false => {
                    let value = question(open);
                    open.program.refuse_missing().map(|()| value).map_err(of_solve)
                }
            };
            drop(answer.send(result));
        };
        self.send(Message::Question(need, Box::new(task)))?;
        loop {
            let waiting = &mut inbox;
            match py.detach(move || waiting.recv_timeout(LOOK_FOR_SIGNALS_EVERY)) {
                Ok(result) => return result,
                Err(RecvTimeoutError::Timeout) => py.check_signals()?,
                Err(RecvTimeoutError::Disconnected) => return Err(self.cut_off()),
            }
        }
    }

    fn lanes(&self) -> impl Iterator<Item = LaneRow<'_>> {
        let instance = self.instance.get();
        let row = |lane: &fwdm::Lane| {
            (lane.link, instance.id(lane.from), instance.id(lane.to), lane.fibres)
        };
        instance.inner.network().lanes().iter().map(row)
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
        let all =
            self.ask_for(py, Need::Slots, |open| open.program.lightpath_variables().to_vec())?;
        let row = |one: &ilp::LightpathVariable| {
            let mode = self.instance.get().mode_name(one.mode);
            (one.demand, mode, one.first_slot, one.width, self.built(one.variable))
        };
        Ok(all.iter().map(row).collect())
    }

    fn flow_variables(&self, py: Python<'_>) -> PyResult<Vec<FlowRow<'_>>> {
        let all = self.ask_for(py, Need::Slots, |open| open.program.flow_variables().to_vec())?;
        let instance = self.instance.get();
        let row = |one: &ilp::FlowVariable| {
            let (arc, mode) =
                (instance.inner.network().arcs()[one.arc], instance.mode_name(one.mode));
            let (from, to, variable) = (instance.id(arc.from), instance.id(arc.to), one.variable);
            (one.demand, mode, one.first_slot, one.width, arc.link, from, to, self.built(variable))
        };
        Ok(all.iter().map(row).collect())
    }

    fn route_variables(&self, py: Python<'_>) -> PyResult<Vec<RouteRow<'_>>> {
        let (all, instance) = (
            self.ask_for(py, Need::Routes, |open| open.program.route_variables())?,
            self.instance.get(),
        );
        let row = |one: ilp::RouteVariable| {
            let (mode, route) =
                (instance.mode_name(one.mode), one.route.iter().map(|&node| instance.id(node)));
            (
                one.demand,
                mode,
                route.collect(),
                one.links,
                one.km,
                one.width,
                self.built(one.variable),
                instance.band_name(one.band),
            )
        };
        Ok(all.into_iter().map(row).collect())
    }

    fn load(&self, py: Python<'_>) -> PyResult<Vec<(LaneRow<'_>, Expression)>> {
        let loads = self.ask_for(py, Need::Routes, |open| open.program.load())?;
        Ok(self
            .lanes()
            .zip(loads.into_iter().map(|load| Expression::built(self.id, load)))
            .collect())
    }

    fn occupancy(&self, py: Python<'_>) -> PyResult<Vec<(LaneRow<'_>, Vec<Expression>)>> {
        let held = self.ask_for(py, Need::Slots, |open| open.program.occupancy())?;
        let built = |slots: Vec<_>| {
            slots.into_iter().map(|slot| Expression::built(self.id, slot)).collect()
        };
        Ok(self.lanes().zip(held.into_iter().map(built)).collect())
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
