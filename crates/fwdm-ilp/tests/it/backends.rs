//! The backends that the formulations are tested on.

use std::sync::Arc;

use fwdm_backend::{Backend, Ending, Error, Highs, Model, Options, Reporter, available};
use fwdm_model::Instance;

/// A solver with HiGHS standing in for the models that its free licence refuses.
struct WithinLicence(Arc<dyn Backend>);

impl Backend for WithinLicence {
    fn name(&self) -> &str {
        self.0.name()
    }

    fn version(&self) -> String {
        self.0.version()
    }

    fn run(
        &self,
        model: &Model,
        options: &Options,
        to: &mut dyn Reporter,
    ) -> Result<Ending, Error> {
        match self.0.run(model, options, to) {
            Err(Error::Unavailable(_)) if model.columns().len().max(model.rows().len()) > 1000 => {
                Highs.run(model, options, to)
            }
            ending => ending,
        }
    }
}

fn programs() -> Vec<Arc<dyn Backend>> {
    thread_local! {
        static FOUND: Vec<Arc<dyn Backend>> = fwdm_testing::installed(fwdm_backend::all());
    }
    let is_program = |backend: &Arc<dyn Backend>| !["highs", "cbc"].contains(&backend.name());
    let found = FOUND.with(Vec::clone).into_iter().filter(is_program);
    found.map(|backend| Arc::new(WithinLicence(backend)) as _).collect()
}

pub fn all() -> Vec<Arc<dyn Backend>> {
    [available(), programs()].concat()
}

/// The backends for one case of a property. Those that start a program for each solve take turns.
pub fn for_case(instance: &Instance) -> Vec<Arc<dyn Backend>> {
    let turn = instance.nodes().len() + instance.links().len() + instance.demands().len();
    available().into_iter().chain(programs().into_iter().cycle().nth(turn)).collect()
}
