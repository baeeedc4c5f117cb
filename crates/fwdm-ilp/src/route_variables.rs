//! The variables that count lightpaths by route, whatever their slots.

use std::collections::BTreeMap;

use fwdm_backend::good_lp::{Expression, Variable};

use crate::formulation::Formulation;
use crate::program::{LightpathVariable, Program, RouteVariable, count, kind_label};

impl Program<'_> {
    /// The variables for rules that do not mention slots. `auto`, `ilp-route` and `ilp-path` have them. Any
    /// other formulation ends with an error once the extension has asked for them.
    ///
    /// `ilp-path` makes them at the first call, each as the sum over its first slots.
    pub fn route_variables(&mut self) -> Vec<RouteVariable> {
        if self.routes.is_none() {
            self.routes = Some(self.make_route_variables());
        }
        self.routes.clone().unwrap_or_default()
    }

    fn make_route_variables(&mut self) -> Vec<RouteVariable> {
        if matches!(self.formulation, Formulation::Flow | Formulation::Paper) {
            self.note_missing("route_variables");
            return Vec::new();
        }
        let mut alike = BTreeMap::<_, (_, Vec<Variable>)>::new();
        // In these formulations a commodity is one variable on one route.
        for commodity in &self.commodities {
            let x = self.lightpaths[commodity.lightpaths.start];
            let key = (x.demand, x.route, x.mode, x.width, x.band);
            alike.entry(key).or_insert((commodity.clone(), Vec::new())).1.push(x.variable);
        }
        let (instance, mut made) = (self.instance(), Vec::new());
        for ((demand, index, mode, width, band), (first, parts)) in alike {
            let LightpathVariable { mut variable, .. } = self.lightpaths[first.lightpaths.start];
            if self.formulation.has_slots() {
                let carrier = instance.service(demand).carrier_in(mode, width, band);
                let carrier = carrier.expect("a variable has one of its demand's carriers");
                let label = format!("{}_route{index}", kind_label(instance, demand, &carrier));
                let most = parts.iter().map(|&x| self.model.columns()[self.column(x)].upper as u64);
                variable = self.add_variable(count(most.sum(), format!("x_{label}")));
                self.require("route", label, parts.iter().sum::<Expression>().eq(variable));
                self.sums.push((variable, parts));
            }
            let arcs = Vec::from_iter(self.flows[first.flows].iter().map(|flow| flow.arc));
            let hops = || arcs.iter().map(|&arc| &instance.network().arcs()[arc]);
            let is_measured = hops().all(|arc| instance.links()[arc.link].km.is_some());
            made.push(RouteVariable {
                demand,
                mode,
                band,
                route: hops().map(|arc| arc.from).chain([instance.demands()[demand].to]).collect(),
                links: hops().map(|arc| arc.link).collect(),
                km: is_measured.then(|| hops().map(|arc| arc.mm).sum::<u64>() as f64 / 1e6),
                arcs,
                width,
                variable,
            });
        }
        made
    }
}
