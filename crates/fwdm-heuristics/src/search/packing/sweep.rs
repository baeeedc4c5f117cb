//! The sweep: first slots for lightpaths whose routes are fixed, as in list scheduling.
//!
//! The sweep moves up the band, and at each cell starts the most urgent lightpaths whose lanes are
//! all free. So a heavily loaded lane gets no gap for as long as any of its lightpaths can start.

use fwdm_model::Instance;
use rand::RngCore;

use super::tuning;
use crate::search::random::fraction;
use crate::search::solution::Path;

struct Lane {
    /// The cell from which each fibre is free.
    tops: Vec<u32>,
    /// The lane's load, plus the gaps that the sweep has left on it.
    needed: u64,
}

pub(super) struct Sweep {
    pub paths: Vec<Path>,
    lanes: Vec<Lane>,
    /// The lowest cell from which some fibre of each lane is free.
    free_from: Vec<u32>,
    urgencies: Vec<f32>,
    /// A ring buffer by cell: the lightpaths that must wait until that cell.
    waiting: Vec<Vec<u32>>,
    unplaced: usize,
    cell: u32,
    mean_width: f32,
}

impl Sweep {
    pub fn new(instance: &Instance, paths: Vec<Path>) -> Self {
        let lane =
            |lane: &fwdm_model::Lane| Lane { tops: vec![0; lane.fibres as usize], needed: 0 };
        let mut lanes: Vec<Lane> = instance.network().lanes().iter().map(lane).collect();
        for path in &paths {
            path.route
                .iter()
                .for_each(|&lane| lanes[lane as usize].needed += u64::from(path.width));
        }
        let widest = paths.iter().map(|path| path.width).max().unwrap_or(0);
        let mut waiting = vec![Vec::new(); widest as usize + 1];
        waiting[0] = (0..paths.len() as u32).collect();
        Self {
            free_from: vec![0; lanes.len()],
            urgencies: vec![0.0; lanes.len()],
            lanes,
            waiting,
            unplaced: paths.len(),
            cell: 0,
            mean_width: Path::mean_width(&paths),
            paths,
        }
    }

    /// Starts what it can at the next cell and returns the effort; none if all are placed.
    pub fn step(&mut self, rng: &mut impl RngCore) -> Option<u64> {
        if self.unplaced == 0 {
            return None;
        }
        let due = self.cell as usize % self.waiting.len();
        let mut ids = std::mem::take(&mut self.waiting[due]);
        let mut effort = 1 + 6 * ids.len();
        ids.retain(|&id| self.can_start_or_wait(id));
        if !ids.is_empty() {
            effort += self.update_urgencies() + 20 * ids.len();
            ids.sort_by_cached_key(|&id| !self.urgency(id, rng).to_bits());
            for id in ids {
                if self.can_start_or_wait(id) {
                    self.start(id);
                }
            }
        }
        self.cell += 1;
        Some(effort as u64)
    }

    fn can_start_or_wait(&mut self, id: u32) -> bool {
        let route = &self.paths[id as usize].route;
        let free = route.iter().map(|&lane| self.free_from[lane as usize]).fold(0, u32::max);
        if free > self.cell {
            let due = free as usize % self.waiting.len();
            self.waiting[due].push(id);
        }
        free <= self.cell
    }

    /// Gives more urgency to lanes whose height is near the highest. Returns the effort.
    fn update_urgencies(&mut self) -> usize {
        let mut effort = 0;
        for (lane, height) in self.lanes.iter_mut().zip(&mut self.urgencies) {
            for top in lane.tops.iter_mut().filter(|top| **top < self.cell) {
                lane.needed += u64::from(self.cell - std::mem::replace(top, self.cell));
            }
            *height = lane.needed as f32 / lane.tops.len() as f32;
            effort += 2 + lane.tops.len();
        }
        let highest = self.urgencies.iter().copied().fold(0.0, f32::max);
        let least_slack = tuning::LEAST_SLACK * self.mean_width;
        self.urgencies
            .iter_mut()
            .for_each(|height| *height = 1.0 / (least_slack + (highest - *height)));
        effort
    }

    /// Wide lightpaths are favoured, which leaves narrow ones to fill the end.
    fn urgency(&self, id: u32, rng: &mut impl RngCore) -> f32 {
        let path = &self.paths[id as usize];
        let of_lanes: f32 = path.route.iter().map(|&lane| self.urgencies[lane as usize]).sum();
        let of_width = 1.0 + tuning::URGENCY_OF_WIDTH * path.width as f32 / self.mean_width;
        of_lanes * of_width * (1.0 + tuning::URGENCY_NOISE * fraction(rng))
    }

    fn start(&mut self, id: u32) {
        let path = &mut self.paths[id as usize];
        path.start = self.cell;
        self.unplaced -= 1;
        for &lane in &path.route {
            let tops = &mut self.lanes[lane as usize].tops;
            *tops.iter_mut().min().expect("a lane has a fibre") = path.end();
            self.free_from[lane as usize] = tops.iter().copied().fold(u32::MAX, u32::min);
        }
    }
}
