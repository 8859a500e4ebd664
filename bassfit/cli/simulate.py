"""`bassfit simulate`, and the network flags that other commands share."""

import argparse
import sys
from typing import TYPE_CHECKING

from bassfit.cli.numbers import integer, number
from bassfit.cli.outputs import claim_targets
from bassfit.cli.portfolio import add_scheduler
from bassfit.files import as_path, write_files

if TYPE_CHECKING:
    from bassfit.networks.graphs import Network

NETWORK_HELP = (
    "ring:1000, lattice:100x100, complete:N, small-world:N, scale-free:N, or an edge-list file"
)


def register(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "simulate",
        help="simulate consumers on a network",
        description="Simulate consumers on a network, and write the sales per period as CSV.",
    )
    add = parser.add_argument
    add("--network", default="complete:10000", help=f"{NETWORK_HELP} (default: %(default)s)")
    for rate, meaning in (
        ("p", "adoption by outside influence"),
        ("q", "adoption by word of mouth"),
        ("r", "recovery, after which an adopter sways nobody"),
    ):
        add(f"-{rate}", f"--{rate}", type=number, required=True, help=f"the rate of {meaning}")
    add("--horizon", type=number, required=True, metavar="N", help="the periods to simulate")
    add(
        "--runs",
        type=integer,
        default=1,
        metavar="N",
        help="write the mean of N runs (default: 1)",
    )
    add("--seed", type=int, default=0, metavar="N", help="the seed of the runs (default: 0)")
    add("--first-adopters", nargs="+", default=(), metavar="NODE", help="contagious at launch")
    add(
        "--plan",
        "--what-if",
        action="append",
        metavar="PLAN",
        help="such as p=2,start=4,periods=3 or give-away=500 or give-away=[ann,bob]; repeat it "
        "for more actions",
    )
    add("--out", type=as_path, metavar="FILE", help="the CSV to write (default: standard output)")
    add_scheduler(parser)
    add_edge_list_flags(parser)
    parser.set_defaults(run=run)


def add_edge_list_flags(parser: argparse.ArgumentParser) -> None:
    flags = parser.add_argument_group("reading an edge list")
    flags.add_argument(
        "--directed", action="store_true", help="influence runs only from source to target"
    )
    flags.add_argument(
        "--columns", nargs=2, metavar=("SOURCE", "TARGET"), help="the two columns of nodes"
    )
    weights = flags.add_mutually_exclusive_group()
    weights.add_argument("--weight", default=True, metavar="COL", help="the column of weights")
    weights.add_argument(
        "--unweighted", dest="weight", action="store_false", help="ignore the weights"
    )


def network_from(name: str, args: argparse.Namespace) -> "Network":
    """The network called `name`, read as the edge-list flags say."""
    from bassfit.networks.names import as_network

    return as_network(name, directed=args.directed, columns=args.columns, weight=args.weight)


def run(args: argparse.Namespace) -> None:
    # A device, such as /dev/stdout, has no folder to claim.
    if args.out and not (args.out.is_char_device() or args.out.is_fifo()):
        claim_targets(args, [args.out])
    network = network_from(args.network, args)

    from bassfit.networks.names import labels_from_text
    from bassfit.simulation.simulate import simulate

    simulation = simulate(
        network,
        **{name: getattr(args, name) for name in ("p", "q", "r", "horizon", "runs", "seed")},
        first_adopters=labels_from_text(network, args.first_adopters),
        curves_only=args.horizon < float("inf"),
        client=args.scheduler,
        plan=args.plan,
    )
    table = simulation.sales().to_csv(lineterminator="\n", float_format="%.10g")
    if args.out:
        write_files({args.out: table})
    else:
        sys.stdout.write(table)
    print(simulation, file=sys.stderr)
