"""The errors that bad input raises."""


class BassfitError(ValueError):
    """Input that bassfit cannot use. The message names the place, the cause and the remedy."""


class Refusal(BassfitError):
    """A BassfitError that does not name its file yet."""

    def about(self, source: str) -> BassfitError:
        return BassfitError(f"{source}: {self}")


def cause_of(error: Exception) -> str:
    """What the system said, to stand inside a sentence."""
    return (getattr(error, "strerror", None) or str(error)).lower()


def unreadable(path: object, error: OSError) -> BassfitError:
    return BassfitError(f"{path}: cannot read it ({cause_of(error)}). Check the path.")
