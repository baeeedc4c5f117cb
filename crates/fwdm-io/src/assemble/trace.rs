//! The requests of a trace, on the instance's network.

use std::collections::HashMap;
use std::iter::repeat_n;
use std::rc::Rc;

use fwdm_model::{Instance, Request};

use super::directory::Directory;
use super::{Assembly, Part};
use crate::ReadError;

impl Assembly<'_> {
    /// The runs, each in the order of arrival.
    pub(super) fn requests(
        &mut self,
        part: &Part,
        directory: &Directory,
        instance: &Instance,
    ) -> Result<Vec<Vec<Request>>, ReadError> {
        let at = |fault| part.error(fault);
        let ends = self.match_ends(part, directory).map_err(at)?;
        let (mut runs, mut total) = (Vec::<Vec<Request>>::new(), 0);
        let (lookup, mut known) = (self.lookup(part, &ends, instance), HashMap::new());
        for (entry, timing) in part.draft.demands.iter().zip(&part.draft.timings) {
            let (mut demand, times) =
                self.measure(part, entry, [ends[entry.from], ends[entry.to]])?;
            // Requests with the same rules share one list of routes.
            if let Some(rules) = &entry.rules {
                match known.get(&Rc::as_ptr(rules)).cloned() {
                    Some(shared) => (demand.routes, demand.avoid) = shared,
                    None => lookup.apply(rules, entry.spot, &mut demand).map_err(at)?,
                }
                known.insert(Rc::as_ptr(rules), (demand.routes.clone(), demand.avoid.clone()));
            }
            instance.service_for(&demand).map_err(|cause| at(entry.spot.fault(cause)))?;
            total += times;
            part.draft.check_room(total, entry.spot).map_err(at)?;
            let mut request = Request::new(timing.arrival, timing.holding, demand);
            request.counted = timing.counted;
            runs.resize_with(runs.len().max(timing.run + 1), Vec::new);
            runs[timing.run].extend(repeat_n(request, times));
        }
        if !runs.iter().all(|run| run.is_sorted_by_key(|request| request.arrival)) {
            self.warn(part, "the requests are not in the order of arrival, and are sorted; if they are several runs, add a column run");
            runs.iter_mut().for_each(|run| run.sort_by(|a, b| a.arrival.total_cmp(&b.arrival)));
        }
        self.explain_unit(part);
        Ok(runs)
    }
}
