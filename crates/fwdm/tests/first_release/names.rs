//! Every documented item that the first release's `fwdm` crate leads to.

use fwdm::caps::{
    MAX_DEMAND_SLOTS, MAX_FIBRES, MAX_GBPS, MAX_GHZ, MAX_KM, MAX_LIGHTPATHS, MAX_LINKS,
    MAX_MODE_SLOTS, MAX_MODES, MAX_NODES, MAX_PRICE, MAX_TOTAL_SLOTS,
};
use fwdm::units::{UNLIMITED, demand_bps, length_mm, mode_bps, reach_mm};
use fwdm::{
    Auto, Bound, Cancel, Carrier, Certificate, Claims, Clock, Demand, Event, Instance,
    InstanceBuilder, InstanceError, Lane, Lightpath, Limits, Link, LinkArc, Metric, Mode,
    ModelResult, Network, Node, Observer, Outcome, Place, Plan, Progress, RateSelector, Router,
    Silent, SolveError, Solver, Statistic, Status, Stop, TieRule, Traffic, Violation, Weight,
    certified_slots, gap, solve, solve_verified, verify, verify_bound, verify_claims,
};

mod backend {
    #[cfg(feature = "cbc")]
    use fwdm::backend::Cbc;
    use fwdm::backend::{
        Algorithm, Answer, Backend, Column, Ending, Error, Highs, Model, Options, Point, Reporter,
        Row, Status, Watcher, available, by_name, good_lp, solve, whole_bound,
    };
}

mod bound {
    use fwdm::bound::{Cut, Flow, Routing};
}

mod heuristics {
    use fwdm::heuristics::{Greedy, KPaths, Saturation, Search};
}

mod ilp {
    use fwdm::ilp::{Ilp, Launch, Objective, Passage, Program, Size, good_lp};
}

mod io {
    use fwdm::io::{
        CATALOGUES, Decimal, DemandUnit, Format, GenerateError, LengthUnit, LinkRows, OptionError,
        Pairs, PlanFile, PlanOptions, ReadError, Reader, Reading, Source, TOPOLOGIES, Workload,
        bound_json, builtin_catalogue, builtin_topology, geometric_topology, instance_json,
        outcome_json, parse_plan, plan_csv, read_instance, read_plan, summary, write_instance,
        write_outcome,
    };
}

mod report {
    use fwdm::report::{Report, explain_bound};
}
