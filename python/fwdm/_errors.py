"""Exceptions and warnings."""

import sys
import warnings


class InputError(ValueError):
    """Bad input, or options that do not suit it. The message names the place and the cause."""


class SolveError(RuntimeError):
    """A solver broke down, or the verifier rejected its result or a policy's placement. Finding no plan is none."""


class NeedsRoutes(BaseException):
    """Ends an `extend` function that was given ilp-flow and then asked for routes, so that it can start again."""


class InputWarning(UserWarning):
    """Something in the input was assumed, changed or not honoured."""


def warn(message: str) -> None:
    """Warns at the line that called into the package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, InputWarning, stacklevel=level)
