//! Draws lines as SVG, with no font or other system dependency.

use std::collections::HashSet;

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::axis::Axis;
use super::table::printable;

/// Okabe and Ito's colours, which colour-blind readers can tell apart.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(40, 40, 40),
];
const LEVEL: RGBColor = RGBColor(120, 120, 120);
const DASHES: [&str; 4] = ["none", "7 4", "2 3", "9 3 2 3"];
const CHART: (u32, u32) = (560, 380);
const WIDE_CHART: (u32, u32) = (1040, 460);
const LEGEND_ROW: i32 = 20;
/// plotters scales a font by about 0.8.
const FONT: (&str, i32) = ("sans-serif", 16);

#[derive(Clone, Debug, Default)]
pub struct Plot {
    pub title: String,
    pub x_label: String,
    pub y_label: String,
    pub log_x: bool,
    pub log_y: bool,
    /// Whether a value holds until the next point.
    pub steps: bool,
    /// The x up to which the last step of each curve holds. Steps have markers only with this.
    pub until: Option<f64>,
    /// Values that the vertical axis must hold.
    pub y_holds: Vec<f64>,
    /// A value that a horizontal line marks.
    pub level: Option<f64>,
    /// Whether it is drawn for the whole width of a page.
    pub is_wide: bool,
    pub curves: Vec<Curve>,
}

#[derive(Clone, Debug, Default)]
pub struct Curve {
    pub label: String,
    /// Curves of one style share their colour.
    pub style: usize,
    /// The dash pattern that it prefers; 0 is solid. `looks` picks another if that one is taken.
    pub dashes: usize,
    /// x, y, and the ends of the error bar.
    pub points: Vec<(f64, f64, Option<[f64; 2]>)>,
}

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

impl Plot {
    fn chart(&self) -> (u32, u32) {
        if self.is_wide { WIDE_CHART } else { CHART }
    }

    pub fn svg(&self) -> Result<String, String> {
        let longest = self.curves.iter().map(|curve| curve.label.chars().count()).max();
        let width = self.chart().0 + 56 + 7 * longest.unwrap_or(0) as u32;
        let width = width.max(80 + 8 * self.title.chars().count() as u32);
        let height = self.chart().1.max(60 + LEGEND_ROW as u32 * self.curves.len() as u32);
        let mut svg = String::new();
        self.draw(&SVGBackend::with_string(&mut svg, (width, height)).into_drawing_area())
            .map_err(|cause| format!("{}: {cause}", self.title))?;
        // plotters makes an element of each dash. So a line is drawn solid, with an opacity that
        // encodes its pattern, and that opacity is replaced here.
        for (index, pattern) in DASHES.iter().enumerate().skip(1) {
            let marked = format!("opacity=\"{}\"", opacity(index));
            svg = svg.replace(&marked, &format!("stroke-dasharray=\"{pattern}\""));
        }
        Ok(svg)
    }

    fn draw(&self, page: &Area) -> Drawn {
        let points = || self.curves.iter().flat_map(|curve| &curve.points);
        let x_axis = Axis::around(points().map(|point| point.0).chain(self.until), self.log_x);
        let ends = points().flat_map(|&(_, y, bar)| bar.into_iter().flatten().chain([y]));
        let y_axis =
            Axis::around(ends.chain(self.y_holds.iter().copied()).chain(self.level), self.log_y);
        page.fill(&WHITE)?;
        page.draw(&Text::new(printable(&self.title), (68, 12), (FONT.0, 18)))?;
        let (left, legend) = page.split_horizontally(self.chart().0);
        let mut chart = ChartBuilder::on(&left)
            .margin_top(38)
            .margin_right(10)
            .margin_bottom(6)
            .margin_left(4)
            .x_label_area_size(44)
            .y_label_area_size(72)
            .build_cartesian_2d(x_axis.clone(), y_axis.clone())?;
        (chart.configure_mesh())
            .bold_line_style(RGBColor(228, 228, 228))
            .label_style(FONT)
            .x_desc(printable(&self.x_label))
            .y_desc(printable(&self.y_label))
            .draw()?;
        if let Some(level) = self.level {
            let (across, _) = chart.plotting_area().get_pixel_range();
            let (_, y) = chart.backend_coord(&(1.0, level));
            page.draw(&PathElement::new([(across.start, y), (across.end, y)], LEVEL))?;
        }
        for ((row, curve), (colour, dashes)) in (0..).zip(&self.curves).zip(looks(&self.curves)) {
            let colour = COLOURS[colour];
            let stroke = colour.mix(opacity(dashes)).stroke_width(2);
            let shown = curve.points.iter().filter(|at| x_axis.shows(at.0) && y_axis.shows(at.1));
            let mut line: Vec<(f64, f64)> = Vec::new();
            for &(x, y, bar) in shown.clone() {
                line.extend(line.last().filter(|_| self.steps).map(|last| (x, last.1)));
                line.push((x, y));
                let bar = bar
                    .filter(|[low, high]| low < high)
                    .map(|ends| ends.map(|end| (x, y_axis.clamp(end))));
                chart.draw_series(bar.map(|bar| PathElement::new(bar, colour)))?;
            }
            line.extend(self.until.zip(line.last().map(|last| last.1)));
            chart.draw_series([PathElement::new(line, stroke)])?;
            let y = 48 + LEGEND_ROW * row;
            legend.draw(&PathElement::new([(4, y), (32, y)], stroke))?;
            let beside = TextStyle::from(FONT).pos(Pos::new(HPos::Left, VPos::Center));
            legend.draw(&Text::new(printable(&curve.label), (38, y), beside))?;
            if !self.steps || self.until.is_some() {
                let places = shown.map(|&(x, y, _)| chart.backend_coord(&(x, y)));
                for place in places.chain([(self.chart().0 as i32 + 18, y)]) {
                    marker(page, place, curve.style, colour)?;
                }
            }
        }
        page.present()
    }
}

/// Each curve's colour and pattern. No two are alike while that colour has a pattern left.
fn looks(curves: &[Curve]) -> Vec<(usize, usize)> {
    let mut taken = HashSet::new();
    let look = |curve: &Curve| {
        let shifted = |by: usize| (curve.style % COLOURS.len(), (curve.dashes + by) % DASHES.len());
        (0..DASHES.len()).map(shifted).find(|&look| taken.insert(look)).unwrap_or(shifted(0))
    };
    curves.iter().map(look).collect()
}

fn opacity(dashes: usize) -> f64 {
    1.0 - dashes as f64 / 8.0
}

/// Shapes tell curves apart in print without colour.
fn marker(page: &Area, (x, y): (i32, i32), style: usize, colour: RGBColor) -> Drawn {
    match style % 4 {
        0 => page.draw(&Circle::new((x, y), 3, colour.filled())),
        1 => page.draw(&Rectangle::new([(x - 3, y - 3), (x + 3, y + 3)], colour.filled())),
        2 => page.draw(&TriangleMarker::new((x, y), 5, colour.filled())),
        _ => page.draw(&Cross::new((x, y), 3, colour.stroke_width(2))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_label_stays_text_and_a_dashed_curve_is_dashed() {
        let points = vec![(1.0, 2.0, Some([1.5, 2.5])), (2.0, 0.0, None)];
        let curve = Curve { label: "<script>&".into(), style: 0, dashes: 1, points };
        let svg = Plot { log_y: true, curves: vec![curve], ..Plot::default() }.svg().unwrap();
        assert!(svg.contains("&lt;script&gt;&amp;"), "{svg}");
        assert_eq!(svg.matches("stroke-dasharray").count(), 2);
    }

    #[test]
    fn curves_differ_in_colour_or_pattern() {
        let kinds: [fn(usize) -> (usize, usize); 3] = [|n| (n, 0), |n| (n, n), |n| (n / 2, n % 2)];
        for kind in kinds {
            let curve = |(style, dashes)| Curve { style, dashes, ..Curve::default() };
            let curves: Vec<_> = (0..28).map(kind).map(curve).collect();
            assert_eq!(looks(&curves).into_iter().collect::<HashSet<_>>().len(), 28);
        }
    }
}
