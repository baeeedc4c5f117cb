"""Names for a user's functions in results."""

from collections import Counter


def name_of(given: object) -> str:
    function = getattr(given, "func", given)
    return function if isinstance(function, str) else getattr(function, "__name__", type(function).__name__)


def unique(name: str, seen: Counter[str]) -> str:
    """Rows of one name would be averaged together."""
    seen[name] += 1
    return name if seen[name] == 1 else f"{name} ({seen[name]})"
