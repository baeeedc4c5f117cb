//! What `--columns` says: names by position, and `HEADER=NAME` for single columns.

use std::cell::Cell;
use std::rc::Rc;

use super::scope::split_time_unit;
use super::words::Phrase;
use super::{Evidence, Field, Heading, Scope, field_of_unit};
use crate::error::{Fault, Parsed, quote};
use crate::names::{self, key};

const SUGGESTED: &str = "from to km fibres gbps slots count max_km name ghz reach_km cost watts \
    protection value gbps_per_slot spectral_efficiency arrival holding departure run counted \
    first_slot last_slot link fibre one_way note routes max_hops avoid_nodes avoid_links route \
    links demand modes bands gsnr_db min_gsnr_db noise max_noise start_thz end_thz centre_thz";

/// The flag as the tables of one scope see it.
pub(crate) struct Mapping<'a> {
    pub scope: Scope,
    flag: Rc<Flag<'a>>,
}

#[derive(Default)]
struct Flag<'a> {
    in_order: Vec<&'a str>,
    is_order_met: Cell<bool>,
    /// The scope that has all of those names.
    order_scope: Option<Scope>,
    renamed: Vec<Renamed<'a>>,
}

struct Renamed<'a> {
    header: &'a str,
    key: String,
    name: &'a str,
    is_met: Cell<bool>,
}

fn is_drop(name: &str) -> bool {
    ["", "-"].contains(&name)
}

/// The first scope that has all of these names.
fn scope_of(names: &[&str]) -> Option<Scope> {
    let has = |scope: Scope, name: &str| {
        is_drop(name) || scope.heading(name).is_some_and(|it| it.evidence != Evidence::Doubtful)
    };
    let scopes = [Scope::Network, Scope::Trace, Scope::Ranges, Scope::Routes];
    scopes.into_iter().find(|&scope| names.iter().all(|name| has(scope, name)))
}

impl<'a> Mapping<'a> {
    pub fn new(columns: &'a [String]) -> Parsed<Self> {
        let mut flag = Flag::default();
        for entry in columns {
            let (header, name) = entry.rsplit_once('=').unzip();
            let name = name.map_or(&**entry, str::trim);
            if scope_of(&[name]).is_none() {
                let known = SUGGESTED.split_ascii_whitespace();
                return Err(Fault::new(names::unknown("column", name, known)));
            }
            let is_met = Cell::new(false);
            match header {
                Some(header) => {
                    flag.renamed.push(Renamed { header, key: key(header), name, is_met })
                }
                None => flag.in_order.push(name),
            }
        }
        flag.order_scope = scope_of(&flag.in_order);
        Ok(Self { scope: Scope::Network, flag: Rc::new(flag) })
    }

    pub fn within(&self, scope: Scope) -> Self {
        Self { scope, flag: Rc::clone(&self.flag) }
    }

    /// The names of the columns of a table that has no known header.
    pub fn in_order(&self) -> &[&'a str] {
        if self.flag.order_scope == Some(self.scope) { &self.flag.in_order } else { &[] }
    }

    /// Those names, for a table that takes them.
    pub fn take_in_order(&self) -> &[&'a str] {
        self.flag.is_order_met.set(true);
        self.in_order()
    }

    pub fn is_order_unmet(&self) -> bool {
        !self.flag.in_order.is_empty() && !self.flag.is_order_met.get()
    }

    /// The flag that gives a column a name, with nothing in it that a shell or the flag would split.
    pub fn flag(header: &str, name: &str) -> String {
        let words =
            header.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty());
        format!("--columns {}={name}", words.collect::<Vec<_>>().join("_"))
    }

    fn find(&self, name: &str) -> Option<&Renamed<'a>> {
        let renamed = &self.flag.renamed;
        let key = (!renamed.is_empty()).then(|| key(name))?;
        renamed.iter().find(|entry| entry.key == key).inspect(|entry| entry.is_met.set(true))
    }

    pub fn drops(&self, name: &str) -> bool {
        self.find(name).is_some_and(|entry| is_drop(entry.name))
    }

    pub fn heading(&self, name: &str) -> Option<Heading> {
        let Some(entry) = self.find(name) else { return self.scope.heading(name) };
        let mut heading = Heading { evidence: Evidence::Own, ..self.scope.heading(entry.name)? };
        // `Span (mi)=km` says what the column is; its values are still in miles.
        let own = match heading.field {
            Field::Arrival | Field::Holding | Field::Departure => {
                split_time_unit(name).map(|(_, unit)| unit.to_owned())
            }
            field => Phrase::split(name).unit.filter(|unit| {
                field_of_unit(unit)
                    == Some(match field {
                        Field::Reach | Field::BandReach => Field::Length,
                        Field::PerSlot => Field::Rate,
                        _ => field,
                    })
            }),
        };
        heading.unit = own.or(heading.unit);
        Some(heading)
    }

    /// A misspelt header would leave its column as it was.
    pub fn check_all_met(&self) -> Parsed<()> {
        match self.flag.renamed.iter().find(|entry| !entry.is_met.get()) {
            Some(entry) => Err(Fault::new(format!("no file has a column {}", quote(entry.header)))),
            None => Ok(()),
        }
    }
}
