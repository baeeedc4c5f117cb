//! The noise of a link by the closed-form, incoherent GN model at full load.
//!
//! The nonlinear term is that of a uniform comb in P. Poggiolini, "The GN model of non-linear propagation
//! in uncompensated coherent optical systems", J. Lightwave Technol. 30(24), 2012. It leaves out Raman tilt.

use std::f64::consts::PI;

const PLANCK: f64 = 6.626_070_15e-34;
/// The channels of the load, to which the launch power refers.
const BAUD: f64 = 32e9;
const SPACING_HZ: f64 = 50e9;
/// Standard single-mode fibre at 1550 nm: a dispersion of 16.7 ps/nm/km as β2 in s²/km, and γ in 1/W/km.
const BETA_2: f64 = 21.3e-24;
const GAMMA: f64 = 1.27;

/// What the model needs to know of one band.
pub(crate) struct Line {
    pub span_km: f64,
    pub loss_db_km: f64,
    pub noise_figure_db: f64,
    pub launch_dbm: f64,
    /// The loss of the node at the start of a link, which a booster makes up; 0 for no booster.
    pub node_loss_db: f64,
    pub centre_thz: f64,
    /// The spectrum that is lit, in all bands together.
    pub lit_thz: f64,
}

pub(crate) fn ratio(db: f64) -> f64 {
    10f64.powf(db / 10.0)
}

impl Line {
    /// 1 / GSNR of a link of equal spans, none longer than `span_km`, each followed by an amplifier.
    pub fn inverse_gsnr(&self, km: f64) -> f64 {
        let spans = (km / self.span_km - 1e-9).ceil().max(1.0);
        let booster = if self.node_loss_db > 0.0 { self.amplifier(self.node_loss_db) } else { 0.0 };
        booster
            + spans * (self.amplifier(self.loss_db_km * km / spans) + self.nonlinear(km / spans))
    }

    fn watts(&self) -> f64 {
        1e-3 * ratio(self.launch_dbm)
    }

    fn amplifier(&self, gain_db: f64) -> f64 {
        ratio(self.noise_figure_db + gain_db) * PLANCK * self.centre_thz * 1e12 * BAUD
            / self.watts()
    }

    /// That of the centre channel, which suffers most.
    fn nonlinear(&self, span_km: f64) -> f64 {
        let asymptotic_km = 10.0 / (self.loss_db_km * 10f64.ln());
        let effective_km = asymptotic_km * (1.0 - (-span_km / asymptotic_km).exp());
        let channels = (self.lit_thz * 1e12 / SPACING_HZ).max(1.0);
        let spread = PI * BETA_2 * asymptotic_km * BAUD * BAUD;
        let comb = (PI / 2.0 * spread * channels.powf(2.0 * BAUD / SPACING_HZ)).asinh();
        8.0 / 27.0 * (GAMMA * self.watts() * effective_km).powi(2) * comb / spread
    }
}
