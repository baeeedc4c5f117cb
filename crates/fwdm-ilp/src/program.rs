//! A model under construction, as the built-in constraints and extensions both see it.

use std::cell::{Cell, OnceCell};
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fmt::{self, Display};
use std::ops::Range;

use fwdm_backend::Model;
use fwdm_backend::good_lp::{Constraint, Expression, Variable, VariableDefinition, variable};
use fwdm_model::{Carrier, Clock, Instance, Occupancy, Plan, SolveError};

use crate::formulation::Formulation;

/// Sets the variables of a warm start that follow from its lightpath and flow variables.
pub(crate) type Completion = Box<dyn Fn(&Program<'_>, &Plan, &mut [f64])>;

/// A variable that counts lightpaths of one demand, one mode and one first slot.
///
/// Several variables may share all three, on different routes: add them up.
/// Backups count like any other lightpath. Fixed lightpaths have no variables.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct LightpathVariable {
    /// The demand.
    pub demand: usize,
    /// The mode; none for a demand in slots.
    pub mode: Option<usize>,
    /// The lowest slot, counted from 0.
    pub first_slot: u32,
    /// The slots, without the guard.
    pub width: u32,
    /// The band; none if the instance has no bands.
    pub band: Option<usize>,
    /// Under fibre continuity: the fibre number. Otherwise none.
    pub fibre: Option<u32>,
    /// How many such lightpaths there are.
    pub variable: Variable,
    /// The cost that the demand's listed route adds to each of these lightpaths.
    pub(crate) entry_cost: f64,
    /// If the variable is of one route: that route's number among those of its demand and mode.
    pub(crate) route: usize,
}

/// A variable that counts lightpaths of one demand, mode and first slot on one arc.
///
/// A route's variable is listed once for each of its arcs.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct FlowVariable {
    /// The demand.
    pub demand: usize,
    /// The mode; none for a demand in slots.
    pub mode: Option<usize>,
    /// The lowest slot, counted from 0.
    pub first_slot: u32,
    /// The slots, without the guard.
    pub width: u32,
    /// The band; none if the instance has no bands.
    pub band: Option<usize>,
    /// Under fibre continuity: the fibre number. Otherwise none.
    pub fibre: Option<u32>,
    /// The position in [`Network::arcs`](fwdm_model::Network::arcs).
    pub arc: usize,
    /// How many such lightpaths cross the arc.
    pub variable: Variable,
}

/// An integer flow with one source or one sink, and the lightpath variables that feed it. The
/// lightpaths all have the same width and first slot, so any decomposition into routes is valid.
#[derive(Clone, Debug)]
pub(crate) struct Commodity {
    pub lightpaths: Range<usize>,
    pub flows: Range<usize>,
    /// The source of an outward pool. A duplex lightpath that ends at this node is modelled in reverse.
    pub root: Option<usize>,
}

/// A variable that counts pairs of lightpaths on two legs, or the backup of a fixed lightpath on one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pairing {
    pub demand: usize,
    pub leg: usize,
    pub partner: Partner,
    /// The least capacity of each of the two lightpaths.
    pub capacity: u64,
    pub variable: Variable,
    /// Whether its legs are flows, which hold one lightpath each.
    pub has_own_legs: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Partner {
    Leg(usize),
    Fixed(usize),
}

/// Where in the spectrum a lightpath starts.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Start {
    pub slot: u32,
    /// Under fibre continuity: the fibre number.
    pub fibre: Option<u32>,
}

/// `s3`, or `s3_fibre1`.
impl Display for Start {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "s{}", self.slot)?;
        self.fibre.iter().try_for_each(|fibre| write!(f, "_fibre{fibre}"))
    }
}

impl LightpathVariable {
    pub(crate) fn new(
        demand: usize,
        carrier: &Carrier,
        Start { slot: first_slot, fibre }: Start,
        variable: Variable,
    ) -> Self {
        Self {
            demand,
            mode: carrier.mode,
            first_slot,
            width: carrier.width,
            band: carrier.band(),
            fibre,
            variable,
            entry_cost: 0.0,
            route: 0,
        }
    }
}

/// A variable that counts the lightpaths of one demand in one mode and band on one route.
///
/// Backups count like any other lightpath. Fixed lightpaths have no variables.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RouteVariable {
    /// The demand.
    pub demand: usize,
    /// The mode; none for a demand in slots.
    pub mode: Option<usize>,
    /// The band; none if the instance has no bands.
    pub band: Option<usize>,
    /// The nodes, from the demand's source to its target.
    pub route: Vec<usize>,
    /// The links, in the same order.
    pub links: Vec<usize>,
    /// The positions in [`Network::arcs`](fwdm_model::Network::arcs), in the same order.
    pub arcs: Vec<usize>,
    /// The route's length; none if a link has none.
    pub km: Option<f64>,
    /// The slots, without the guard.
    pub width: u32,
    /// How many such lightpaths there are.
    pub variable: Variable,
}

/// A formulation's variables and constraints, as [`Ilp::extend`](crate::Ilp::extend) offers them.
#[derive(Debug)]
pub struct Program<'a> {
    instance: &'a Instance,
    pub(crate) formulation: Formulation,
    band: u32,
    clock: Clock,
    pub(crate) model: Model,
    /// The route variables, once they are made.
    pub(crate) routes: Option<Vec<RouteVariable>>,
    /// Each route variable of `ilp-path`, with the variables that it is the sum of.
    pub(crate) sums: Vec<(Variable, Vec<Variable>)>,
    /// The rows of `ilp-route` that limit a lane's load, each with the lane's fibres.
    pub(crate) load_rows: Vec<(usize, u32)>,
    /// The families that the formulation itself has made.
    pub(crate) own_families: Vec<String>,
    /// What an extension has asked for that this formulation lacks.
    missing: Cell<Option<&'static str>>,
    /// In `ilp-route` all of these have the first slot 0.
    pub(crate) lightpaths: Vec<LightpathVariable>,
    pub(crate) flows: Vec<FlowVariable>,
    pub(crate) commodities: Vec<Commodity>,
    /// The commodities of each leg of a protected demand.
    pub(crate) legs: Vec<Range<usize>>,
    /// In the order of their demands.
    pub(crate) pairings: Vec<Pairing>,
    /// Where fibres differ: for a lane, a width and a first slot, the variable of each free fibre.
    pub(crate) fibres: HashMap<(usize, u32, u32), BTreeMap<u32, Variable>>,
    /// For each demand that may be blocked, the variable that counts the blocked demands in its group.
    pub(crate) blocked: BTreeMap<usize, Variable>,
    /// The slots that are reserved or held by fixed lightpaths, if there are any or fibres have numbers.
    taken: Option<Occupancy<'a>>,
    pub(crate) slots: Expression,
    /// The warm start's value for each column that no plan decides.
    pub(crate) initial: Vec<f64>,
    /// What an extension has put in place of the built-in objective.
    pub(crate) custom_objective: Option<Expression>,
    variables: Vec<Variable>,
    by_name: OnceCell<HashMap<String, Variable>>,
    /// The family of each row, run-length encoded as a name and a number of rows.
    families: Vec<(String, usize)>,
}

impl<'a> Program<'a> {
    pub(crate) fn new(
        instance: &'a Instance,
        formulation: Formulation,
        band: u32,
        clock: Clock,
    ) -> Self {
        Self {
            instance,
            formulation,
            routes: None,
            sums: Vec::new(),
            load_rows: Vec::new(),
            own_families: Vec::new(),
            missing: Cell::new(None),
            band,
            clock,
            model: Model::new(),
            lightpaths: Vec::new(),
            flows: Vec::new(),
            commodities: Vec::new(),
            legs: Vec::new(),
            pairings: Vec::new(),
            fibres: HashMap::new(),
            blocked: BTreeMap::new(),
            taken: (instance.has_taken_cells() || instance.fibre_continuity())
                .then(|| Occupancy::new(instance)),
            slots: Expression::default(),
            initial: Vec::new(),
            custom_objective: None,
            variables: Vec::new(),
            by_name: OnceCell::new(),
            families: Vec::new(),
        }
    }

    /// The instance.
    pub fn instance(&self) -> &'a Instance {
        self.instance
    }

    /// The number of slots that the model has.
    pub fn band(&self) -> u32 {
        self.band
    }

    /// The variables that say which lightpaths exist. They need slots, so under `auto` and `ilp-route`
    /// there are none, and the solve ends with an error.
    pub fn lightpath_variables(&self) -> &[LightpathVariable] {
        if self.has_slots_for("lightpath_variables") { &self.lightpaths } else { &[] }
    }

    /// The variables that say where lightpaths go. They need slots too.
    pub fn flow_variables(&self) -> &[FlowVariable] {
        if self.has_slots_for("flow_variables") { &self.flows } else { &[] }
    }

    fn has_slots_for(&self, name: &'static str) -> bool {
        if !self.formulation.has_slots() {
            self.note_missing(name);
        }
        self.formulation.has_slots()
    }

    pub(crate) fn note_missing(&self, name: &'static str) {
        self.missing.set(self.missing.get().or(Some(name)));
    }

    /// The error that the solve will end with, if the extension has asked for what this formulation lacks.
    #[doc(hidden)]
    pub fn refuse_missing(&self) -> Result<(), SolveError> {
        let Some(name) = self.missing.get() else { return Ok(()) };
        Err(SolveError::Unsupported(match self.formulation.has_slots() {
            true => format!(
                "{} has no `{name}`; use --solver auto, ilp-route or ilp-path",
                self.formulation.name()
            ),
            false => format!(
                "`{name}` needs slots, which the model of auto and ilp-route lacks; write the rule on \
                 `route_variables`, or use --solver ilp-path, ilp-flow or ilp-paper"
            ),
        }))
    }

    /// For each [lane](fwdm_model::Lane): the slots that its lightpaths hold on all its fibres, each with one
    /// guard. Fixed lightpaths count; reserved ranges do not.
    pub fn load(&self) -> Vec<Expression> {
        let (instance, mut lanes) = (self.instance, self.new_load(None));
        for path in instance.fixed() {
            for arc in path.arcs(instance) {
                lanes[instance.network().arcs()[arc].lane] += path.width + instance.guard_slots();
            }
        }
        lanes
    }

    /// The [`load`](Self::load) without the fixed lightpaths, in one band or in all.
    pub(crate) fn new_load(&self, band: Option<usize>) -> Vec<Expression> {
        let network = self.instance.network();
        let mut lanes = vec![Expression::default(); network.lanes().len()];
        for flow in self.flows.iter().filter(|flow| band.is_none() || flow.band == band) {
            let span = flow.width + self.instance.guard_slots();
            lanes[network.arcs()[flow.arc].lane].add_mul(span, flow.variable);
        }
        lanes
    }

    /// Another name for [`lightpath_variables`](Self::lightpath_variables).
    pub fn launches(&self) -> &[LightpathVariable] {
        self.lightpath_variables()
    }

    /// Another name for [`flow_variables`](Self::flow_variables).
    pub fn passages(&self) -> &[FlowVariable] {
        self.flow_variables()
    }

    /// At least the highest slot in use plus one, and equal to it when minimised.
    pub fn slots(&self) -> Expression {
        self.slots.clone()
    }

    /// The value of the demands that are carried, under the objective `traffic`; else 0.
    pub fn carried(&self) -> Expression {
        let (instance, units) = (self.instance, self.instance.value_units());
        let lost =
            self.blocked.iter().map(|(&demand, &b)| instance.value_of_units(units[demand]) * b);
        instance.value_of_units(units.iter().sum()) - lost.sum::<Expression>()
    }

    /// How many lightpaths hold each slot of each [lane](fwdm_model::Lane), as `[lane][slot]`.
    /// A lightpath also holds the guard slots below its first. Fixed ones count; reserved ranges do not.
    /// Like [`lightpath_variables`](Self::lightpath_variables), it needs slots.
    pub fn occupancy(&self) -> Vec<Vec<Expression>> {
        if !self.has_slots_for("occupancy") {
            return vec![Vec::new(); self.instance.network().lanes().len()];
        }
        let (instance, mut lanes) = (self.instance, self.held_slots());
        for path in instance.fixed() {
            let lowest = path.first_slot.saturating_sub(instance.guard_slots());
            for arc in path.arcs(instance) {
                let cells = lanes[instance.network().arcs()[arc].lane].iter_mut();
                cells
                    .take(path.end_slot() as usize)
                    .skip(lowest as usize)
                    .for_each(|cell| *cell += 1);
            }
        }
        lanes
    }

    /// The [`occupancy`](Self::occupancy) without the fixed lightpaths.
    pub(crate) fn held_slots(&self) -> Vec<Vec<Expression>> {
        let network = self.instance.network();
        let mut lanes =
            vec![vec![Expression::default(); self.band as usize]; network.lanes().len()];
        for flows in self.flows.chunks(1024).take_while(|_| self.has_time()) {
            for flow in flows {
                let lowest = flow.first_slot.saturating_sub(self.instance.guard_slots());
                let held = lowest as usize..(flow.first_slot + flow.width) as usize;
                for cell in &mut lanes[network.arcs()[flow.arc].lane][held] {
                    *cell += flow.variable;
                }
            }
        }
        lanes
    }

    /// Any variable by the name that it has in an exported file, such as `y_s3`, or `Y` in `ilp-paper`.
    pub fn variable(&self, name: &str) -> Option<Variable> {
        let names = || self.model.columns().iter().map(|column| column.name.clone());
        let by_name = self.by_name.get_or_init(|| names().zip(self.variables.clone()).collect());
        // In `ilp-route` a plan is checked against the rows without its pairs' variables.
        let is_hidden = |found: &Variable| {
            !self.formulation.has_slots()
                && self.pairings.iter().any(|pairing| pairing.variable == *found)
        };
        by_name.get(name).copied().filter(|found| !is_hidden(found))
    }

    /// Adds a variable. Its `initial` value, or else 0, joins the warm start.
    pub fn add_variable(&mut self, definition: VariableDefinition) -> Variable {
        self.initial.push(definition.get_initial().unwrap_or(0.0));
        let name = self.by_name.get().map(|_| definition.get_name().to_owned());
        let variable = self.model.add_variable(definition);
        if let Some((by_name, name)) = self.by_name.get_mut().zip(name) {
            by_name.insert(name, variable);
        }
        self.variables.push(variable);
        variable
    }

    /// Adds a constraint to a family. Its row is named `{family}_{label}`.
    pub fn require(&mut self, family: &str, label: impl Display, constraint: Constraint) {
        self.model.add_constraint(constraint.set_name(format!("{family}_{label}")));
        match self.families.last_mut() {
            Some((last, rows)) if last == family => *rows += 1,
            _ => self.families.push((family.to_owned(), 1)),
        }
    }

    /// The names of the families that have rows.
    pub fn families(&self) -> BTreeSet<&str> {
        self.families.iter().map(|(family, _)| family.as_str()).collect()
    }

    /// Removes every row of a family. It is an error if there is none.
    pub fn drop_family(&mut self, family: &str) -> Result<(), SolveError> {
        let known = self.families();
        if !known.contains(family) {
            let known = Vec::from_iter(known).join(", ");
            return Err(SolveError::Unsupported(format!(
                "this model has no family {family:?}; it has {known}"
            )));
        }
        if !self.formulation.has_slots() && self.own_families.iter().any(|own| own == family) {
            return Err(SolveError::Unsupported(format!(
                "auto and ilp-route need the family {family:?} to pack; use --solver ilp-path, ilp-flow or ilp-paper"
            )));
        }
        let runs = self.families.iter();
        let mut kept = runs.flat_map(|(name, rows)| std::iter::repeat_n(name != family, *rows));
        self.model.retain_rows(|_| kept.next().unwrap_or(true));
        self.families.retain(|(name, _)| name != family);
        Ok(())
    }

    /// Replaces the objective.
    pub fn minimise(&mut self, objective: impl Into<Expression>) {
        self.model.minimise(&*self.custom_objective.insert(objective.into()));
    }

    /// Records lightpath variables and their flow as one commodity. The flow variables are labelled
    /// with the demand and mode of the first lightpath variable.
    pub(crate) fn add_commodity(
        &mut self,
        lightpaths: &[LightpathVariable],
        on_arcs: &[(usize, Variable)],
        root: Option<usize>,
    ) {
        let LightpathVariable { demand, mode, first_slot, width, band, fibre, .. } = lightpaths[0];
        let from = (self.lightpaths.len(), self.flows.len());
        self.lightpaths.extend(lightpaths);
        let flow = |&(arc, variable)| FlowVariable {
            demand,
            mode,
            first_slot,
            width,
            band,
            fibre,
            arc,
            variable,
        };
        self.flows.extend(on_arcs.iter().map(flow));
        let (lightpaths, flows) = (from.0..self.lightpaths.len(), from.1..self.flows.len());
        self.commodities.push(Commodity { lightpaths, flows, root });
    }

    /// Whether an arc has a fibre for a lightpath, with room beside what is reserved or fixed.
    pub(crate) fn is_free(&self, arc: usize, Start { slot, fibre }: Start, width: u32) -> bool {
        let (word, bit) = ((slot / u64::BITS) as usize, slot % u64::BITS);
        let starts = |taken: &Occupancy| match fibre {
            Some(fibre) => taken.free_starts_on(arc, fibre, width, word),
            None => taken.free_starts(arc, width, word),
        };
        self.taken.as_ref().is_none_or(|taken| starts(taken) >> bit & 1 == 1)
    }

    /// Whether building may go on. A program that ran out of time is incomplete.
    pub(crate) fn has_time(&self) -> bool {
        self.clock.stop().is_none()
    }

    /// The column index of a variable that this program has made.
    pub(crate) fn column(&self, variable: Variable) -> usize {
        self.model.position(variable).expect("the program made this variable")
    }
}

/// `d3_m1`. For a demand in slots it is `d3`, or `d3_width5` for another width than its own. With bands,
/// `_band0` follows.
pub(crate) fn kind_label(instance: &Instance, demand: usize, carrier: &Carrier) -> String {
    let band = band_label(carrier.band());
    match carrier.mode {
        Some(mode) => format!("d{demand}_m{mode}{band}"),
        None if instance.width(demand, None) == Some(carrier.width) => format!("d{demand}{band}"),
        None => format!("d{demand}_width{}{band}", carrier.width),
    }
}

/// `_band0`, or nothing without bands.
pub(crate) fn band_label(band: Option<usize>) -> String {
    band.map_or(String::new(), |band| format!("_band{band}"))
}

/// `link4from2`: a link, and the node from which it is entered.
pub(crate) fn link_label(link: usize, from: usize) -> String {
    format!("link{link}from{from}")
}

/// An integer variable from 0 to `most`.
pub(crate) fn count(most: u64, name: String) -> VariableDefinition {
    variable().integer().clamp(0, most as f64).name(name)
}
