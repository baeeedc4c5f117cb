//! What a user's policy sees and answers. It owns a copy of the spectrum, so it may be kept.

use std::sync::Arc;

use fwdm::{Request, Spectrum, Traffic, simulate};
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyTuple};

use crate::error::bad_input;
use crate::instance::Instance;
use crate::observation::{unpack, unpack_spectrum};
use crate::routes::{self, Route};

struct Network {
    instance: Py<Instance>,
    spectrum: Spectrum,
}

/// A request that needs one more lightpath, and the network as it is.
#[pyclass(frozen, module = "fwdm")]
pub struct Arrival {
    network: Arc<Network>,
    request: Request,
    /// The K routes that it may take, shortest first, whether or not they have room.
    #[pyo3(get)]
    candidates: Py<PyTuple>,
    /// The working lightpath, if this one is its backup.
    #[pyo3(get)]
    working: Option<Py<Candidate>>,
}

/// A route, with a mode and its width.
#[pyclass(frozen, module = "fwdm")]
pub struct Candidate {
    network: Arc<Network>,
    arcs: Vec<usize>,
    mode: Option<usize>,
    /// None without bands, and for a candidate that may lie in any.
    band: Option<usize>,
    /// Its slots, without the guard.
    #[pyo3(get)]
    width: u32,
}

/// A policy's answer, from `Candidate.at`.
#[pyclass(frozen, module = "fwdm")]
pub struct Placement(pub simulate::Placement);

impl Arrival {
    pub fn new(instance: &Bound<'_, Instance>, arrival: &simulate::Arrival) -> PyResult<Self> {
        let (py, spectrum) = (instance.py(), arrival.spectrum().clone());
        let network = Arc::new(Network { instance: instance.clone().unbind(), spectrum });
        let candidate = |one: &simulate::Candidate| Candidate {
            network: network.clone(),
            arcs: one.route.to_vec(),
            mode: one.carrier.mode,
            band: one.carrier.band(),
            width: one.carrier.width,
        };
        let candidates = PyTuple::new(py, arrival.candidates().iter().map(candidate))?;
        let working = arrival.working().map(|one| Py::new(py, candidate(&one))).transpose()?;
        Ok(Self {
            request: arrival.request().clone(),
            candidates: candidates.unbind(),
            working,
            network,
        })
    }

    fn candidate_at<'py>(&self, py: Python<'py>, at: usize) -> Option<Bound<'py, Candidate>> {
        self.candidates.bind(py).get_item(at).ok()?.cast_into().ok()
    }

    fn arcs(&self, route: &Bound<'_, PyAny>) -> PyResult<Vec<usize>> {
        let hops = route.py().import("fwdm._parts")?.call_method1("hops", (route,))?;
        hops.extract::<Route>()?.arcs(self.network.instance.get())
    }
}

#[pymethods]
impl Arrival {
    #[getter]
    fn source(&self) -> &str {
        self.network.instance.get().id(self.request.demand.from)
    }

    #[getter]
    fn target(&self) -> &str {
        self.network.instance.get().id(self.request.demand.to)
    }

    /// The request's whole rate; None if it is in slots.
    #[getter]
    fn gbps(&self) -> Option<f64> {
        if let Traffic::Gbps(gbps) = self.request.demand.traffic { Some(gbps) } else { None }
    }

    /// When it arrives.
    #[getter]
    fn time(&self) -> f64 {
        self.request.arrival
    }

    /// How long it will stay, which no built-in policy looks at.
    #[getter]
    fn holding(&self) -> f64 {
        self.request.holding
    }

    /// Any route, as a `Route` or a list of nodes, with any mode; a request in slots has none.
    #[pyo3(signature = (route, mode = None))]
    fn candidate(&self, route: &Bound<'_, PyAny>, mode: Option<&str>) -> PyResult<Candidate> {
        let instance = &self.network.instance.get().inner;
        let position = |name| {
            let found = instance.modes().iter().position(|mode| mode.name == name);
            found.ok_or_else(|| bad_input(format!("there is no mode {name:?}")))
        };
        let mode = mode.map(position).transpose()?;
        let width = instance.width_for(self.request.demand.traffic, mode);
        let width = width.ok_or_else(|| {
            bad_input("a request in Gb/s needs a mode, and one in slots has none")
        })?;
        let (arcs, demand) = (self.arcs(route)?, &self.request.demand);
        // A request in slots takes the narrowest width that it lists for the route.
        let listed =
            (mode.is_none() && demand.routes.is_some()).then(|| instance.service_for(demand));
        let carriers =
            listed.and_then(Result::ok).map(|own| own.carriers_on(instance.network(), &arcs));
        let width = carriers.iter().flatten().map(|one| one.width).min().unwrap_or(width);
        Ok(Candidate { network: self.network.clone(), arcs, mode, band: None, width })
    }

    /// The slots that no lightpath or guard holds on this fibre of any hop of a route, ascending.
    #[pyo3(signature = (route, fibre = 0))]
    fn free_slots(&self, route: &Bound<'_, PyAny>, fibre: u32) -> PyResult<Vec<u32>> {
        let (arcs, spectrum) = (self.arcs(route)?, &self.network.spectrum);
        let is_free = |&slot: &u32| arcs.iter().all(|&arc| spectrum.is_free(arc, fibre, slot));
        Ok((0..spectrum.band()).filter(is_free).collect())
    }

    /// A NumPy array with a row for each fibre and a column for each slot, which is 1 where the slot is held.
    fn spectrum<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let spectrum = &self.network.spectrum;
        let shape = (spectrum.row_count(), spectrum.band() as usize);
        let bytes = PyByteArray::new_with(py, shape.0 * shape.1, |rows| {
            unpack_spectrum(rows, spectrum);
            Ok(())
        })?;
        py.import("numpy")?.call_method1("ndarray", (shape, "int8", bytes))
    }

    /// The arrays of `fwdm.gym` for an environment of this shape, one after the other. `widths` and `request`
    /// are floats. `starts` is followed by a byte that says whether it is all 0, which makes it the action mask.
    #[pyo3(name = "_observation")]
    fn observation<'py>(
        &self,
        py: Python<'py>,
        shape: (usize, usize, u32, usize),
    ) -> PyResult<Bound<'py, PyByteArray>> {
        let (spectrum, demand) = (&self.network.spectrum, &self.request.demand);
        let (nodes, fibres) =
            (self.network.instance.get().inner.nodes().len(), spectrum.row_count());
        let (count, most, slots) =
            (self.candidates.bind(py).len(), shape.3, spectrum.band() as usize);
        if (nodes, fibres, spectrum.band(), most.max(count)) != shape {
            return Err(bad_input(format!(
                "the environment has {} nodes, {} fibres of {} slots and at most {most} candidates, but this \
                 arrival has {nodes} nodes, {fibres} fibres of {slots} slots and {count} candidates",
                shape.0, shape.1, shape.2
            )));
        }
        let lengths = [8, 4 * most, 2 * nodes, fibres * slots, most * fibres, most * slots, 1];
        PyByteArray::new_with(py, lengths.iter().sum(), |mut rest| {
            let [request, widths, ends, held, routes, starts, has_no_start] =
                lengths.map(|length| rest.split_off_mut(..length).expect("the lengths add up"));
            let size = match demand.traffic {
                Traffic::Slots(slots) => slots as f32,
                _ => self.gbps().unwrap_or_default() as f32,
            };
            let is_backup = f32::from(self.working.is_some());
            request.copy_from_slice([size, is_backup].map(f32::to_ne_bytes).as_flattened());
            (ends[demand.from], ends[nodes + demand.to]) = (1, 1);
            unpack_spectrum(held, spectrum);
            for (at, one) in (0..count).filter_map(|at| Some((at, self.candidate_at(py, at)?))) {
                let one = one.get();
                widths[4 * at..][..4].copy_from_slice(&(one.width as f32).to_ne_bytes());
                one.arcs.iter().for_each(|&arc| routes[at * fibres..][spectrum.rows(arc)].fill(1));
                unpack(&mut starts[at * slots..][..slots], |word| one.starts(word));
            }
            has_no_start[0] = (!starts.contains(&1)).into();
            Ok(())
        })
    }

    /// The placement that an action of `fwdm.gym` stands for; None if it has no room.
    #[pyo3(name = "_placement")]
    fn placement(&self, py: Python<'_>, action: usize) -> Option<Placement> {
        let slots = self.network.spectrum.band() as usize;
        let (one, slot) = (self.candidate_at(py, action.checked_div(slots)?)?, action % slots);
        let one = one.get();
        (one.starts(slot / 64) >> (slot % 64) & 1 == 1)
            .then(|| Placement(simulate::Placement::new(one.arcs.clone(), one.mode, slot as u32)))
    }

    fn __repr__(&self) -> String {
        format!("<fwdm.Arrival from {} to {} at {}>", self.source(), self.target(), self.time())
    }
}

impl Candidate {
    /// A bit for each of 64 first slots, set if it fits there.
    fn starts(&self, word: usize) -> u64 {
        let (spectrum, bands) = (&self.network.spectrum, self.network.instance.get().inner.bands());
        match self.band {
            Some(band) => spectrum.starts_within(&self.arcs, self.width, bands[band].slots(), word),
            None => spectrum.starts(&self.arcs, self.width, word),
        }
    }
}

#[pymethods]
impl Candidate {
    #[getter]
    fn route<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let (nodes, links, km) = routes::row(self.network.instance.get(), &self.arcs);
        let parts = (PyTuple::new(py, nodes)?, PyTuple::new(py, links)?, km);
        py.import("fwdm._parts")?.call_method1("Route", parts)
    }

    /// The links of its route.
    #[getter]
    fn hops(&self) -> usize {
        self.arcs.len()
    }

    /// The name of its mode or modulation; None for a request in slots.
    #[getter]
    fn mode(&self) -> Option<&str> {
        self.network.instance.get().mode_name(self.mode)
    }

    /// The name of its band; None without bands, and for one from `Arrival.candidate`, which may lie in any.
    #[getter]
    fn band(&self) -> Option<&str> {
        self.network.instance.get().band_name(self.band)
    }

    /// The first slots at which it fits, ascending.
    fn free_starts(&self) -> Vec<u32> {
        let instance = &self.network.instance.get().inner;
        let is_in_band = |&slot: &u32| self.band.is_none() || instance.band_at(slot) == self.band;
        self.network.spectrum.free_starts(&self.arcs, self.width).filter(is_in_band).collect()
    }

    /// The lightpath from this slot on, on each hop's first fibre with room unless `fibres` names them.
    #[pyo3(signature = (first_slot, fibres = None))]
    fn at(&self, first_slot: i64, fibres: Option<Vec<u32>>) -> PyResult<Placement> {
        let first_slot = u32::try_from(first_slot)
            .map_err(|_| bad_input(format!("band: slot {first_slot} is outside the band")))?;
        let mut placement = simulate::Placement::new(self.arcs.clone(), self.mode, first_slot);
        placement.fibres = fibres.unwrap_or_default();
        Ok(Placement(placement))
    }

    fn __repr__(&self) -> String {
        let nodes = routes::row(self.network.instance.get(), &self.arcs).0.join(" > ");
        let mode = self.mode().map_or(String::new(), |mode| format!(" of {mode}"));
        format!("<fwdm.Candidate {nodes}: {} slots{mode}>", self.width)
    }
}
