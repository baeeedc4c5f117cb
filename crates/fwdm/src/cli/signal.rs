//! The flags for bands, cores and signal quality.

use crate::io::{Bands, PerBand, Reader};

const HEADING: &str = "Bands, cores and signal quality (a figure may go by band, as in C=5.5,L=6)";

#[derive(clap::Args, Clone, Debug)]
pub struct SignalArgs {
    /// The bands, in the order in which their slots count: C, L or S, of 4.8 THz each; C:320, with so
    /// many slots; X:186-190.5, by its edges in THz; or none
    #[arg(long, help_heading = HEADING, value_name = "BAND,...")]
    bands: Option<Bands>,
    /// So many fibres on every link, of which a lightpath keeps one on its whole route
    #[arg(long, help_heading = HEADING, value_name = "N")]
    cores: Option<u32>,
    /// A lightpath keeps one fibre number on all its links; --fibre-continuity=false: it may change
    #[arg(long, help_heading = HEADING, value_name = "BOOL", num_args = 0..=1, require_equals = true,
        default_missing_value = "true", hide_possible_values = true)]
    fibre_continuity: Option<bool>,
    /// Give each link its noise from its length, by the closed-form GN model at full load. It leaves out
    /// Raman tilt, filtering and the transceivers' own noise
    #[arg(long, help_heading = HEADING)]
    gn_model: bool,
    /// For --gn-model: the longest span [default: 80]
    #[arg(long, help_heading = HEADING, value_name = "KM")]
    span_km: Option<PerBand>,
    /// For --gn-model: the fibre's loss [default: 0.2, and 0.22 in S]
    #[arg(long, help_heading = HEADING, value_name = "DB")]
    loss_db_km: Option<PerBand>,
    /// For --gn-model: the amplifiers' noise figure [default: 5.5, 6 in L, and 7 in S]
    #[arg(long, help_heading = HEADING, value_name = "DB", allow_hyphen_values = true)]
    noise_figure_db: Option<PerBand>,
    /// For --gn-model: the power of each channel of 32 GBd in 50 GHz [default: 0]
    #[arg(long, help_heading = HEADING, value_name = "DBM", allow_hyphen_values = true)]
    launch_dbm: Option<PerBand>,
    /// For --gn-model: the loss of a node, which a booster makes up on each link [default: 0, no booster]
    #[arg(long, help_heading = HEADING, value_name = "DB")]
    node_loss_db: Option<PerBand>,
    /// Raise every threshold by this [default: 0; with --gn-model 2, except on a native file's]
    #[arg(long, help_heading = HEADING, value_name = "DB")]
    margin_db: Option<PerBand>,
    /// The crosstalk from one neighbouring core over one km, such as -60. It counts as noise with all
    /// neighbours lit, which is the worst case
    #[arg(long, help_heading = HEADING, value_name = "DB", allow_hyphen_values = true)]
    crosstalk_db_km: Option<PerBand>,
    /// For --crosstalk-db-km: the neighbours of a core [default: all other cores, at most 6]
    #[arg(long, help_heading = HEADING, value_name = "N")]
    neighbours: Option<u32>,
}

impl SignalArgs {
    pub fn set(self, reader: &mut Reader) {
        reader.bands = self.bands;
        reader.cores = self.cores;
        reader.fibre_continuity = self.fibre_continuity;
        reader.gn_model = self.gn_model;
        reader.span_km = self.span_km;
        reader.loss_db_km = self.loss_db_km;
        reader.noise_figure_db = self.noise_figure_db;
        reader.launch_dbm = self.launch_dbm;
        reader.node_loss_db = self.node_loss_db;
        reader.margin_db = self.margin_db;
        reader.crosstalk_db_km = self.crosstalk_db_km;
        reader.neighbours = self.neighbours;
    }
}
