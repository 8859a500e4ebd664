"""A graph and its adoption times, read, matched and checked."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np

from bassfit.adoptions.clock import Clock, place_in_time
from bassfit.adoptions.people import Directory, check_size, links_of, loosely
from bassfit.adoptions.sampling.contacts import Observed
from bassfit.adoptions.table import Entries, entries_of, strangers_only
from bassfit.errors import BassfitError, Refusal
from bassfit.networks.graphs import Graph, Network
from bassfit.networks.names import as_network
from bassfit.sales.options import Options
from bassfit.tables.sources import is_file, source_name
from bassfit.wording import counted, quoted


class Record(NamedTuple):
    network: Network
    observed: Observed
    clock: Clock
    notes: tuple[str, ...]  # what was assumed in reading, a sentence each
    strangers: tuple[Hashable, ...]  # those with a time but not in the graph, after its nodes


def read_record(
    graph: Any,
    times: Any,
    *,
    start: Any = None,
    end: Any = None,
    every: str | None = None,
    node: str | None = None,
    time: str | None = None,
    dayfirst: bool | None = None,
) -> Record:
    options = Options(every=every, dayfirst=dayfirst)
    network = as_network(graph)
    check_size(network)
    links = links_of(network)
    if not len(links[0]):
        raise BassfitError(f"The {network!r} has no links, so it cannot show influence. Add some.")
    people, notes = Directory(network), list(getattr(network, "notes", ()))
    try:
        entries = entries_of(times, people, node, time, notes)
        opens, closes, clock = place_in_time(
            entries.values, entries.place, entries.header, (start, end), options, notes
        )
        numbers = _numbers(entries, np.isfinite(closes), people, notes)
    except Refusal as refusal:
        raise refusal.about(source_name(times) if is_file(times) else "the times") from None

    stretches = np.full((2, max(network.size, numbers.max() + 1)), np.inf)
    for by_person, by_entry in zip(stretches, (opens, closes), strict=True):
        np.minimum.at(by_person, numbers[numbers >= 0], by_entry[numbers >= 0])
    observed = Observed(*links, stretches[0], stretches[1], clock.span)
    if not observed.adopting.any():
        raise BassfitError("Everyone who adopted had done so before the start. Start earlier.")
    found, rows = np.unique(numbers, return_index=True)
    labels = network.nodes if entries.labels is None else entries.labels
    strangers = tuple(labels[row] for row in rows[found >= network.size])
    return Record(network, observed, clock, tuple(notes), strangers)


def _numbers(
    entries: Entries, adopted: np.ndarray, people: Directory, notes: list[str]
) -> np.ndarray:
    """Each entry's person; -1 for an empty row. People outside the graph come after its nodes."""
    network = people.network
    if entries.labels is None:
        return np.arange(network.size)
    numbers, strangers = np.full(len(adopted), -1), dict[str, int]()
    for entry, label in enumerate(entries.labels):
        if (number := people.find(label)) is not None:
            numbers[entry] = number
        elif key := loosely(label):
            numbers[entry] = strangers.setdefault(key, network.size + len(strangers))
        elif adopted[entry]:
            raise Refusal(f"{entries.place(entry)}: this time has no node. Say who adopted.")
    known = len(np.unique(numbers[(numbers >= 0) & (numbers < network.size)]))
    if not known:
        raise strangers_only(people)
    if strangers:
        example = quoted(entries.labels[int(np.argmax(numbers >= network.size))])
        if not isinstance(network, Graph):
            raise Refusal(
                f"{example} is not in the {network!r}. "
                f"Its nodes are numbered 0 to {network.size - 1}."
            )
        notes.append(
            f"Added {counted(len(strangers), 'node')} with no links, such as {example}: "
            "listed with the times, but not in the graph."
        )
    if absent := network.size - known:
        notes.append(f"Took {counted(absent, 'node')} not listed with the times as not adopting.")
    if repeats := int((numbers >= 0).sum()) - known - len(strangers):
        notes.append(f"Found {counted(repeats, 'repeat')} of a node, and kept each one's earliest.")
    return numbers
