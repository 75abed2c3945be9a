"""The errors that a user can act on. Anything else that escapes is a bug."""

from collections.abc import Iterable
from difflib import get_close_matches
from pathlib import Path


class AlzError(Exception):
    """Something the user can fix. The message names the place, the cause and the remedy."""

    exit_code = 2
    written: tuple[Path, ...] = ()
    """Files that were finished for other locations despite the error."""


class CheckFailed(AlzError):
    """The work was done, but its result failed a check, such as a calibration's convergence."""

    exit_code = 3


class Unavailable(AlzError):
    """A file cannot be read here and now, but may well be whole: it must not be replaced."""


def listing(items: Iterable[object], most: int = 12) -> str:
    """Join items for a message, cutting a long list short."""
    words = [str(item) for item in items]
    extra = f" and {len(words) - most} more" if len(words) > most else ""
    return ", ".join(words[:most]) + extra


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence, with a leading space, that offers near misses; empty if there are none."""
    close = get_close_matches(word[:100], [each for each in known if len(each) < 200], n=3)
    return f" Did you mean {' or '.join(close)}?" if close else ""


def choose(option: str, value: str, allowed: Iterable[str]) -> str:
    """Return ``value`` in lower case if the option allows it."""
    allowed = list(allowed)
    if str(value).lower() not in allowed:
        raise AlzError(f"{option} cannot be '{value}'. Choose from: {', '.join(allowed)}.")
    return value.lower()


def in_range(option: str, value: int, lowest: int, highest: int) -> int:
    """Return ``value`` if it is a whole number within the option's limits."""
    if not (hasattr(value, "__index__") and lowest <= value <= highest):
        raise AlzError(
            f"{option} cannot be {value}. Give a whole number from {lowest:,} to {highest:,}."
        )
    return int(value)
