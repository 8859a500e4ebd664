"""One number as a user types it in a flag or a field: 50k, 1.5m, 2 million, 1,200 or 19,99."""

import math
import re
from contextlib import suppress

from bassfit.tables.numbers import readings


def typed_number(text: str) -> float | None:
    """Read the number, or return None. A comma before three digits groups thousands."""
    with suppress(ValueError):
        return float(text)
    spelt = re.sub(r"(?<=\d)\s+b$", "bn", text.strip())  # in a table, "2 b" has a footnote
    return next((value for value in readings(spelt) if not math.isnan(value)), None)


def typed_service_level(number: float) -> float:
    """Take a service level of 95 as a percentage without its sign."""
    return number / 100 if 50 <= number < 100 else number
