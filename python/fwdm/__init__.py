"""Plans flexible-grid optical networks, and proves how good the plan is.

>>> import fwdm
>>> result = fwdm.solve(fwdm.generate("nsfnet", demands=90, seed=1))
>>> result.status
'optimal'

Keywords are named as the flags of the `fwdm` command are.
"""

import importlib
import sys
from typing import TYPE_CHECKING

from . import _native
from . import gnpy as gnpy
from ._check import Check, Violation, verify
from ._errors import InputError, InputWarning, SolveError
from ._instance import Instance, generate, read, topology
from ._judge import Judgement, judge, judge_all
from ._native import Arrival, Candidate, Constraint, Expression, Placement
from ._occupancy import Occupancy
from ._parts import Avoid, Band, Carrier, Demand, Lightpath, Link, ListedRoute, Route
from ._program import FlowVariable, Lane, LightpathVariable, Program, RouteVariable
from ._result import Bound, ModelResult, Progress, Result
from ._simulate import Point, Simulation, Target, simulate
from ._solve import backends, bound, export, solve
from ._study import StudyReport, run_study, study_report
from ._tradeoff import Tradeoff, tradeoff

if TYPE_CHECKING:
    from . import gym as gym
else:

    def __getattr__(name: str) -> object:
        # Gymnasium is optional and slow to import.
        if name == "gym":
            return importlib.import_module(".gym", __name__)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


__version__: str = _native.VERSION
__all__ = [
    "Arrival",
    "Avoid",
    "Band",
    "Bound",
    "Candidate",
    "Carrier",
    "Check",
    "Constraint",
    "Demand",
    "Expression",
    "FlowVariable",
    "InputError",
    "InputWarning",
    "Instance",
    "Judgement",
    "Lane",
    "Lightpath",
    "LightpathVariable",
    "Link",
    "ListedRoute",
    "ModelResult",
    "Occupancy",
    "Placement",
    "Point",
    "Program",
    "Progress",
    "Result",
    "Route",
    "RouteVariable",
    "Simulation",
    "SolveError",
    "StudyReport",
    "Target",
    "Tradeoff",
    "Violation",
    "backends",
    "bound",
    "export",
    "generate",
    "judge",
    "judge_all",
    "read",
    "run_study",
    "simulate",
    "solve",
    "study_report",
    "topology",
    "tradeoff",
    "verify",
]

# Tracebacks and pickles then name `fwdm.Result`, which stays, and not a private module.
for _name in __all__:
    if globals()[_name].__module__ != __name__:
        globals()[_name].__module__ = __name__

if sys.executable:
    _native.use_python(sys.executable)
