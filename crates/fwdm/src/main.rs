//! The `fwdm` program.

fn main() -> std::process::ExitCode {
    fwdm::cli::main(std::env::args_os(), std::env::current_exe().ok())
}
