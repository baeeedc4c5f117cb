//! An instance, and how Python names its nodes, demands and carriers.

use std::collections::HashMap;
use std::sync::Arc;

use fwdm::Carrier;
use fwdm::cli::hosted;
use pyo3::prelude::*;

use crate::call::{Call, Warned};
use crate::error::bad_input;
use crate::worker;

#[pyclass(frozen, module = "fwdm._native")]
pub struct Instance {
    pub inner: Arc<fwdm::Instance>,
    nodes: HashMap<String, usize>,
}

#[pyfunction]
pub fn read(py: Python<'_>, call: Call) -> PyResult<Warned<Instance>> {
    worker::run(py, || {
        call.with_host(|words, host| hosted::read(words, host).map(Into::into).map_err(bad_input))
    })
}

#[pyfunction]
pub fn generate(py: Python<'_>, call: Call) -> PyResult<Warned<Instance>> {
    worker::run(py, || {
        call.with_host(|words, host| {
            hosted::generate(words, host).map(Into::into).map_err(bad_input)
        })
    })
}

#[pyfunction]
pub fn topology(name: &str) -> PyResult<Instance> {
    fwdm::io::builtin_topology(name).map(Into::into).ok_or_else(|| {
        let known = fwdm::io::TOPOLOGIES.join(", ");
        bad_input(format!("there is no built-in topology {name:?}: choose {known}"))
    })
}

impl From<fwdm::Instance> for Instance {
    fn from(inner: fwdm::Instance) -> Self {
        let nodes = inner.nodes().iter().map(|node| node.id.clone()).zip(0..).collect();
        Self { inner: Arc::new(inner), nodes }
    }
}

impl Instance {
    pub fn node(&self, id: &str) -> PyResult<usize> {
        self.nodes.get(id).copied().ok_or_else(|| bad_input(format!("there is no node {id:?}")))
    }

    pub fn id(&self, node: usize) -> &str {
        &self.inner.nodes()[node].id
    }

    pub fn demand(&self, demand: i64) -> PyResult<usize> {
        let count = self.inner.demands().len();
        usize::try_from(demand).ok().filter(|&demand| demand < count).ok_or_else(|| {
            bad_input(format!("there is no demand {demand}: the instance has {count}"))
        })
    }

    pub fn mode_name(&self, mode: Option<usize>) -> Option<&str> {
        mode.map(|mode| self.inner.modes()[mode].name.as_str())
    }

    pub fn band_name(&self, band: Option<usize>) -> Option<&str> {
        band.map(|band| self.inner.bands()[band].name.as_str())
    }

    pub fn band(&self, name: Option<&str>) -> PyResult<Option<usize>> {
        let position = |name| {
            let found = self.inner.bands().iter().position(|band| band.name == name);
            found.ok_or_else(|| bad_input(format!("there is no band {name:?}")))
        };
        name.map(position).transpose()
    }

    /// A demand's carrier of this mode and band. The width tells apart those of a demand in slots.
    pub fn carrier(
        &self,
        demand: usize,
        mode: Option<&str>,
        width: Option<u32>,
        band: Option<usize>,
    ) -> PyResult<Carrier> {
        let is_meant = |one: &Carrier| {
            self.mode_name(one.mode) == mode
                && one.band() == band
                && (mode.is_some() || width.is_none_or(|width| width == one.width))
        };
        self.inner.carriers(demand).into_iter().find(is_meant).ok_or_else(|| {
            bad_input(format!(
                "{}: that is none of its carriers",
                self.inner.describe_demand(demand)
            ))
        })
    }
}
