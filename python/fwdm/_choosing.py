"""A user's function that chooses routes, and its answers as the entries of an instance's JSON."""

import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeAlias

from ._errors import InputError
from ._names import name_of
from ._parts import Carrier, Demand, Route, entry_of, plain

Terms: TypeAlias = Mapping[str, Any]
Chooser: TypeAlias = Callable[[Demand, Route], bool | Terms | Sequence[Terms]]
"""It allows a route with True, refuses it with False, or allows it on terms: `slots`, `modes`, `bands` and `cost`."""

_TERMS = ("slots", "modes", "bands", "cost")
_ANSWERS = 'return True, False, or a dict such as {"slots": 3} or {"cost": 3}'


def chosen(choose: Chooser, demand: Demand, candidates: Iterable[Route]) -> list[dict[str, Any]]:
    """The entries that the function allows."""
    entries = []
    for route in candidates:
        try:
            answer = choose(demand, route)
        except Exception as error:
            if sys.version_info < (3, 11):
                raise InputError(f"{_place(choose, demand, route)}: {error!r}") from error
            else:
                error.add_note(f"in {_place(choose, demand, route)}")
                raise
        try:
            entries += [{**entry_of(route), **terms} for terms in _terms(answer)]
        except InputError as error:
            raise InputError(f"{_place(choose, demand, route)}: {error}") from None
    return entries


def _place(choose: Chooser, demand: Demand, route: Route) -> str:
    ends = f"{demand.source} to {demand.target}"
    return f"{name_of(choose)}, for demand {demand.index} ({ends}) on the route {' > '.join(route.nodes)}"


def _terms(answer: Any) -> list[dict[str, Any]]:
    """One dict for each entry that the route gets."""
    answer = plain(answer)
    if isinstance(answer, bool):
        return [{}] * answer
    if answer is None:
        raise InputError(f"it returned None, as a function does that ends without `return`; {_ANSWERS}")
    answers = answer if isinstance(answer, list | tuple) else [answer]
    if not all(isinstance(one, Mapping) for one in answers):
        raise InputError(f"it returned {answer!r}; {_ANSWERS}")
    checked = [{key: _term(key, value) for key, value in one.items() if value is not None} for one in answers]
    return [terms for terms in checked if [] not in (terms.get("modes"), terms.get("bands"))]


def _term(key: object, value: Any) -> object:
    value = plain(value)
    if key not in _TERMS:
        raise InputError(
            f"it returned the key {key!r}, but a route has only `slots` (its width), `modes`, `bands` and `cost`"
        )
    if key in ("modes", "bands"):
        given = value if isinstance(value, Iterable) and not isinstance(value, str) else [value]
        names = [(one.mode if key == "modes" else one.band) if isinstance(one, Carrier) else one for one in given]
        if not all(isinstance(name, str) for name in names):
            raise InputError(f"`{key}` must be the names of {key}, not {names!r}")
        return names
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < float("inf"):
        raise InputError(f"`{key}` must be a finite number, not {value!r}; return False to refuse the route")
    if key == "slots" and value != int(value):
        raise InputError(f"`slots` must be a whole number, not {value!r}")
    if value < (least := 1 if key == "slots" else 0):
        raise InputError(f"`{key}` must be at least {least}, not {value!r}")
    return int(value) if key == "slots" else value
