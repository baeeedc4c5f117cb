"""How the package behaves inside an interpreter."""

import base64
import copy
import gc
import os
import pickle
import re
import signal
import sys
import threading
import weakref
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import fwdm
import pytest
from conftest import PATIENCE, instances, python


class Mine(Exception):
    pass


@pytest.mark.parametrize("kind", [Mine, fwdm.InputError, KeyboardInterrupt])
@pytest.mark.parametrize(
    "call",
    [
        lambda line, fail: fwdm.solve(line, progress=fail),
        lambda line, fail: fwdm.solve(line, extend=fail),
        lambda line, fail: fwdm.export(line, "model.lp", extend=fail),
        lambda line, fail: fwdm.judge(fail, line),
        lambda line, fail: fwdm.verify(line, map(fail, [0])),
    ],
)
def test_an_exception_in_a_users_function_comes_back_as_itself(line, call, kind):
    mine = kind("see --seed")

    def fail(_):
        raise mine

    with pytest.raises(kind) as raised:
        call(line, fail)
    assert (raised.value is mine, str(mine), raised.traceback[-1].name) == (True, "see --seed", "fail")


def test_progress_improves_on_the_callers_thread_and_ends_at_the_result(nsfnet):
    heard = []
    result = fwdm.solve(nsfnet, threads=2, progress=lambda now: heard.append((now, threading.current_thread())))
    assert {thread for _, thread in heard} == {threading.current_thread()}
    plans = [now.best for now, _ in heard if now.best]
    assert plans == sorted(plans, reverse=True)
    assert (heard[-1][0].best, heard[-1][0].bound, heard[-1][0].gap) == (result.slots, result.bound.slots, 0)


def test_stop_iteration_returns_the_best_plan_so_far():
    def stop(now):
        if now.best:
            raise StopIteration

    result = fwdm.solve(fwdm.generate("usnet", slots="1-32", protect="link"), time_limit=10 * PATIENCE, progress=stop)
    assert (result.stop, result.status) == ("cancelled", "feasible")


@pytest.mark.parametrize("solver", ["search", "ilp-flow"])
def test_ctrl_c_from_another_thread_ends_a_solve_and_the_interpreter_goes_on(solver):
    printed = python(f"""
import os, signal, threading, fwdm
hard = fwdm.generate("nsfnet", demands=60, slots="1-8", protect="link")
threading.Timer(2, os.kill, [os.getpid(), signal.SIGINT]).start()
try:
    fwdm.solve(hard, solver="{solver}", time_limit={10 * PATIENCE})
except KeyboardInterrupt:
    print(fwdm.solve(fwdm.generate("six", demands=3), solver="ilp-flow").status)
""")
    assert printed == "optimal\n"


def test_a_built_in_solver_starts_no_process(line):
    children = []
    usual = signal.signal(signal.SIGCHLD, lambda *_: children.append(1))
    try:
        assert fwdm.solve(line, solver="ilp-flow", cold=True).status == "optimal"
        assert fwdm.bound(line, method="routing").bound
    finally:
        signal.signal(signal.SIGCHLD, usual)
    assert children == []


def test_solves_on_four_threads_agree_with_those_on_one():
    jobs = [(instance, solver) for instance in instances("tiny") for solver in ("auto", "ilp-path")]

    def solve(job):
        return fwdm.solve(job[0], solver=job[1], iterations=1000, progress=lambda _: None).to_dict()

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(solve, jobs, timeout=PATIENCE)) == list(map(solve, jobs))


def test_a_thousand_solves_keep_no_object_or_file(line):
    def solve():
        def progress(_):
            pass

        fwdm.solve(line, progress=progress)
        return weakref.ref(progress)

    solve()
    gc.collect()
    before = sys.getrefcount(line._native), len(os.listdir("/dev/fd"))
    assert not any(solve()() for _ in range(1000))
    assert (sys.getrefcount(line._native), len(os.listdir("/dev/fd"))) == before


def test_instances_and_results_pickle_whole():
    for instance in instances("tiny") + instances("traps") + [fwdm.topology("six")]:
        assert pickle.loads(pickle.dumps(instance)) == instance
        if instance.demands:
            result = fwdm.solve(instance, iterations=1000)
            again = pickle.loads(pickle.dumps(result))
            assert (again.to_dict(stats=True), again.carried) == (result.to_dict(stats=True), result.carried)


def test_everything_else_pickles_and_prints_its_name(line):
    occupancy = fwdm.Occupancy(line)
    occupancy.place(line.carriers(0)[0], line.routes("A", "C")[0], 2)
    extended = fwdm.solve(line, extend=lambda program: program.minimise(program.add_variable("x", lower=2)))
    values = [occupancy, fwdm.verify(line, occupancy), fwdm.judge("sp", line), extended, line.demands[0]]
    for value in [*values, fwdm.InputError("why")]:
        for again in (pickle.loads(pickle.dumps(value)), copy.deepcopy(value)):
            assert (repr(again), str(again)) == (repr(value), str(value))
        assert type(value).__name__ in repr(value) and "object at" not in repr(value)
    assert pickle.loads(pickle.dumps(extended)).model.variables == {"x": 2}


def test_a_notebook_shows_the_map_and_the_spectrum_and_names_stay_text(line):
    instance = fwdm.read(line, name="<script>alert(1)</script>")
    result = fwdm.solve(instance)
    for value, count in [(instance, 1), (result, 2), (fwdm.verify(instance, result.lightpaths[1:]), 2)]:
        html = value._repr_html_()
        figures = [ElementTree.fromstring(base64.b64decode(data)) for data in re.findall('base64,([^"]*)', html)]
        assert [figure.tag.endswith("svg") for figure in figures] == [True] * count
        assert "<script>" not in html


def test_networkx_and_pandas_are_optional():
    script = """
import sys
sys.modules.update(networkx=None, pandas=None, numpy=None, typing_extensions=None)
import fwdm
print(fwdm.judge("sp", fwdm.Instance.from_rows([("A", "B")], [("A", "B", 400)], duplex=True)).slots)
"""
    assert python(script) == "3\n"
