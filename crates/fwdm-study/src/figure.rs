//! The description of a figure, as the study file and `study.json` hold it.

use serde::{Deserialize, Serialize};

use crate::error::{Result, fail};
use crate::filter::Filter;
use crate::words::Words;

/// The tables that every study gets.
const RESERVED: [&str; 4] = ["gaps", "times", "models", "failures"];

/// A plot with its table.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Figure {
    pub name: String,
    pub title: Option<String>,
    pub kind: FigureKind,
    pub x: Option<String>,
    pub y: Option<Words>,
    pub by: Option<Words>,
    pub only: Filter,
    pub above: Option<String>,
    pub saving_of: Option<String>,
    pub shares: bool,
    pub log_x: bool,
    pub log_y: bool,
    pub x_label: Option<String>,
    pub y_label: Option<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum FigureKind {
    #[default]
    Lines,
    Table,
    Profile,
    Convergence,
}

impl Figure {
    /// Finds the mistakes that show without any results.
    pub fn check(&self) -> Result<()> {
        let name = &self.name;
        if name.is_empty() || !name.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c)) {
            fail!("`name` names its files, so it must be letters, digits, - and _, not {name:?}");
        }
        if RESERVED.contains(&name.to_lowercase().as_str()) {
            fail!("every study has a table named {name:?}; choose another name");
        }
        let changes = [self.above.is_some(), self.saving_of.is_some(), self.shares];
        if changes.into_iter().filter(|&given| given).count() > 1 {
            fail!("give at most one of `above`, `saving_of` and `shares`");
        }
        let ys = self.y.as_ref().map(|y| y.all().len());
        match self.kind {
            _ if ys == Some(0) => fail!("`y` is an empty list"),
            FigureKind::Lines | FigureKind::Table => Ok(()),
            _ if changes.contains(&true) || self.x.is_some() => {
                fail!("`x`, `above`, `saving_of` and `shares` are only for kinds lines and table")
            }
            FigureKind::Profile if ys > Some(1) => fail!("a profile takes one `y`"),
            FigureKind::Convergence if ys.is_some() => fail!("a convergence figure takes no `y`"),
            _ => Ok(()),
        }
    }
}
