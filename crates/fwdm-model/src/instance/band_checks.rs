//! The rules that bands, noise and the values by band must meet.

use std::collections::HashSet;

use super::builder::at;
use super::values::{Check, optional, unique, whole};
use super::{Band, ByBand, InstanceBuilder, InstanceError, Mode, Place};
use crate::{FrequencyRange, caps};

impl InstanceBuilder {
    pub(super) fn check_bands_and_noise(&self) -> Result<(), InstanceError> {
        let (bands, modes) = (self.bands.len(), self.catalogue());
        let too_many = |cause| Err(at(Place::Key("bands"))(cause));
        if bands > caps::MAX_BANDS {
            return too_many(format!("{bands} bands are over the limit of {}", caps::MAX_BANDS));
        }
        if bands * modes.len() > caps::MAX_MODES {
            let (modes, most) = (modes.len(), caps::MAX_MODES);
            return too_many(format!(
                "{modes} modes in each of {bands} bands are over the limit of {most} in all"
            ));
        }
        let mut names = HashSet::new();
        for (index, band) in self.bands.iter().enumerate() {
            unique("name", &band.name, &mut names)
                .and_then(|()| self.check_band(band, &self.bands[..index]))
                .map_err(at(Place::Band(index)))?;
        }
        for (index, link) in self.links.iter().enumerate() {
            self.check_noise("noise", link.noise.as_ref()).map_err(at(Place::Link(index)))?;
        }
        let has_noise = self.links.is_empty() || self.links.iter().any(|link| link.noise.is_some());
        let check_limit = |limit: Option<&ByBand<u64>>| {
            match limit {
                Some(_) if !has_noise => Err("it limits the noise, but no link has any, so the limit would mean nothing; give the links their noise or GSNR, as --gn-model does".into()),
                _ => self.check_noise("max_noise", limit),
            }
        };
        let place = if self.modulations.is_empty() { Place::Mode } else { Place::Modulation };
        for (index, mode) in modes.iter().enumerate() {
            check_limit(mode.max_noise.as_ref())
                .and_then(|()| self.check_reach_by_band(mode))
                .map_err(at(place(index)))?;
        }
        for (index, demand) in self.demands.iter().enumerate() {
            check_limit(demand.max_noise.map(ByBand::All).as_ref())
                .map_err(at(Place::Demand(index)))?;
        }
        Ok(())
    }

    fn check_band(&self, band: &Band, earlier: &[Band]) -> Check {
        whole("first_slot", band.first_slot, 0, caps::MAX_RESERVED_SLOT - 1)?;
        whole("width", band.width, 1, caps::MAX_RESERVED_SLOT - band.first_slot)?;
        if let Some(thz) = band.start_thz {
            FrequencyRange::check_start(thz)
                .map_err(|cause| format!("start_thz is {thz}: {cause}"))?;
        }
        let thz = |band: &Band| {
            band.start_thz.map(|start| (start, start + f64::from(band.width) * self.slot_ghz / 1e3))
        };
        for other in earlier {
            let (own, theirs) = (band.slots(), other.slots());
            let overlap = format!("band {:?} overlaps band {:?}", band.name, other.name);
            let (first, end) = (own.start.max(theirs.start), own.end.min(theirs.end));
            if first < end {
                return Err(format!("{overlap} in slots {first} to {}", end - 1));
            }
            if let Some((own, theirs)) = thz(band).zip(thz(other))
                && own.0.max(theirs.0) + 1e-9 < own.1.min(theirs.1)
            {
                return Err(format!("{overlap} in frequency, from {} THz on", own.0.max(theirs.0)));
            }
        }
        Ok(())
    }

    fn check_noise(&self, what: &str, noise: Option<&ByBand<u64>>) -> Check {
        if let Some(ByBand::Each(values)) = noise {
            self.check_one_for_each_band(what, values.len())?;
        }
        match noise.and_then(|noise| noise.values().into_iter().max()) {
            Some(value) if value > caps::MAX_NOISE => {
                Err(format!("{what} is {value}, over the limit of {}", caps::MAX_NOISE))
            }
            _ => Ok(()),
        }
    }

    fn check_reach_by_band(&self, mode: &Mode) -> Check {
        let Some(reaches) = &mode.reach_km_by_band else { return Ok(()) };
        if mode.reach_km.is_some() {
            return Err("it has both one reach_km and a reach for each band".into());
        }
        self.check_one_for_each_band("reach_km", reaches.len())?;
        reaches.iter().try_for_each(|&km| optional("reach_km", km, f64::MAX))
    }

    fn check_one_for_each_band(&self, what: &str, values: usize) -> Check {
        match self.bands.len() {
            0 => Err(format!("{what} is given by band, but there are no bands")),
            bands if bands != values => {
                Err(format!("{what} has {values} values for {bands} bands"))
            }
            _ => Ok(()),
        }
    }
}
