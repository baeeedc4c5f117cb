"""Exceptions and warnings."""


class InputError(ValueError):
    """Bad input, or options that do not suit it. The message names the place and the cause."""


class SolveError(RuntimeError):
    """A solver broke down, or the verifier rejected its result or a policy's placement. Finding no plan is none."""


class InputWarning(UserWarning):
    """Something in the input was assumed, changed or not honoured."""
