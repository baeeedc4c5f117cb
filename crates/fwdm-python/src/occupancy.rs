//! The free cells, for a user's heuristic that places lightpaths one by one.

use fwdm::caps::MAX_TOTAL_SLOTS;
use fwdm::{Lightpath, Occupancy as Cells, Plan};
use pyo3::prelude::*;

use crate::error::bad_input;
use crate::instance::Instance;
use crate::outcome::Outcome;
use crate::routes::Route;

self_cell::self_cell! {
    struct OwnedCells {
        owner: Py<Instance>,
        #[covariant]
        dependent: Cells,
    }
}

#[pyclass(module = "fwdm._native")]
pub struct Occupancy {
    cells: OwnedCells,
    lightpaths: Vec<Lightpath>,
}

fn slots(name: &str, number: i64, least: u32) -> PyResult<u32> {
    let slots = u32::try_from(number).ok().filter(|n| (least..=MAX_TOTAL_SLOTS).contains(n));
    slots.ok_or_else(|| {
        bad_input(format!("{name} must be from {least} to {MAX_TOTAL_SLOTS}, not {number}"))
    })
}

impl Occupancy {
    fn instance(&self) -> &Instance {
        self.cells.borrow_owner().get()
    }

    fn fit(&self, route: &[usize], width: u32, lowest: u32) -> Option<u32> {
        let first = self.cells.borrow_dependent().first_fit(route, width, lowest);
        self.instance().inner.fits(first + width).then_some(first)
    }
}

#[pymethods]
impl Occupancy {
    #[new]
    fn new(instance: Py<Instance>) -> Self {
        let cells = OwnedCells::new(instance, |instance| Cells::new(&instance.get().inner));
        Self { cells, lightpaths: Vec::new() }
    }

    fn first_fit(&self, route: Route, width: i64, lowest: i64) -> PyResult<Option<u32>> {
        let route = route.arcs(self.instance())?;
        Ok(self.fit(&route, slots("width", width, 1)?, slots("lowest", lowest, 0)?))
    }

    /// Returns the position by which `backup_of` names the lightpath.
    #[pyo3(signature = (demand, mode, route, first_slot, backup_of, width = None))]
    fn place(
        &mut self,
        demand: i64,
        mode: Option<&str>,
        route: Route,
        first_slot: i64,
        backup_of: Option<usize>,
        width: Option<u32>,
    ) -> PyResult<usize> {
        let instance = self.instance();
        let (demand, route) = (instance.demand(demand)?, route.arcs(instance)?);
        let refuse = |cause: String| {
            bad_input(format!("{}: {cause}", instance.inner.describe_demand(demand)))
        };
        let carrier = instance.carrier(demand, mode, width)?;
        let first_slot = slots("first_slot", first_slot, 0)?;
        if self.fit(&route, carrier.width, first_slot) != Some(first_slot) {
            let width = carrier.width;
            return Err(refuse(format!("its route has no {width} free slots at {first_slot}")));
        }
        let position = instance.inner.fixed().len() + self.lightpaths.len();
        if let Some(working) = backup_of.filter(|&working| working >= position) {
            return Err(refuse(format!("there is no lightpath {working} to be the backup of")));
        }
        let mut path = (self.cells)
            .with_dependent_mut(|_, cells| cells.place(demand, &carrier, &route, first_slot));
        path.backup_of = backup_of;
        self.lightpaths.push(path);
        Ok(position)
    }

    /// The plan so far, which has not been verified.
    fn outcome(&self) -> Outcome {
        let instance = &self.instance().inner;
        let plan = Plan::with_fibres_assigned(instance, self.lightpaths.clone());
        Outcome::new(instance, fwdm::Outcome::of_plan(instance, plan), None)
    }
}
