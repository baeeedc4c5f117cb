"""Solves one model for fwdm with gurobipy, cplex or pyscipopt.

The arguments are the package and a file of JSON lines: the settings, each column, each row.
Without the file it tells the solver's version. Reports go to standard output, each a line that
begins with its kind, and the last is the verdict. The solver's log goes to standard error.
"""

from __future__ import annotations

import importlib
import json
import math
import os
import signal
import sys
import threading
import time
from collections.abc import Iterable
from typing import Any

# The solvers' infinities begin at 1e20.
HUGE = 1e19
SECONDS_BETWEEN_NODE_COUNTS = 0.01


class Refusal(Exception):
    """Its arguments are the words of the verdict."""


class Job:
    def __init__(self, path: str) -> None:
        with open(path, encoding="utf-8") as file:
            head, *lines = map(json.loads, file)
        self.settings: list[tuple[str, str]] = head["settings"]
        self.start: list[float] | None = head["start"]
        self.log: bool = head["log"]
        columns = lines[: head["columns"]]
        self.costs: list[float] = [column[0] for column in columns]
        self.lower: list[float] = [-math.inf if column[1] is None else column[1] for column in columns]
        self.upper: list[float] = [math.inf if column[2] is None else column[2] for column in columns]
        self.types = ["I" if column[3] else "C" for column in columns]
        self.is_milp = "I" in self.types
        # Columns, weights, the right-hand side, and whether it is = rather than <=.
        self.rows: list[tuple[list[int], list[float], float, bool]] = lines[head["columns"] :]


class Reporter:
    def __init__(self) -> None:
        # Whatever the solver prints joins its log.
        self.out = os.fdopen(os.dup(1), "w", encoding="utf-8", errors="replace")
        os.dup2(2, 1)
        self.best = math.inf
        self.highest = -HUGE
        self.counted_at = -math.inf

    def send(self, *words: object) -> None:
        self.out.write(" ".join(map(str, words)).replace("\n", " ") + "\n")
        self.out.flush()

    def solution(self, objective: float, values: Iterable[float]) -> None:
        self.best = min(self.best, objective)
        self.send("solution", *values)

    def bound(self, bound: float) -> None:
        if self.highest < bound < HUGE:
            self.highest = bound
            self.send("bound", bound)

    def progress(self, bound: float, best: float, nodes: float) -> None:
        # A bound that meets the incumbent is a proof, and only the final status gives those.
        if bound < min(best, self.best):
            self.bound(bound)
        if time.monotonic() > self.counted_at + SECONDS_BETWEEN_NODE_COUNTS:
            self.counted_at = time.monotonic()
            self.send("nodes", nodes)


def typed(name: str, text: str, kind: type, least: float = -math.inf, most: float = math.inf) -> object:
    """An option's value. The solvers would round it, or move it into its range."""
    try:
        if kind is str:
            return text
        if kind is bool:
            return {"true": True, "false": False}[text.lower()]
        value = kind(text)
    except (KeyError, ValueError):
        raise Refusal("bad-value", name, text) from None
    if not least <= value <= most:
        raise Refusal("bad-value", name, text)
    return value


class Gurobi:
    def __init__(self, package: Any) -> None:
        self.gp = package

    def version(self) -> str:
        return ".".join(map(str, self.gp.gurobi.version()))

    def solve(self, job: Job, report: Reporter) -> str:
        try:
            with self.gp.Env(empty=True) as env:
                env.setParam("OutputFlag", int(job.log))
                try:
                    env.start()
                except self.gp.GurobiError as error:
                    raise Refusal("licence", error) from None
                with self.gp.Model(env=env) as model:
                    self.configure(model, job)
                    return self.optimise(model, job, report)
        except self.gp.GurobiError as error:
            codes = self.gp.GRB.Error
            is_licence = error.errno in (codes.NO_LICENSE, codes.SIZE_LIMIT_EXCEEDED)
            raise Refusal("licence" if is_licence else "failed", error) from None

    def configure(self, model: Any, job: Job) -> None:
        # The current folder's gurobi.env may hold options that nobody has vouched for.
        model.resetParams()
        model.setParam("OutputFlag", int(job.log))
        for name, text in job.settings:
            try:
                info = model.getParamInfo(name)
            except self.gp.GurobiError:
                info = None
            if info is None:
                raise Refusal("unknown-option", name)
            limits = () if info[1] is str else info[3:5]
            try:
                model.setParam(info[0], typed(name, text, info[1], *limits))
            except self.gp.GurobiError:
                raise Refusal("bad-value", name, text) from None

    def optimise(self, model: Any, job: Job, report: Reporter) -> str:
        grb, at = self.gp.GRB, self.gp.GRB.Callback
        added = model.addVars(len(job.costs), lb=job.lower, ub=job.upper, obj=job.costs, vtype=job.types)
        variables = list(added.values())
        for columns, weights, rhs, is_equation in job.rows:
            terms = self.gp.LinExpr(weights, [variables[column] for column in columns])
            model.addLConstr(terms, "=" if is_equation else "<", rhs)
        if job.start:
            model.update()
            model.setAttr("Start", variables, job.start)

        def follow(model: Any, where: int) -> None:
            if where == at.MIPSOL and model.cbGet(at.MIPSOL_OBJ) < report.best:
                report.solution(model.cbGet(at.MIPSOL_OBJ), model.cbGetSolution(variables))
            elif where == at.MIP:
                report.progress(model.cbGet(at.MIP_OBJBND), model.cbGet(at.MIP_OBJBST), model.cbGet(at.MIP_NODCNT))

        model.optimize(follow if job.is_milp else None)
        verdicts = {
            grb.INFEASIBLE: "infeasible",
            grb.UNBOUNDED: "unbounded",
            grb.INF_OR_UNBD: "infeasible-or-unbounded",
        }
        report.send("nodes", model.NodeCount if job.is_milp else 0)
        if model.Status in verdicts:
            return verdicts[model.Status]
        if model.Status == grb.NUMERIC:
            raise Refusal("failed", "it met numerical difficulties")
        if model.SolCount:
            report.solution(model.ObjVal, model.getAttr("X", variables))
        is_optimal = model.Status == grb.OPTIMAL
        if job.is_milp and model.Status in (grb.OPTIMAL, grb.NODE_LIMIT, grb.SOLUTION_LIMIT):
            report.bound(model.ObjBound)
        elif is_optimal:
            report.bound(model.ObjVal)
            report.send("duals", *(row.Pi for row in model.getConstrs()))
        # It also says "optimal" when it stops at a gap.
        return "optimal" if is_optimal and report.highest >= model.ObjVal - 1e-6 else "stopped"


class Cplex:
    def __init__(self, package: Any) -> None:
        self.cplex = package

    def version(self) -> str:
        with self.cplex.Cplex() as model:
            return str(model.get_version())

    def solve(self, job: Job, report: Reporter) -> str:
        errors = self.cplex.exceptions
        try:
            with self.cplex.Cplex() as model:
                self.configure(model, job)
                self.load(model, job)
                return self.optimise(model, job, report)
        except errors.CplexSolverError as error:
            is_licence = error.args[2] == errors.error_codes.CPXERR_RESTRICTED_VERSION or error.args[2] >= 32000
            raise Refusal("licence" if is_licence else "failed", str(error).strip()) from None

    def configure(self, model: Any, job: Job) -> None:
        for redirect in model.set_log_stream, model.set_results_stream, model.set_warning_stream:
            redirect(sys.stderr if job.log else None)
        # The environment may name a file of options that nobody has vouched for.
        model.parameters.reset()
        for name, text in job.settings:
            option = model.parameters
            for part in name.split("."):
                option = None if part.startswith("_") else getattr(option, part, None)
            if not hasattr(option, "default"):
                raise Refusal("unknown-option", name)
            try:
                option.set(typed(name, text, option.type()))
            except self.cplex.exceptions.CplexError:
                raise Refusal("bad-value", name, text) from None

    def load(self, model: Any, job: Job) -> None:
        most = self.cplex.infinity
        lower, upper = [max(bound, -most) for bound in job.lower], [min(bound, most) for bound in job.upper]
        model.variables.add(obj=job.costs, lb=lower, ub=upper, types="".join(job.types) if job.is_milp else "")
        model.linear_constraints.add(
            lin_expr=[[row[0], row[1]] for row in job.rows],
            rhs=[row[2] for row in job.rows],
            senses="".join("E" if row[3] else "L" for row in job.rows),
        )
        if job.start:
            model.MIP_starts.add([list(range(len(job.start))), job.start], model.MIP_starts.effort_level.auto)

    def optimise(self, model: Any, job: Job, report: Reporter) -> str:
        class Follower:
            def invoke(self, context: Any) -> None:
                best = context.get_double_info(context.info.best_solution)
                if context.get_int_info(context.info.feasible) and best < report.best:
                    report.solution(best, context.get_incumbent())
                bound = context.get_double_info(context.info.best_bound)
                report.progress(bound, best, context.get_long_info(context.info.node_count))

        if job.is_milp:
            model.set_callback(Follower(), self.cplex.callbacks.Context.id.global_progress)
        model.solve()
        found, codes = model.solution, model.solution.status
        status = found.get_status()
        report.send("nodes", found.progress.get_num_nodes_processed() if job.is_milp else 0)
        if job.log:
            print(found.get_status_string().capitalize(), file=sys.stderr)
        if status in (codes.infeasible, codes.MIP_infeasible):
            return "infeasible"
        if status in (codes.unbounded, codes.MIP_unbounded):
            return "unbounded"
        if status in (codes.infeasible_or_unbounded, codes.MIP_infeasible_or_unbounded):
            return "infeasible-or-unbounded"
        if found.get_solution_type() != found.type.none:
            report.solution(found.get_objective_value(), found.get_values())
        if status in (codes.optimal, codes.MIP_optimal):
            report.bound(found.get_objective_value())
            if not job.is_milp:
                report.send("duals", *(found.get_dual_values() if job.rows else ()))
            return "optimal"
        if status in (
            codes.optimal_tolerance,
            codes.solution_limit,
            codes.node_limit_feasible,
            codes.node_limit_infeasible,
        ):
            report.bound(found.MIP.get_best_objective())
        elif status in (
            codes.fail_feasible,
            codes.fail_infeasible,
            codes.num_best,
            codes.optimal_infeasible,
            codes.MIP_optimal_infeasible,
        ):
            raise Refusal("failed", found.get_status_string())
        return "stopped"


class Scip:
    def __init__(self, package: Any) -> None:
        self.scip = package

    def version(self) -> str:
        model = self.scip.Model()
        return f"{model.getMajorVersion()}.{model.getMinorVersion()}.{model.getTechVersion()}"

    def solve(self, job: Job, report: Reporter) -> str:
        model = self.scip.Model()
        if job.log:
            model.printVersion()
        model.hideOutput(not job.log)
        self.configure(model, job)
        variables = [
            model.addVar(vtype=kind, lb=lower if lower > -HUGE else None, ub=upper if upper < HUGE else None, obj=cost)
            for kind, lower, upper, cost in zip(job.types, job.lower, job.upper, job.costs)  # noqa: B905
        ]
        rows = []
        for columns, weights, rhs, is_equation in job.rows:
            terms = self.scip.quicksum(weights[place] * variables[column] for place, column in enumerate(columns))
            rows.append(model.addCons(terms == rhs if is_equation else terms <= rhs))
        if job.start:
            start = model.createSol()
            for column, value in enumerate(job.start):
                model.setSolVal(start, variables[column], value)
            model.addSol(start)
        verdict = self.optimise(model, variables, report)
        if verdict == "optimal" and not job.is_milp:
            report.send("duals", *map(model.getDualSolVal, rows))
        return verdict

    def configure(self, model: Any, job: Job) -> None:
        if not job.is_milp:
            # A heuristic may end the solve before there are duals.
            model.setHeuristics(self.scip.SCIP_PARAMSETTING.OFF)
        for name, text in job.settings:
            try:
                kind = type(model.getParam(name))
            except KeyError:
                raise Refusal("unknown-option", name) from None
            try:
                model.setParam(name, typed(name, text, kind))
            except (ValueError, TypeError, OverflowError):
                raise Refusal("bad-value", name, text) from None

    def optimise(self, model: Any, variables: list[Any], report: Reporter) -> str:
        def report_best() -> None:
            best = model.getBestSol()
            report.solution(model.getSolObjVal(best), [model.getSolVal(best, variable) for variable in variables])

        def follow(_: Any, event: Any) -> None:
            if event.getType() == events.BESTSOLFOUND:
                report_best()
            else:
                report.progress(model.getDualbound(), model.getPrimalbound(), model.getNTotalNodes())

        events = self.scip.SCIP_EVENTTYPE
        model.attachEventHandlerCallback(follow, [events.BESTSOLFOUND, events.NODESOLVED, events.LPEVENT])
        model.optimizeNogil()
        status = str(model.getStatus())
        report.send("nodes", model.getNTotalNodes())
        if status in ("infeasible", "unbounded", "inforunbd"):
            return status.replace("inforunbd", "infeasible-or-unbounded")
        if model.getNSols():
            report_best()
        report.bound(model.getDualbound())
        return "optimal" if status == "optimal" else "stopped"


def end_with_host() -> None:
    """fwdm writes nothing to standard input, which therefore ends only when fwdm does."""
    os.read(0, 1)
    os._exit(1)


def main() -> None:
    # Ctrl-C is for fwdm, which then ends this process.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_host, daemon=True).start()
    report = Reporter()
    drivers: dict[str, type[Gurobi | Cplex | Scip]] = {"gurobipy": Gurobi, "cplex": Cplex, "pyscipopt": Scip}
    driver = drivers[sys.argv[1]](importlib.import_module(sys.argv[1]))
    try:
        verdict = (driver.solve(Job(sys.argv[2]), report),) if sys.argv[2:] else ("version", driver.version())
    except Refusal as refusal:
        verdict = refusal.args
    sys.stdout.flush()
    sys.stderr.flush()
    report.send(*verdict)
    # Freeing a large model takes time.
    os._exit(0)


if __name__ == "__main__":
    main()
