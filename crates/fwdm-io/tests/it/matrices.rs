//! Matrices as people type them and programs print them.

use fwdm_io::{Reader, Source};

use crate::common::*;

const LINE: &str = "0-1 10, 1-2 20";

#[track_caller]
fn as_links(name: &str, text: &str) -> String {
    let traffic = file("from,to,gbps\n1,2,100");
    let reading = Reader::new().parse(&[Source::new(name, text), traffic]);
    links(&reading.unwrap_or_else(|error| panic!("{error}: {text}")).instance)
}

#[test]
fn a_matrix_may_be_written_as_a_program_writes_it() {
    for text in [
        "A = [0 10 0;\n 10 0 20;\n 0 20 0];",
        "% lengths\nn = 3;\nnet.km = [ % in km\n0, 10, Inf\n10, ...\n 0, 20\nInf, 20, 0\n];",
        "[0 10 0; 10 0 20; 0 20 0]",
        "[[0, 10, 0],\n [10, 0, 20],\n [0, 20, 0]]",
        "[[0, 10, null], [10, 0, 20], [null, 20, 0]]",
        "[[ 0. 10.  0.]\n [10.  0. 20.]\n [ 0. 20.  0.]]",
        "import numpy as np\nkm = np.array([\n [0, 10, np.inf],  # first\n [10, 0, 20],\n [float('inf'), 20, 0],\n], dtype=float)",
        "array([[0, 10, 0], [10, 0, 20], [0, 20, 0]])",
        "int km[3][3] = {{0, 10, 0}, {10, 0, 20}, {0, 20, 0}};",
        "double[][] km = new double[][] {{0, 10, 0}, {10, 0, 20}, {0, 20, 0}};",
        "dist_m = [0 10000 0; 10000 0 20000; 0 20000 0];",
        "edges = [(0, 1, 10), (1, 2, 20)]",
        r#"{"links": [[0, 10, 0], [10, 0, 20], [0, 20, 0]]}"#,
    ] {
        assert_eq!(as_links("km", text), LINE, "{text}");
    }
    assert_eq!(on_triangle("[[0, 5, 0], [0, 0, 0], [7, 0, 0]]"), "A>B 5, C>A 7");
}

#[test]
fn what_a_program_would_calculate_is_refused() {
    for (text, expected) in [
        ("A = [0 1; 1 0] * 100;", "line 1: \"* 100;\" after the matrix is not calculated"),
        ("A = [0 1; 2 0]';", "is not calculated"),
        ("A = [0 1; 1 0];\nT = [0 5; 5 0];", "line 2: this is a second matrix"),
        ("[[0 1 ... 2]\n [1 0 ... 3]]", "NumPy has left values out"),
        ("A = [0 1 2\n1 0 2*5\n2 3 0]", "line 2"),
        ("A = [0 1 2\n1 0\n2 3 0]", "line 2: the row has 2 values"),
        ("[[0, 1],\n [1, 0]", "never closed"),
        ("A = [0 1; 1 0];\nA = 2 * A;", "line 2: this changes the matrix"),
        ("A = [0 1; 1 0];\nA(1, 2) = 5;", "line 2: this changes the matrix"),
        ("A =\n   1.0e+03 *\n 0 1.2\n 1.2 0", "line 2: this is a factor"),
    ] {
        assert_says(&refusal(&[file(text), file("0 1 5")]), &[expected]);
    }
    assert_warns(
        &read(&[file("A = [0 1; 1 0];\nplot(A)")]),
        &["the code round the matrix is not run"],
    );
}

#[test]
fn what_stands_for_no_link_is_no_link() {
    for mark in [
        "-1",
        "-1.0",
        "inf",
        "Inf",
        "∞",
        "NaN",
        "x",
        "-999",
        "INT_MAX",
        "999",
        "5000",
        "9999",
        "99999",
        "1e6",
        "1e9",
        "2147483647",
    ] {
        for diagonal in ["0", mark] {
            let text = format!("{diagonal} 10 {mark}\n10 {diagonal} 20\n{mark} 20 {diagonal}");
            assert_eq!(as_links("km", &text), LINE, "{text}");
        }
    }
    assert_eq!(as_links("km", "from,to,km\n0,1,10\n1,2,20\n0,2,99999"), LINE);
    assert_eq!(
        as_links("km", "0 10 999 999\n10 0 20 999\n999 20 0 5\n999 999 5 0"),
        "0-1 10, 1-2 20, 2-3 5"
    );
    let far = file("0 10 99999\n10 0 20\n99999 20 0");
    assert_warns(
        &Reader::new().parse_topology(&far).unwrap(),
        &["99999", "no link", "--no-link none"],
    );
    let kept = with(|reader| reader.no_link = Some(None)).parse_topology(&far).unwrap();
    assert_eq!(kept.instance.links().len(), 3);
    assert_warns(&kept, &["beyond any on Earth"]);
    let told = with(|reader| reader.no_link = Some(Some(20.0))).parse_topology(&far).unwrap();
    assert_eq!(links(&told.instance), "0-1 10, 0-2 99999");
}

#[test]
fn metres_are_not_taken_for_no_link() {
    let reading = read(&[file("from,to,length\nA,B,30000\nB,C,100000")]);
    assert_eq!(links(&reading.instance), "A-B 30000, B-C 100000");
    assert_warns(&reading, &["beyond any on Earth", "--length-unit"]);
    assert_eq!(read(&[file("from,to,length\nA,B,3000\nB,C,100000")]).instance.links().len(), 2);
}

#[test]
fn a_round_length_that_is_kept_gets_a_warning() {
    for text in ["0 10 5000\n10 0 5000\n5000 5000 0", "0 1 10\n1 2 20\n0 2 9999"] {
        let reading = Reader::new().parse_topology(&file(text)).unwrap();
        assert_eq!(reading.instance.links().len(), 3);
        assert_warns(&reading, &["is taken as a length", "pass --no-link"]);
    }
}

#[test]
fn a_caption_may_give_the_unit() {
    let matrix = ",A,C\nA,0,2\nC,0,0";
    for (caption, expected) in [
        ("Traffic matrix 2025 (Tb/s)", "A>C 2000"),
        ("# wavelengths", "A>C 1s, A>C 1s"),
        ("A ring with 40 wavelengths", "A>C 2"),
    ] {
        assert_eq!(on_triangle(format!("{caption}\n{matrix}")), expected, "{caption}");
    }
    let unclear = file(format!("Number of 100G channels{matrix}"));
    assert_says(&refusal(&[triangle(), unclear]), &["is not clear", "--unit lightpaths"]);
}

#[test]
fn a_matrix_may_be_a_net_file_or_stand_under_counts() {
    let matrix = "0\t10\t0\t0\n10\t0\t20\t0\n0\t20\t0\t5\n0\t0\t5\t0\n";
    for name in ["line.net", "line.txt"] {
        for counts in ["", "4\n", "4\n6\n", "4 3\n", "4\n6\n\n"] {
            let text = format!("{counts}{matrix}");
            assert_eq!(as_links(name, &text), "0-1 10, 1-2 20, 2-3 5", "{text}");
        }
    }
    let alone = |name, text| links(&read(&[Source::new(name, text)]).instance);
    assert_eq!(alone("small.net", "0 10 30\n10 0 20\n30 20 0"), "0-1 10, 0-2 30, 1-2 20");
    assert_eq!(alone("counted", "3\n4\n0 10 0\n10 0 20\n0 20 0"), LINE);
    assert_eq!(alone("in km", "km,A,B\nA,0,10\nB,10,0"), "A-B 10");
    assert_warns(&read(&[file(format!("4\n7\n{matrix}"))]), &["7 links are announced"]);
}

#[test]
fn a_lone_matrix_is_traffic_unless_a_network_is_wanted() {
    let matrix = file("0 10 0\n10 0 20\n0 20 0");
    assert_eq!(links(&Reader::new().parse_topology(&matrix).unwrap().instance), LINE);
    assert_warns(&read(&[matrix]), &["taken as traffic", "--format links"]);
}

#[test]
fn labels_may_be_numbers() {
    for text in [
        "0,1,2,3\n1,0,100,0\n2,100,0,40\n3,0,40,0",
        ",1,2,3\n1,0,100,0\n2,100,0,40\n3,0,40,0",
        "1,2,3\n0,100,0\n100,0,40\n0,40,0",
        "1,0,100,0\n2,100,0,40\n3,0,40,0",
        "1.0e+00 2.0e+00 3.0e+00\n0 1.0e+02 0\n1.0e+02 0 40\n0 40 0",
    ] {
        assert_eq!(as_links("km", text), "1-2 100, 2-3 40", "{text}");
    }
    let line = || file("0 1 10\n1 2 10");
    for text in ["0,1,2\n0,100,0\n0,0,10\n40,0,0", "0,0,1,2\n0,0,100,0\n1,0,0,10\n2,40,0,0"] {
        assert_eq!(
            demands(&read(&[line(), file(text)]).instance),
            "0>1 100, 1>2 10, 2>0 40",
            "{text}"
        );
    }
    // The network's size shows that these are values.
    assert_eq!(read(&[line(), file("0 1 2\n1 0 0\n2 0 0")]).instance.demands().len(), 4);
    assert_eq!(
        demands(&read(&[line(), file("0,2,0,1\n2,0,40,0\n0,0,0,0\n1,0,0,0")]).instance),
        "2>0 40"
    );
    let hops = Reader::new().parse_topology(&file("0 1 2 3\n1 0 1 2\n2 1 0 1\n3 2 1 0")).unwrap();
    assert_eq!(hops.instance.nodes().len(), 4);
    let star =
        Reader::new().parse_topology(&file("0 10 20 30\n10 0 0 0\n20 0 0 0\n30 0 0 0")).unwrap();
    assert_warns(&star, &["look like labels"]);
}

#[test]
fn remarks_may_stand_beside_or_below_a_matrix() {
    for text in [
        "Node,A,B,C,Remarks\nA,0,100,0,new\nB,0,0,40,\nC,10,0,0,",
        "Node,City,A,B,C,Total,Notes\nA,Aston,0,100,0,100,2024\nB,Burg,0,0,40,40,\nC,Cork,10,0,0,10,",
        ",A,B,C\nA,0,100,0,new\nB,0,0,40\nC,10,0,0\nAll in Gb/s",
        "A B C Remarks\nA 0 100 0 new since 2024\nB 0 0 40\nC 10 0 0",
        ",A,B,C,All\nA,0,100,0,100\nB,0,0,40,40\nC,10,0,0,10\nAll,10,100,40,150",
        "A,B,C\n0,100,0\n0,0,40\n10,0,0",
        "0,100,0,new\n0,0,40\n10,0,0",
        "A,0,100,0\nB,0,0,40\nC,10,0,0",
        "Remarks,c,b,a,Node\nnew,0,100,0,A\n,40,0,0,B\n,0,0,10,C",
        "| |A|B|C|\n|-|-|-|-|\n|A|0|100|0|\n|B|0|0|40|\n|C|10|0|0|",
    ] {
        assert_eq!(on_triangle(text), "A>B 100, B>C 40, C>A 10", "{text}");
    }
    let misspelt = file("Node,A,B,C,Remarks\nA,0,1,5,new\nB,0,0,4,\nD,0,0,0,");
    assert_says(&refusal(&[triangle(), misspelt]), &["line 4", "a row \"D\" but no such column"]);
    let short = file("Node,A,B,C\nA,0,100,5\nB,0,0,40");
    assert_says(&refusal(&[triangle(), short]), &["a column \"C\" but no such row"]);
}

#[test]
fn a_first_line_of_three_counts_is_no_link() {
    for counts in ["4 3 320", "4 6 320", "4 3 320 7", "4\n3\n320"] {
        let reading = read(&[file(format!("{counts}\n0 1 10\n1 2 10\n2 3 10"))]);
        assert_eq!(links(&reading.instance), "0-1 10, 1-2 10, 2-3 10", "{counts}");
        assert_warns(&reading, &["counts of nodes and links", "320"]);
    }
    assert_eq!(read(&[file("4 3 320\n1 2 10\n2 3 10\n3 4 10")]).instance.links().len(), 3);
    let ring = read(&[file("4 3 10\n3 2 10\n2 1 10\n1 4 10")]);
    assert_eq!(ring.instance.links().len(), 4);
    assert_warns(&ring, &["starts with the counts"]);
}

#[test]
fn a_table_of_nodes_sets_their_order() {
    let (line, traffic) = (file("from,to,km\nB,New C,10\nA,B,10"), file("0 100 0\n0 0 0\n0 0 0"));
    for table in [
        "name,latitude,longitude\nA,50,8\nB,51,9\nNew C,52,10",
        "name\nA\nB\nNew C",
        "id,name\n7,A\n8,B\n9,New C",
    ] {
        for sources in [
            [file(table), line.clone(), traffic.clone()],
            [line.clone(), file(table), traffic.clone()],
        ] {
            let instance = read(&sources).instance;
            assert_eq!(
                (demands(&instance), &*instance.nodes()[0].id),
                ("A>B 100".into(), "A"),
                "{table}"
            );
        }
    }
    // A node that no link joins keeps its row.
    let table = file("name\nLone\nA\nB\nNew C");
    for traffic in ["0 0 0 0\n0 0 100 0\n0 0 0 0\n0 0 0 0", "from,to,gbps\n2,3,100\n4,3,0"] {
        assert_eq!(
            demands(&read(&[table.clone(), line.clone(), file(traffic)]).instance),
            "A>B 100"
        );
    }
    let named =
        read(&[file("name\nA\nB\nC"), file("0 5 0\n5 0 6\n0 6 0"), file("from,to,gbps\nA,C,1")]);
    assert_eq!(links(&named.instance), "A-B 5, B-C 6");
}

#[test]
fn the_names_of_a_matrix_may_be_a_comment_as_numpy_writes_them() {
    assert_eq!(on_triangle("# C,A,B\n0,100,0\n0,0,0\n0,0,0"), "C>A 100");
}

#[test]
fn a_nodes_number_may_have_an_exponent_as_numpy_writes_it() {
    let reading = read(&[file("0.000e+00 1.200e+01 5.000e+01\n1.200e+01 1E2 7.000e+01")]);
    assert_eq!(links(&reading.instance), "0-12 50, 12-1E2 70");
}

#[test]
fn a_link_without_a_length_is_not_taken_for_the_header_of_a_matrix() {
    let reading = read(&[file("from,to,km\nA,B,\nB,C,1200\nA,C,45\n")]);
    assert_eq!(reading.instance.links().len(), 3);
}
