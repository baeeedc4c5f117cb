//! Graphs whose nodes and edges carry named attributes: GML and GraphML.

use std::borrow::Cow;
use std::collections::{BTreeSet, HashMap};

use super::link_values::{Band, one_way, wanted_by_links, whole_fibres};
use crate::draft::{Draft, Length, Way, checked};
use crate::error::{Parsed, Spot, count, quote, some_of};
use crate::fields::{Evidence, Field, Heading, Mapping};
use crate::limits::too_many;
use crate::syntax::gml;
use crate::syntax::json::{Json, Object};
use crate::syntax::number::is_number;
use crate::syntax::tree::Element;
use crate::syntax::units::Dimension;

/// More names of attributes than any real graph has.
const MAX_ATTRIBUTES: usize = 1_000;

/// A name, a value and its place.
pub(super) type Attribute<'a> = (&'a str, &'a str, Spot);

/// A draft that gathers nodes and edges, and what of them is not honoured.
pub(super) struct Graph<'m> {
    pub draft: Draft,
    mapping: &'m Mapping<'m>,
    headings: HashMap<String, Option<Heading>>,
    ignored: BTreeSet<String>,
    band: Band,
    /// The attribute that gives the links' slots.
    band_name: Option<String>,
    junctions: usize,
    outsiders: usize,
}

impl<'m> Graph<'m> {
    pub fn new(mapping: &'m Mapping<'m>) -> Self {
        Self {
            draft: Draft::default(),
            mapping,
            headings: HashMap::new(),
            ignored: BTreeSet::new(),
            band: Band::default(),
            band_name: None,
            junctions: 0,
            outsiders: 0,
        }
    }

    /// The value whose key names a field best.
    pub fn best<'a>(&mut self, object: &Object<'a>, field: Field) -> Parsed<Option<Json<'a>>> {
        let mut named = Vec::new();
        for &(ref name, value) in object.fields.iter().filter(|(_, value)| !value.is_null()) {
            let heading =
                self.heading(name, value.spot())?.filter(|heading| heading.field == field);
            named.extend(heading.map(|heading| (heading.order(), value)));
        }
        Ok(named.into_iter().min_by(|a, b| a.0.cmp(&b.0)).map(|(_, value)| value))
    }

    fn heading(&mut self, name: &str, spot: Spot) -> Parsed<Option<Heading>> {
        if !self.headings.contains_key(name) {
            if self.headings.len() == MAX_ATTRIBUTES {
                return Err(too_many(spot, "names of attributes", MAX_ATTRIBUTES));
            }
            self.headings.insert(name.to_owned(), self.mapping.heading(name));
        }
        Ok(self.headings[name].clone())
    }

    pub fn node<'a>(
        &mut self,
        key: &str,
        attributes: impl IntoIterator<Item = Attribute<'a>>,
        spot: Spot,
    ) -> Parsed<()> {
        let (mut label, mut lon, mut lat) = (None::<(bool, &str)>, None, None);
        for (name, value, spot) in attributes.into_iter().filter(|(_, value, _)| !value.is_empty())
        {
            let is = |known: &str| name.eq_ignore_ascii_case(known);
            self.junctions += usize::from(is("hyperedge") && value == "1");
            self.outsiders += usize::from(is("Internal") && value == "0");
            match self.heading(name, spot)? {
                _ if is("label") || is("name") => {
                    label = label.max(Some((is("label"), checked(value, spot)?)))
                }
                Some(heading)
                    if matches!(heading.field, Field::Lon | Field::Lat)
                        && (heading.evidence <= Evidence::Listed || is_number(value)) =>
                {
                    let degrees = Some(measure(&heading, (name, value, spot), Dimension::Plain)?.0);
                    *(if heading.field == Field::Lon { &mut lon } else { &mut lat }) = degrees;
                }
                _ => {}
            }
        }
        let node = self.draft.node(key, spot)?;
        (node.label, node.position) = (label.map(|(_, label)| label.to_owned()), lon.zip(lat));
        Ok(())
    }

    pub fn edge<'a>(
        &mut self,
        (from, to, way): (&str, &str, Way),
        attributes: impl IntoIterator<Item = Attribute<'a>>,
        spot: Spot,
    ) -> Parsed<()> {
        let mut known = Vec::new();
        for attribute @ (name, value, spot) in attributes {
            match self.heading(name, spot)? {
                _ if name == "key" || self.mapping.drops(name) => {}
                Some(heading)
                    if matches!(
                        heading.field,
                        Field::From | Field::To | Field::Id | Field::Name
                    ) => {}
                Some(heading) if heading.evidence <= Evidence::Listed || is_number(value) => {
                    known.push((heading, attribute));
                }
                _ => self.ignore(name),
            }
            if known.len() > MAX_ATTRIBUTES {
                return Err(too_many(spot, "attributes", MAX_ATTRIBUTES));
            }
        }
        known.sort_by_key(|(heading, _)| (heading.field == Field::Weight, heading.order()));
        let mut take = |fields: &[Field], may_be_empty: bool| {
            let at = known.iter().position(|(heading, (name, value, _))| {
                fields.contains(&heading.field)
                    && heading.evidence != Evidence::Doubtful
                    && (heading.field != Field::Weight || *name == "weight")
                    && (may_be_empty || !value.is_empty())
            });
            at.map(|at| known.remove(at))
        };
        let [length, fibres, direction] =
            [&[Field::Length, Field::Weight][..], &[Field::Fibres], &[Field::OneWay]]
                .map(|fields| take(fields, false));
        let slots = take(&[Field::Slots, Field::Channels], true);
        for (heading, (name, value, spot)) in known {
            let repeats = length.as_ref().is_some_and(|(_, (_, own, _))| *own == value);
            let chosen = length.as_ref().map(|(heading, _)| heading);
            if is_number(value) && !repeats && heading.changes_links(chosen, fibres.is_some()) {
                let objection = heading.objection(name, wanted_by_links(heading.field));
                return Err(spot.fault(format!("the attribute {objection}")));
            }
            self.ignore(name);
        }
        let band = |(heading, attribute): &(Heading, Attribute)| {
            measure(heading, *attribute, Band::dimension(heading)).ok()
        };
        self.band.add(slots.as_ref().and_then(band).map(|(slots, _)| slots));
        self.band_name =
            self.band_name.take().or_else(|| slots.map(|(_, (name, ..))| name.to_owned()));
        let length =
            length.map(|(heading, attribute)| self.length(&heading, attribute)).transpose()?;
        let way = match direction.map(|(_, (_, value, spot))| one_way(value, spot)).transpose()? {
            Some(stated) if way != Way::Arc => stated,
            _ => way,
        };
        let link = self.draft.link(from, to, way, spot)?;
        link.length = length;
        if let Some((heading, attribute)) = fibres {
            link.fibres =
                whole_fibres(measure(&heading, attribute, Dimension::Plain)?.0, attribute.2)?;
        }
        Ok(())
    }

    fn length(&mut self, heading: &Heading, attribute: Attribute) -> Parsed<Length> {
        let length = Length::new(measure(heading, attribute, Dimension::Length)?);
        let is_doubtful = heading.field != Field::Length || heading.evidence > Evidence::Listed;
        if matches!(length, Length::Bare(_)) {
            self.draft.bare_lengths.get_or_insert_with(|| (quote(attribute.0), is_doubtful));
        }
        Ok(length)
    }

    fn ignore(&mut self, name: &str) {
        if !self.ignored.contains(name) {
            self.ignored.insert(name.to_owned());
        }
    }

    pub fn finish(self, spot: Spot) -> Parsed<Draft> {
        if self.draft.nodes.is_empty() {
            return Err(spot.fault("the graph has no nodes"));
        }
        Ok(self.into_draft())
    }

    pub fn into_draft(mut self) -> Draft {
        if let Some(name) = &self.band_name {
            self.band.apply(&format!("the link attribute {}", quote(name)), &mut self.draft);
        }
        if !self.ignored.is_empty() {
            self.draft
                .warn(format!("not honoured: the link attributes {}", some_of(&self.ignored)));
        }
        for (number, what) in
            [(self.junctions, "junctions (hyperedge 1)"), (self.outsiders, "external (Internal 0)")]
        {
            if number > 0 {
                self.draft.warn(format!(
                    "nodes marked as {what} are taken as ordinary ones ({})",
                    count(number, "node")
                ));
            }
        }
        self.draft
    }
}

pub(super) fn way(directed: bool) -> Way {
    if directed { Way::Arc } else { Way::Both }
}

fn measure(
    heading: &Heading,
    (name, value, spot): Attribute,
    dimension: Dimension,
) -> Parsed<(f64, bool)> {
    heading.measure(value, dimension, None).map_err(|cause| spot.fault(cause).within(name))
}

/// Whether `graph [` comes within the first lines, after such keys as `Creator`.
pub(super) fn opens_gml<'a>(lines: impl Iterator<Item = &'a str>) -> bool {
    let mut words = lines.take(20).flat_map(str::split_whitespace).take(200).peekable();
    while let Some(word) = words.next() {
        if word.starts_with("graph[")
            || (word == "graph" && words.peek().is_some_and(|next| next.starts_with('[')))
        {
            return true;
        }
    }
    false
}

pub(super) fn read_gml(text: &str, mapping: &Mapping) -> Parsed<Draft> {
    fn attributes(element: Element<'_>) -> impl Iterator<Item = Attribute<'_>> {
        element.children().map(|child| (child.name(), child.text(), child.spot()))
    }
    let tree = gml::parse(text)?;
    let root =
        tree.root().child("graph").ok_or_else(|| Spot::Nowhere.fault("this GML has no graph"))?;
    let mut graph = Graph::new(mapping);
    graph.draft.not_honoured(
        "graphs after the first",
        tree.root().all("graph").count() - 1,
        "graph",
    );
    let directed =
        root.child("directed").map(Element::number).transpose()?.is_some_and(|flag| flag != 0.0);
    for node in root.all("node") {
        graph.node(node.required_child("id")?.text(), attributes(node), node.spot())?;
    }
    for edge in root.all("edge") {
        let (from, to) =
            (edge.required_child("source")?.text(), edge.required_child("target")?.text());
        graph.edge((from, to, way(directed)), attributes(edge), edge.spot())?;
    }
    graph.finish(root.spot())
}

/// A declared attribute of GraphML.
struct Key<'a> {
    name: Cow<'a, str>,
    /// Its default value, and the kind of element that it is for.
    default: Option<(Element<'a>, Cow<'a, str>)>,
}

pub(super) fn read_graphml(root: Element, mapping: &Mapping) -> Parsed<Draft> {
    let mut keys = HashMap::new();
    for key in root.all("key") {
        let id = key.required_attribute("id")?;
        let name = key
            .attribute("attr.name")
            .or_else(|| key.attribute("yfiles.type"))
            .unwrap_or(id.clone());
        let default =
            key.child("default").map(|value| (value, key.attribute("for").unwrap_or("all".into())));
        keys.insert(id, Key { name, default });
        if keys.len() > MAX_ATTRIBUTES {
            return Err(too_many(key.spot(), "keys", MAX_ATTRIBUTES));
        }
    }
    let mut defaults: Vec<&Key> = keys.values().filter(|key| key.default.is_some()).collect();
    defaults.sort_by_key(|key| key.default.as_ref().map(|(value, _)| value.name().as_ptr()));
    let top = root.required_child("graph")?;
    let mut graph = Graph::new(mapping);
    let directed = top.attribute("edgedefault").is_some_and(|default| default == "directed");
    // A graph within a node is a group in a drawing; its nodes and edges count like the others.
    for element in top.descendants().filter(|element| ["node", "edge"].contains(&element.name())) {
        let attributes = graphml_attributes(element, &keys, &defaults)?;
        if element.name() == "node" {
            graph.node(&element.required_attribute("id")?, attributes, element.spot())?;
        } else {
            let (from, to) =
                (element.required_attribute("source")?, element.required_attribute("target")?);
            let directed =
                element.attribute("directed").map_or(directed, |own| own == "true" || own == "1");
            graph.edge((&from, &to, way(directed)), attributes, element.spot())?;
        }
    }
    graph.draft.not_honoured("graphs after the first", root.all("graph").count() - 1, "graph");
    graph.draft.not_honoured("hyperedges", top.all("hyperedge").count(), "hyperedge");
    graph.finish(top.spot())
}

fn graphml_attributes<'a>(
    element: Element<'a>,
    keys: &'a HashMap<Cow<str>, Key>,
    defaults: &[&'a Key],
) -> Parsed<Vec<Attribute<'a>>> {
    let mut attributes = Vec::new();
    for data in element.all("data") {
        let id = data.required_attribute("key")?;
        let key = keys
            .get(&*id)
            .ok_or_else(|| data.spot().fault(format!("the key {} is not declared", quote(&id))))?;
        // yEd keeps a node's label within its drawing.
        match data.descendants().find(|inner| inner.name() == "NodeLabel") {
            Some(label) => attributes.push(("name", label.text(), label.spot())),
            None => attributes.push((&*key.name, data.text(), data.spot())),
        }
    }
    if !defaults.is_empty() {
        let given: BTreeSet<&str> = attributes.iter().map(|&(name, ..)| name).collect();
        for key in defaults.iter().filter(|key| !given.contains(&*key.name)) {
            let applies =
                key.default.as_ref().filter(|(_, kind)| kind == element.name() || kind == "all");
            attributes.extend(applies.map(|(value, _)| (&*key.name, value.text(), value.spot())));
        }
    }
    Ok(attributes)
}
