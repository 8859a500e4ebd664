"""Saved fits of adoptions: the draws, the graph and the times, to forecast from again."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from bassfit.adoptions.clock import Clock
from bassfit.adoptions.people import links_of
from bassfit.adoptions.record import Record
from bassfit.adoptions.sampling.contacts import Observed
from bassfit.adoptions.sampling.posterior import Posterior, Shuffled
from bassfit.errors import BassfitError
from bassfit.inference.sampling.convergence import Convergence
from bassfit.networks.graphs import Complete, Graph, Lattice, Network
from bassfit.saved_files import packed
from bassfit.wording import quoted

FORMAT = 1
ATTRIBUTE = "bassfit_adoptions"

_STATE = "state"
_EDGES = ("sources", "targets", "shares")


def adoption_bytes(
    idata: xr.DataTree, record: Record, posterior: Posterior, shuffled: Shuffled, seed: int
) -> bytes:
    """Return the content of the file. It holds every node's label and time."""
    network, observed, clock = record.network, record.observed, record.clock
    state: dict[str, Any] = {
        "opens": ("person", observed.opens),
        "closes": ("person", observed.closes),
        "persuaded": ("period", posterior.persuaded),
        "expected": ("period", posterior.expected),
        "rates": (("kept", "rate"), posterior.rates),
        "contagious": (("kept", "byte"), np.packbits(posterior.contagious, axis=1)),
    }
    if isinstance(network, Graph):
        state |= {name: ("edge", getattr(network, name)) for name in _EDGES}
    tree = idata.copy()
    tree[_STATE] = xr.Dataset(state)
    is_dated = isinstance(clock.first, pd.Period)
    settings = {
        "seed": seed,
        "network": _network_dict(network),
        "strangers": list(map(_plain, record.strangers)),
        "notes": record.notes,
        "clock": [float(clock.span), clock.unit, bool(clock.exact)],
        "first": int(clock.first.ordinal) if is_dated else float(clock.first),
        "freq": clock.first.freqstr if is_dated else None,
        "adopters": posterior.contagious.shape[1],
        "convergence": posterior.convergence.to_dict(),
        "shuffled": [float(shuffled.p_value), int(shuffled.groups)],
    }
    return packed(tree, ATTRIBUTE, FORMAT, settings)


def restored(
    tree: xr.DataTree, settings: dict[str, Any]
) -> tuple[Record, Posterior, Shuffled, int]:
    """Rebuild what `adoption_bytes` was given, but for the tree."""
    state = {str(name): x.to_numpy() for name, x in tree[_STATE].data_vars.items()}
    (span, unit, exact), first, freq = (settings[key] for key in ("clock", "first", "freq"))
    clock = Clock(span, unit, pd.Period(ordinal=first, freq=freq) if freq else first, exact)
    network = _network_from(settings["network"], state)
    observed = Observed(*links_of(network), state["opens"], state["closes"], span)
    strangers = tuple(map(_label, settings["strangers"]))
    posterior = Posterior(
        {str(name): x.to_numpy() for name, x in tree["posterior"].data_vars.items()},
        state["persuaded"],
        state["expected"],
        Convergence.from_dict(settings["convergence"]),
        state["rates"],
        np.unpackbits(state["contagious"], axis=1, count=settings["adopters"]).view(bool),
    )
    record = Record(network, observed, clock, tuple(settings["notes"]), strangers)
    return record, posterior, Shuffled(*settings["shuffled"]), settings["seed"]


def _network_dict(network: Network) -> dict[str, Any]:
    if isinstance(network, Lattice):
        return {"shape": list(map(int, network.shape))}
    if isinstance(network, Complete):
        return {"size": int(network.size)}
    labels = list(map(_plain, network.labels))
    return {"name": network.name, "labels": labels, "most_edges": int(network.most_edges)}


def _network_from(stored: dict[str, Any], state: dict[str, np.ndarray]) -> Network:
    if "shape" in stored:
        return Lattice(tuple(stored["shape"]))
    if "size" in stored:
        return Complete(stored["size"])
    sources, targets, shares = (state[name] for name in _EDGES)
    labels = list(map(_label, stored["labels"]))
    return Graph(stored["name"], labels, sources, targets, shares, (), stored["most_edges"])


def _plain(label: Hashable) -> Any:
    """Convert a node's label to JSON, in which a list stands for a tuple."""
    if isinstance(label, tuple):
        return list(map(_plain, label))
    label = label.item() if isinstance(label, np.generic) else label
    if not isinstance(label, str | int | float):
        raise BassfitError(
            f"the node {quoted(label)} is a {type(label).__name__}, which a saved fit cannot hold. "
            "Label the nodes with text or numbers."
        )
    return label


def _label(stored: Any) -> Hashable:
    return tuple(map(_label, stored)) if isinstance(stored, list) else stored
