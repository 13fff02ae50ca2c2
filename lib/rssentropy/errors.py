"""The one error and the one warning that the library raises, and helpers to word them."""

import difflib
import numbers
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Data or settings that cannot be used. The message names the cause and the cure.

    Examples
    --------
    >>> import rssentropy as rs
    >>> try:
    ...     rs.Design(set_size=0, cycles=10)
    ... except rs.InputError as error:
    ...     print(error)
    set_size must be a whole number from 1 to 50, not 0.
    """


class DataWarning(UserWarning):
    """A result was computed, but something about the data deserves attention.

    Examples
    --------
    >>> import warnings
    >>> import rssentropy as rs
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", rs.DataWarning)  # stop at a dropped row
    """


def whole_number(name: str, value: object, low: int, high: int) -> int:
    """Return `value` as an int, or refuse it if it is not a whole number within the bounds."""
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        number = float(value)
        if number.is_integer() and low <= number <= high:
            return int(number)
    raise InputError(f"{name} must be a whole number from {low:,} to {high:,}, not {value!r}.")


def unknown(kind: str, name: object, choices: Iterable[object]) -> InputError:
    """Word the error for a name that is not among the choices, suggesting the nearest."""
    names = [str(choice) for choice in choices]
    folded = {choice.casefold(): choice for choice in names}
    near = difflib.get_close_matches(str(name).casefold(), folded, n=1)
    hint = f" Did you mean {folded[near[0]]!r}?" if near else ""
    listed = ", ".join(map(repr, names[:20])) + (", ..." if len(names) > 20 else "")
    return InputError(f"There is no {kind} {name!r}.{hint} Choose from {listed}.")


@contextmanager
def naming(subject: str) -> Iterator[None]:
    """Put a subject, such as a file or a column, before any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{subject}: {error}") from None
