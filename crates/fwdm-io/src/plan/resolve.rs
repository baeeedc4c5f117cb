//! From the names and numbers that a plan's file holds to the instance's positions.

use std::borrow::Cow;
use std::collections::HashMap;

use fwdm_model::{Instance, Lightpath, Plan, Traffic, Violation};

use super::PlanFile;
use super::columns::Extent;
use super::placement::{self, Open};
use super::route_rules::listed_width;
use crate::error::{Fault, Parsed, quote};
use crate::limits::MAX_HOPS;
use crate::names;
use crate::names::normal;
use crate::summary::rounded;
use crate::syntax::number::exact_whole;

/// A lightpath as it is written.
pub(crate) struct Written<'a> {
    pub demand: f64,
    pub mode: Option<Cow<'a, str>>,
    pub route: Vec<Cow<'a, str>>,
    pub links: Option<Vec<f64>>,
    pub fibres: Option<Vec<f64>>,
    pub first_slot: f64,
    pub width: Option<f64>,
    pub backup_of: Option<f64>,
}

impl Written<'_> {
    pub fn into_owned(self) -> Written<'static> {
        let owned = |name: Cow<str>| Cow::Owned(name.into_owned());
        let Self { demand, mode, route, links, fibres, first_slot, width, backup_of } = self;
        let (mode, route) = (mode.map(owned), route.into_iter().map(owned).collect());
        Written { demand, mode, route, links, fibres, first_slot, width, backup_of }
    }
}

/// An instance's fixed lightpaths; or the position of one that it has no names for, and why.
pub(crate) fn resolve_fixed<'w>(
    instance: &Instance,
    written: impl Iterator<Item = &'w Written<'w>>,
) -> Result<Vec<Lightpath>, (usize, String)> {
    let mut resolver = Resolver::new(instance);
    for (index, one) in written.enumerate() {
        resolver.add(one).map_err(|fault| (index, fault.cause))?;
        if let Some(violation) = resolver.file.found.pop() {
            return Err((index, violation.message));
        }
    }
    resolver.finish_plan();
    Ok(resolver.file.outcome.plan.unwrap_or_default().lightpaths)
}

pub(crate) struct Resolver<'a> {
    pub instance: &'a Instance,
    pub file: PlanFile,
    nodes: HashMap<&'a str, usize>,
    modes: HashMap<&'a str, usize>,
    lightpaths: Vec<Lightpath>,
    open: Vec<Open>,
    hops: usize,
    /// Whether an `end` is the slot after the last, as the first lightpath with one shows.
    ends_after: Option<bool>,
}

fn whole(number: f64) -> Option<u32> {
    exact_whole(number)?.try_into().ok()
}

impl<'a> Resolver<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        Self {
            instance,
            file: PlanFile::default(),
            nodes: instance.nodes().iter().map(|node| node.id.as_str()).zip(0..).collect(),
            modes: instance.modes().iter().map(|mode| mode.name.as_str()).zip(0..).collect(),
            lightpaths: Vec::new(),
            open: Vec::new(),
            hops: 0,
            ends_after: None,
        }
    }

    pub fn node(&self, name: &str) -> Option<usize> {
        self.nodes.get(name).or_else(|| self.nodes.get(&*normal(name))).copied()
    }

    pub fn unknown_node(&self, name: &str) -> String {
        self.unknown("node", name, self.instance.nodes().iter().map(|node| node.id.as_str()))
    }

    /// Only the first few get a suggestion, as each one is a search of all names.
    fn unknown(&self, what: &str, name: &str, known: impl Iterator<Item = &'a str>) -> String {
        match self.file.found.len() {
            ..20 => names::unknown(what, name, known),
            _ => format!("unknown {what} {}", quote(name)),
        }
    }

    /// Records a violation by the lightpath that is added next.
    pub fn report(&mut self, rule: &'static str, cause: String) {
        let index = self.lightpaths.len();
        let mut violation = Violation::new(rule, format!("lightpath {index} {cause}"));
        violation.lightpaths.push(index);
        self.file.found.push(violation);
    }

    /// Like `report`, in place of what the verifier would say of a stand-in value.
    fn explain(&mut self, rule: &'static str, cause: String) {
        self.report(rule, cause);
        self.file.explained.insert((self.lightpaths.len(), rule));
    }

    /// Whole numbers as they are; any other is reported and stood in for by one that nothing has.
    fn indices(&mut self, rule: &'static str, what: &str, numbers: &[f64]) -> Vec<u32> {
        if let Some(number) = numbers.iter().find(|&&number| whole(number).is_none()) {
            self.explain(rule, format!("has {what} {number:?}, which does not exist"));
        }
        numbers.iter().map(|&number| whole(number).unwrap_or(u32::MAX)).collect()
    }

    pub fn add(&mut self, written: &Written) -> Parsed<()> {
        let lists = [&written.links, &written.fibres].map(|list| list.as_ref().map_or(0, Vec::len));
        self.hops += written.route.len().max(lists[0]).max(lists[1]);
        if self.hops > MAX_HOPS {
            return Err(Fault::new(format!("the plan has more hops than the limit of {MAX_HOPS}")));
        }
        let index = self.lightpaths.len();
        let mut path = Lightpath::default();
        path.demand = self.indices("demand", "demand", &[written.demand])[0] as usize;
        path.backup_of =
            written.backup_of.map(|at| self.indices("protection", "backup_of", &[at])[0] as usize);
        path.mode = written.mode.as_deref().map(|name| self.mode(name));
        path.route = self.route(&written.route);
        path.width = match written.width {
            Some(width) => whole(width).unwrap_or_else(|| {
                self.explain("width", format!("is {width:?} slots wide"));
                0
            }),
            None => self.natural_width(written).unwrap_or(0),
        };
        let hops = path.route.len().saturating_sub(1);
        path.fibres = match &written.fibres {
            Some(fibres) => self.indices("fibre", "fibre", fibres),
            None => vec![0; hops],
        };
        path.links = match &written.links {
            Some(links) => {
                self.indices("route", "link", links).into_iter().map(|link| link as usize).collect()
            }
            None => {
                self.open.push(Open { lightpath: index, fibres_given: written.fibres.is_some() });
                vec![usize::MAX; hops]
            }
        };
        path.first_slot = whole(written.first_slot).unwrap_or_else(|| {
            self.report(
                "band",
                format!("starts at slot {:?}, which does not exist", written.first_slot),
            );
            // On no fibre, it is in conflict with nothing.
            path.fibres.clear();
            self.file.explained.insert((index, "fibre"));
            0
        });
        self.lightpaths.push(path);
        Ok(())
    }

    fn mode(&mut self, name: &str) -> usize {
        self.modes.get(name).copied().unwrap_or_else(|| {
            let known = self.instance.modes().iter().map(|mode| mode.name.as_str());
            self.explain("mode", format!("has the {}", self.unknown("mode", name, known)));
            usize::MAX
        })
    }

    fn route(&mut self, names: &[Cow<str>]) -> Vec<usize> {
        let route: Vec<usize> =
            names.iter().map(|name| self.node(name).unwrap_or(usize::MAX)).collect();
        if let Some(hop) = route.iter().position(|&node| node == usize::MAX) {
            self.explain("route", format!("visits the {}", self.unknown_node(&names[hop])));
        }
        route
    }

    /// The width of its demand, its listed route or its mode, if the instance has that.
    pub fn natural_width(&self, written: &Written) -> Option<u32> {
        let index = whole(written.demand).map_or(usize::MAX, |demand| demand as usize);
        if let Some(demand) = self.instance.demands().get(index)
            && let Traffic::Slots(own) = demand.traffic
        {
            let names = written.route.iter().filter(|_| demand.routes.is_some());
            let route = Vec::from_iter(names.map(|name| self.node(name).unwrap_or(usize::MAX)));
            return Some(listed_width(
                self.instance,
                demand,
                own,
                &route,
                written.links.as_deref(),
                whole(written.first_slot).and_then(|slot| self.instance.band_at(slot)),
            ));
        }
        let mode = *self.modes.get(written.mode.as_deref()?)?;
        Some(self.instance.width(index, Some(mode)).unwrap_or(self.instance.mode_width(mode)))
    }

    /// Takes the width from the plainest of the values that state it, and holds the others to that.
    pub fn settle_width(&mut self, written: &mut Written, mut extents: Vec<(Extent, &str, f64)>) {
        extents.sort_by_key(|&(extent, ..)| extent);
        for (extent, name, value) in extents {
            let span = value - written.first_slot;
            let width = match extent {
                Extent::Slots => value,
                Extent::LastSlot => span + 1.0,
                Extent::End => {
                    let expected = written.width.or(self.natural_width(written).map(f64::from));
                    if self.ends_after.is_none() && expected == Some(span) {
                        self.file
                            .warnings
                            .push(format!("{} is taken as the slot after the last", quote(name)));
                    }
                    span + f64::from(!*self.ends_after.get_or_insert(expected == Some(span)))
                }
                Extent::Ghz => rounded(value / self.instance.slot_ghz()).ceil(),
            };
            let own = *written.width.get_or_insert(width);
            if own != width {
                self.report(
                    "claim",
                    format!("has {} {value}, but is {own} slots wide", quote(name)),
                );
            }
        }
    }

    /// Takes a core as the fibre of every hop, and holds the slots to the band that is named.
    pub fn settle_core_and_band(
        &mut self,
        written: &mut Written,
        core: Option<f64>,
        band: Option<&str>,
    ) {
        let hops = written.route.len().saturating_sub(1);
        if let Some(core) = core
            && written
                .fibres
                .get_or_insert_with(|| vec![core; hops])
                .iter()
                .any(|&fibre| fibre != core)
        {
            self.report("claim", format!("is said to lie on core {core}, but its fibres differ"));
        }
        let own = whole(written.first_slot).and_then(|slot| self.instance.band_at(slot));
        if let Some((name, own)) = band.zip(own.map(|own| &self.instance.bands()[own].name))
            && !name.eq_ignore_ascii_case(own)
        {
            let (name, own) = (quote(name), quote(own));
            self.report("claim", format!("is said to lie in band {name}, but its first slot lies in {own}; slots count on from band to band"));
        }
    }

    /// Makes a plan of the lightpaths added, with links and fibres for those that name none.
    pub fn finish_plan(&mut self) {
        let mut lightpaths = std::mem::take(&mut self.lightpaths);
        if !placement::choose(self.instance, &mut lightpaths, &self.open) {
            self.file.warnings.push(
                "the plan names no links, and the search among parallel links gave up, so a conflict may be of its making; add links and fibres to the plan".into(),
            );
        }
        let plan = Plan::new(lightpaths);
        self.file.outcome =
            std::mem::take(&mut self.file.outcome).with_plan(self.instance, Some(plan));
    }
}
