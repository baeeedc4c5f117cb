//! The flags that give the links their cores and their noise, and the thresholds their margin.

use fwdm_model::units::{gsnr_db, max_noise_of_snr, noise_of_gsnr};
use fwdm_model::{Band, ByBand, caps};

use super::{Assembly, Part};
use crate::bands::{BUILTIN, BUILTIN_THZ, builtin};
use crate::error::{Fault, count};
use crate::gn_model::{Line, ratio};
use crate::{PerBand, ReadError};

const SPAN_KM: f64 = 80.0;
const MARGIN_DB: f64 = 2.0;
/// A core in a hexagonal lattice has at most this many neighbours.
const MOST_NEIGHBOURS: u32 = 6;

fn refuse(flag: &str, cause: impl Into<String>) -> ReadError {
    Fault::new(cause).in_file(flag, "")
}

/// Rounded up, and held to the limit, beyond which no threshold lets a route pass.
fn noise(inverse_gsnr: f64) -> u64 {
    noise_of_gsnr(-10.0 * inverse_gsnr.log10()).min(caps::MAX_NOISE)
}

impl Assembly<'_> {
    /// The position of each band; or none, once, in an instance without bands.
    fn each_band(&self) -> Vec<Option<usize>> {
        match self.builder.bands.len() {
            0 => vec![None],
            bands => (0..bands).map(Some).collect(),
        }
    }

    fn by_band<T: Copy + PartialEq>(&self, values: Vec<Option<T>>) -> ByBand<T> {
        match values[0].filter(|_| values.iter().all(|value| *value == values[0])) {
            Some(value) => ByBand::All(value),
            None => ByBand::Each(values),
        }
    }

    /// A flag's value in each of [`each_band`](Self::each_band), which must lie from `least` to `most`.
    fn values_of(
        &self,
        flag: &str,
        given: &Option<PerBand>,
        [least, most]: [f64; 2],
    ) -> Result<Vec<Option<f64>>, ReadError> {
        let values = given.as_ref().map(|given| self.band_names.resolve(&given.0, false));
        let values = values.transpose().map_err(|cause| refuse(flag, cause))?.flatten();
        let mut all = values.iter().flat_map(ByBand::values);
        if let Some(value) = all.find(|value| !(least..=most).contains(value)) {
            return Err(refuse(flag, format!("must be from {least} to {most}, not {value}")));
        }
        Ok(self.each_band().into_iter().map(|band| values.as_ref()?.get(band)).collect())
    }

    /// The margin in each band on the thresholds of a file. A native file's have had theirs.
    fn margins_db(&self, part: &Part) -> Result<Vec<f64>, ReadError> {
        let usual = if self.reader.gn_model && !part.draft.exact { MARGIN_DB } else { 0.0 };
        let given = self.values_of("--margin-db", &self.reader.margin_db, [0.0, 30.0])?;
        Ok(given.into_iter().map(|margin| margin.unwrap_or(usual)).collect())
    }

    /// A file's threshold with its margin.
    pub(super) fn with_margin(
        &self,
        part: &Part,
        most: ByBand<u64>,
    ) -> Result<ByBand<u64>, ReadError> {
        let margins = self.margins_db(part)?;
        if margins.iter().all(|&margin| margin == 0.0) {
            return Ok(most);
        }
        let raise = |(band, margin): (Option<usize>, f64)| {
            let most = most.get(band)?;
            Some(max_noise_of_snr(gsnr_db(most) + margin).min(most))
        };
        Ok(self.by_band(self.each_band().into_iter().zip(margins).map(raise).collect()))
    }

    /// Whether a flag needs every link's length.
    pub(super) fn noise_needs_lengths(&self) -> bool {
        self.reader.gn_model || self.reader.crosstalk_db_km.is_some()
    }

    pub(super) fn will_have_noise(&self) -> bool {
        self.noise_needs_lengths()
            || self.topology.draft.links.iter().any(|link| link.noise.is_given())
    }

    /// The links must have their lengths.
    pub(super) fn add_cores_and_noise(&mut self) -> Result<(), ReadError> {
        if let Some(cores) = self.reader.cores {
            if !(1..=caps::MAX_FIBRES).contains(&cores) {
                return Err(refuse("--cores", format!("must be from 1 to {}", caps::MAX_FIBRES)));
            }
            let others =
                self.builder.links.iter().filter(|link| ![1, cores].contains(&link.fibres));
            if let others @ 1.. = others.count() {
                let links = count(others, "link");
                self.warn(self.topology, format!("--cores replaces the fibres of {links}"));
            }
            self.builder.links.iter_mut().for_each(|link| link.fibres = cores);
        }
        self.apply_gn_model()?;
        self.check_links_without_noise()?;
        self.add_crosstalk()?;
        let has_thresholds = self.has_thresholds();
        if self.noise_needs_lengths() && !has_thresholds {
            self.warn(self.topology, "no mode or demand has a threshold, so the noise forbids nothing; --modulations snr has built-in ones");
        }
        match self.reader.margin_db.is_some() && !has_thresholds {
            true => {
                Err(refuse("--margin-db", "it has no effect, as no mode or demand has a threshold"))
            }
            false => Ok(()),
        }
    }

    fn has_thresholds(&self) -> bool {
        let builder = &self.builder;
        builder.modes.iter().any(|mode| mode.max_noise.is_some())
            || builder.modulations.iter().any(|modulation| modulation.max_noise.is_some())
            || builder.demands.iter().any(|demand| demand.max_noise.is_some())
    }

    /// A gap in a table would make its link the quietest of all.
    fn check_links_without_noise(&self) -> Result<(), ReadError> {
        let links = &self.builder.links;
        let matters = !self.topology.draft.exact
            && self.has_thresholds()
            && links.iter().any(|link| link.noise.is_some());
        match links.iter().position(|link| link.noise.is_none()).filter(|_| matters) {
            Some(index) => Err(self.topology.error(
                self.links[index].1.fault("this link has no GSNR or noise, although others have"),
            )),
            None => Ok(()),
        }
    }

    fn apply_gn_model(&mut self) -> Result<(), ReadError> {
        let reader = self.reader;
        let flags = [
            ("--span-km", &reader.span_km, [1.0, 500.0]),
            ("--loss-db-km", &reader.loss_db_km, [0.01, 2.0]),
            ("--noise-figure-db", &reader.noise_figure_db, [-10.0, 30.0]),
            ("--launch-dbm", &reader.launch_dbm, [-30.0, 20.0]),
            ("--node-loss-db", &reader.node_loss_db, [0.0, 50.0]),
        ];
        if !reader.gn_model {
            let given = flags.iter().find(|(_, given, _)| given.is_some());
            return given.map_or(Ok(()), |(flag, ..)| Err(refuse(flag, "it needs --gn-model")));
        }
        let [span, loss, figure, launch, node] =
            flags.map(|(flag, given, range)| self.values_of(flag, given, range));
        let (span, loss, figure, launch, node) = (span?, loss?, figure?, launch?, node?);
        let bands = &self.builder.bands;
        let thz = |band: &Band| f64::from(band.width) * self.builder.slot_ghz / 1e3;
        let line = |at: usize| {
            let band = bands.get(at);
            let usual = band.and_then(|band| builtin(&band.name)).unwrap_or(&BUILTIN[0]);
            let centre_thz = band.and_then(|band| Some(band.start_thz? + thz(band) / 2.0));
            Line {
                span_km: span[at].unwrap_or(SPAN_KM),
                loss_db_km: loss[at].unwrap_or(usual.loss_db_km),
                noise_figure_db: figure[at].unwrap_or(usual.noise_figure_db),
                launch_dbm: launch[at].unwrap_or(0.0),
                node_loss_db: node[at].unwrap_or(0.0),
                centre_thz: centre_thz.unwrap_or(usual.start_thz + BUILTIN_THZ / 2.0),
                lit_thz: bands.iter().map(thz).reduce(|a, b| a + b).unwrap_or(BUILTIN_THZ),
            }
        };
        let lines = Vec::from_iter((0..span.len()).map(line));
        if self.builder.links.iter().any(|link| link.noise.is_some()) {
            self.warn(self.topology, "--gn-model replaces the noise that it gives its links");
        }
        self.change_noise(|at, km, _, old| old.map(|_| noise(lines[at].inverse_gsnr(km))));
        Ok(())
    }

    fn add_crosstalk(&mut self) -> Result<(), ReadError> {
        let (flag, reader) = ("--crosstalk-db-km", self.reader);
        if reader.crosstalk_db_km.is_none() {
            let cause = || refuse("--neighbours", format!("it needs {flag}"));
            return reader.neighbours.map_or(Ok(()), |_| Err(cause()));
        }
        let values = self.values_of(flag, &reader.crosstalk_db_km, [-200.0, 0.0])?;
        let neighbours =
            |cores: u32| cores.saturating_sub(1).min(reader.neighbours.unwrap_or(MOST_NEIGHBOURS));
        let most = self.builder.links.iter().map(|link| neighbours(link.fibres)).max().unwrap_or(0);
        if most == 0 {
            return Err(refuse(flag, "no core has a neighbour; pass --cores"));
        }
        self.change_noise(|at, km, cores, old| {
            let added =
                values[at].map_or(0, |db| noise(f64::from(neighbours(cores)) * km * ratio(db)));
            old.map(|old| old.saturating_add(added).min(caps::MAX_NOISE))
        });
        let most = count(most as usize, "neighbour");
        self.warnings.push(format!(
            "{flag}: every core counts as having {most}, all of them lit, which is the worst case"
        ));
        Ok(())
    }

    /// `new` gets a position in [`each_band`](Self::each_band), and a link's length, its fibres and its noise
    /// in that band, which is none if the band is closed there.
    fn change_noise(&mut self, new: impl Fn(usize, f64, u32, Option<u64>) -> Option<u64>) {
        let bands = self.each_band();
        for index in 0..self.builder.links.len() {
            let link = &self.builder.links[index];
            let of_band =
                |(at, &band)| new(at, link.km.unwrap_or(0.0), link.fibres, link.noise_in(band));
            let noise = self.by_band(bands.iter().enumerate().map(of_band).collect());
            self.builder.links[index].noise = Some(noise);
        }
    }
}
