//! The page. Figures and verdict are plain markup; the script adds the table and the choosing.

mod blocked;
mod data;
mod tiles;
mod verdict;

use fwdm_figures::cards;
use fwdm_model::units::gsnr_db;
use fwdm_model::{FrequencyRange, Instance, Statistic, Stop};

use crate::kinds::widths_of;
use crate::spectrum::Chart;
use crate::text::{count, escape, number};
use crate::{Report, convergence, traffic};
use data::MOST_LISTED_VIOLATIONS;

const STYLE: &str = include_str!("../../assets/page.css");
const TABLE: &str = include_str!("../../assets/table.html");
const SCRIPT: &str = concat!(
    include_str!("../../assets/plan.js"),
    include_str!("../../assets/figures.js"),
    include_str!("../../assets/table.js"),
    include_str!("../../assets/choice.js"),
);

pub(crate) fn write(report: &Report) -> String {
    let name = escape(report.instance.name());
    let mut out = cards::opening(&name, &describe_instance(report), STYLE);
    verdict::write(report, &mut out);
    violations(report, &mut out);
    let chart = Chart::new(report);
    put!(out, r#"<div class="pair">"#);
    figure(&mut out, "map", "Network", &report.map_svg(), &map_caption(report));
    if report.outcome.plan.is_some() {
        let caption = match report.lightpaths().iter().any(|path| path.backup_of.is_some()) {
            true => {
                "A row is a fibre and a block a lightpath. Choose one to light it on both figures, \
                 together with its backup or its working lightpath. On the map, the backup is dashed."
            }
            false => {
                "A row is a fibre and a block a lightpath. Choose one to light it on both figures."
            }
        };
        figure(&mut out, "spectrum", "Spectrum", &chart.draw(), caption);
    }
    put!(out, "</div>");
    blocked::write(report, &mut out);
    if report.outcome.plan.is_some() {
        out += TABLE;
    }
    put!(out, r#"<div class="pair">"#);
    if let Some(curve) = convergence::draw(report.instance, report.outcome) {
        let caption = match report.findings.from_file {
            true => "The run as the file records it; not checked.",
            false if traffic::is_objective(report.instance) => {
                "Each dot is a better plan or a tighter bound."
            }
            false => "Each dot is a better plan or a higher bound.",
        };
        figure(&mut out, "convergence", "Convergence", &curve, caption);
    }
    details(report, &mut out);
    put!(
        out,
        r#"</div>
<footer>Drawn by fwdm {}. Lightpaths, demands, links, fibres and slots count from 0.</footer>
</main>
<aside id="choice" hidden><div id="chosen" role="status"></div><button id="reveal">Show figures</button><button id="clear">Clear</button></aside>
<div id="tip" hidden></div>
<script type="application/json" id="data">{}</script>
<script>
"use strict";
{{
{SCRIPT}}}
</script>
</body>
</html>"#,
        env!("CARGO_PKG_VERSION"),
        data::json(report, &chart)
    );
    out
}

fn describe_instance(report: &Report) -> String {
    let instance = report.instance;
    let mut parts = vec![
        count(instance.nodes().len(), "node"),
        count(instance.links().len(), if instance.duplex() { "duplex link" } else { "link" }),
        count(instance.demands().len(), "demand"),
        format!("slots of {} GHz", number(instance.slot_ghz())),
    ];
    let guard = instance.guard_slots() as usize;
    parts.extend((guard > 0).then(|| count(guard, "guard slot")));
    parts.extend(
        instance
            .stated_max_slots()
            .map(|band| format!("a band of {}", count(band as usize, "slot"))),
    );
    parts.extend(rules(instance));
    let range =
        |slots| escape(&FrequencyRange::describe(instance, slots, report.start_thz)).to_string();
    parts.extend(report.outcome.slots().map(range));
    parts.join(" · ")
}

fn rules(instance: &Instance) -> impl Iterator<Item = String> {
    let protected = instance.demands().iter().filter(|demand| demand.protection.is_some()).count();
    let counts = [
        (instance.bands().len(), "band"),
        (instance.modulations().len(), "modulation"),
        (protected, "protected demand"),
        (instance.reserved().len(), "reserved range"),
        (instance.fixed().len(), "fixed lightpath"),
    ];
    let unsplit = instance.modulations().is_empty() && !instance.may_split();
    let used = counts.into_iter().filter(|&(how_many, _)| how_many > 0);
    (unsplit.then(|| "no demand is split".to_owned()).into_iter())
        .chain(used.map(|(how_many, noun)| count(how_many, noun)))
        .chain(instance.limits_noise().then(|| "limits on noise".to_owned()))
        .chain(instance.fibre_continuity().then(|| "fibre continuity".to_owned()))
        .chain(route_rules(instance))
}

fn route_rules(instance: &Instance) -> impl Iterator<Item = String> {
    let demands = || instance.demands().iter();
    let lists = || demands().flat_map(|demand| &demand.routes);
    let rules = [
        (count(lists().map(|list| list.len()).sum(), "listed route"), lists().count()),
        ("a hop limit".into(), demands().filter(|demand| demand.max_hops.is_some()).count()),
        ("places to avoid".into(), demands().filter(|demand| demand.avoid.is_some()).count()),
    ];
    let used = rules.into_iter().filter(|&(_, how_many)| how_many > 0);
    used.map(|(rule, how_many)| format!("{rule} for {}", count(how_many, "demand")))
}

fn map_caption(report: &Report) -> String {
    let instance = report.instance;
    let placed = instance.nodes().iter().filter(|node| node.lon.is_some()).count();
    let sentences = [
        (placed == 0, "Laid out automatically."),
        (
            0 < placed && placed < instance.nodes().len(),
            "Nodes without coordinates are placed automatically.",
        ),
        (instance.guard_slots() > 0, "Guards count as in use."),
        (!instance.reserved().is_empty(), "Reserved slots count as in use."),
        (report.outcome.plan.is_some(), "Choose a link or a node to list its lightpaths."),
    ];
    sentences
        .into_iter()
        .filter_map(|(applies, text)| applies.then_some(text))
        .collect::<Vec<_>>()
        .join(" ")
}

fn figure(out: &mut String, id: &str, title: &str, svg: &str, caption: &str) {
    put!(
        out,
        r#"<figure id="{id}" class="card">
<div class="bar"><h2>{title}</h2><button data-zoom="0.5" aria-label="Zoom out" disabled>−</button><button data-zoom="2" aria-label="Zoom in">+</button><button data-save>Save SVG</button></div>
<div class="view"><div class="stack">{svg}</div></div>
<figcaption>{caption}</figcaption>
</figure>"#
    );
}

fn violations(report: &Report, out: &mut String) {
    let all = report.violations();
    if all.is_empty() {
        return;
    }
    let heading = count(all.len(), "violation");
    put!(out, r#"<section id="violations" class="card"><h2>{heading}</h2><ul>"#);
    for (index, violation) in all.iter().enumerate().take(MOST_LISTED_VIOLATIONS) {
        let (rule, message) = (escape(violation.rule), escape(&violation.message));
        put!(out, r#"<li><button data-violation="{index}"><b>{rule}</b> {message}</button></li>"#);
    }
    put!(out, "</ul>");
    if all.len() > MOST_LISTED_VIOLATIONS {
        put!(
            out,
            r#"<p class="note">These are the first {MOST_LISTED_VIOLATIONS}. The figures mark them all, and <code>fwdm verify</code> lists them.</p>"#
        );
    }
    put!(out, "</section>");
}

fn details(report: &Report, out: &mut String) {
    let (instance, outcome) = (report.instance, report.outcome);
    let mut rows: Vec<(String, String)> = Vec::new();
    if let Some(plan) = &outcome.plan {
        for (mode, used) in instance.modes().iter().zip(plan.transponders(instance)) {
            rows.extend(
                (used > 0).then(|| (format!("lightpaths of {}", mode.name), number(used as f64))),
            );
        }
        let backups = plan.lightpaths.iter().filter(|path| path.backup_of.is_some()).count();
        rows.extend((backups > 0).then(|| ("backups in total".into(), number(backups as f64))));
        rows.push(("hops in total".into(), number(plan.hops() as f64)));
        if instance.links().iter().all(|link| link.km.is_some()) {
            rows.push(("km in total".into(), number(plan.km(instance))));
        }
    }
    let of_plan = rows.len();
    rows.extend(outcome.bound.as_ref().map(|bound| ("bound by".into(), bound.method.clone())));
    if outcome.stop != Stop::Finished {
        rows.push(("stopped by".into(), outcome.stop.as_str().into()));
    }
    rows.extend(outcome.statistics.iter().filter_map(|(name, statistic)| {
        let value = match statistic {
            Statistic::Count(count) => count.to_string(),
            Statistic::Number(value) => number(*value),
            Statistic::Text(text) => text.clone(),
            _ => return None,
        };
        Some((name.replace('_', " "), value))
    }));
    let modulations = modulations(report);
    if rows.is_empty() && modulations.is_empty() {
        return;
    }
    let run = if report.findings.from_file { "Run, as the file tells it" } else { "Run" };
    put!(out, r#"<section id="details" class="card">"#);
    for (heading, class, rows) in [
        ("Plan", "", &rows[..of_plan]),
        (run, "", &rows[of_plan..]),
        ("Modulations", r#" class="across""#, &modulations),
    ] {
        if !rows.is_empty() {
            put!(out, "<div{class}>{}</div>", cards::details(heading, rows));
        }
    }
    put!(out, "</section>");
}

/// What each modulation offers, and how wide its lightpaths are.
fn modulations(report: &Report) -> Vec<(String, String)> {
    let rows = report.instance.modulations().iter().enumerate().map(|(mode, modulation)| {
        let mut offer =
            format!("{}: {} Gb/s a slot", modulation.name, number(modulation.gbps_per_slot));
        offer.extend(modulation.reach_km.map(|km| format!(", {} km", number(km))));
        let loosest =
            modulation.max_noise.as_ref().and_then(|most| most.values().into_iter().max());
        offer.extend(loosest.map(|most| format!(", from {:.2} dB", gsnr_db(most.max(1)))));
        (offer, widths_of(report.lightpaths(), mode).unwrap_or("unused".to_owned()))
    });
    rows.collect()
}
