// Runs CBC as its own program does, and reports while it runs.
// CBC's C interface shows no incumbent before the end and cannot be stopped.

#include <CbcEventHandler.hpp>
#include <CbcModel.hpp>
#include <CbcSolver.hpp>
#include <ClpEventHandler.hpp>
#include <ClpSolve.hpp>
#include <OsiClpSolverInterface.hpp>

#include <cstdio>
#include <cstdlib>
#include <string>
#include <thread>
#include <vector>

// The numbers and the layout below are mirrored in mod.rs and options.rs.
enum Report { SOLUTION, BOUND, NODES, DUALS, NOTHING };
enum Ending { OPTIMAL, INFEASIBLE, UNBOUNDED, STOPPED, FAILED };
enum Verdict { ACCEPTED, UNKNOWN_NAME, BAD_VALUE };

struct Job {
  int columns, rows;
  const double *cost, *lower, *upper;
  const int *integer;
  const double *row_lower, *row_upper;
  const int *starts, *indices;
  const double *weights, *start;
  int argument_count;
  const char **arguments;
  int verbose, interior_point, in_process;
  // Returns whether to stop.
  int (*report)(void *context, int kind, const double *numbers, int count);
  void *context;
};

namespace {

// CBC's stage callback takes no context. The caller holds a lock.
struct Run {
  const Job *job;
  const CbcModel *tree;
  double incumbent;
  bool stopped;
  std::thread::id thread;
} run;

void report(Report kind, const double *numbers, int count) {
  run.stopped |= run.job->report(run.job->context, kind, numbers, count) != 0;
}

void report(Report kind, double number) { report(kind, &number, 1); }

// A bound that meets the incumbent is a proof, and only the final status gives those.
// CBC also returns the incumbent's value when it has no bound yet.
void report_open_bound(const CbcModel &model) {
  double bound = model.getBestPossibleObjValue();
  if (bound < 1e20 && bound < model.getObjValue() - 1e-5) report(BOUND, bound);
}

struct Listener : CbcEventHandler {
  CbcEventHandler *clone() const override { return new Listener(*this); }

  CbcAction event(CbcEvent kind) override {
    // Heuristics and threads work on copies, whose bounds say nothing about the whole model.
    if (model_ != run.tree) return noAction;
    if (kind != node && kind != treeStatus && kind != solution && kind != heuristicSolution)
      return noAction;
    if (model_->bestSolution() && model_->getObjValue() < run.incumbent &&
        model_->getNumCols() == run.job->columns + 1) {
      run.incumbent = model_->getObjValue();
      report(SOLUTION, model_->bestSolution(), run.job->columns);
    }
    if (kind == treeStatus) report_open_bound(*model_);
    report(NODES, model_->getNodeCount());
    return run.stopped && kind == node ? stop : noAction;
  }
};

// Ends a long LP where no kill can. The caller believes nothing that follows a stop.
struct Interrupter : ClpEventHandler {
  ClpEventHandler *clone() const override { return new Interrupter(*this); }

  int event(Event kind) override {
    const int STOP = 0, CARRY_ON = -1;
    if (kind != endOfIteration || std::this_thread::get_id() != run.thread) return CARRY_ON;
    report(NOTHING, nullptr, 0);
    return run.stopped ? STOP : CARRY_ON;
  }
};

// Clp would otherwise take over the host's Ctrl-C while it solves.
ClpSolve without_signal_handler() {
  const int INTERRUPTS = 2, OFF = 1;
  ClpSolve how;
  how.setSpecialOption(INTERRUPTS, OFF);
  return how;
}

int at_stage(CbcModel *model, int stage) {
  const int AFTER_ROOT_LP = 1, BEFORE_BRANCHING = 3;
  if (stage == AFTER_ROOT_LP && model->solver()->isProvenOptimal())
    report(BOUND, model->solver()->getObjValue());
  if (stage == BEFORE_BRANCHING) run.tree = model;
  // Anything but 0 ends the solve.
  return stage == AFTER_ROOT_LP && run.stopped;
}

void load(const Job &job, OsiClpSolverInterface &lp) {
  CoinPackedMatrix matrix(false, job.columns, job.rows, job.starts[job.rows], job.weights,
                          job.indices, job.starts, nullptr);
  lp.loadProblem(matrix, job.lower, job.upper, job.cost, job.row_lower, job.row_upper);
  for (int column = 0; column < job.columns; ++column)
    if (job.integer[column]) lp.setInteger(column);
  lp.messageHandler()->setLogLevel(job.verbose);
  lp.getModelPtr()->setLogLevel(job.verbose);
  lp.setSolveOptions(without_signal_handler());
  Interrupter interrupter;
  if (job.in_process) lp.getModelPtr()->passInEventHandler(&interrupter);
}

Ending solve_lp(const Job &job, ClpSimplex &lp) {
  ClpSolve how = without_signal_handler();
  if (job.interior_point) how.setSolveType(ClpSolve::useBarrier);
  lp.initialSolve(how);
  // Presolve and the barrier confuse infeasible with unbounded.
  if (!lp.isProvenOptimal()) lp.primal();
  if (lp.isProvenPrimalInfeasible()) return INFEASIBLE;
  if (lp.isProvenDualInfeasible()) return UNBOUNDED;
  if (!lp.isProvenOptimal()) return FAILED;
  report(SOLUTION, lp.getColSolution(), job.columns);
  report(DUALS, lp.getRowPrice(), job.rows);
  report(BOUND, lp.getObjValue());
  return OPTIMAL;
}

Ending solve_milp(const Job &job, OsiClpSolverInterface &lp) {
  // An assertion in Clp's crunch() can abort if a row holds every column, so one more is in no row.
  lp.addCol(0, nullptr, nullptr, 0.0, 0.0, 0.0);
  CbcModel model(lp);
  CbcSolverUsefulData settings;
  CbcMain0(model, settings);
  settings.noPrinting_ = !job.verbose;
  settings.useSignalHandler_ = false;
  if (job.start) {
    // Unlike setBestSolution, this is sound when the start is already optimal.
    std::vector<std::pair<std::string, double>> start;
    for (int column = 0; column < job.columns; ++column)
      if (job.integer[column]) start.emplace_back(lp.getColName(column), job.start[column]);
    model.setMIPStart(start);
  }
  Listener listener;
  model.passInEventHandler(&listener);
  CbcMain1(job.argument_count, job.arguments, model, at_stage, settings);

  bool interrupted = run.stopped;
  report(NODES, model.getNodeCount());
  if (model.bestSolution()) report(SOLUTION, model.bestSolution(), job.columns);
  if (model.isContinuousUnbounded()) return UNBOUNDED;
  if (model.isAbandoned()) return FAILED;
  const int STOPPED_ON_GAP = 2;
  bool at_gap = model.secondaryStatus() == STOPPED_ON_GAP;
  if (interrupted || at_gap || model.status() > 0) {
    if (at_gap || model.getNodeCount() > 0) report_open_bound(model);
    bool closed = model.getBestPossibleObjValue() >= model.getObjValue() - 1e-5;
    if (interrupted || !at_gap || !closed) return STOPPED;
  }
  if (model.bestSolution() && model.isProvenOptimal()) {
    report(BOUND, model.getObjValue());
    return OPTIMAL;
  }
  return model.isProvenInfeasible() ? INFEASIBLE : FAILED;
}

Verdict judge(const CbcOrClpParam &parameter, const char *value) {
  char *end;
  int type = parameter.type();
  if (type >= CLP_PARAM_ACTION_DIRECTORY || type < CLP_PARAM_DBL_PRIMALTOLERANCE) return UNKNOWN_NAME;
  if (type >= CLP_PARAM_STR_DIRECTION) return parameter.parameterOption(value) >= 0 ? ACCEPTED : BAD_VALUE;
  bool whole = type >= CLP_PARAM_INT_SOLVERLOGLEVEL;
  double number = whole ? std::strtol(value, &end, 10) : std::strtod(value, &end);
  double lower = whole ? parameter.lowerIntValue() : parameter.lowerDoubleValue();
  double upper = whole ? parameter.upperIntValue() : parameter.upperDoubleValue();
  return *value && !*end && lower <= number && number <= upper ? ACCEPTED : BAD_VALUE;
}

}  // namespace

extern "C" const char *fwdm_cbc_version() { return CBC_VERSION; }

// Spells out an option and its value, either of which may be abbreviated, in `size` bytes each.
extern "C" int fwdm_cbc_spell_option(const char *name, const char *value, char *full_name,
                                     char *full_value, size_t size) {
  // Not static: a fork during another thread's first call would leave its guard locked.
  CbcSolverUsefulData settings;
  for (CbcOrClpParam &parameter : settings.parameters_) {
    if (parameter.matches(name) != 1) continue;
    Verdict verdict = judge(parameter, value);
    if (verdict != ACCEPTED) return verdict;
    bool is_keyword = parameter.type() >= CLP_PARAM_STR_DIRECTION;
    if (is_keyword) parameter.setCurrentOption(parameter.parameterOption(value));
    std::snprintf(full_name, size, "%s", parameter.name().c_str());
    std::snprintf(full_value, size, "%s", is_keyword ? parameter.currentOption().c_str() : "");
    return ACCEPTED;
  }
  return UNKNOWN_NAME;
}

extern "C" int fwdm_cbc_solve(const Job *job) {
  run = Run{job, nullptr, COIN_DBL_MAX, false, std::this_thread::get_id()};
  // The log must be complete up to the moment at which the process is killed.
  if (job->verbose) std::setvbuf(stdout, nullptr, _IONBF, 0);
  try {
    OsiClpSolverInterface lp;
    load(*job, lp);
    return lp.getNumIntegers() ? solve_milp(*job, lp) : solve_lp(*job, *lp.getModelPtr());
  } catch (...) {
    return FAILED;
  }
}
