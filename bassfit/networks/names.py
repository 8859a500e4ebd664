"""From whatever the user calls a network to the network itself."""

import os
from collections.abc import Hashable, Iterable
from typing import Any

from bassfit.errors import BassfitError
from bassfit.networks import builders
from bassfit.networks.graphs import Complete, Graph, Lattice, Network

NAMES = "ring:1000, lattice:100x100, complete:10000, small-world:10000, scale-free:10000"

# Each kind's builder, and the options that may follow its size.
_KINDS: dict[str, tuple[Any, tuple[str, ...]]] = {
    "ring": (builders.lattice, ()),
    "lattice": (builders.lattice, ()),
    "complete": (builders.complete_graph, ()),
    "small-world": (builders.small_world, ("long_links", "seed")),
    "scale-free": (builders.barabasi_albert, ("m", "seed")),
    "barabasi-albert": (builders.barabasi_albert, ("m", "seed")),
}


def as_network(
    network: Any,
    *,
    directed: bool = False,
    columns: tuple[str, str] | None = None,
    weight: str | bool = True,
) -> Network:
    """Build or read a network.

    `simulate` and `adoption` call this themselves. Call it first to set an option, or to convert
    a large graph only once.

    Args:
        network: a name such as "lattice:100x100", an edge-list file or a NetworkX graph.
        directed: in a file, influence runs only from the first node of a row to the second.
        columns: the names of a file's two columns of nodes, the influencer's first.
        weight: the column or edge attribute that holds weights. True finds it; False ignores it.

    Returns:
        The network, which every function that takes one accepts.
    """
    is_path = isinstance(network, str | os.PathLike)
    if is_path and (os.path.lexists(network) or _kind(network) not in _KINDS):
        from bassfit.networks.edge_list import read_edge_list

        if not os.path.lexists(network):
            raise BassfitError(f"{network}: no such file. Give an edge list, or one of {NAMES}.")
        return read_edge_list(network, directed=directed, columns=columns, weight=weight)
    if directed or columns:
        raise BassfitError("The options directed and columns apply only to an edge-list file.")
    if hasattr(network, "is_directed") and hasattr(network, "adj"):
        if isinstance(weight, str) and not any(weight in e[2] for e in network.edges(data=True)):
            raise BassfitError(f"No edge has the attribute {weight!r}. Check its spelling.")
        return builders.from_networkx(network, "weight" if weight is True else weight or None)
    if weight is not True:
        raise BassfitError("The option weight applies only to an edge list or a NetworkX graph.")
    if is_path:
        return _named(str(network))
    if isinstance(network, Lattice | Complete | Graph):
        return network
    raise BassfitError(
        f"A {type(network).__name__} is not a network. Give a NetworkX graph, an edge-list file, "
        f"or a name such as {NAMES}."
    )


def labels_from_text(network: Network, words: Iterable[str]) -> list[Hashable]:
    """Find nodes as typed in a shell, singly or with commas between.

    Built networks have numbers.
    """
    labels: list[Hashable] = []
    for word in words:
        for part in [word] if network.number_of(word) is not None else word.split(","):
            text = part.strip()
            numbered = isinstance(network.nodes, range) and text.isdecimal()
            labels.append(int(text) if numbered else text)
    return labels


def _kind(name: object) -> str:
    return str(name).partition(":")[0].strip().lower().replace("_", "-")


def _named(name: str) -> Network:
    """The network called KIND:SIZE, or KIND:SIZE:OPTION=VALUE with any number of options."""
    kind = _kind(name)
    build, allowed = _KINDS[kind]
    try:
        size, *settings = name.lower().split(":")[1:]
        sides = [_number(side) for side in size.split("x")]
        options = {
            option.strip().replace("-", "_"): _number(value)
            for option, value in (setting.split("=") for setting in settings)
        }
        if (len(sides) > 1 and kind != "lattice") or not set(options) <= set(allowed):
            raise ValueError
    except ValueError:
        example = f"{kind}:{'100x100' if kind == 'lattice' else 10000}"
        further = "".join(f"[:{option.replace('_', '-')}=NUMBER]" for option in allowed)
        raise BassfitError(f'Cannot read the network "{name}". Write {example}{further}.') from None
    return build(sides if kind == "lattice" else sides[0], **options)


def _number(text: str) -> float:
    return int(text) if text.strip().lstrip("-").isdigit() else float(text)
