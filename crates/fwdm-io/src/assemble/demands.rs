//! The demands, in the model's units.

use std::collections::HashSet;
use std::iter::repeat_n;

use fwdm_model::{Demand, Goal, caps};

use super::Pending;
use super::directory::Directory;
use super::{Assembly, Part};
use crate::draft::{Amount, DraftDemand, Ends};
use crate::error::{Parsed, count};
use crate::syntax::units::scaled;
use crate::{DemandUnit, ReadError};

impl<'a> Assembly<'a> {
    pub(super) fn add_demands(
        &mut self,
        part: &'a Part<'a>,
        directory: &Directory,
    ) -> Result<(), ReadError> {
        if let Some(fault) =
            part.draft.unread_values.clone().filter(|_| self.builder.objective == Goal::Traffic)
        {
            return Err(part.error(fault));
        }
        let ends = self.match_ends(part, directory).map_err(|fault| part.error(fault))?;
        let (draft, first) = (&part.draft, self.builder.demands.len());
        let (mut empty, mut with_rules) = (0, Vec::new());
        for entry in &draft.demands {
            let (Amount::Gbps(size)
            | Amount::Slots(size)
            | Amount::Lightpaths(size)
            | Amount::Bare(size)) = entry.amount;
            if size == 0.0 && !draft.exact {
                empty += 1;
                continue;
            }
            let (demand, times) = self.measure(part, entry, [ends[entry.from], ends[entry.to]])?;
            draft
                .check_room(self.builder.demands.len() + times, entry.spot)
                .map_err(|fault| part.error(fault))?;
            let own = self.demands.len()..self.demands.len() + times;
            with_rules.extend(entry.rules.as_deref().map(|rules| (own, rules, entry.spot)));
            self.builder.demands.extend(repeat_n(demand, times));
            self.demands.extend(repeat_n((part, entry.spot), times));
        }
        if !with_rules.is_empty() {
            self.pending.push(Pending { part, nodes: ends, demands: with_rules });
        }
        if !std::ptr::eq(part, self.topology) && !draft.links.is_empty() {
            self.warn(
                part,
                format!("only its demands are read; the links come from {}", self.topology.file()),
            );
        }
        if empty > 0 {
            self.warn(part, format!("dropped {} of size 0", count(empty, "demand")));
        }
        if draft.ends == Ends::Transceivers
            && draft.duplex.is_some()
            && self.reader.duplex.is_none()
        {
            self.warn(part, "as in GNPy, each request holds its slots in both directions; otherwise pass --duplex=false");
        }
        self.explain_unit(part);
        if draft.duplex.is_none() && !(draft.exact && self.reader.duplex.is_none()) {
            self.explain_direction(part, first);
        }
        Ok(())
    }

    /// The demand, and how many of it there are.
    pub(super) fn measure(
        &self,
        part: &Part,
        entry: &DraftDemand,
        [from, to]: [usize; 2],
    ) -> Result<(Demand, usize), ReadError> {
        let (mut demand, times) = self.size(entry, from, to).map_err(|fault| part.error(fault))?;
        (demand.max_km, demand.value) = (entry.max_km, entry.value);
        demand.protection = self.reader.protect.unwrap_or(entry.protection);
        demand.max_hops = self.reader.max_hops.or(entry.max_hops);
        // A demand has one threshold for all bands, so it gets the greatest margin.
        let most = entry.max_noise.map(|most| self.with_margin(part, most.into())).transpose()?;
        demand.max_noise = most.and_then(|most| most.values().into_iter().min());
        Ok((demand, times))
    }

    fn size(&self, entry: &DraftDemand, from: usize, to: usize) -> Parsed<(Demand, usize)> {
        let scale = self.reader.scale.unwrap_or(1.0);
        let whole = |value: f64, what: &str, most: usize| {
            let whole = scaled(value, scale).ceil();
            if !(1.0..=most as f64).contains(&whole)
                || (value.fract() != 0.0 && self.reader.scale.is_none())
            {
                let value = crate::syntax::json_out::number(value * scale);
                return Err(entry.spot.fault(format!(
                    "{what} must be a whole number from 1 to the limit of {most}, not {value}"
                )));
            }
            Ok(whole as usize)
        };
        let mut times = 1;
        let demand = match (entry.amount, self.reader.unit) {
            (Amount::Slots(slots), _) | (Amount::Bare(slots), Some(DemandUnit::Slots)) => {
                Demand::slots(
                    from,
                    to,
                    whole(slots, "slots", caps::MAX_DEMAND_SLOTS as usize)? as u32,
                )
            }
            (Amount::Lightpaths(count), _)
            | (Amount::Bare(count), Some(DemandUnit::Lightpaths)) => {
                times = whole(count, "a count of lightpaths", caps::MAX_LIGHTPATHS)?;
                Demand::slots(from, to, 1)
            }
            (Amount::Bare(rate), Some(DemandUnit::Gbps(unit))) => {
                Demand::gbps(from, to, scaled(rate, unit * scale))
            }
            (Amount::Gbps(gbps) | Amount::Bare(gbps), _) => {
                Demand::gbps(from, to, scaled(gbps, scale))
            }
        };
        Ok((demand, times))
    }

    pub(super) fn explain_unit(&mut self, part: &Part) {
        let demands = &part.draft.demands;
        let is_bare = demands.iter().any(|entry| matches!(entry.amount, Amount::Bare(_)));
        self.has_bare_sizes |= is_bare;
        match (self.reader.unit, is_bare) {
            (None, true) => {
                self.warn(part, "the demands have no unit and are taken as Gb/s; otherwise pass --unit or --scale");
            }
            (Some(_), false) if !demands.is_empty() && self.trace.is_none() => {
                self.warn(part, "--unit is not used, as the file states its own; to change the demands, pass --scale");
            }
            _ => {}
        }
    }

    fn explain_direction(&mut self, part: &Part, first: usize) {
        let (demands, duplex) = (&self.builder.demands[first..], self.builder.duplex);
        if !duplex && (self.reader.duplex.is_some() || part.draft.ends == Ends::FromZero) {
            return;
        }
        let pairs: HashSet<(usize, usize)> =
            demands.iter().map(|demand| (demand.from, demand.to)).collect();
        let both =
            pairs.iter().filter(|&&(from, to)| from < to && pairs.contains(&(to, from))).count();
        // Among fewer pairs than nodes, chance alone may leave none in both directions.
        let is_telling = pairs.len() > self.builder.nodes.len().max(5);
        if duplex && both > 0 {
            self.warn(
                part,
                format!(
                    "demands run in both directions on {}; in a duplex instance each holds both",
                    count(both, "pair")
                ),
            );
        } else if !duplex && both == 0 && is_telling {
            self.warn(part, "each pair has demands in one direction only; if they stand for both, pass --duplex");
        }
    }
}
