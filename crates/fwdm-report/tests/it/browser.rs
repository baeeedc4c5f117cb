//! The page in headless Chromium.

use std::fs;
use std::process::Command;

use fwdm_model::{Demand, Outcome};
use fwdm_report::Report;
use serde_json::{Value, json};

use crate::fixtures::{
    AWKWARD_NAMES, cut, first_fit, grid, in_conflict, knapsack, lettered, protected, text_of,
    triangles,
};

const FLAGS: [&str; 9] = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--window-size=1400,1000",
    "--dump-dom",
];

const CATCH_ERRORS: &str =
    "<script>const errors = []; onerror = (text) => errors.push(text);</script>";

fn chromium() -> Option<Command> {
    let program = fwdm_testing::program(&["chromium", "chromium-browser", "google-chrome"])?;
    let mut command = Command::new(program);
    command.args(FLAGS);
    if Command::new("id").arg("-u").output().is_ok_and(|id| id.stdout == b"0\n") {
        command.arg("--no-sandbox");
    }
    Some(command)
}

/// What `steps` saw on the page, which must raise no error.
fn browse(report: &Report, steps: &str) -> Option<Value> {
    let mut command = chromium()?;
    let folder = tempfile::tempdir().unwrap();
    let harness =
        format!("<script>{}\nrun(() => {{{steps}}});</script></body>", include_str!("harness.js"));
    let html = report.html().replacen("<body>", &format!("<body>{CATCH_ERRORS}"), 1);
    let page = folder.path().join("page.html");
    fs::write(&page, html.replacen("</body>", &harness, 1)).unwrap();
    command.arg(format!("--user-data-dir={}", folder.path().join("profile").display()));
    let output = command.arg(&page).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let dom = String::from_utf8(output.stdout).unwrap();
    let bytes = text_of(&dom, "seen").split(' ').map(|byte| byte.parse().expect("the steps ran"));
    let mut result: Value = serde_json::from_slice(&bytes.collect::<Vec<u8>>()).unwrap();
    assert_eq!(result["errors"], json!([]));
    Some(result["seen"].take())
}

#[test]
fn a_lightpath_is_lit_on_both_figures_and_the_table_filters_and_sorts() {
    let instance = lettered().build().unwrap();
    let mut outcome = first_fit(&instance);
    outcome.bound = Some(cut(&instance));
    let steps = r##"
        click(one("tbody tr"));
        see("from the table", [lit(), one("#chosen").textContent]);
        click(one("#spectrum [data-zoom='2']"));
        clickSpectrumAt(all("#spectrum g > text").find((label) => label.textContent === "2"));
        see("from the zoomed chart", [lit(), one("tr.chosen").dataset.id]);
        press("Clear");
        see("cleared", [lit(), one("#choice").hidden]);
        click(one("[data-lane='14'] path"));
        see("on a link", listed());
        click(one("[data-node='3'] circle"));
        see("at a node", listed());
        click(one("#place"));
        press("Width");
        see("narrowest first", listed());
        press("Width");
        see("widest first", listed());
        enter("#show", "0");
        see("through the bottleneck", listed());
        enter("#search", "b");
        see("and by B", listed());
        enter("#from", "2");
        see("and from C", listed());"##;
    let Some(seen) = browse(&Report::new(&instance, &outcome), steps) else { return };
    let expected = json!({
        "from the table": [[2, 2], "Lightpath 0 · demand 0 · slots 0–3 · A → B → D · 200 km"],
        "from the zoomed chart": [[1, 1], "2"],
        "cleared": [[0, 0], true],
        "on a link": [1],
        "at a node": [0, 2],
        "narrowest first": [2, 0, 1],
        "widest first": [0, 1, 2],
        "through the bottleneck": [0, 1],
        "and by B": [0],
        "and from C": [],
    });
    assert_eq!(seen, expected);
}

#[test]
fn names_stay_text_and_a_saved_figure_is_the_exported_one() {
    let mut builder = triangles(AWKWARD_NAMES);
    builder.modes[3].name = AWKWARD_NAMES[5].into();
    builder.demands[2] = Demand::gbps(5, 3, 400.0);
    let instance = builder.build().unwrap();
    let mut outcome = first_fit(&instance);
    outcome.bound = Some(cut(&instance));
    outcome.bound.as_mut().unwrap().method = AWKWARD_NAMES[5].into();
    let report = Report::new(&instance, &outcome);
    let steps = r##"
        for (const target of all("[data-node], [data-lane], tbody tr")) click(target);
        press("Clear");
        click(all("tbody tr")[2]);
        see("names", [one("h1").textContent, ...all("tr.chosen bdi").slice(0, 3).map((name) => name.textContent)]);
        see("made from names", all("i, img").length);
        see("loaded", performance.getEntriesByType("resource").length);
        enter("#search", "大阪");
        see("found", listed());
        see("files", [saved("#map"), saved("#spectrum")]);"##;
    let Some(seen) = browse(&report, steps) else { return };
    assert_eq!(seen["names"], json!([0, 5, 3, 5].map(|name| AWKWARD_NAMES[name])));
    assert_eq!(
        [&seen["made from names"], &seen["loaded"], &seen["found"]],
        [&json!(0), &json!(0), &json!([1])]
    );
    assert_eq!(seen["files"][0]["name"], "_script_i_id_x_-map.svg");
    let outline = |text: &str| -> Vec<String> {
        let svg = roxmltree::Document::parse(text).unwrap();
        let describe = |node: roxmltree::Node| {
            let attributes: Vec<_> = node.attributes().map(|a| (a.name(), a.value())).collect();
            format!("{:?} {attributes:?} {:?}", node.tag_name(), node.text())
        };
        svg.descendants().map(describe).collect()
    };
    for (index, exported) in [report.map_svg(), report.spectrum_svg()].iter().enumerate() {
        assert_eq!(outline(seen["files"][index]["text"].as_str().unwrap()), outline(exported));
    }
}

#[test]
fn a_violation_lights_its_lightpaths_even_where_the_plan_makes_no_sense() {
    let (instance, mut outcome) = in_conflict(lettered());
    let lightpaths = &mut outcome.plan.as_mut().unwrap().lightpaths;
    (lightpaths[1].route, lightpaths[1].demand) = (vec![2, 5, usize::MAX], usize::MAX);
    (lightpaths[2].route, lightpaths[2].mode) = (Vec::new(), Some(usize::MAX));
    let steps = r##"
        const chosen = () => all("tr.chosen").map((row) => Number(row.dataset.id));
        for (const target of all("[data-violation], tbody tr")) click(target);
        click(all("[data-violation]").find((button) => button.textContent.startsWith("conflict")));
        see("from the list", [chosen(), lit()]);
        press("Clear");
        clickSpectrumAt(one("#spectrum .conflict"));
        see("from the chart", chosen());"##;
    let Some(seen) = browse(&Report::new(&instance, &outcome), steps) else { return };
    assert_eq!(seen, json!({"from the list": [[0, 3], [2, 3]], "from the chart": [0, 3]}));
}

#[test]
fn ten_thousand_lightpaths_take_few_elements_and_each_can_be_found() {
    let instance = grid(10, 100);
    let outcome = first_fit(&instance);
    let steps = r##"
        see("elements", all("*").length);
        press("Next");
        see("second page", one("#shown").textContent);
        enter("#search", "#9998");
        click(one("tbody tr"));
        see("found", [listed(), lit()]);"##;
    let Some(seen) = browse(&Report::new(&instance, &outcome), steps) else { return };
    assert!(seen["elements"].as_u64().unwrap() < 6000, "{seen}");
    assert_eq!(seen["second page"], "16–30 of 10,000");
    assert_eq!(seen["found"], json!([[9998], [1, 1]]));
}

#[test]
fn a_page_without_a_plan_still_saves_its_map() {
    let (instance, outcome) = (lettered().build().unwrap(), Outcome::default());
    let steps = r##"press("Clear"); see("name", saved("#map").name);"##;
    let Some(seen) = browse(&Report::new(&instance, &outcome), steps) else { return };
    assert_eq!(seen["name"], "A-map.svg");
}

#[test]
fn a_backup_and_its_working_lightpath_are_lit_together() {
    let (instance, outcome) = protected();
    let steps = r##"
        see("roles", all("tbody tr").map((row) => row.cells[2].textContent));
        click(one("tbody tr"));
        see("lit", [lit(), all("#map .lit[stroke-dasharray='9 5']").length, all("tr.chosen").length]);
        click(all("tbody tr")[2]);
        see("chosen again by its mate", lit());
        const { x, y, width, height } = one("#spectrum .reserved").getBoundingClientRect();
        one("#spectrum svg").onmousemove({ clientX: x + width / 4, clientY: y + height / 2 });
        see("tip", one("#tip").textContent);
        for (const { value, text } of all("#show option").slice(1)) {
            enter("#show", value);
            see(text, listed());
        }"##;
    let Some(seen) = browse(&Report::new(&instance, &outcome), steps) else { return };
    let expected = json!({
        "roles": ["backup of 2", "fixed", "protected by 0"],
        "lit": [[5, 5], 3, 2],
        "chosen again by its mate": [0, 0],
        "tip": "B → D, slot 5: reserved",
        "protected": [2],
        "backups": [0],
        "fixed": [1],
        "not fixed": [0, 2],
    });
    assert_eq!(seen, expected);
}

#[test]
fn a_backup_of_nothing_or_of_itself_can_still_be_chosen() {
    let (instance, mut outcome) = protected();
    let lightpaths = &mut outcome.plan.as_mut().unwrap().lightpaths;
    (lightpaths[0].backup_of, lightpaths[2].backup_of) = (Some(usize::MAX), Some(2));
    let steps = r##"
        for (const target of all("[data-violation], tbody tr")) click(target);
        see("roles", all("tbody tr").map((row) => row.cells[2].textContent));"##;
    let Some(seen) = browse(&Report::new(&instance, &outcome), steps) else { return };
    assert_eq!(seen["roles"], json!(["backup of ?", "fixed", "backup of 2"]));
}

#[test]
fn a_blocked_demand_lights_its_ends_even_where_nothing_is_carried() {
    let (instance, mut outcome) = knapsack();
    outcome.plan.as_mut().unwrap().lightpaths.clear();
    let steps = r##"
        click(one("[data-blocked='0']"));
        see("chosen", [all("#map .overlay [data-node]").length, one("#chosen").textContent]);"##;
    let Some(seen) = browse(&Report::new(&instance, &outcome), steps) else { return };
    let text = "Demand 0 · A to B · 3 slots · value 10 · Every route crosses the bottleneck.";
    assert_eq!(seen["chosen"], json!([2, text]));
}
