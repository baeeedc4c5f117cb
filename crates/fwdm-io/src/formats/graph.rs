//! Graphs whose nodes and edges carry named attributes, in GML, GraphML or JSON.

use std::collections::{BTreeSet, HashMap};

use super::link_values::{Band, link_noise, one_way, wanted_by_links, whole_fibres};
use super::records::LIST;
use crate::by_name::ByName;
use crate::draft::{Draft, Length, Way, checked};
use crate::error::{Parsed, Spot, count, quote, some_of};
use crate::fields::{Evidence, Field, Heading, Mapping};
use crate::limits::too_many;
use crate::syntax::json::{Json, Object};
use crate::syntax::number::is_number;
use crate::syntax::units::Dimension;

/// More names of attributes than any real graph has.
pub(super) const MAX_ATTRIBUTES: usize = 1_000;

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

    /// The value of the key whose name is the best match for this field.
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
                // Such a list describes each fibre's own bands and cores.
                Some(heading) if heading.field == Field::Fibres && value == LIST => {
                    _ = self.ignored.insert(name.to_owned())
                }
                Some(heading) if heading.evidence <= Evidence::Listed || is_number(value) => {
                    known.push((heading, attribute));
                }
                _ => _ = self.ignored.insert(name.to_owned()),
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
                    && (heading.field != Field::Weight || name.eq_ignore_ascii_case("weight"))
                    && (may_be_empty || !value.is_empty())
            });
            at.map(|at| known.remove(at))
        };
        let [length, fibres, direction] =
            [&[Field::Length, Field::Weight][..], &[Field::Fibres], &[Field::OneWay]]
                .map(|fields| take(fields, false));
        let slots = take(&[Field::Slots, Field::Channels], true);
        let mut noise = ByName::default();
        while let Some((heading, (name, value, spot))) = take(&[Field::Gsnr, Field::Noise], false) {
            let is_repeated = heading.band.is_none() && noise.rest.is_some();
            match link_noise(&heading, value) {
                Ok(_) if is_repeated => {
                    return Err(spot.fault("another attribute gives the noise too").within(name));
                }
                Ok(value) => noise.set(heading.band.as_deref(), Some(value)),
                // Another program's `noise` may be anything, such as a noise figure.
                Err(_) if heading.field == Field::Noise => _ = self.ignored.insert(name.to_owned()),
                Err(cause) => return Err(spot.fault(cause).within(name)),
            }
        }
        for (heading, (name, value, spot)) in known {
            let repeats = length.as_ref().is_some_and(|(_, (_, own, _))| *own == value);
            let chosen = length.as_ref().map(|(heading, _)| heading);
            if is_number(value) && !repeats && heading.changes_links(chosen, fibres.is_some()) {
                let objection = heading.objection(name, wanted_by_links(heading.field));
                return Err(spot.fault(format!("the attribute {objection}")));
            }
            self.ignored.insert(name.to_owned());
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
        (link.length, link.noise) = (length, noise);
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
