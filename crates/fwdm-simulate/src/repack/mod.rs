//! Moves live lightpaths to make room for a request that would be blocked.
//!
//! Both ways are heuristics: a request that they block may still have had room.

mod ejection;

use std::cmp::Reverse;

use crate::live::Live;
use crate::policy::{FirstFit, Method};
use crate::serve::Server;
use ejection::Ejection;

pub(crate) struct Repack<'a> {
    server: Server<'a>,
    way: Way,
}

enum Way {
    Anew(FirstFit),
    Search(Box<Ejection>),
}

impl<'a> Repack<'a> {
    /// `server` gives the server that has a method's routes.
    pub fn new(method: &Method, live: &mut Live, server: impl Fn(&Method) -> Server<'a>) -> Self {
        match method {
            Method::FirstFit(order) => Self { server: server(method), way: Way::Anew(*order) },
            Method::Auto | Method::Own(_) => {
                let way = Way::Search(Box::new(Ejection::new(live)));
                Self { server: server(&Method::Auto), way }
            }
        }
    }

    /// Serves the request `id` beside all the others, or leaves everything as it was.
    pub fn make_room(&mut self, live: &mut Live, id: usize) -> bool {
        let mut trial = live.clone();
        let fits = match &mut self.way {
            Way::Anew(order) => place_anew(&mut self.server, order, &mut trial, id),
            Way::Search(search) => search.insert(&mut self.server, &mut trial, id),
        };
        if fits {
            *live = trial;
        }
        fits
    }
}

/// Places all requests on the empty network, those that need the most cells first.
fn place_anew(server: &mut Server, order: &mut FirstFit, live: &mut Live, id: usize) -> bool {
    let mut ids: Vec<usize> = live.served().chain([id]).collect();
    ids.iter().for_each(|&id| live.clear(id));
    ids.sort_by_cached_key(|&id| Reverse(server.cells(live, id)));
    ids.into_iter().all(|id| server.serve(order, live, id))
}
