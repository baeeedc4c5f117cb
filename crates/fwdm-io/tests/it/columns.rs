//! A column that changes the problem is placed or refused, never dropped.

use fwdm_io::{Reader, Reading, Source};

use crate::common::*;

fn with_modes(table: &str, reader: &mut Reader) -> Result<Reading, String> {
    reader.modes = Some(file(table));
    reader.parse(&[triangle()]).map_err(|error| error.to_string())
}

fn mapped(entries: &[&str]) -> Reader {
    with(|reader| reader.columns = entries.iter().map(|&entry| entry.into()).collect())
}

#[test]
fn a_count_repeats_its_row() {
    for header in [
        "count",
        "Qty",
        "Quantity",
        "No. of demands",
        "# connections",
        "numRequests",
        "nb_circuits",
        "Lightpaths",
        "Channel count",
        "Number of wavelengths",
        "Anzahl",
        "services",
    ] {
        let table = format!("from,to,gbps,{header}\nA,C,100,3\nB,C,40,1\nA,B,10,0");
        assert_eq!(on_triangle(table), "A>C 100, A>C 100, A>C 100, B>C 40", "{header}");
    }
    assert_eq!(on_triangle("from,to,slots,count\nA,C,4,2"), "A>C 4s, A>C 4s");
    for count in ["1.5", "-1", "1e12"] {
        let table = file(format!("from,to,gbps,count\nA,C,100,{count}"));
        assert_says(&refusal(&[triangle(), table]), &["line 2", "a count must be a whole number"]);
    }
}

#[test]
fn wavelengths_are_separate_lightpaths_however_they_are_given() {
    for table in [
        "from,to,count\nA,C,2",
        "from,to,wavelengths\nA,C,2",
        "from,to,Lightpaths\nA,C,2",
        "from,to,channels\nA,C,2",
        "from,to,lambdas\nA,C,2",
        "from,to,#λ\nA,C,2",
        "from,to,numwavelengths\nA,C,2",
        "from,to,Required light paths\nA,C,2",
        "from,to,Demand (wavelengths)\nA,C,2",
        "from,to,traffic\nA,C,2 lightpaths",
        "from,to,demand\n,,channels\nA,C,2",
        "wavelengths,A,C\nA,0,2\nC,0,0",
        r#"[{"src": "A", "dst": "C", "numLightpaths": 2}]"#,
    ] {
        assert_eq!(on_triangle(table), "A>C 1s, A>C 1s", "{table}");
    }
    let reader =
        with(|reader| (reader.unit, reader.scale) = ("wavelengths".parse().ok(), Some(1.5)));
    let instance = reader.parse(&[triangle(), file("A C 2")]).unwrap().instance;
    assert_eq!(demands(&instance), "A>C 1s, A>C 1s, A>C 1s");
}

#[test]
fn what_only_resembles_a_count_is_named_and_changes_nothing() {
    for header in [
        "Request number",
        "Channel number",
        "Wavelength (nm)",
        "Hop count",
        "Cost per km",
        "wavelength",
        "Channel",
        "lambda",
        "Lease length (years)",
        "Dynamic range (dB)",
        "Depth (m)",
    ] {
        let reading = read(&[triangle(), file(format!("from,to,gbps,{header}\nA,C,100,3"))]);
        assert_eq!(demands(&reading.instance), "A>C 100", "{header}");
        assert_warns(&reading, &["not honoured", header]);
    }
    assert_eq!(on_triangle("No,from,to,gbps\n3,A,C,100"), "A>C 100");
    assert_eq!(on_triangle("from,to,gbps,Service range\nA,C,100,metro"), "A>C 100");
}

#[test]
fn a_length_is_known_by_its_unit_or_its_words() {
    for (header, value) in [
        ("Span length (km)", "80"),
        ("Route km", "80"),
        ("Computed Length (km)", "80"),
        ("routekm", "80"),
        ("cableLength", "80"),
        ("Fibre route [m]", "80000"),
        ("Km of fibre", "80"),
        ("Span length/km", "80"),
        ("Länge", "80"),
        ("Distance (km) A-Z", "80"),
        ("Longueur (mètres)", "80000"),
        ("Great-circle distance (km)", "80"),
    ] {
        for text in [
            format!("from,to,Loss (dB/km),{header}\nA,B,0.2,{value}"),
            format!(
                r#"{{"nodes": [{{"id": "A"}}, {{"id": "B"}}], "links": [{{"source": "A", "target": "B", "{header}": {value}}}]}}"#
            ),
        ] {
            assert_eq!(links(&read(&[file(&text)]).instance), "A-B 80", "{text}");
        }
    }
    let both = "from,to,Air distance (km),Fibre route (km),Amplifier spacing (km)\nA,B,60,80,40";
    assert_eq!(links(&read(&[file(both)]).instance), "A-B 80");
    let book = book(&[
        ("Nodes", "Node_ID,Latitude,Longitude\n1,60,5\n2,60,11"),
        ("Edges", "Edge_ID,Source,Destination,Computed Length (km)\n1,1,2,500"),
    ]);
    assert_eq!(links(&read(&[book]).instance), "1-2 500");
}

#[test]
fn a_reach_is_known_by_its_unit_or_its_words() {
    for header in [
        "Transmission reach (km)",
        "Range (km)",
        "maxRange",
        "maxrange",
        "L_max",
        "MTD (km)",
        "Max. path length",
        "Distance limit [km]",
        "Alcance (km)",
        "Optical reach in km",
    ] {
        let reading =
            with_modes(&format!("name,gbps,ghz,{header}\nQ,100,50,5"), &mut Reader::new());
        assert_eq!(reading.unwrap().instance.modes()[0].reach_km, Some(5.0), "{header}");
        assert_eq!(
            on_triangle(format!("from,to,gbps,{header}\nA,C,100,15")),
            "A>C 100 <15",
            "{header}"
        );
    }
}

#[test]
fn a_column_that_cannot_be_placed_stops_the_reading_and_its_advice_works() {
    for (is_links, table, advice, used, dropped) in [
        (true, "from,to,Span (mi),Route (km)\nA,B,10,20", "Route_km=km", "A-B 20", "A-B 16.09344"),
        (
            true,
            "from,to,Amplifier spacing (km)\nA,B,80",
            "Amplifier_spacing_km=km",
            "A-B 80",
            "A-B",
        ),
        (true, "from,to,km,count\nA,B,10,2", "count=fibres", "A-B 10 x2", "A-B 10"),
        (false, "from,to,gbps,Distance (m)\nA,C,1,9000", "Distance_m=max_km", "A>C 1 <9", "A>C 1"),
        (
            false,
            "from,to,gbps,Number of ports\nA,C,1,2",
            "Number_of_ports=count",
            "A>C 1, A>C 1",
            "A>C 1",
        ),
        (false, "from,to,Total Gb/s,channels\nA,C,1,2", "channels=count", "A>C 1, A>C 1", "A>C 1"),
    ] {
        let sources: Vec<Source> =
            [triangle()].into_iter().filter(|_| !is_links).chain([file(table)]).collect();
        let drop = format!("{}=-", advice.split('=').next().unwrap());
        assert_says(
            &refusal(&sources),
            &["file", &format!("--columns {advice}"), &format!("--columns {drop}")],
        );
        for (entry, expected) in [(advice, used), (&drop, dropped)] {
            let instance = mapped(&[entry]).parse(&sources).unwrap().instance;
            assert_eq!(
                if is_links { links(&instance) } else { demands(&instance) },
                expected,
                "{entry}"
            );
        }
    }
    let graph =
        file("graph [ node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 spanKm 5 routeKm 7 ] ]");
    assert_says(&refusal(std::slice::from_ref(&graph)), &["--columns routeKm=km"]);
    assert_eq!(links(&mapped(&["routeKm=km"]).parse(&[graph]).unwrap().instance), "0-1 7");
    let twice = "name,gbps,ghz,Reach on SMF (km),Reach on LEAF (km)\nQ,100,50,5,7";
    assert_says(&with_modes(twice, &mut Reader::new()).unwrap_err(), &["=reach_km"]);
}

#[test]
fn a_mapping_that_fits_nothing_is_an_error() {
    for (entry, expected) in
        [("Spam=km", "no file has a column \"Spam\""), ("km=kn", "the nearest is \"km\"")]
    {
        assert_says(
            &mapped(&[entry]).parse(&[triangle()]).unwrap_err().to_string(),
            &["--columns", expected],
        );
    }
}

#[test]
fn headers_may_be_in_other_languages() {
    for header in [
        "Origem,Destino,Distância (km)",
        "Von,Nach,Entfernung",
        "Source city name,Destination city name,km",
        "起点,终点,距离",
    ] {
        assert_eq!(
            links(&read(&[file(format!("{header}\nA,B,10"))]).instance),
            "A-B 10",
            "{header}"
        );
    }
    let guessed = read(&[file("Kaynak,Hedef,Mesafe (km)\nA,B,10\nB,C,20")]);
    assert_eq!(links(&guessed.instance), "A-B 10, B-C 20");
    assert_warns(&guessed, &["\"Kaynak\" and \"Hedef\" are taken as the source and the target"]);
    assert_says(
        &refusal(&[file("Cable,Kind,Length (km)\nL1,SMF,10\nL2,SMF,20")]),
        &["lacks known names"],
    );
}

#[test]
fn a_table_of_spectral_efficiencies_or_rates_per_slot_holds_modulations() {
    for table in [
        "modulation,reach_km,spectral_efficiency\nQPSK,2000,2",
        "format,Gb/s per slot,reach\nQPSK,25,2000",
    ] {
        let by_flag = with(|reader| reader.modes = Some(file(table))).parse(&[triangle()]);
        for instance in [by_flag.unwrap().instance, read(&[triangle(), file(table)]).instance] {
            let expected = [fwdm_model::Modulation::new("QPSK", 25.0).reach_km(2000.0)];
            assert_eq!((instance.modulations(), instance.slot_ghz()), (&expected[..], 12.5));
        }
    }
}

#[test]
fn names_that_differ_only_in_case_or_punctuation_get_a_warning() {
    for other in ["OLD MILL", "Old Mill.", "Old-Mill", "OldMill", "Öld Mill"] {
        let reading = read(&[file(format!("from,to\nA,Old Mill\n{other},C\nA,C"))]);
        assert_warns(&reading, &["differ only in case", &format!("\"Old Mill\" and \"{other}\"")]);
    }
    assert_eq!(read(&[file("from,to\n1-12,11-2\n11-2,112")]).warnings, [""; 0]);
}

#[test]
fn a_number_after_the_ends_counts_the_rows_only_if_it_cannot_be_their_number() {
    for header in ["number", "n", "No.", "#"] {
        let table = |numbers: [u32; 4]| {
            let rows = numbers.map(|number| format!("\nA,C,5,{number}")).concat();
            [triangle(), file(format!("from,to,gbps,{header}{rows}"))]
        };
        assert_eq!(read(&table([2, 1, 2, 3])).instance.demands().len(), 8, "{header}");
        assert_eq!(read(&table([7, 8, 9, 10])).instance.demands().len(), 4, "{header}");
        assert_says(&refusal(&table([11, 14, 12, 20])), &["looks like a count"]);
    }
}

#[test]
fn what_may_be_a_count_a_reach_or_a_multiple_stops_the_reading() {
    for (header, expected) in [
        ("gbps,num_paths", "looks like a count"),
        ("gbps,amount", "looks like a count"),
        ("gbps,How many", "looks like a count"),
        ("gbps,Transponders", "looks like a count"),
        ("gbps,limit", "looks like a reach"),
        ("gbps,max_spans", "looks like a reach"),
        ("id,Demand (x100G)", "pass --scale"),
        ("id,Traffic (ODU4)", "pass --scale"),
    ] {
        let table = file(format!("from,to,{header}\nA,C,100,3"));
        assert_says(&refusal(&[triangle(), table]), &[expected]);
    }
    let reader = with(|reader| reader.scale = Some(100.0));
    let scaled = reader.parse(&[triangle(), file("from,to,Demand (x100G)\nA,C,3")]).unwrap();
    assert_eq!(demands(&scaled.instance), "A>C 300");
}

#[test]
fn what_only_resembles_a_links_length_is_none() {
    for header in ["Elevation (m)", "Cost (M)", "Lease length (years)"] {
        assert_eq!(links(&read(&[file(format!("from,to,{header}\nA,B,5"))]).instance), "A-B");
    }
    assert_eq!(links(&read(&[file("from,to,km,range\nA,B,5,7")]).instance), "A-B 5");
    let spans = file("from,to,Span length (km),spans\nA,B,80,3");
    assert_says(&refusal(&[spans]), &["length of one span", "--columns spans=-"]);
    let modes = "name,gbps,ghz,Span length (km)\nQ,100,50,80";
    assert_says(&with_modes(modes, &mut Reader::new()).unwrap_err(), &["=reach_km"]);
}

#[test]
fn a_column_may_give_each_rows_unit() {
    assert_eq!(on_triangle("from,to,rate,unit\nA,C,500,Mb/s\nB,C,1,Tbps"), "A>C 0.5, B>C 1000");
    assert_eq!(links(&read(&[file("from,to,length,units\nA,B,500,m")]).instance), "A-B 0.5");
}

#[test]
fn rows_of_several_scenarios_get_a_warning() {
    let table = file("scenario,from,to,gbps\nlow,A,C,1\nhigh,A,C,2");
    assert_warns(&read(&[triangle(), table]), &["every \"scenario\" are added up"]);
}
