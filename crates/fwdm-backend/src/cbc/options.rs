//! CBC's options: how they are spelt, which leave its proofs sound, and which fwdm sets.

use std::ffi::{CStr, CString, c_char, c_int};

use crate::options::{is_usual_tolerance, needs_a_child};
use crate::{Algorithm, Error, Options};

unsafe extern "C" {
    fn fwdm_cbc_spell_option(
        name: *const c_char,
        value: *const c_char,
        full_name: *mut c_char,
        full_value: *mut c_char,
        size: usize,
    ) -> c_int;
}

/// Harmless with any value that CBC accepts. Its own limits of time and iterations are not:
/// they can end a run with a false "infeasible".
const ANY_VALUE: [&str; 6] = [
    // Presolve and cuts
    "passPresolve cutDepth cutLength passCuts passTreeCuts slowcutpasses",
    // Heuristics
    "heuristicsOnOff combineSolutions combine2Solutions Dins DivingSome DivingCoefficient \
     DivingFractional DivingGuided DivingLineSearch DivingPseudoCost DivingVectorLength \
     diveSolves feasibilityPump passFeasibilityPump pumpTune greedyHeuristic naiveHeuristics \
     proximitySearch Rens Rins roundingHeuristic \
     VndVariableNeighborhoodSearch",
    // Branching
    "nodeStrategy strongBranching trustPseudoCosts hotStartMaxIts infeasibilityWeight",
    // The simplex method
    "crash idiotCrash perturbation scaling maxFactor sparseFactor",
    // Limits at which the bound still holds
    "maxNodes maxSolutions allowableGap ratioGap",
    // Seeds and output
    "randomSeed randomCbcSeed logLevel slogLevel messages timeMode maxSavedSolutions \
     printingOptions",
];

/// An option as CBC understands it, whatever its case and abbreviation.
pub(super) struct Setting {
    name: String,
    value: String,
}

impl Setting {
    /// Refuses what CBC does not know: it would print a line and solve without the option.
    pub fn new(name: &str, value: &str) -> Result<Self, Error> {
        const SIZE: usize = 64;
        let unknown = || Error::unknown_option("cbc", name);
        let refused = || Error::bad_value("cbc", name, value);
        let c_name = CString::new(name).map_err(|_| unknown())?;
        let c_value = CString::new(value).map_err(|_| refused())?;
        let (mut full_name, mut keyword) = ([0_u8; SIZE], [0_u8; SIZE]);
        // SAFETY: both strings are live, and the bridge writes at most `SIZE` bytes to each array.
        let verdict = unsafe {
            let (full_name, keyword) = (full_name.as_mut_ptr().cast(), keyword.as_mut_ptr().cast());
            fwdm_cbc_spell_option(c_name.as_ptr(), c_value.as_ptr(), full_name, keyword, SIZE)
        };
        // In a keyword, `!` marks the shortest abbreviation.
        let text = |bytes: &[u8]| {
            CStr::from_bytes_until_nul(bytes).unwrap_or_default().to_string_lossy().replace('!', "")
        };
        match verdict {
            0 if keyword[0] == 0 => Ok(Self { name: text(&full_name), value: value.to_owned() }),
            0 => Ok(Self { name: text(&full_name), value: text(&keyword) }),
            1 => Err(unknown()),
            _ => Err(refused()),
        }
    }

    /// Whether CBC may write to standard output. Its experimental options do so at any log level, or abort.
    fn may_print(&self) -> bool {
        match self.name.as_str() {
            "logLevel" | "slogLevel" => self.value.parse() != Ok(0),
            "cutoff" | "increment" | "seconds" | "maxIterations" | "objectiveScale"
            | "rhsScale" => false,
            name => !name.ends_with("Tolerance") && !self.is_harmless(),
        }
    }

    pub fn is_harmless(&self) -> bool {
        let is_one_of = |words: &[&str]| words.contains(&self.value.as_str());
        match self.name.as_str() {
            "primalTolerance" | "dualTolerance" | "integerTolerance" => {
                is_usual_tolerance(&self.value)
            }
            "presolve" => is_one_of(&["on", "off", "more"]),
            "preprocess" => is_one_of(&["off", "on", "sos", "trysos", "equal", "equalall"]),
            "costStrategy" => is_one_of(&["off", "priorities", "columnOrder?", "length?"]),
            // CBC 2.10 crashes with some of the other values of these three.
            "strategy" => is_one_of(&["0", "1"]),
            "dualPivot" | "primalPivot" => {
                is_one_of(&["automatic", "exact", "dantzig", "partial", "steepest"])
            }
            "direction" => is_one_of(&["minimize"]),
            // CBC reads 100 + n as n threads with repeatable results. From 200 up, the modes are experimental.
            "threads" => self.value.parse().is_ok_and(|threads: u32| threads < 200),
            name if ANY_VALUE.iter().any(|names| names.split(' ').any(|known| known == name)) => {
                true
            }
            // CBC's other settings of a cut generator are experimental.
            name if name == "cutsOnOff" || name.ends_with("Cuts") => {
                is_one_of(&["off", "on", "root", "ifmove", "forceOn"])
            }
            _ => false,
        }
    }
}

/// CBC's barrier method cannot be interrupted, so it is used only in a child, which can be killed.
pub(super) fn uses_barrier(options: &Options) -> bool {
    options.algorithm == Algorithm::InteriorPoint && !options.in_process
}

/// The options as the `cbc` program takes them.
///
/// CBC gets no time limit: when its own clock runs out it can call a feasible model infeasible.
/// Its preprocessing is off, because that hides the incumbents until the end.
pub(super) fn command_line(options: &Options) -> Result<Vec<CString>, Error> {
    // To CBC, the seed 0 means the time of day.
    let seed = (options.small_seed() + 1).to_string();
    let mut settings = vec![
        ("log", u8::from(options.log_file.is_some()).to_string()),
        ("preprocess", "off".into()),
        ("timeMode", "elapsed".into()),
        ("ratioGap", options.gap.to_string()),
        ("randomCbcSeed", seed.clone()),
        ("randomSeed", seed),
    ];
    if options.threads > 1 {
        // CBC reads the hundreds as a mode.
        settings.push(("threads", options.threads.min(99).to_string()));
    }
    for (name, value) in &options.pass_through {
        if Setting::new(name, value)?.may_print() && options.in_process {
            return Err(needs_a_child("cbc", name));
        }
        settings.push((name, value.clone()));
    }

    let mut words = vec!["cbc".to_owned()];
    words.extend(settings.into_iter().flat_map(|(name, value)| [format!("-{name}"), value]));
    words.extend(uses_barrier(options).then(|| "-barrier".into()));
    words.extend(["-solve".into(), "-quit".into()]);
    let word = |word| CString::new(word).map_err(|error| Error::BadOption(error.to_string()));
    words.into_iter().map(word).collect()
}
