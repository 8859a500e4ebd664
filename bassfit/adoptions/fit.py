"""`fit_adoptions`: a graph and who adopted when, and out come p, q and r."""

from typing import Any

from bassfit.adoptions.record import Record, read_record
from bassfit.adoptions.result import AdoptionFit
from bassfit.checks import checked_seed
from bassfit.fitting.text.trust import warn_if_unconverged


def fit_adoptions(
    graph: Any,
    times: Any,
    seed: int = 0,
    *,
    start: Any = None,
    end: Any = None,
    every: str | None = None,
    node: str | None = None,
    time: str | None = None,
    dayfirst: bool | None = None,
) -> AdoptionFit:
    """Fit Fibich's discrete Bass-SIR model to each person's adoption period.

    Period k runs from time k - 1 to time k, and an adoption may lie anywhere within its period.
    If any number has a fraction, all are taken as exact times instead.

    Args:
        graph: a NetworkX graph, an edge-list file, or anything else that `simulate` takes.
        times: a dict or Series by node, an array in the nodes' order, a DataFrame or a file. Each
            value is a number or a date. A blank, None, NaN or inf means that the person had not
            adopted by the end, as does leaving them out. "before" marks an earlier adopter.
        seed: the same data and seed give the same fit.
        start: the first period observed; by default 1, or the first adoption's date. Those who
            adopted before it may sway others, but their own adoptions are not explained.
        end: the last period observed; by default that of the last adoption.
        every: group dates by "day", "week", "month", "quarter" or "year", the unit of the rates.
        node: a table's column of people, where it is not found unaided.
        time: its column of times.
        dayfirst: whether 01/02/2024 is in February, where the dates leave that open.

    Returns:
        The posterior, with a test for a peer effect.

    Example:
        >>> import bassfit
        >>> times = {0: 1, 1: 2, 2: 2, 7: 4}
        >>> list(bassfit.fit_adoptions("ring:10", times, end=5).summary().index[:3])
        ['p', 'q', 'r']
    """
    seed = checked_seed(seed)
    record = read_record(
        graph, times, start=start, end=end, every=every, node=node, time=time, dayfirst=dayfirst
    )
    result = fit_record(record, seed)
    warn_if_unconverged(result.convergence, "the adoptions")
    return result


def fit_record(record: Record, seed: int) -> AdoptionFit:
    from bassfit.adoptions.sampling.sampler import sample
    from bassfit.adoptions.sampling.shuffling import shuffle_test

    posterior = sample(record.observed, record.clock.bins, seed)
    return AdoptionFit(record, posterior, shuffle_test(record.observed, seed), seed)
