//! The page: the headline figures, the curves, the causes, the tables and the setting.

use fwdm_figures::cards::{details, opening, tile};
use fwdm_figures::page::notice;
use fwdm_figures::plot::Plot;
use fwdm_figures::table::{NOTHING, Table, html};

use super::curves::draw;
use super::tables::{COVERED, percent};
use crate::cause::Cause;
use crate::policy::BOUND;
use crate::target::rounded;
use crate::{Point, Results, Target};

const STYLE: &str = include_str!("page.css");

impl Results {
    /// A page with the curves, the causes, the tables and the setting, which loads nothing from anywhere else.
    pub fn html(&self) -> String {
        let mut page = opening(&html(&self.instance), &html(&self.description.summary), STYLE);
        page += &notice("callout warning", "Warnings", &self.warnings);
        page += &self.headline();
        let plot = Plot { is_wide: true, ..self.plot_of_requests() };
        page += &figure("requests", "Blocked requests", &plot, &self.caption());
        page += "<div class=\"pair\">\n";
        if let Some(unit) = self.unit {
            let plot = self.plot(unit, |one| one.bandwidth_blocking.zip(one.bandwidth_interval));
            let caption = "Each request counts by its size.";
            page += &figure("bandwidth", &format!("Blocked {unit}"), &plot, caption);
        }
        page += &self.causes_figure();
        page += "</div>\n";
        let points = Vec::from_iter(self.names().flat_map(|name| self.curve(name)));
        for table in self.target_table().iter().chain([&self.blocking_table(&points, &Cause::ALL)])
        {
            let Table { title, note, .. } = table;
            let (title, rows, note) = (html(title), table.html(), html(note));
            page += &format!(
                "<section class=\"card\"><h2>{title}</h2>\n{rows}<p class=\"note\">{note}</p></section>\n"
            );
        }
        page += "<section id=\"details\" class=\"card\">\n";
        for (heading, rows) in &self.description.sections {
            page += &format!("<div>{}</div>\n", details(heading, rows));
        }
        let version = env!("CARGO_PKG_VERSION");
        page + &format!(
            "</section>\n<footer>Simulated by fwdm {version}.</footer>\n</main>\n</body>\n</html>\n"
        )
    }

    /// One sentence and a tile for each policy: on the loads for the target, or else on the highest load.
    fn headline(&self) -> String {
        let (sentence, tiles) = match (self.targets.first(), self.points.last()) {
            (Some(target), _) => self.headline_of_targets(target.blocking),
            (None, Some(point)) => self.headline_at(point.load),
            (None, None) => return String::new(),
        };
        let tile = |(at, (name, value, note)): (usize, &Tile)| {
            let tone = if self.is_bound(name) { "unsure" } else { "" };
            tile(&format!("tile-{at}"), &html(name), value, note, tone)
        };
        let tiles: String = tiles.iter().enumerate().map(tile).collect();
        format!(
            "<dl class=\"tiles own\">{tiles}</dl>\n<p class=\"callout\">{}</p>\n",
            html(&sentence)
        )
    }

    fn headline_of_targets(&self, blocking: f64) -> (String, Vec<Tile>) {
        let tile = |target: &Target| {
            let interval = target.interval.map(|[low, high]| format!(" ({low} to {high})"));
            let (value, note) = match target.load {
                Some(load) => {
                    (load.to_string(), format!("erlangs{}", interval.unwrap_or_default()))
                }
                None => (NOTHING.into(), self.without_load().into()),
            };
            (target.policy.clone(), value, note)
        };
        let mut sentence =
            format!("These are the loads at a blocking of {}%.", rounded(100.0 * blocking));
        let loads = self.targets.iter().filter_map(|target| Some((target.load?, &target.policy)));
        if let Some((load, policy)) = loads.max_by(|a, b| a.0.total_cmp(&b.0)) {
            if self.targets.len() > 1 {
                sentence += &format!(" The highest is that of {policy}.");
            }
            if let Some(most) = self.bound_target.as_ref().and_then(|target| target.load) {
                let share = 100.0 * load / most;
                sentence += &format!(
                    " No policy carries more than about {most:.0} erlangs, and {policy} reaches {share:.0}% of that."
                );
            }
        }
        (sentence, self.all_targets().map(tile).collect())
    }

    fn headline_at(&self, load: f64) -> (String, Vec<Tile>) {
        let tile = |point: &Point| {
            let text = percent(point.blocking, point.interval, point.too_few);
            let (value, note) = match text.split_once(' ').filter(|_| !point.too_few) {
                Some((share, interval)) => (format!("{share}%"), format!("of requests {interval}")),
                None => (NOTHING.into(), format!("{text}%")),
            };
            (point.policy.clone(), value, note)
        };
        let at_load = Vec::from_iter(self.sweep().into_iter().filter(|point| point.load == load));
        let mut sentence =
            format!("This is the blocking at {load} erlangs, with its 95% interval.");
        if at_load.iter().any(|point| self.is_bound(&point.policy) && !point.too_few) {
            sentence += " No policy blocks less than the bound.";
        }
        (sentence, at_load.into_iter().map(tile).collect())
    }

    fn caption(&self) -> String {
        let mut caption = "Each bar is a 95% interval.".to_owned();
        if !self.targets.is_empty() {
            caption += " The horizontal line is the target.";
        }
        if self.is_bound(BOUND) {
            caption += &format!(" The dashed curve is an estimate of a lower bound. {COVERED}");
        }
        if self.names().flat_map(|name| self.curve(name)).any(|point| point.too_few) {
            caption += " The curves leave out the points with too few blocked requests to tell.";
        }
        caption
    }

    /// A bar for each policy that has blocked any request, at its highest load.
    fn causes_figure(&self) -> String {
        let row = |point: &Point| {
            let counts = self.causes(point).filter(|_| point.blocked > 0)?;
            let parts = Cause::ALL.iter().zip(counts).filter(|&(_, count)| count > 0);
            let parts = parts.map(|(cause, count)| {
                let (class, words) = (cause.as_str(), cause.in_words());
                format!("<span class=\"{class}\" style=\"flex: {count}\" title=\"{words}: {count}\"></span>")
            });
            Some(format!(
                "<tr><td><bdi>{}</bdi></td><td class=\"n\">{} erlangs</td><td><div class=\"shares\">{}</div></td></tr>\n",
                html(&point.policy),
                point.load,
                parts.collect::<String>()
            ))
        };
        let rows: String = self.names().filter_map(|name| row(self.curve(name).last()?)).collect();
        if rows.is_empty() {
            return rows;
        }
        let meanings = [
            "no legal route",
            "no room: each route has a link with too few free slots",
            "fragmented: the slots are there, but not side by side and the same on each link",
            "refused, where first fit finds room",
        ];
        let key = |(cause, meaning): (&Cause, &str)| {
            format!("<span class=\"key {}\"></span>{meaning}<br>", cause.as_str())
        };
        let keys: String = Cause::ALL.iter().zip(meanings).map(key).collect();
        format!(
            "<figure id=\"causes\" class=\"card\"><h2>Why requests were blocked</h2>\n\
             <table>{rows}</table>\n<figcaption>{keys}</figcaption></figure>\n"
        )
    }
}

/// A policy's name, its figure, and a note.
type Tile = (String, String, String);

fn figure(id: &str, title: &str, plot: &Plot, caption: &str) -> String {
    let svg = draw(plot);
    let encoded = |byte: u8| match byte {
        b' '..=b'~' if !b"\"#%&<>".contains(&byte) => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    let file: String = svg.bytes().map(encoded).collect();
    format!(
        r#"<figure id="{id}" class="card">
<div class="bar"><h2>{title}</h2><a download="{id}.svg" href="data:image/svg+xml,{file}">Save SVG</a></div>
<div class="view"><div class="stack">{svg}</div></div>
<figcaption>{caption}</figcaption>
</figure>
"#
    )
}
