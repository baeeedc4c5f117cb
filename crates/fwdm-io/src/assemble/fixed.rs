//! The fixed lightpaths: those of a native file, or those of an earlier plan.

use fwdm_model::{Instance, Lightpath, Place, verify};

use super::{Assembly, Origin, Part};
use crate::error::{Fault, count};
use crate::plan::{parse_plan, resolve_fixed};
use crate::{ReadError, Source};

impl Assembly<'_> {
    /// Fixed lightpaths are read like a plan, so the rest of the instance must be built first.
    pub(super) fn add_fixed(
        &mut self,
        mut instance: Instance,
        inputs: &[&Part],
    ) -> Result<Instance, ReadError> {
        for &part in inputs.iter().filter(|part| !part.draft.fixed.is_empty()) {
            let at = |index: usize, cause: &str| {
                part.error(part.draft.fixed[index].1.fault(cause).within(format!("fixed[{index}]")))
            };
            let comes_first = self
                .demands
                .first()
                .is_some_and(|(first, _)| first.source.name == part.source.name);
            if !(self.keeps_link_numbers(part) && comes_first) {
                return Err(at(
                    0,
                    "it is for the links and demands of its own file, so name that first and keep its links as they are",
                ));
            }
            let written = part.draft.fixed.iter().map(|(written, _)| written);
            let lightpaths =
                resolve_fixed(&instance, written).map_err(|(index, cause)| at(index, &cause))?;
            instance = with_fixed(&instance, lightpaths).map_err(|error| match error.place {
                Place::Fixed(index) => at(index, &error.cause),
                _ => self.locate(&error),
            })?;
        }
        match &self.reader.keep {
            Some(source) => self.keep(source, &instance),
            None => Ok(instance),
        }
    }

    /// With fixed lightpaths, demand files add to the topology's own demands. Warns if one repeats them.
    pub(super) fn warn_of_repeated_demands(&mut self) {
        let is_own = |(part, _): &&Origin| std::ptr::eq(part.source, self.topology.source);
        let (own, added) =
            self.builder.demands.split_at(self.demands.iter().take_while(is_own).count());
        let has_fixed = self.reader.keep.is_some() || !self.topology.draft.fixed.is_empty();
        if has_fixed && !own.is_empty() && added.starts_with(own) {
            let (number, first) = (count(own.len(), "demand"), &self.topology.source.name);
            let warning = format!(
                "it repeats the {number} of {first}, which then count twice; list only the new ones"
            );
            self.warn(self.demands[own.len()].0, warning);
        }
    }

    fn keep(&mut self, source: &Source, instance: &Instance) -> Result<Instance, ReadError> {
        let fault = |cause: String| Fault::new(cause).in_file(&source.name, "");
        let unfit = |cause: &str| {
            fault(format!(
                "the plan cannot be kept: {cause}. Name the files that it was made for first, with the same flags, and the new demands after them"
            ))
        };
        let file = parse_plan(source, instance)?;
        let plan = file.plan().ok_or_else(|| fault("it holds no plan to keep".into()))?;
        let dropped =
            verify(instance, plan).into_iter().filter(|violation| violation.rule == "fixed");
        if let Some(violation) = file.misreadings().cloned().chain(dropped).next() {
            return Err(unfit(&violation.message));
        }
        // The plan was made for fewer demands, so a different instance name deserves no warning.
        let warnings =
            file.warnings.iter().filter(|warning| !warning.starts_with("the plan was made for"));
        self.warnings.extend(warnings.map(|warning| format!("{}: {warning}", source.name)));
        with_fixed(instance, plan.lightpaths.clone()).map_err(|error| unfit(&error.cause))
    }
}

fn with_fixed(
    instance: &Instance,
    lightpaths: Vec<Lightpath>,
) -> Result<Instance, fwdm_model::InstanceError> {
    let mut builder = instance.to_builder();
    builder.fixed = lightpaths;
    builder.build()
}
