//! The catalogue.

use fwdm_model::{Mode, Modulation};

use super::{Assembly, Part};
use crate::draft::{DraftMode, Shape};
use crate::error::Fault;
use crate::formats::Role;
use crate::syntax::units::scaled;
use crate::{ReadError, names};

/// The slot width that goes with a table of modulations, unless a file or a flag gives another.
const FINE_SLOT_GHZ: f64 = 12.5;

impl<'a> Assembly<'a> {
    /// Takes the last catalogue that is given. With `--fixed-grid`, only that one mode of it is kept.
    pub(super) fn add_modes(&mut self, parts: &'a [Part<'a>]) -> Result<(), ReadError> {
        let given = parts.iter().rev().find_map(|part| Some((part, part.draft.modes.as_ref()?)));
        let asked = parts.last().filter(|part| part.role == Role::Catalogue);
        if let Some(asked) =
            asked.filter(|_| given.is_none_or(|(part, _)| part.role != Role::Catalogue))
        {
            return Err(asked.error(Fault::new("it holds no catalogue: a mode has gbps, and ghz or slots; a modulation has a name, and gbps_per_slot or spectral_efficiency. Rename the columns, or pass --columns")));
        }
        if let Some((part, modes)) = given {
            let is_stated = self.reader.slot_ghz.is_some()
                || parts.iter().any(|part| part.draft.slot_ghz.is_some());
            let is_modulated =
                modes.iter().any(|entry| matches!(entry.shape, Shape::PerSlot | Shape::PerGhz));
            if is_modulated && !is_stated && !part.draft.exact {
                self.builder.slot_ghz = FINE_SLOT_GHZ;
            }
            let slot_ghz = self.builder.slot_ghz;
            self.builder.modes.clear();
            for entry in modes {
                self.add_mode(entry);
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

    fn add_mode(&mut self, entry: &DraftMode) {
        let (mut mode, slot_ghz) = (entry.mode.clone(), self.builder.slot_ghz);
        let gbps_per_slot = match entry.shape {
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
        self.builder.modulations.push(modulation);
    }
}
