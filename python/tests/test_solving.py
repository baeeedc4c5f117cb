import csv
import json
import os
import sys

import fwdm
import pandas
import pytest
from conftest import PROJECT, instances, run


def test_the_plan_is_the_one_that_the_command_writes(nsfnet):
    nsfnet.write("instance.json")
    result = fwdm.solve(nsfnet, iterations=20_000, seed=3)
    flags = ["--iterations", "20000", "--seed", "3", "--json"]
    assert result.to_dict() == json.loads(run("fwdm", "solve", "instance.json", *flags))
    assert (result.status, result.slots, result.gap) == ("optimal", 30, 0)
    assert (result.bound.slots, result.bound.certified) == (30, True)
    result.write("plan.json")
    run(sys.executable, PROJECT / "scripts/check.py", "instance.json", "plan.json")


def test_every_trap_has_its_known_optimum():
    with open(PROJECT / "instances/targets.tsv") as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if row["inputs"].startswith("traps/")]
    assert len(rows) == len(instances("traps"))
    for row in rows:
        result = fwdm.solve(fwdm.read(PROJECT / "instances" / row["inputs"]), time_limit=120)
        if row["best"] == "infeasible":
            assert (result.status, result.lightpaths, bool(result.cause)) == ("infeasible", [], True)
        else:
            score = result.slots if result.carried is None else result.carried
            assert (result.status, score) == ("optimal", float(row["best"])), row["inputs"]


def test_keywords_that_change_the_instance_show_in_the_result(nsfnet):
    result = fwdm.solve(nsfnet, objective="traffic", max_slots=10, iterations=1000)
    assert (result.instance.max_slots, result.instance.objective) == (10, "traffic")
    assert result.carried == sum(one.gbps for one in nsfnet.demands if one.index not in result.blocked)
    assert result.bound.carried >= result.carried


def test_a_restricted_model_proves_no_bound():
    result = fwdm.solve(fwdm.read(PROJECT / "instances/tiny/same-start.json"), solver="ilp-paper")
    assert (result.status, result.bound, result.model.status) == ("feasible", None, "optimal")


def test_a_bound_comes_without_a_plan(nsfnet):
    result = fwdm.bound(nsfnet, method="cut")
    assert (result.bound.slots, result.bound.method, result.slots) == (30, "cut", None)


@pytest.mark.parametrize("backend", ["highs", "cbc", "scip", "gurobi", "cplex"])
def test_each_backend_finds_the_optimum(backend):
    if backend == "gurobi" and not os.environ.get("FWDM_GUROBI"):
        pytest.skip("FWDM_GUROBI is not set")
    if backend not in fwdm.backends():
        assert not os.environ.get("CI"), f"CI must run every test, but there is no {backend}"
        pytest.skip(f"there is no {backend}")
    instance = fwdm.read(PROJECT / "instances/tiny/reach.json")
    result = fwdm.solve(instance, solver="ilp-flow", backend=backend, band=13, no_warm_start=True)
    assert (result.status, result.slots, result.statistics["backend"]) == ("optimal", 12, backend)


@pytest.mark.parametrize(
    "options, message",
    [
        ({"time_limit": -1}, "invalid value '-1' for `time_limit`"),
        ({"solver": "best"}, "`solver`.*auto, search"),
        ({"cold": "no"}, "`cold` is True or False"),
        ({"protect": True}, "`protect`: expected link, node or none"),
        ({"band": 3}, "`band` needs `solver` ilp-flow"),
        ({"solver": "ilp-flow", "backend_option": {"speed": 11}}, 'no option "speed"'),
        ({"solver": "ilp-flow", "start": []}, "^start: the plan is invalid"),
    ],
)
def test_a_bad_keyword_is_refused_by_its_name(line, options, message):
    with pytest.raises(fwdm.InputError, match=message):
        fwdm.solve(line, **options)


def test_a_misspelt_keyword_gets_a_hint(line):
    with pytest.raises(TypeError, match="did you mean 'time_limit'"):
        fwdm.solve(line, timelimit=1)


def test_a_network_without_demands_is_not_called_optimal():
    with pytest.raises(fwdm.InputError, match="no demands"):
        fwdm.solve(fwdm.topology("six"))


STUDY = """
time_limit = 60
[[instances]]
generate = { topology = "six", demands = 6 }
seeds = 2
[[solvers]]
solver = "sp"
"""


def test_a_study_gives_the_rows_of_its_csv(tmp_path, capsys):
    (tmp_path / "study.toml").write_text(STUDY)
    report = fwdm.run_study("study.toml", "results", jobs=1)
    assert "4 runs" in capsys.readouterr().err
    ours, theirs = pandas.DataFrame(report.rows), pandas.read_csv("results/results.csv")
    assert list(ours.columns) == list(theirs.columns)
    for column in ("solver", "status", "slots", "gap_percent"):
        assert ours[column].tolist() == theirs[column].tolist()
    assert fwdm.study_report("results") == report
    assert "sp" in str(report)


def test_a_bad_study_is_bad_input(tmp_path):
    (tmp_path / "study.toml").write_text(STUDY.replace("seeds", "sedes"))
    with pytest.raises(fwdm.InputError, match="study.toml.*(?s:.*)sedes"):
        fwdm.run_study("study.toml", "results")


def test_the_command_keeps_its_exit_statuses(line):
    line.write("line.json")
    assert run(sys.executable, "-m", "fwdm", "--version") == f"fwdm {fwdm.__version__}\n"
    assert "infeasible" in run("fwdm", "solve", "line.json", "--max-slots", "1", status=1)
    assert run("fwdm", "solve", "missing.json", status=2) == ""
