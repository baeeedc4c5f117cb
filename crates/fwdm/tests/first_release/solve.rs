//! Solves the instance in the files that are named.

use fwdm::Limits;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let files: Vec<_> = std::env::args_os().skip(1).collect();
    let instance = fwdm::io::read_instance(&files)?;
    let outcome = fwdm::solve(&instance, &Limits::default().threads(2))?;
    println!("{:?}: {:?} slots", outcome.status(), outcome.slots());
    Ok(())
}
