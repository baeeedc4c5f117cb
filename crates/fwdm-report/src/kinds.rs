//! The groups by which lightpaths are coloured.

use std::collections::BTreeSet;

use fwdm_model::{Instance, Lightpath};

use crate::palette::KINDS;
use crate::text::{count, short};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Feature {
    Hops(usize),
    Width(u32),
    Mode(usize),
}

#[derive(Debug)]
pub(crate) struct Kind {
    pub name: String,
    pub fill: &'static str,
    pub ink: &'static str,
}

/// Lightpaths by mode or width; by hops where none has a mode and all are equally wide.
#[derive(Debug)]
pub(crate) struct Kinds {
    pub all: Vec<Kind>,
    /// The kind of each lightpath.
    pub of: Vec<usize>,
}

impl Kinds {
    pub fn new(instance: &Instance, lightpaths: &[Lightpath]) -> Self {
        let modes = instance.modes();
        let alike = lightpaths.iter().all(|l| l.mode.is_none() && l.width == lightpaths[0].width);
        let feature = |lightpath: &Lightpath| match lightpath.mode {
            Some(mode) if mode < modes.len() => Feature::Mode(mode),
            _ if alike => Feature::Hops(lightpath.links.len()),
            _ => Feature::Width(lightpath.width),
        };
        let mut features: BTreeSet<Feature> = lightpaths.iter().map(feature).collect();
        // Unused modes get colours too, so that a mode has the same colour in every plan of an instance.
        let widths = features.iter().filter(|found| matches!(found, Feature::Width(_))).count();
        if widths < features.len() && !alike && widths + modes.len() <= KINDS.len() {
            features.extend((0..modes.len()).map(Feature::Mode));
        }
        let features: Vec<Feature> = features.into_iter().collect();
        let name = |feature: Feature| match feature {
            Feature::Hops(hops) => count(hops, "hop"),
            Feature::Width(0) => "unknown width".to_owned(),
            Feature::Width(width) => count(width as usize, "slot"),
            Feature::Mode(mode) => short(&modes[mode].name),
        };
        let group_size = features.len().div_ceil(KINDS.len()).max(1);
        let groups = features.chunks(group_size);
        let last = groups.len().saturating_sub(1);
        let kind = |(index, group): (usize, &[Feature])| {
            let (fill, ink) = KINDS[if alike { index } else { last - index }];
            let name = match *group {
                [Feature::Hops(least), .., most] => format!("{least} to {}", name(most)),
                [Feature::Width(least), .., most @ Feature::Width(_)] => {
                    format!("{least} to {}", name(most))
                }
                [least, .., most] => format!("{} to {}", name(least), name(most)),
                [only @ Feature::Mode(mode)] if !instance.modulations().is_empty() => {
                    let widths = widths_of(lightpaths, mode).map(|widths| format!(" ({widths})"));
                    name(only) + &widths.unwrap_or_default()
                }
                _ => name(group[0]),
            };
            Kind { name, fill, ink }
        };
        let of = |path| features.partition_point(|&found| found < feature(path)) / group_size;
        Self {
            all: groups.enumerate().map(kind).collect(),
            of: lightpaths.iter().map(of).collect(),
        }
    }
}

/// `2 to 8 slots`: how wide the lightpaths of a modulation are, if there are any.
pub(crate) fn widths_of(lightpaths: &[Lightpath], mode: usize) -> Option<String> {
    let widths = || lightpaths.iter().filter(|path| path.mode == Some(mode)).map(|path| path.width);
    let (least, most) = (widths().min()?, widths().max()?);
    let from = if least < most { format!("{least} to ") } else { String::new() };
    Some(from + &count(most as usize, "slot"))
}
