//! The user's own requests for memory. Slurm refuses a job that has two kinds of them.

const VARIABLES: [&str; 3] = ["SBATCH_MEM_PER_NODE", "SBATCH_MEM_PER_CPU", "SBATCH_MEM_PER_GPU"];

/// `--mem`, `--mem-per-cpu` or `--mem-per-gpu`, which `sbatch` also takes cut short.
fn is_request(argument: &str) -> bool {
    let flag = argument.split('=').next().unwrap_or_default();
    flag == "--mem" || flag.starts_with("--mem-p")
}

/// Whether these arguments for `sbatch`, or the environment, ask for memory.
pub fn is_requested(arguments: &[String]) -> bool {
    arguments.iter().any(|argument| is_request(argument))
        || VARIABLES
            .iter()
            .any(|name| std::env::var_os(name).is_some_and(|value| !value.is_empty()))
}

/// Both lists of arguments. A request in the later one replaces those in the earlier.
pub fn join(earlier: &[String], later: &[String]) -> Vec<String> {
    let replaces = later.iter().any(|argument| is_request(argument));
    let (mut kept, mut words) = (Vec::new(), earlier.iter());
    while let Some(word) = words.next() {
        if !(replaces && is_request(word)) {
            kept.push(word.clone());
        } else if !word.contains('=') {
            words.next();
        }
    }
    [&kept, later].concat()
}
