//! Moves live lightpaths to make room for a request that would be blocked.
//!
//! Both methods are heuristics: a request that they block may still have had room.

mod ejection;

use std::cmp::Reverse;

use crate::live::Live;
use crate::policy::{FirstFit, Method};
use crate::serve::Provisioner;
use ejection::Ejection;

pub(crate) struct Repack<'a> {
    provisioner: Provisioner<'a>,
    way: Way,
}

enum Way {
    Anew(FirstFit),
    Search(Box<Ejection>),
}

impl<'a> Repack<'a> {
    /// `provisioner` gives the provisioner that has a method's routes.
    pub fn new(
        method: &Method,
        live: &mut Live,
        provisioner: impl Fn(&Method) -> Provisioner<'a>,
    ) -> Self {
        match method {
            Method::FirstFit(order) => {
                Self { provisioner: provisioner(method), way: Way::Anew(*order) }
            }
            _ => {
                let way = Way::Search(Box::new(Ejection::new(live)));
                Self { provisioner: provisioner(&Method::Auto), way }
            }
        }
    }

    /// Serves the request `id` beside all the others, or leaves everything as it was.
    pub fn make_room(&mut self, live: &mut Live, id: usize) -> bool {
        let mut trial = live.clone();
        let fits = match &mut self.way {
            Way::Anew(order) => place_anew(&mut self.provisioner, order, &mut trial, id),
            Way::Search(search) => search.insert(&mut self.provisioner, &mut trial, id),
        };
        if fits {
            *live = trial;
        }
        fits
    }
}

/// Places all requests again on the empty network, the ones that need the most cells first.
fn place_anew(
    provisioner: &mut Provisioner,
    order: &mut FirstFit,
    live: &mut Live,
    id: usize,
) -> bool {
    let mut ids: Vec<usize> = live.served().chain([id]).collect();
    ids.iter().for_each(|&id| live.clear(id));
    ids.sort_by_cached_key(|&id| Reverse(provisioner.cells(live, id)));
    ids.into_iter().all(|id| provisioner.serve(order, live, id))
}
