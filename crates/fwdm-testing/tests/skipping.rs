//! A test that lacks something never passes in silence.

use std::process::Command;

/// What a test of this file prints in a process of its own, and whether it passes.
fn run(test: &str, environment: &[(&str, &str)]) -> (String, bool) {
    let mut command = Command::new(std::env::current_exe().unwrap());
    command
        .args(["--exact", test])
        .env_remove("CI")
        .env_remove("FWDM_DATA")
        .env_remove("FWDM_NO_DATA");
    let output = command.envs(environment.iter().copied()).output().unwrap();
    (String::from_utf8([output.stdout, output.stderr].concat()).unwrap(), output.status.success())
}

#[test]
fn a_skip_is_said_aloud_and_fails_in_ci() {
    const NAME: &str = "a_skip_is_said_aloud_and_fails_in_ci";
    match std::env::var("NEEDS").as_deref() {
        Ok("data") => return assert_eq!(fwdm_testing::data("absent"), None),
        Ok(name) => return assert_eq!(fwdm_testing::program(&[name]), None),
        Err(_) => {}
    }
    for (needs, cause) in [
        (vec![("NEEDS", "data")], "FWDM_DATA is not set"),
        (vec![("NEEDS", "data"), ("FWDM_DATA", ".")], "FWDM_DATA has no absent"),
        (vec![("NEEDS", "no-such-program")], "there is no no-such-program on PATH"),
    ] {
        let (printed, passed) = run(NAME, &needs);
        assert!(passed && printed.contains(&format!("skipped {NAME}: {cause}")), "{printed}");
        let (printed, passed) = run(NAME, &[needs, vec![("CI", "true")]].concat());
        assert!(!passed && printed.contains(cause), "{printed}");
    }
    let excused = |needs| run(NAME, &[("NEEDS", needs), ("CI", "true"), ("FWDM_NO_DATA", "1")]);
    let (printed, passed) = excused("data");
    assert!(passed && printed.contains("FWDM_NO_DATA is set"), "{printed}");
    assert!(!excused("no-such-program").1);
}

#[test]
fn a_program_is_found_under_any_of_its_names() {
    assert!(fwdm_testing::program(&["no-such-program", "sh"]).unwrap().ends_with("sh"));
}
