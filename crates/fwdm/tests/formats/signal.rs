//! Bands, cores and signal quality: their flags and columns, and what the commands say under them.

use serde_json::{Value, json};

use super::Folder;
use super::variants::assert_says;

/// A triangle with a spur to D, and two demands from A.
fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("net.csv", "from,to,km\nA,B,400\nB,C,250\nA,C,700\nC,D,100\n");
    folder.write("two.csv", "from,to,gbps\nA,B,400\nA,D,100\n");
    folder
}

fn db(noise: &Value) -> f64 {
    90.0 - 10.0 * noise.as_f64().unwrap().log10()
}

#[test]
fn bands_are_numbered_in_the_order_given_with_a_guard_between_them() {
    let bands =
        |flags: &str| folder().run(&format!("convert net.csv {flags}")).json()["bands"].clone();
    let band = |name, first: u32, width: u32, thz: f64| json!({"name": name, "first_slot": first, "width": width, "start_thz": thz});
    assert_eq!(
        bands("--bands c+l --modulations standard --guard-slots 1"),
        json!([band("C", 0, 384, 191.3), band("L", 385, 384, 186.1)])
    );
    assert_eq!(
        bands("--bands S:10,X:186.5-187.01"),
        json!([band("S", 0, 10, 196.5), band("X", 10, 20, 186.5)])
    );
}

#[test]
fn the_gn_model_follows_its_spans_and_each_setting_in_its_own_band() {
    let folder = folder();
    folder.write("spans.csv", "from,to,km\nA,B,80\nB,C,800\n");
    let gsnr = |flags: &str, pointer: &str| {
        let instance = folder.run(format!("convert spans.csv --gn-model {flags}").trim()).json();
        db(instance.pointer(&format!("/links/{pointer}")).unwrap())
    };
    let one_span = gsnr("", "0/noise");
    assert!((one_span - gsnr("", "1/noise") - 10.0).abs() < 1e-3);
    // At a low power only the amplifier counts: 5.5 dB and 16 dB above h f B, which is -53.86 dBm.
    assert!((gsnr("--launch-dbm -20", "0/noise") - 12.36).abs() < 0.01);
    assert!(gsnr("--launch-dbm 6", "0/noise") < one_span - 6.0);
    for worse in ["--span-km 160", "--loss-db-km 0.25", "--noise-figure-db 8", "--node-loss-db 20"]
    {
        assert!(gsnr(worse, "1/noise") < one_span - 10.3, "{worse}");
        let (flag, value) = worse.split_once(' ').unwrap();
        let only_in_l = format!("--bands C,L {flag} L={value}");
        assert_eq!(gsnr(&only_in_l, "1/noise/C"), gsnr("--bands C,L", "1/noise/C"));
        assert!(gsnr(&only_in_l, "1/noise/L") < gsnr("--bands C,L", "1/noise/L") - 0.3);
    }
}

#[test]
fn the_margin_raises_a_threshold_once() {
    let folder = folder();
    let qpsk = |arguments: &str, band: &str| {
        let instance = folder.run(&format!("convert {arguments}")).json();
        (db(instance.pointer(&format!("/modulations/1/max_noise{band}")).unwrap()) * 100.0).round()
    };
    let usual = "net.csv --gn-model --modulations snr --bands C,L";
    assert_eq!(qpsk(usual, ""), 873.0);
    assert_eq!(qpsk(&format!("{usual} --margin-db 0"), ""), 673.0);
    assert_eq!(
        ["/C", "/L"].map(|band| qpsk(&format!("{usual} --margin-db L=3"), band)),
        [873.0, 973.0]
    );
    folder.run(&format!("convert {usual} -o saved.json"));
    assert_eq!(qpsk("saved.json --gn-model --span-km 100", ""), 873.0);
}

#[test]
fn decibels_are_rounded_so_that_no_route_becomes_legal() {
    let folder = folder();
    folder.write("gsnr.csv", "from,to,GSNR (dB)\nA,B,20\nB,D,15\n");
    folder.write("modes.csv", "name,gbps,ghz,required SNR\nQ,100,50,15 dB\nR,100,50,20\n");
    folder.write("own.csv", "from,to,gbps,min_gsnr_db\nA,B,100,15\nA,D,100,\n");
    let instance = folder.run("convert gsnr.csv own.csv --modes modes.csv").json();
    let noise = |list: &str, key: &str| [0, 1].map(|at| instance[list][at][key].as_u64());
    assert_eq!(noise("links", "noise"), [Some(10_000_000), Some(31_622_777)]);
    assert_eq!(noise("modes", "max_noise"), [Some(31_622_776), Some(10_000_000)]);
    assert_eq!(noise("demands", "max_noise"), [Some(31_622_776), None]);
}

#[test]
fn a_table_gives_values_by_band_in_columns_or_in_rows() {
    let folder = folder();
    folder.write("wide.csv", "from;to;km;GSNR C (dB);gsnr_l\nA;B;9;20,0;10\nB;C;9;30;\n");
    folder.write("long.csv", "from,to,km,band,gsnr_db\nA,B,9,C,20\nB,C,9,C,30\nA,B,9,L,10\n");
    folder.write("wide-modes.csv", "name,gbps,ghz,snr_C,L-band SNR threshold,reach_km_C,Reach L (km)\nQ,100,50,10,20,900,800\n");
    folder.write(
        "long-modes.csv",
        "name,band,gbps,ghz,snr,reach\nQ,C,100,50,10,900\nQ,L,100,50,20,800\n",
    );
    for form in ["wide", "long"] {
        let arguments = format!("convert {form}.csv --modes {form}-modes.csv --bands");
        let run = folder.run(&format!("{arguments} C,L"));
        assert!(!run.err.contains("not honoured"), "{}", run.err);
        let (links, mode) = (run.json()["links"].clone(), run.json()["modes"][0].clone());
        assert_eq!(links[0]["noise"], json!({"C": 10_000_000, "L": 100_000_000}));
        assert_eq!((&links[1]["noise"], &links[2]), (&json!({"C": 1_000_000}), &Value::Null));
        assert_eq!(mode["max_noise"], json!({"C": 100_000_000, "L": 10_000_000}));
        assert_eq!(mode["reach_km"], json!({"C": 900, "L": 800}));
        let only_c = folder.run(&format!("{arguments} C")).json();
        assert_eq!(only_c["links"][0]["noise"], json!({"C": 10_000_000}));
    }
}

#[test]
fn a_graphs_edges_give_their_gsnr_too() {
    let folder = folder();
    let edges = r#"[{"source": "A", "target": "B", "gsnr_db": {"C": 20, "L": 10}}]"#;
    folder.write(
        "g.json",
        &format!(r#"{{"directed": false, "nodes": ["A", "B"], "edges": {edges}}}"#),
    );
    let noise = folder.run("convert g.json --bands C,L").json()["links"][0]["noise"].clone();
    assert_eq!(noise, json!({"C": 10_000_000, "L": 100_000_000}));
}

#[test]
fn two_directions_of_unlike_gsnr_stay_apart_unless_the_instance_is_duplex() {
    let folder = folder();
    folder.write("arcs.csv", "from,to,gsnr\nA,B,20\nB,A,10\n");
    assert_eq!(folder.run("convert arcs.csv").json()["links"].as_array().unwrap().len(), 2);
    let duplex = folder.run("convert arcs.csv --duplex").json();
    assert_eq!(duplex["links"], json!([{"from": "A", "to": "B", "noise": 100_000_000}]));
}

#[test]
fn a_table_that_has_a_reach_beside_its_thresholds_still_serves_a_network_without_noise() {
    let folder = folder();
    folder.write("modes.csv", "name,gbps,ghz,reach,SNR\nQ,100,50,900,10\n");
    let run = folder.run("convert net.csv --modes modes.csv");
    assert_says(&run, 0, &["not honoured: the column \"SNR\", as no link has a GSNR"]);
    assert_eq!(run.json()["version"], 1);
}

#[test]
fn a_range_of_frequencies_reserves_every_slot_that_it_touches() {
    let folder = folder();
    folder.write("thz.csv", "start_thz,end_thz\n190.89,191.33\n");
    folder.write("itu.csv", "n,m\n-284,4\n");
    folder.write("centre.csv", "centre_thz,ghz\n191.325,50\n");
    let range = |first: u32, width: u32| json!({"first_slot": first, "width": width});
    for (given, ranges) in [
        ("thz.csv", json!([range(0, 2), range(383, 1)])),
        ("itu.csv", json!([range(0, 2)])),
        ("centre.csv", json!([range(0, 2)])),
        ("186.1-186.2THz,n=-284:m=4,9-9", json!([range(192, 4), range(0, 2), range(9, 1)])),
    ] {
        let run = folder.run(&format!("convert net.csv --bands C,L --reserved {given}"));
        assert_eq!(run.json()["reserved"], ranges, "{given}");
    }
    let plain = folder.run("convert net.csv --reserved itu.csv");
    assert_says(
        &plain,
        0,
        &["slot 0 is taken to start at 191.3 THz", r#""first_slot": 0, "width": 2"#],
    );
}

#[test]
fn cores_are_fibres_with_continuity_whose_crosstalk_is_noise_at_its_worst() {
    let folder = folder();
    let noise = |flags: &str| {
        let run = folder.run(&format!("convert net.csv --crosstalk-db-km -60 {flags}"));
        assert_says(&run, 0, &["the worst case", "\"fibre_continuity\": true"]);
        run.json()["links"][3]["noise"].as_u64().unwrap()
    };
    let each = ["--cores 3", "--cores 7", "--cores 19", "--cores 7 --neighbours 3"].map(noise);
    for (noise, neighbours) in each.into_iter().zip([2, 6, 6, 3]) {
        assert!((0..=1).contains(&(noise - neighbours * 100_000)), "{noise}");
    }
    let alone =
        folder.run("convert net.csv --gn-model").json()["links"][3]["noise"].as_u64().unwrap();
    assert_eq!(noise("--cores 7 --gn-model"), alone + each[1]);
}

#[test]
fn the_table_the_summary_and_the_page_show_band_core_frequency_gsnr_and_margin() {
    let folder = folder();
    folder.write("gsnr.csv", "from,to,gsnr_C,gsnr_L\nA,B,,20\n");
    folder.write("one.csv", "from,to,gbps\nA,B,125\n");
    let input = "gsnr.csv one.csv --bands C,L --cores 2 --modulations snr";
    let run = folder.run(&format!("solve {input} -o plan.csv --report plan.html"));
    let said = "A to B: 32QAM, band L, core 0, 186.1125 THz, GSNR 20.00 dB, margin 3.83 dB";
    assert_says(&run, 0, &[said, "186.1 to 186.125 THz (band L)"]);
    let read = |name: &str| std::fs::read_to_string(folder.0.path().join(name)).unwrap();
    let table = read("plan.csv");
    assert!(table.contains("centre_thz,n,m,band,core,gsnr_db,margin_db\n"), "{table}");
    assert!(table.ends_with(",186.1125,-1118,2,L,0,20.00,3.83\n"), "{table}");
    assert!(read("plan.html").contains(r#""signal":[["L",0,186.1125,20.0,3.83]]"#));
    let verdict = folder.run(&format!("verify {input} --plan plan.csv"));
    assert!(verdict.code == 0 && !verdict.err.contains("warning"), "{}", verdict.err);
    for (wrong, cause) in [
        ("191.1125,-1118,2,L,0", "centre_thz"),
        ("186.1125,-1118,2,C,0", "band \"C\""),
        ("186.1125,-1118,2,L,1", "core 1"),
    ] {
        folder.write("wrong.csv", &table.replace("186.1125,-1118,2,L,0", wrong));
        assert_says(&folder.run(&format!("verify {input} --plan wrong.csv")), 1, &[cause]);
    }
}

#[test]
fn a_demand_that_no_mode_serves_is_named_with_the_decibels_that_it_lacks() {
    let folder = folder();
    folder.write("gsnr.csv", "from,to,gsnr\nA,B,20\nB,D,3\n");
    let run = folder.run("solve gsnr.csv two.csv --modulations snr");
    assert_says(&run, 1, &["demand 1 (A to D) lacks 0.81 dB", "BPSK needs 3.72 dB"]);
}

#[test]
fn generate_draws_only_the_pairs_that_are_quiet_enough() {
    let folder = folder();
    folder.write("gsnr.csv", "from,to,gsnr\nA,B,5\nB,C,5\n");
    let run = folder.run("generate gsnr.csv --modulations snr -o drawn.json");
    assert_says(&run, 0, &["only 4 of the 6 pairs"]);
    assert_says(&folder.run("solve drawn.json"), 0, &["optimal"]);
}

#[test]
fn what_cannot_be_followed_is_refused_with_its_place_and_cause() {
    let folder = folder();
    folder.write("by-band.csv", "from,to,gsnr_C,gsnr_E\nA,B,20,20\n");
    folder.write("gap.csv", "from,to,gsnr\nA,B,20\nB,C,\n");
    folder.write("twice.csv", "from,to,gsnr,snr_db\nA,B,20,21\n");
    folder.write("linear.csv", "from,to,gsnr\nA,B,2000\n");
    folder.write("bare.csv", "from,to\nA,B\n");
    folder.write("half.csv", "start_thz,end_thz\n192,\n");
    let bands = r#"[{"name": "C", "first_slot": 0, "width": 9}, {"name": "L", "first_slot": 8, "width": 2}]"#;
    folder.write("overlap.json", &format!(r#"{{"format": "fwdm-instance", "version": 3, "bands": {bands}, "nodes": [{{"id": "A"}}]}}"#));
    for (arguments, cause) in [
        ("overlap.json", r#"bands[1]: band "L" overlaps band "C" in slots 8 to 8"#),
        ("net.csv --bands C,X:195-197", r#"--bands: band "X" overlaps band "C" in frequency"#),
        ("net.csv --bands C,X:196.1-197 --guard-slots 1", "closer together than the guard"),
        ("net.csv --bands C,Q", "C, L or S"),
        (
            "by-band.csv",
            r#"by-band.csv: line 2: noise: unknown band "C": the instance has no bands"#,
        ),
        ("by-band.csv --bands C,L", r#"unknown band "E"; the bands are"#),
        ("net.csv --bands C --gn-model --span-km X=90", r#"--span-km: unknown band "X""#),
        ("net.csv --modulations snr", "no link has any"),
        ("gap.csv --modulations snr", "gap.csv: line 3: this link has no GSNR"),
        ("twice.csv", "drop one"),
        ("linear.csv", "from -30 to 90 dB"),
        ("bare.csv --gn-model", "no km, which every link needs for its noise"),
        ("net.csv --span-km 90", "--span-km: it needs --gn-model"),
        ("net.csv --gn-model --span-km 0", "must be from 1 to 500"),
        ("net.csv --margin-db 1", "no mode or demand has a threshold"),
        ("net.csv --crosstalk-db-km -60", "pass --cores"),
        ("net.csv --cores 0", "--cores: must be from 1"),
        ("net.csv --reserved half.csv", "half.csv: line 2: a range by frequency needs"),
        ("net.csv --reserved 1530-1540THz", "expected a frequency"),
    ] {
        assert_says(&folder.run(&format!("convert {arguments}")), 2, &[cause]);
    }
}
