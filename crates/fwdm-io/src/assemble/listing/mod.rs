//! The routes that `--routes` lists for every demand.

mod file;
mod found;
mod links;

use fwdm_model::{Instance, Metric};

use super::Assembly;
use super::directory::Directory;
use crate::error::Fault;
use crate::formats::route_file::RouteFile;
use crate::{ReadError, Routes};
use found::Handout;

impl Assembly<'_> {
    pub(super) fn list_routes(
        &mut self,
        instance: Instance,
        file: Option<&RouteFile>,
        directory: &Directory,
    ) -> Result<Instance, ReadError> {
        match (&self.reader.routes, file) {
            (&Some(Routes::Shortest(k, metric)), _) => with_shortest(&instance, k, metric),
            (_, Some(file)) if !instance.demands().is_empty() => {
                self.with_file(&instance, file, directory)
            }
            _ => Ok(instance),
        }
    }

    fn with_file(
        &mut self,
        instance: &Instance,
        file: &RouteFile,
        directory: &Directory,
    ) -> Result<Instance, ReadError> {
        // Building the instance has taken the nodes, whose names the messages need.
        self.builder.nodes = instance.nodes().to_vec();
        let mut warnings = file.warnings.clone();
        let listed = self.find_routes(file, directory, instance, &mut warnings).and_then(|found| {
            let mut handout = Handout::new(instance, &found)?;
            let listed = handout.apply()?;
            warnings.append(&mut handout.warnings);
            Ok(listed)
        });
        self.warnings
            .extend(warnings.iter().map(|warning| format!("{}: {warning}", file.source.name)));
        listed.map_err(|fault| file.error(fault))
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
