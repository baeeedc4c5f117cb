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

    /// Within `band`, or within any one band.
    fn fit(&self, route: &[usize], width: u32, lowest: u32, band: Option<usize>) -> Option<u32> {
        let instance = &self.instance().inner;
        let bands = instance
            .bands()
            .iter()
            .enumerate()
            .filter(|&(at, _)| band.is_none_or(|band| band == at));
        let windows = bands
            .map(|(_, band)| band.slots())
            .chain(instance.bands().is_empty().then_some(0..u32::MAX));
        let within = |window: std::ops::Range<u32>| {
            let first =
                self.cells.borrow_dependent().first_fit(route, width, lowest.max(window.start));
            (first + width <= window.end && instance.fits(first + width)).then_some(first)
        };
        windows.filter_map(within).min()
    }
}

#[pymethods]
impl Occupancy {
    #[new]
    fn new(instance: Py<Instance>) -> Self {
        let cells = OwnedCells::new(instance, |instance| Cells::new(&instance.get().inner));
        Self { cells, lightpaths: Vec::new() }
    }

    fn first_fit(
        &self,
        route: Route,
        width: i64,
        lowest: i64,
        band: Option<&str>,
    ) -> PyResult<Option<u32>> {
        let (route, band) = (route.arcs(self.instance())?, self.instance().band(band)?);
        Ok(self.fit(&route, slots("width", width, 1)?, slots("lowest", lowest, 0)?, band))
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
        let first_slot = slots("first_slot", first_slot, 0)?;
        let band = instance.inner.band_at(first_slot);
        if band.is_none() && !instance.inner.bands().is_empty() {
            return Err(refuse(format!("slot {first_slot} lies in no band")));
        }
        let carrier = instance.carrier(demand, mode, width, band)?;
        if self.fit(&route, carrier.width, first_slot, band) != Some(first_slot) {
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
