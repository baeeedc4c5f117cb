//! The routes that `--routes` lists for every demand.

use fwdm_model::{Instance, Metric};

use super::Assembly;
use crate::error::Fault;
use crate::{ReadError, Routes};

impl Assembly<'_> {
    pub(super) fn list_routes(&mut self, instance: Instance) -> Result<Instance, ReadError> {
        match self.reader.routes {
            Some(Routes::Shortest(k, metric)) => with_shortest(&instance, k, metric),
            None => Ok(instance),
        }
    }
}

fn with_shortest(
    instance: &Instance,
    k: usize,
    metric: Option<Metric>,
) -> Result<Instance, ReadError> {
    let refuse = |cause: String| Fault::new(cause).in_file("--routes", "");
    let metric = match (metric, instance.links().iter().position(|link| link.km.is_none())) {
        (Some(Metric::Km), Some(link)) => {
            return Err(refuse(format!(
                "link {link} has no length; pass --missing-km, or rank by hops with --routes {k}:hops"
            )));
        }
        (Some(metric), _) => metric,
        (None, None) => Metric::Km,
        (None, Some(_)) => Metric::Hops,
    };
    instance.with_shortest_routes(k, metric).map_err(|error| refuse(error.to_string()))
}
