"""The error that bad input raises."""


class BassfitError(ValueError):
    """Input that bassfit cannot use. The message names the place, the cause and the remedy."""
