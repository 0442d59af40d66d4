"""The one exception family. A message names the cause, then the remedy."""


class WindHazardError(Exception):
    """Anything that the user can put right."""


class InputError(WindHazardError):
    """An input or a parameter cannot be used."""


class OutputError(WindHazardError):
    """A result cannot be written."""


class Cancelled(WindHazardError):
    """The user stopped the run."""
