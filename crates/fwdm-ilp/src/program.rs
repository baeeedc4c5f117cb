//! A model under construction, as the built-in constraints and extensions both see it.

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fmt::Display;
use std::ops::Range;

use fwdm_backend::Model;
use fwdm_backend::good_lp::{Constraint, Expression, Variable, VariableDefinition};
use fwdm_model::{Carrier, Clock, Instance, Occupancy, Plan, SolveError};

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
    /// How many such lightpaths there are.
    pub variable: Variable,
    /// What each of them costs by its entry in the demand's list of routes.
    pub(crate) entry_cost: f64,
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
    /// The position in [`Network::arcs`](fwdm_model::Network::arcs).
    pub arc: usize,
    /// How many such lightpaths cross the arc.
    pub variable: Variable,
}

/// An integer flow with one source or one sink, and the lightpath variables that feed it. All of them have the
/// same width and first slot, so any split of the flow into routes is as good as any other.
#[derive(Clone, Debug)]
pub(crate) struct Commodity {
    pub lightpaths: Range<usize>,
    pub flows: Range<usize>,
    /// An outward pool's source. A duplex lightpath that ends there is modelled in reverse.
    pub root: Option<usize>,
}

/// A variable that counts pairs of lightpaths on two legs, or the backup of a fixed lightpath on one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pairing {
    pub demand: usize,
    pub leg: usize,
    pub partner: Partner,
    /// What both lightpaths offer at least.
    pub capacity: u64,
    pub variable: Variable,
    /// Whether its legs hold one lightpath each.
    pub has_own_legs: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Partner {
    Leg(usize),
    Fixed(usize),
}

impl LightpathVariable {
    pub(crate) fn new(
        demand: usize,
        carrier: &Carrier,
        first_slot: u32,
        variable: Variable,
    ) -> Self {
        Self {
            demand,
            mode: carrier.mode,
            first_slot,
            width: carrier.width,
            variable,
            entry_cost: 0.0,
        }
    }
}

/// A formulation's variables and constraints, as [`Ilp::extend`](crate::Ilp::extend) offers them.
#[derive(Debug)]
pub struct Program<'a> {
    instance: &'a Instance,
    band: u32,
    clock: Clock,
    pub(crate) model: Model,
    pub(crate) lightpaths: Vec<LightpathVariable>,
    pub(crate) flows: Vec<FlowVariable>,
    pub(crate) commodities: Vec<Commodity>,
    /// The commodities of each leg of a protected demand.
    pub(crate) legs: Vec<Range<usize>>,
    /// In the order of their demands.
    pub(crate) pairings: Vec<Pairing>,
    /// Where fibres differ: for a lane, a width and a first slot, the variable of each free fibre.
    pub(crate) fibres: HashMap<(usize, u32, u32), BTreeMap<u32, Variable>>,
    /// For a demand that may be blocked: how many of those that share its variables are.
    pub(crate) blocked: BTreeMap<usize, Variable>,
    /// The taken cells, if there are any.
    taken: Option<Occupancy<'a>>,
    pub(crate) slots: Expression,
    /// The warm start's value for each column that no plan decides.
    pub(crate) initial: Vec<f64>,
    /// What an extension has put in place of the built-in objective.
    pub(crate) custom_objective: Option<Expression>,
    variables: Vec<Variable>,
    by_name: OnceCell<HashMap<String, Variable>>,
    /// The rows' families, as runs of equal names.
    families: Vec<(String, usize)>,
}

impl<'a> Program<'a> {
    pub(crate) fn new(instance: &'a Instance, band: u32, clock: Clock) -> Self {
        Self {
            instance,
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
            taken: instance.has_taken_cells().then(|| Occupancy::new(instance)),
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

    /// The variables that say which lightpaths exist.
    pub fn lightpath_variables(&self) -> &[LightpathVariable] {
        &self.lightpaths
    }

    /// The variables that say where lightpaths go.
    pub fn flow_variables(&self) -> &[FlowVariable] {
        &self.flows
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
    pub fn occupancy(&self) -> Vec<Vec<Expression>> {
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
        by_name.get(name).copied()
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

    /// Records what some variables mean. The flows take their demand from the first lightpath variable.
    pub(crate) fn add_commodity(
        &mut self,
        lightpaths: &[LightpathVariable],
        on_arcs: &[(usize, Variable)],
        root: Option<usize>,
    ) {
        let LightpathVariable { demand, mode, first_slot, width, .. } = lightpaths[0];
        let from = (self.lightpaths.len(), self.flows.len());
        self.lightpaths.extend(lightpaths);
        let flow =
            |&(arc, variable)| FlowVariable { demand, mode, first_slot, width, arc, variable };
        self.flows.extend(on_arcs.iter().map(flow));
        let (lightpaths, flows) = (from.0..self.lightpaths.len(), from.1..self.flows.len());
        self.commodities.push(Commodity { lightpaths, flows, root });
    }

    /// Whether some fibre of an arc has room for a lightpath beside what is reserved or fixed.
    pub(crate) fn is_free(&self, arc: usize, first_slot: u32, width: u32) -> bool {
        let (word, bit) = (first_slot / u64::BITS, first_slot % u64::BITS);
        self.taken
            .as_ref()
            .is_none_or(|taken| taken.free_starts(arc, width, word as usize) >> bit & 1 == 1)
    }

    /// Whether building may go on. A program that ran out of time is incomplete.
    pub(crate) fn has_time(&self) -> bool {
        self.clock.stop().is_none()
    }

    /// Where one of this program's own variables stands among the columns.
    pub(crate) fn column(&self, variable: Variable) -> usize {
        self.model.position(variable).expect("the program made this variable")
    }
}

/// `d3_m1`. For a demand in slots it is `d3`, or `d3_width5` for another width than its own.
pub(crate) fn kind_label(instance: &Instance, demand: usize, carrier: &Carrier) -> String {
    match carrier.mode {
        Some(mode) => format!("d{demand}_m{mode}"),
        None if instance.width(demand, None) == Some(carrier.width) => format!("d{demand}"),
        None => format!("d{demand}_width{}", carrier.width),
    }
}

/// `link4from2`: a link, and the node from which it is entered.
pub(crate) fn link_label(link: usize, from: usize) -> String {
    format!("link{link}from{from}")
}
