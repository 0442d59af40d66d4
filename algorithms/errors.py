"""The one exception family. A message names the cause, then the remedy."""

from collections.abc import Collection


class WindHazardError(Exception):
    """Anything that the user can put right."""


class InputError(WindHazardError):
    """An input or a parameter cannot be used."""


class OutputError(WindHazardError):
    """A result cannot be written."""


class Cancelled(WindHazardError):
    """The user stopped the run."""


def check_choice(what: str, choice: str, options: Collection[str]) -> None:
    if choice not in options:
        raise InputError(f"The {what} '{choice}' is not known. Use one of {', '.join(options)}.")
