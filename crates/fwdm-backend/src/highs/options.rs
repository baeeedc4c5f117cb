//! Which of HiGHS's options leave its proofs sound, and which take it along another path.

use crate::options::is_usual_tolerance;

/// Harmless with any value that HiGHS accepts. Its own limits of time and iterations are not:
/// they let it drop a node that it has not solved.
const ANY_VALUE: [&str; 7] = [
    // Presolve
    "presolve presolve_reduction_limit restart_presolve_reduction_limit presolve_rule_off \
     presolve_substitution_maxfillin mip_root_presolve_only mip_lifting_for_probing \
     mip_allow_restart mip_detect_symmetry",
    // Cuts and branching
    "mip_allow_cut_separation_at_nodes mip_lp_age_limit mip_pool_age_limit mip_pool_soft_limit \
     mip_pscost_minreliable",
    // Heuristics
    "mip_heuristic_effort mip_heuristic_run_feasibility_jump mip_heuristic_run_rins \
     mip_heuristic_run_rens mip_heuristic_run_root_reduced_cost mip_heuristic_run_zi_round \
     mip_heuristic_run_shifting mip_max_start_nodes",
    // The simplex method
    "simplex_strategy simplex_scale_strategy simplex_crash_strategy simplex_price_strategy \
     simplex_dual_edge_weight_strategy simplex_primal_edge_weight_strategy simplex_update_limit",
    // Limits at which the bound still holds
    "mip_max_nodes mip_max_stall_nodes mip_max_leaves mip_max_improving_sols mip_rel_gap \
     mip_abs_gap",
    // Seed and threads
    "random_seed threads parallel simplex_min_concurrency simplex_max_concurrency \
     mip_min_cliquetable_entries_for_parallelism mip_search_simulate_concurrency",
    // Output
    "output_flag log_to_console log_file log_dev_level log_githash timeless_log mip_report_level \
     mip_min_logging_interval presolve_rule_logging mip_improving_solution_save \
     mip_improving_solution_report_sparse mip_improving_solution_file write_solution_to_file \
     write_solution_style solution_file write_model_to_file write_model_file",
];

pub(super) fn is_harmless(name: &str, value: &str) -> bool {
    let is_one_of =
        |words: &[&str]| words.iter().any(|word| word.eq_ignore_ascii_case(value.trim()));
    match name {
        // The first-order methods, and an interior point without crossover, are inexact.
        "solver" | "mip_lp_solver" | "mip_ipm_solver" => {
            is_one_of(&["choose", "simplex", "ipm", "ipx", "hipo"])
        }
        "run_crossover" => is_one_of(&["on", "choose"]),
        "mip_feasibility_tolerance"
        | "primal_feasibility_tolerance"
        | "dual_feasibility_tolerance"
        | "primal_residual_tolerance"
        | "dual_residual_tolerance"
        | "optimality_tolerance"
        | "ipm_optimality_tolerance"
        | "kkt_tolerance" => is_usual_tolerance(value),
        _ => ANY_VALUE.iter().flat_map(|names| names.split(' ')).any(|known| known == name),
    }
}

/// Bits 15 and 16 of `presolve_rule_off`. These two rules take most of presolve's time.
const PROBING_AND_ENUMERATION: &str = "98304";

/// The options of the second solve: those of the first, with presolve switched the other way.
/// The first solve's options for files, gaps and the seed are dropped.
pub(super) fn with_presolve_reversed(first: &[(String, String)]) -> Vec<(String, String)> {
    let presolve = first.iter().rfind(|(name, _)| name == "presolve");
    let was_off = presolve.is_some_and(|(_, value)| value.trim().eq_ignore_ascii_case("off"));
    let is_kept =
        |name: &str| !["presolve", "_file", "_gap", "_seed"].iter().any(|part| name.contains(part));
    let kept = first.iter().filter(|(name, _)| is_kept(name)).cloned();
    let reversed: &[_] = match was_off {
        true => &[("presolve", "on"), ("presolve_rule_off", PROBING_AND_ENUMERATION)],
        false => &[("presolve", "off")],
    };
    kept.chain(reversed.iter().map(|&(name, value)| (name.into(), value.into()))).collect()
}

/// Whether the option can make HiGHS write to standard output.
pub(super) fn prints(name: &str, value: &str) -> bool {
    const STARTS: [&str; 5] =
        ["log_to_console", "log_dev_level", "highs_", "write_", "presolve_rule_logging"];
    let is_off = ["false", "off", "0"].iter().any(|off| off.eq_ignore_ascii_case(value.trim()));
    !is_off && STARTS.iter().any(|start| name.starts_with(start))
}
