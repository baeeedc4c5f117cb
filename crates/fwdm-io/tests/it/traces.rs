//! Traces of requests.

use fwdm_io::{ReadError, Reader, Source, TraceFile, trace_csv};
use fwdm_model::{Demand, Protection, Request};

use crate::common::*;

fn trace(source: &Source) -> Result<TraceFile, ReadError> {
    Reader::new().parse_trace(source, &read(&[triangle()]).instance)
}

#[test]
fn a_written_trace_reads_back_exactly_whatever_its_names() {
    let mut builder = read(&[triangle()]).instance.to_builder();
    for (node, id) in builder.nodes.iter_mut().zip(["=A, \"x\"", " 1.0", "# > ;"]) {
        node.id = id.into();
    }
    let instance = builder.build().unwrap();
    let mut warm_up = Request::new(1e-7, 0.1 + 0.2, Demand::gbps(0, 1, 1.234));
    warm_up.counted = false;
    let protected = Demand::slots(2, 0, 3).protection(Protection::Node).max_km(20.5);
    let runs = [
        vec![warm_up, Request::new(1.234, 0.0, protected)],
        vec![Request::new(-1.0, 1e30, Demand::gbps(1, 2, 100.0))],
    ];
    let again = Reader::new().parse_trace(&file(trace_csv(&instance, &runs)), &instance).unwrap();
    assert_eq!((&again.runs[..], &again.warnings[..]), (&runs[..], &[][..]));
}

#[test]
fn other_simulators_names_units_and_marks_give_the_same_requests() {
    let ours = trace(&fixture("trace.csv")).unwrap().runs;
    for source in [
        file(
            "Request ID;Source;Destination;Bit rate (Mb/s);Arrival time (s);Departure time (sec)\n\
              1;A;B;100000;0,25;1,75\n2;C;A;37500;0,75;0,875\n3;B;C;400000;1,5;13,75\n4;A;C;25000;2,25;5,25\n",
        ),
        file(
            "time duration src dst rate\n0.25 1.5 A B 100G\n0.75 0.125 C A 37.5G\n1.5 12.25 B C 0.4T\n2.25 3 A C 25G\n",
        ),
        // The departures are rounded.
        file(
            "arrival,holding,departure,from,to,gbps\n0.25,1.5,1.8,A,B,100\n0.75,0.125,0.9,C,A,37.5\n1.5,12.25,13.8,B,C,400\n2.25,3,5.2,A,C,25\n",
        ),
        book(&[("links", "a,km\n1,2"), ("requests", &fixture_text("trace.csv"))]),
    ] {
        let other = trace(&source).unwrap();
        assert_eq!((&other.runs, &other.warnings[..]), (&ours, &[][..]));
    }
}

#[test]
fn what_is_assumed_or_not_read_is_said() {
    let read = trace(&file("arrival,holding,from,to,rate,priority\n2,1,A,B,10,1\n1,1,B,A,20,2\n"))
        .unwrap();
    assert_eq!(read.runs[0][0], Request::new(1.0, 1.0, Demand::gbps(1, 0, 20.0)));
    assert_says(&read.warnings.join("\n"), &["\"priority\"", "are sorted", "taken as Gb/s"]);
}

#[test]
fn a_bad_trace_is_refused_with_its_line_and_cause() {
    let row =
        |row: &str| format!("arrival,holding,from,to,gbps,slots,counted\n0,1,A,B,10,,1\n{row}\n");
    for (text, says) in [
        (row("1,1,A,Bx,10,,1"), "line 3: unknown node \"Bx\"; the nearest is \"B\""),
        (row("1,1,A,A,10,,1"), "line 3: a demand from \"A\" to itself"),
        (row("1,-1,A,B,10,,1"), "line 3: the request leaves before it arrives"),
        (row("nan,1,A,B,10,,1"), "line 3: the column \"arrival\": \"nan\" is not a finite number"),
        (row("1,,A,B,10,,1"), "line 3: the column \"holding\" is empty"),
        (row("1,1,A,B,0,,1"), "line 3: gbps must be above 0"),
        (row("1,1,A,B,,1.5,1"), "line 3: slots must be a whole number"),
        (row("1,1,A,B,10,2,1"), "line 3: the request has both"),
        (row("1,1,A,B,10,,2"), "expected 1 or 0"),
        (row("1,1,A,B,10,,1,9"), "line 3: the row has 8 cells"),
        (
            "inter_arrival,holding,from,to,gbps\n1,1,A,B,1\n".into(),
            "no column gives the time of arrival",
        ),
        ("arrival_s,holding_ms,from,to,gbps\n1,1,A,B,1\n".into(), "the times are in s and in ms"),
        ("time,arrival,holding,from,to,gbps\n2,1,1,A,B,1\n".into(), "\"time\" looks like a time"),
        ("arrival,service,from,to,gbps\n1,1,A,B,1\n".into(), "--columns service=holding"),
        (
            "time,event,holding,from,to,gbps\n1,setup,1,A,B,1\n2,Teardown,1,A,B,1\n".into(),
            "line 3: the column \"event\" says",
        ),
        ("arrival,holding,departure,from,to,gbps\n1,2,4,A,B,1\n".into(), "1 + 2 is not 4"),
        ("arrival,holding,from,to,gbps\n".into(), "no row follows"),
        ("1,1,2,3,1\n".into(), "needs a header with arrival, holding"),
        ("{\"nodes\": [{\"id\": \"A\"}]}".into(), "not a trace"),
    ] {
        assert_says(&trace(&file(text)).unwrap_err().to_string(), &["file: ", says]);
    }
}

#[test]
fn a_reader_may_name_the_columns_of_both_an_instance_and_its_trace() {
    let reader = with(|reader| reader.columns = ["span=km", "t=arrival"].map(String::from).into());
    let (links, requests) =
        (file("from,to,span\nA,B,5"), file("t,holding,from,to,gbps\n1,2,A,B,10"));
    let (reading, trace) = reader.parse_for_simulation(&[links], Some(&requests)).unwrap();
    assert_eq!(trace.unwrap(), reader.parse_trace(&requests, &reading.instance).unwrap());
}
