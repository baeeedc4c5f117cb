//! Hands out cores, so that runs side by side never share one.

use super::system;

/// The CPUs that count as one core: several where a quota allows fewer cores than there are CPUs.
pub type Core = Vec<usize>;

pub struct Cores {
    free: Vec<Core>,
    jobs_left: usize,
    /// The fewest cores that a run gets. With few jobs it is above 1, so that a run can move to an idle core.
    share: usize,
}

impl Cores {
    pub fn of_this_machine(jobs: Option<usize>) -> Self {
        Self::new(&system::cpus(), system::cores(), jobs)
    }

    fn new(cpus: &[usize], count: usize, jobs: Option<usize>) -> Self {
        let part = |core: usize| cpus.len() * core / count;
        let free = (0..count).map(|core| cpus[part(core)..part(core + 1)].to_vec()).collect();
        let jobs = jobs.unwrap_or(count).clamp(1, count);
        Self { free, jobs_left: jobs, share: count / jobs }
    }

    /// How many runs of this many threads could start now.
    pub fn room(&self, threads: u32) -> usize {
        self.jobs_left.min(self.free.len() / self.share.max(threads as usize))
    }

    pub fn take(&mut self, threads: u32) -> Option<Vec<Core>> {
        if self.room(threads) == 0 {
            return None;
        }
        self.jobs_left -= 1;
        Some(self.free.drain(..self.share.max(threads as usize)).collect())
    }

    pub fn give_back(&mut self, cores: Vec<Core>) {
        self.jobs_left += 1;
        self.free.extend(cores);
        self.free.sort();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_cpu_is_handed_out_twice_however_many_jobs_are_asked_for() {
        let mut cores = Cores::new(&[0, 1, 2, 3], 4, Some(99));
        let wide = cores.take(3).unwrap();
        assert_eq!(cores.take(2), None);
        assert_eq!(cores.take(1).unwrap().concat(), [3]);
        assert_eq!(cores.take(1), None);
        cores.give_back(wide);
        assert_eq!(cores.take(2).unwrap().concat(), [0, 1]);
    }

    #[test]
    fn a_lone_job_may_use_any_cpu() {
        let mut cores = Cores::new(&[0, 1, 2, 3], 2, Some(1));
        assert_eq!(cores.take(1).unwrap().concat(), [0, 1, 2, 3]);
        assert_eq!(cores.take(1), None);
    }
}
