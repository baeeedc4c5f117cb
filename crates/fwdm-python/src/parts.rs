//! An instance's parts, as tuples in the order of the package's classes.

use fwdm::units::UNLIMITED;
use fwdm::{ByBand, Carrier, ListedRoute, RateSelector, TieRule, Traffic};
use pyo3::prelude::*;

use crate::error::bad_input;
use crate::instance::Instance;
use crate::routes::{self, Route, RouteRow};

type Number = Option<f64>;
type LinkRow<'a> = (&'a str, &'a str, Number, u32, bool);
type DemandRow<'a> = (&'a str, &'a str, Number, Option<u32>, Number, Option<&'a str>, Number);
/// A route with its modes, its width, its cost and its bands.
type ListedRow<'a> = (RouteRow, Option<Vec<&'a str>>, Option<u32>, Number, Option<Vec<&'a str>>);
type AvoidRow<'a> = (Vec<&'a str>, &'a [usize]);
type DemandWithRules<'a> =
    (DemandRow<'a>, Option<Vec<ListedRow<'a>>>, Option<u32>, Option<AvoidRow<'a>>, Option<u64>);
type CarrierRow<'a> = (Option<&'a str>, u32, Number, Number, f64, Option<&'a str>, Option<u64>);

/// A link's noise: one number, or one for each band that is open on it.
#[derive(IntoPyObject)]
enum Noise<'a> {
    All(u64),
    Each(Vec<(&'a str, u64)>),
}

impl Instance {
    fn listed_row(&self, source: usize, entry: &ListedRoute) -> ListedRow<'_> {
        let nodes = entry.nodes(source, self.inner.links());
        let name = |&mode: &usize| self.inner.modes()[mode].name.as_str();
        let modes = entry.modes.as_ref().map(|modes| modes.iter().map(name).collect());
        let bands = entry
            .bands
            .as_ref()
            .map(|all| all.iter().filter_map(|&it| self.band_name(Some(it))).collect());
        (routes::row_along(self, nodes, entry.links.clone()), modes, entry.slots, entry.cost, bands)
    }

    fn row(&self, carrier: &Carrier) -> CarrierRow<'_> {
        let gbps = carrier.mode.map(|_| carrier.capacity as f64 / 1e9);
        let reach_km = (carrier.reach_mm != UNLIMITED).then(|| carrier.reach_mm as f64 / 1e6);
        let (band, max_noise) = (
            self.band_name(carrier.band()),
            Some(carrier.max_noise).filter(|&most| most != UNLIMITED),
        );
        (self.mode_name(carrier.mode), carrier.width, gbps, reach_km, carrier.cost, band, max_noise)
    }
}

#[pymethods]
impl Instance {
    fn settings(&self) -> (&str, f64, u32, Option<u32>, bool, &str, bool) {
        let own = &self.inner;
        let objective = own.objective().as_str();
        (
            own.name(),
            own.slot_ghz(),
            own.guard_slots(),
            own.max_slots(),
            own.duplex(),
            objective,
            own.fibre_continuity(),
        )
    }

    fn bands(&self) -> Vec<(&str, u32, u32, Number)> {
        let all = self.inner.bands().iter();
        all.map(|one| (one.name.as_str(), one.first_slot, one.width, one.start_thz)).collect()
    }

    fn noise_of_links(&self) -> Vec<Option<Noise<'_>>> {
        let names = || self.inner.bands().iter().map(|band| band.name.as_str());
        let noise = |given: &ByBand<u64>| match given {
            ByBand::Each(each) => Some(Noise::Each(
                names().zip(each).filter_map(|(name, own)| Some((name, (*own)?))).collect(),
            )),
            all => all.get(None).map(Noise::All),
        };
        self.inner.links().iter().map(|link| link.noise.as_ref().and_then(noise)).collect()
    }

    fn noise(&self, route: Route, band: Option<&str>) -> PyResult<Option<u64>> {
        let (own, band) = (&self.inner, self.band(band)?);
        if band.is_none() && own.bands().len() > 1 {
            return Err(bad_input("the instance has several bands, so name one"));
        }
        let band = band.or((own.bands().len() == 1).then_some(0));
        let links =
            route.arcs(self)?.into_iter().map(|arc| &own.links()[own.network().arcs()[arc].link]);
        Ok(links.map(|link| link.noise_in(band)).sum())
    }

    fn has_demands(&self) -> bool {
        !self.inner.demands().is_empty()
    }

    fn lists_routes(&self) -> bool {
        self.inner.demands().iter().any(|demand| demand.routes.is_some())
    }

    fn nodes(&self) -> Vec<(&str, Number, Number)> {
        self.inner.nodes().iter().map(|node| (node.id.as_str(), node.lon, node.lat)).collect()
    }

    fn links(&self) -> Vec<LinkRow<'_>> {
        let all = self.inner.links().iter();
        all.map(|one| (self.id(one.from), self.id(one.to), one.km, one.fibres, one.one_way))
            .collect()
    }

    fn demands(&self) -> Vec<DemandWithRules<'_>> {
        let rows = self.inner.demands().iter().map(|one| {
            let gbps = if let Traffic::Gbps(gbps) = one.traffic { Some(gbps) } else { None };
            let slots = if let Traffic::Slots(slots) = one.traffic { Some(slots) } else { None };
            let protection = one.protection.map(|kind| kind.as_str());
            let row = (
                self.id(one.from),
                self.id(one.to),
                gbps,
                slots,
                one.max_km,
                protection,
                one.value,
            );
            let routes = (one.routes.as_deref())
                .map(|all| all.iter().map(|entry| self.listed_row(one.from, entry)).collect());
            let avoid = (one.avoid.as_deref()).map(|avoid| {
                (avoid.nodes.iter().map(|&node| self.id(node)).collect(), &avoid.links[..])
            });
            (row, routes, one.max_hops, avoid, one.max_noise)
        });
        rows.collect()
    }

    fn carriers(&self, demand: i64, route: Option<Route>) -> PyResult<Vec<CarrierRow<'_>>> {
        let (demand, network) = (self.demand(demand)?, self.inner.network());
        let service = self.inner.service(demand);
        let carriers = match route {
            Some(route) => service.carriers_on(network, &route.arcs_of(self, demand)?),
            None => service.carriers().to_vec(),
        };
        Ok(carriers.iter().map(|one| self.row(one)).collect())
    }

    fn narrowest_mix(&self, demand: i64) -> PyResult<Vec<(CarrierRow<'_>, u64)>> {
        let mut rates = RateSelector::new(&self.inner);
        let mix = rates.select_within_band(self.demand(demand)?, TieRule::Cost);
        Ok(mix.iter().map(|(carrier, count)| (self.row(carrier), *count)).collect())
    }

    fn json(&self, py: Python<'_>) -> String {
        py.detach(|| fwdm::io::instance_json(&self.inner))
    }

    fn summary(&self) -> String {
        fwdm::io::summary(&self.inner)
    }

    fn equals(&self, other: &Self) -> bool {
        self.inner == other.inner
    }
}
