//! Every documented item that the second release's `fwdm` crate has added to the first's.

use fwdm::caps::{
    MAX_PROOF_CASES, MAX_PROOF_DEPTH, MAX_PROOF_LABELS, MAX_PROOF_ROUTES, MAX_PROOF_WEIGHTS,
    MAX_RESERVED, MAX_RESERVED_SLOT, MAX_VALUE,
};
use fwdm::units::millionths;
use fwdm::{
    Balance, BoundMethod, Case, CellWeight, Condition, DEFAULT_START_THZ, Dominance, Export,
    ExportFormat, Feature, Features, FrequencyRange, Goal, Modulation, Occupancy, Proof,
    Protection, Question, Request, Reserved, Score, Service, SolverName, SolverOptions, Spectrum,
    Start, Step, Taken, check_support,
};

mod backend {
    use fwdm::backend::{Confirmation, GoodLp, all, solve_confirmed, use_python};
}

mod bound {
    use fwdm::bound::Proving;
}

mod heuristics {
    use fwdm::heuristics::{InstructionSet, SearchRun, Worker};
}

mod ilp {
    use fwdm::ilp::{FlowVariable, LightpathVariable};
}

mod io {
    use fwdm::io::limits::{
        MAX_CELLS, MAX_COLUMNS, MAX_DEPTH, MAX_ELEMENTS, MAX_ENTRIES, MAX_FILE_BYTES, MAX_HOPS,
        MAX_LINE_BYTES, MAX_NAME_BYTES,
    };
    use fwdm::io::{
        Positions, TraceFile, Verdict, pair_count, ring_topology, standard_modulations, trace_csv,
        write_atomic,
    };
}

mod simulate {
    use fwdm::simulate::{
        Arrival, Arrivals, Candidate, Error, Placement, Point, Policy, Progress, Results,
        Simulation, Target,
    };
}

#[cfg(feature = "study")]
mod study {
    use fwdm::study::{
        Error, Outcome, Report, RunOptions, Study, SubmitOptions, report, run_task, supervise,
    };
}
