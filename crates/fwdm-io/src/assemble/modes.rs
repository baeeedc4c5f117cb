//! The catalogue.

use fwdm_model::{ByBand, Mode, Modulation};

use super::{Assembly, Part};
use crate::draft::{DraftMode, Shape};
use crate::error::Fault;
use crate::formats::Role;
use crate::syntax::units::scaled;
use crate::{ReadError, names};

/// The slot width that goes with a table of modulations, unless a file or a flag gives another.
const FINE_SLOT_GHZ: f64 = 12.5;

impl<'a> Assembly<'a> {
    /// Takes the last catalogue that is given, and the bands, whose slots follow its grid. With `--fixed-grid`,
    /// only that one mode is kept.
    pub(super) fn add_modes(&mut self, parts: &'a [Part<'a>]) -> Result<(), ReadError> {
        let given = parts.iter().rev().find_map(|part| Some((part, part.draft.modes.as_ref()?)));
        let asked = parts.last().filter(|part| part.role == Role::Catalogue);
        if let Some(asked) =
            asked.filter(|_| given.is_none_or(|(part, _)| part.role != Role::Catalogue))
        {
            return Err(asked.error(Fault::new("it holds no catalogue: a mode has gbps, and ghz or slots; a modulation has a name, and gbps_per_slot or spectral_efficiency. Rename the columns, or pass --columns")));
        }
        let is_stated = self.reader.slot_ghz.is_some()
            || parts.iter().any(|part| part.draft.slot_ghz.is_some());
        let is_modulated =
            |entry: &DraftMode| matches!(entry.shape, Shape::PerSlot | Shape::PerGhz);
        if !is_stated
            && given
                .is_some_and(|(part, modes)| !part.draft.exact && modes.iter().any(is_modulated))
        {
            self.builder.slot_ghz = FINE_SLOT_GHZ;
        }
        self.add_bands(parts)?;
        if let Some((part, modes)) = given {
            let unused = part.draft.spare_thresholds.as_ref().filter(|_| !self.will_have_noise());
            if let Some(column) = unused {
                self.warn(part, format!("not honoured: {column}, as no link has a GSNR; the reach alone limits the routes"));
            }
            let slot_ghz = self.builder.slot_ghz;
            self.builder.modes.clear();
            for entry in modes {
                let mode = self.with_limits(part, entry, unused.is_none())?;
                self.add_mode(mode, entry.shape);
                self.modes.push((part, entry.spot));
            }
            if !is_stated && modes.iter().any(|entry| matches!(entry.shape, Shape::Slots(_))) {
                self.warn(part, format!("its widths are in slots, taken as {slot_ghz} GHz each; otherwise pass --slot-ghz"));
            }
            let is_fraction = |mode: &&Mode| (mode.ghz / slot_ghz).fract() > 1e-6;
            // A native file without `slot_ghz` means the default, so it needs no warning.
            let is_native = part.draft.exact;
            if let Some(mode) =
                self.builder.modes.iter().find(is_fraction).filter(|_| !is_stated && !is_native)
            {
                let ghz = mode.ghz;
                self.warn(part, format!("{ghz} GHz is rounded up to slots of {slot_ghz} GHz; for a finer grid pass --slot-ghz"));
            }
            let earlier = parts
                .iter()
                .filter(|other| other.draft.modes.is_some() && !std::ptr::eq(*other, part));
            for other in earlier.filter(|_| asked.is_none()) {
                self.warn(other, format!("its modes give way to those of {}", part.file()));
            }
        }
        if let Some(name) = &self.reader.fixed_grid {
            let (modes, modulations) = (&mut self.builder.modes, &mut self.builder.modulations);
            let known = || {
                modes.iter().map(|mode| &*mode.name).chain(modulations.iter().map(|one| &*one.name))
            };
            let Some(kept) = known().position(|own| own == name) else {
                return Err(
                    Fault::new(names::unknown("mode", name, known())).in_file("--fixed-grid", "")
                );
            };
            self.dropped_modes = known().filter(|own| own != name).map(Into::into).collect();
            *modes = modes.get(kept).cloned().into_iter().collect();
            *modulations = modulations.get(kept).cloned().into_iter().collect();
            self.modes = self.modes.get(kept).copied().into_iter().collect();
        }
        Ok(())
    }

    /// The mode with its reach, and with its threshold if that counts.
    fn with_limits(&self, part: &Part, entry: &DraftMode, counts: bool) -> Result<Mode, ReadError> {
        let (mut mode, is_exact) = (entry.mode.clone(), part.draft.exact);
        let at = |key: &str, cause: String| part.error(entry.spot.fault(cause).within(key));
        let reach = match entry.reach_km.each.as_deref() {
            // Without bands, a lone column `C-band reach` is simply the reach.
            Some(each @ ([] | [_])) if !is_exact && self.builder.bands.is_empty() => each
                .first()
                .map(|&(_, km)| km)
                .filter(|&km| km < f64::MAX)
                .or(entry.reach_km.rest)
                .map(ByBand::All),
            _ => self
                .band_names
                .resolve(&entry.reach_km, is_exact)
                .map_err(|cause| at("reach_km", cause))?,
        };
        match reach {
            Some(ByBand::Each(each)) => mode.reach_km_by_band = Some(each),
            all => mode.reach_km = all.and_then(|all| all.get(None)),
        }
        if counts {
            let most = self.band_names.resolve(&entry.max_noise, is_exact);
            let most = most.map_err(|cause| at("max_noise", cause))?;
            mode.max_noise = most.map(|most| self.with_margin(part, most)).transpose()?;
        }
        Ok(mode)
    }

    fn add_mode(&mut self, mut mode: Mode, shape: Shape) {
        let slot_ghz = self.builder.slot_ghz;
        let gbps_per_slot = match shape {
            Shape::PerSlot => mode.gbps,
            Shape::PerGhz => scaled(mode.gbps, slot_ghz),
            Shape::Ghz => return self.builder.modes.push(mode),
            Shape::Slots(slots) => {
                mode.ghz = scaled(slots, slot_ghz);
                return self.builder.modes.push(mode);
            }
        };
        let mut modulation = Modulation::new(mode.name, gbps_per_slot);
        (modulation.cost, modulation.watts, modulation.reach_km) =
            (mode.cost, mode.watts, mode.reach_km);
        (modulation.reach_km_by_band, modulation.max_noise) =
            (mode.reach_km_by_band, mode.max_noise);
        self.builder.modulations.push(modulation);
    }
}
