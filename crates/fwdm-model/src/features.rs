//! The optional rules of the problem: which an instance uses, and which a solver honours.

use std::fmt;

/// Declares the enum and the list of its variants from one table, so that neither can miss a rule.
macro_rules! features {
    ($($(#[$doc:meta])* $variant:ident = $name:literal,)*) => {
        /// A rule that an instance may use or leave unused.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Feature {
            $($(#[$doc])* $variant,)*
        }

        impl Feature {
            /// Every rule that this version knows.
            pub const ALL: &[Self] = &[$(Self::$variant,)*];
        }

        impl fmt::Display for Feature {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(match self {
                    $(Self::$variant => $name,)*
                })
            }
        }
    };
}

features! {
    /// A demand in Gb/s, which any mix of modes may carry.
    RateDemands = "demands in Gb/s",
    /// A demand for exactly one lightpath of a given width.
    SlotDemands = "demands in slots",
    /// A mode or a demand limits the length of routes.
    Reach = "reach (reach_km, max_km)",
    /// Neighbours on a fibre keep free slots between them.
    Guard = "guard_slots",
    /// The number of slots is capped.
    MaxSlots = "max_slots",
    /// A lightpath holds its slots in both directions.
    Duplex = "duplex",
    /// A link has more than one fibre in each direction.
    Fibres = "several fibres on a link",
    /// Two links lead from one node to the same other node.
    ParallelLinks = "parallel links",
    /// A link has only one direction.
    OneWayLinks = "one_way links",
    /// A demand in Gb/s gets one lightpath, whose width follows from its modulation.
    Modulations = "modulations",
    /// A demand in Gb/s gets one lightpath, of a mode that is at least as fast.
    NoSplit = "split: false",
    /// Each working lightpath of a demand has a backup on a disjoint route.
    Protection = "protection",
    /// Some slots are reserved, and no lightpath may use them.
    Reserved = "reserved ranges",
    /// Every plan contains some given lightpaths.
    Fixed = "fixed lightpaths",
    /// Demands may be blocked, and the value of the carried demands is maximised.
    MostTraffic = "the objective traffic",
    /// A demand may take only the routes that it lists.
    ListedRoutes = "listed routes",
    /// A demand limits the number of links on its routes.
    MaxHops = "max_hops",
    /// A demand's routes keep off some nodes and links.
    Avoid = "avoid",
    /// The total price of all lightpaths is minimised: see [`Goal::is_priced`](crate::Goal::is_priced).
    LeastPrice = "the objectives cost, power, km, hops and slot-hops",
    /// Each lightpath lies within one of several bands.
    Bands = "bands",
    /// Links add noise, which modes and demands may limit.
    Noise = "noise (noise, max_noise)",
    /// A lightpath keeps one fibre number on all its links.
    FibreContinuity = "fibre_continuity",
}

/// A set of [`Feature`]s.
///
/// There is no constant for "all", because a solver cannot promise to honour rules that a later version
/// adds.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Features(u64);

impl Features {
    /// No optional rule.
    pub const NONE: Self = Self(0);

    /// The rules of version 1 of the instance format. This set never grows.
    pub const VERSION_1: Self = Self::NONE
        .with(Feature::RateDemands)
        .with(Feature::SlotDemands)
        .with(Feature::Reach)
        .with(Feature::Guard)
        .with(Feature::MaxSlots)
        .with(Feature::Duplex)
        .with(Feature::Fibres)
        .with(Feature::ParallelLinks)
        .with(Feature::OneWayLinks);

    /// The rules of version 2 of the instance format. This set never grows.
    pub const VERSION_2: Self = Self::VERSION_1
        .with(Feature::Modulations)
        .with(Feature::NoSplit)
        .with(Feature::Protection)
        .with(Feature::Reserved)
        .with(Feature::Fixed)
        .with(Feature::MostTraffic);

    /// The rules of version 2, a demand's `routes`, `max_hops` and `avoid`, and the priced objectives.
    /// This set never grows.
    pub const WITH_PRICES: Self = Self::VERSION_2
        .with(Feature::ListedRoutes)
        .with(Feature::MaxHops)
        .with(Feature::Avoid)
        .with(Feature::LeastPrice);

    /// The rules of version 3 of the instance format. This set never grows.
    pub const VERSION_3: Self =
        Self::WITH_PRICES.with(Feature::Bands).with(Feature::Noise).with(Feature::FibreContinuity);

    /// This set and one more rule.
    #[must_use]
    pub const fn with(self, feature: Feature) -> Self {
        Self(self.0 | 1 << feature as u32)
    }

    /// This set less one rule.
    #[must_use]
    pub const fn without(self, feature: Feature) -> Self {
        Self(self.0 & !(1 << feature as u32))
    }

    /// Whether a rule is in the set.
    pub const fn contains(self, feature: Feature) -> bool {
        self.0 >> feature as u32 & 1 == 1
    }

    /// Whether every rule of this set is in the other.
    pub const fn is_subset(self, other: Self) -> bool {
        self.0 & !other.0 == 0
    }

    /// Whether the set has every rule that this version knows. Code that cannot refuse an instance,
    /// such as a writer, asserts this at compile time for the rules that it handles.
    pub const fn has_every_rule(self) -> bool {
        self.0.count_ones() as usize == Feature::ALL.len()
    }

    /// The rules in the set.
    pub fn iter(self) -> impl Iterator<Item = Feature> {
        Feature::ALL.iter().copied().filter(move |&feature| self.contains(feature))
    }
}

impl FromIterator<Feature> for Features {
    fn from_iter<I: IntoIterator<Item = Feature>>(features: I) -> Self {
        features.into_iter().fold(Self::NONE, Self::with)
    }
}

impl fmt::Debug for Features {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.iter()).finish()
    }
}
