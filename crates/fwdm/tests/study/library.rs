//! Studies run through the library.

use std::path::{Path, PathBuf};

use fwdm::study::{RunOptions, Study, SubmitOptions};

use crate::lab::Lab;

const PROGRAM: &str = env!("CARGO_BIN_EXE_fwdm");

fn prepare(lab: &Lab, program: impl AsRef<Path>) -> Study {
    Study::prepare(lab.path("study.toml"), lab.path("out"), program).unwrap()
}

#[test]
fn a_study_runs_with_a_relative_program_and_then_has_nothing_to_submit() {
    let lab = Lab::new();
    lab.scripts("", &[("mine", "cp plan.json \"$2\"")]);
    let here = std::env::current_dir().unwrap();
    let root: PathBuf = here.ancestors().skip(1).map(|_| "..").collect();
    // `src` is not in the study's folder, so the path holds only from here.
    let study = prepare(&lab, Path::new("src/..").join(root).join(&PROGRAM[1..]));
    assert_eq!((study.total(), study.pending()), (2, 2));
    assert_eq!(fwdm::study::report(lab.path("out")).unwrap().pending(), 2);
    let outcome = study.run(&RunOptions::default()).unwrap();
    assert!(outcome.succeeded() && outcome.report().unwrap().summary().contains("mine"));
    assert_eq!(lab.column("status"), ["feasible", "optimal"]);

    let outcome = prepare(&lab, PROGRAM).submit(&SubmitOptions::default()).unwrap();
    assert_eq!((outcome.queued_job(), outcome.report().unwrap().pending()), (None, 0));
}

#[test]
fn a_study_whose_instances_are_all_skipped_writes_no_report() {
    let lab = Lab::new();
    let instances = "instances = [{ files = '$FWDM_NEVER_SET/pair.json' }]";
    lab.write("study.toml", &format!("{instances}\nsolvers = [{{ solver = 'sp' }}]"));
    let ran = prepare(&lab, PROGRAM).run(&RunOptions::default()).unwrap();
    let submitted = prepare(&lab, PROGRAM).submit(&SubmitOptions::default()).unwrap();
    for outcome in [ran, submitted] {
        assert!(outcome.succeeded() && outcome.report().is_none(), "{outcome:?}");
    }
    assert!(!lab.path("out/index.html").exists());
}
