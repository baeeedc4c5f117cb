//! Reads a plan's `bound`, with its certificate or proof.

use fwdm_model::{
    Bound, Case, CellWeight, Certificate, Condition, Proof, Question, Step, Violation, Weight,
};

use super::json_parts::{claimed_slots, warn_of_unknown_keys};
use super::resolve::Resolver;
use crate::error::{Parsed, quote};
use crate::syntax::json::{Json, Object};

/// A part that is well formed, or why it cannot be part of any certificate or proof.
type Part<T> = Result<T, String>;

pub(super) fn read(value: Json, resolver: &mut Resolver) -> Parsed<Option<Bound>> {
    let object = value.object()?;
    let known =
        ["slots", "carried", "value", "method", "complete", "sides", "certificate", "proof"];
    warn_of_unknown_keys(&object, &known, &mut resolver.file);
    let carried = object.optional("carried", Json::number)?;
    let value = object.optional("value", Json::number)?;
    let slots = match carried.or(value).is_some() && object.get("slots").is_none() {
        true => Some(0),
        false => object
            .required("slots", |slots| claimed_slots(slots, "the bound", &mut resolver.file))?,
    };
    let Some(slots) = slots else { return Ok(None) };
    let mut bound =
        Bound::new(slots, object.optional("method", Json::text)?.unwrap_or("unknown".into()));
    (bound.carried, bound.value) = (carried, value);
    bound.complete = object.optional("complete", Json::flag)?.unwrap_or(true);
    let sides = object.each("sides", |side| {
        side.list()?.into_iter().map(Json::name).collect::<Parsed<Vec<_>>>()
    })?;
    bound.side =
        sides.first().and_then(|side| side.iter().map(|name| resolver.node(name)).collect());
    bound.certificate =
        object.optional("certificate", |value| read_certificate(value, resolver))?.flatten();
    bound.proof = object.optional("proof", |value| read_proof(value, resolver))?.flatten();
    Ok(Some(bound))
}

/// None if a weight is at fault, which is then among the violations.
fn read_certificate(value: Json, resolver: &mut Resolver) -> Parsed<Option<Certificate>> {
    let object = value.object()?;
    warn_of_unknown_keys(&object, &["weights"], &mut resolver.file);
    object.required("weights", Ok)?;
    let weights = object.each("weights", |entry| {
        let entry = entry.object()?;
        warn_of_unknown_keys(&entry, &["link", "from", "weight"], &mut resolver.file);
        let (direction, weight) = (read_direction(&entry, resolver)?, read_weight(&entry)?);
        Ok(direction.and_then(|(link, from)| Ok(Weight::new(link, from, weight?))))
    })?;
    for (index, cause) in
        weights.iter().enumerate().filter_map(|(at, one)| Some((at, one.as_ref().err()?)))
    {
        resolver.file.found.push(Violation::new("certificate", format!("weight {index} {cause}")));
    }
    Ok(weights.into_iter().collect::<Part<_>>().ok().map(Certificate::new))
}

/// None if a part is at fault. The first such is then among the violations.
fn read_proof(value: Json, resolver: &mut Resolver) -> Parsed<Option<Proof>> {
    let object = value.object()?;
    warn_of_unknown_keys(&object, &["weights", "value_weight", "steps"], &mut resolver.file);
    let proof = match (object.get("weights"), object.get("steps")) {
        (Some(_), None) => {
            read_case(&object, resolver)?.map(|case| Proof::new(vec![Step::Case(case)]))
        }
        (None, Some(_)) => {
            all("step", object.each("steps", |step| read_step(step, resolver))?).map(Proof::new)
        }
        _ => return Err(object.spot.fault("a proof has either \"weights\" or \"steps\"")),
    };
    let fault = |cause| Violation::new("certificate", format!("in the proof, {cause}"));
    Ok(proof.map_err(|cause| resolver.file.found.push(fault(cause))).ok())
}

/// All the parts, or the fault of the first that has one.
fn all<T>(noun: &str, parts: Vec<Part<T>>) -> Part<Vec<T>> {
    let numbered = parts.into_iter().enumerate();
    numbered.map(|(index, part)| part.map_err(|cause| format!("{noun} {index} {cause}"))).collect()
}

fn read_step(value: Json, resolver: &mut Resolver) -> Parsed<Part<Step>> {
    let step = value.object()?;
    if step.get("weights").is_none() {
        return Ok(read_question(&step, resolver)?.map(Step::Question));
    }
    warn_of_unknown_keys(&step, &["weights", "value_weight"], &mut resolver.file);
    Ok(read_case(&step, resolver)?
        .map(Step::Case)
        .map_err(|cause| format!("is at fault: its {cause}")))
}

fn read_case(object: &Object, resolver: &mut Resolver) -> Parsed<Part<Case>> {
    let weights = object.each("weights", |entry| {
        let entry = entry.object()?;
        let known = ["link", "from", "fibre", "first_slot", "width", "weight"];
        warn_of_unknown_keys(&entry, &known, &mut resolver.file);
        let (direction, weight) = (read_direction(&entry, resolver)?, read_weight(&entry)?);
        let (first_slot, width) = (read_whole(&entry, "first_slot")?, read_whole(&entry, "width")?);
        let fibre = entry.get("fibre").map(|_| read_whole(&entry, "fibre")).transpose()?;
        Ok(direction.and_then(|(link, from)| {
            let mut cells = CellWeight::new(link, from, 0..0, weight?);
            (cells.first_slot, cells.width, cells.fibre) =
                (first_slot?, width?, fibre.transpose()?);
            Ok(cells)
        }))
    })?;
    let value_weight =
        object.get("value_weight").map(|_| read_whole(object, "value_weight")).transpose()?;
    Ok(all("weight", weights).and_then(|weights| {
        let mut case = Case::new(weights);
        case.value_weight =
            value_weight.unwrap_or(Ok(0)).map_err(|cause| format!("case {cause}"))?;
        Ok(case)
    }))
}

fn read_question(step: &Object, resolver: &mut Resolver) -> Parsed<Part<Question>> {
    let known = [
        "demand",
        "mode",
        "width",
        "band",
        "lightpath",
        "link",
        "from",
        "starts_below",
        "fibre_below",
    ];
    warn_of_unknown_keys(step, &known, &mut resolver.file);
    let demand = read_whole(step, "demand")?;
    let lightpath = step.get("lightpath").map(|_| read_whole(step, "lightpath")).transpose()?;
    let width = step.get("width").map(|_| read_whole(step, "width")).transpose()?;
    let mode = step.optional("mode", Json::name)?.map(|name| {
        let mode = resolver.instance.modes().iter().position(|mode| mode.name == name);
        mode.ok_or_else(|| format!("has the unknown mode {}", quote(&name)))
    });
    let band = step.optional("band", Json::name)?.map(|name| {
        let band = resolver.instance.bands().iter().position(|band| band.name == name);
        band.ok_or_else(|| format!("has the unknown band {}", quote(&name)))
    });
    let condition = match ["link", "starts_below", "fibre_below"].map(|key| step.get(key).is_some())
    {
        [false, false, false] => Ok(Condition::Exists),
        [true, false, false] => {
            read_direction(step, resolver)?.map(|(link, from)| Condition::Uses { link, from })
        }
        [false, true, false] => read_whole(step, "starts_below")?.map(Condition::StartsBelow),
        [false, false, true] => read_whole(step, "fibre_below")?.map(Condition::FibreBelow),
        _ => {
            return Err(step.spot.fault(
                "a question has at most one of \"link\", \"starts_below\" and \"fibre_below\"",
            ));
        }
    };
    Ok(demand.and_then(|demand| {
        let mut question = Question::new(demand, mode.transpose()?, condition?);
        (question.width, question.lightpath) = (width.transpose()?, lightpath.transpose()?);
        question.band = band.transpose()?;
        Ok(question)
    }))
}

/// A link, and the node that its direction leaves.
fn read_direction(entry: &Object, resolver: &Resolver) -> Parsed<Part<(usize, usize)>> {
    let (link, from) = (entry.required("link", Ok)?, entry.optional("from", Json::name)?);
    let (position, instance) = (link.fitting::<usize>()?, resolver.instance);
    let node = match &from {
        Some(name) => resolver.node(name),
        // A duplex link has one weight, which needs no direction.
        None if instance.duplex() => {
            Some(position.and_then(|link| instance.links().get(link)).map_or(0, |link| link.from))
        }
        None => return Err(entry.spot.fault("the key \"from\" is missing")),
    };
    Ok(match (position, node) {
        (Some(link), Some(from)) => Ok((link, from)),
        (None, _) => Err(format!("is on link {:?}, which does not exist", link.number()?)),
        (_, None) => {
            Err(format!("leaves the {}", resolver.unknown_node(&from.unwrap_or_default())))
        }
    })
}

fn read_weight(entry: &Object) -> Parsed<Part<u64>> {
    let weight = entry.required("weight", Ok)?;
    let (whole, number) = (weight.fitting()?, weight.number()?);
    Ok(whole.ok_or_else(|| format!("is {number:?}, not a whole number from 0 to 2^64 - 1")))
}

fn read_whole<T: TryFrom<u64>>(entry: &Object, key: &str) -> Parsed<Part<T>> {
    let (whole, number) = entry.required(key, |value| Ok((value.fitting()?, value.number()?)))?;
    Ok(whole.ok_or_else(|| format!("has {key} {number:?}, which does not exist")))
}
