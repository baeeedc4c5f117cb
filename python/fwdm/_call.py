"""A call's keywords as the flags of the `fwdm` command, so that both check and default them alike."""

import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

from . import _documents
from ._documents import Document
from ._errors import InputError, warn
from ._options import BoundOptions, GenerateOptions, PerBand, SimulateOptions, SolveOptions, TradeoffOptions
from ._parts import plain

T = TypeVar("T")

_TABLES = ("modes", "modulations", "reserved", "trace")
_PLANS = ("keep", "start")
_KEYWORDS = {
    keyword: kind
    for options in (BoundOptions, GenerateOptions, SimulateOptions, SolveOptions, TradeoffOptions)
    for keyword, kind in options.__annotations__.items()
}


def check_keywords(function: str, options: Mapping[str, object], allowed: type) -> None:
    for keyword in options:
        if keyword not in allowed.__annotations__:
            from difflib import get_close_matches

            hint = "".join(
                f"; did you mean {near!r}?" for near in get_close_matches(keyword, allowed.__annotations__, 1)
            )
            raise TypeError(f"{function}() got an unexpected keyword argument {keyword!r}{hint}")


def is_path(value: object) -> bool:
    return isinstance(value, str | bytes | os.PathLike)


def _word(value: Any) -> str:
    value = plain(value)
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return os.fsdecode(value) if is_path(value) else str(value)


class Call:
    """The flags, and the data that they name as if it were in files."""

    def __init__(self, options: Mapping[str, Any]) -> None:
        self.words: list[str] = []
        self.texts: dict[str, str] = {}
        self._documents: dict[str, Document] = {}
        for keyword, value in options.items():
            if value is not None:
                self.words += self._flags(keyword, value)
        self.words.append("--")

    def _flags(self, keyword: str, value: Any) -> list[str]:
        flag = "-k" if keyword == "k" else "--" + keyword.replace("_", "-")
        if keyword in _TABLES:
            value = value if is_path(value) else self.hold(keyword, _documents.of_table(keyword, value))
        elif keyword in _PLANS:
            value = self.plan(keyword, value)
        value = plain(value)
        if _KEYWORDS[keyword] in (bool, bool | None):
            if value not in (False, True):
                raise InputError(f"`{keyword}` is True or False, not {value!r}")
            return (
                [f"{flag}={_word(bool(value))}"] if keyword in ("duplex", "fibre_continuity") else [flag] * bool(value)
            )
        if isinstance(value, Mapping) and _KEYWORDS[keyword] == PerBand | None:
            value = [f"{band}={_word(item)}" for band, item in value.items()]
        if isinstance(value, Mapping):
            return [f"{flag}={name}={_word(item)}" for name, item in value.items()]
        if isinstance(value, Iterable) and not is_path(value):
            items = [_word(item) for item in value]
            is_repeated = keyword in ("sheet", "backend_option")
            return [f"{flag}={item}" for item in (items if is_repeated else [",".join(items)])]
        return [f"{flag}={_word(value)}"]

    def hold(self, name: str, document: Document) -> str:
        """The word that stands for the document."""
        if name in self.texts:
            name = f"{name} {len(self.texts) + 1}"
        self.texts[name] = "\n".join(document.lines)
        self._documents[name] = document
        return f"<{name}>"

    def plan(self, name: str, plan: Any) -> str:
        """The word that stands for a plan in any of its forms."""
        if is_path(plan):
            return _word(plan)
        own = getattr(plan, "_plan_json", None)
        return self.hold(name, _documents.of_text(own()) if own else _documents.of_plan(name, plan))

    def run(self, function: Callable[["Call"], tuple[T, list[str]]]) -> T:
        """The function's value. Its warnings become Python's, and its messages speak of the user's rows."""
        try:
            value, remarks = function(self)
        except InputError as error:
            # One with a deeper traceback comes from a user's function, and stays as it is.
            if not _has_left_the_package(error):
                error.args = (self._with_places(str(error)),)
            raise
        for remark in remarks:
            warn(self._with_places(remark))
        return value

    def _with_places(self, message: str) -> str:
        """The message with the user's own row or item in place of a line of the text that it became."""
        for name, document in self._documents.items():
            message = message.replace(f"<{name}>: ", f"{name}: ", 1)
            if message.startswith(f"{name}: line "):
                line, _, cause = message.removeprefix(f"{name}: line ").partition(": ")
                number = line.partition(",")[0]
                if not number.isdigit():
                    continue
                names_its_item = "[" in cause and cause.partition("[")[0].isidentifier()
                place = None if names_its_item else document.places.get(int(number))
                if cause.startswith("not valid JSON"):
                    cause = cause.partition("; ")[2] or cause
                message = ": ".join(filter(None, [name, place, cause]))
        return message


def _is_ours(module: Mapping[str, Any]) -> bool:
    return module.get("__package__") == __package__


def _has_left_the_package(error: BaseException) -> bool:
    step = error.__traceback__
    while step and _is_ours(step.tb_frame.f_globals):
        step = step.tb_next
    return step is not None
