"""`bassfit seeds`."""

import argparse
from typing import Any

from bassfit.cli.numbers import integer, number
from bassfit.cli.outputs import add_output, check_output, deliver
from bassfit.cli.simulate import NETWORK_HELP, add_edge_list_flags, network_from
from bassfit.output_files import FILES
from bassfit.wording import listed


def register(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "seeds",
        help="choose whom to give the product to, at given rates",
        description="Choose the people whose free product brings the most adoptions, and write "
        f"{listed(FILES['seeds'])}. To fit the rates first, use adoptions --seeds.",
    )
    add = parser.add_argument
    add("network", metavar="NETWORK", help=NETWORK_HELP)
    add("--count", type=integer, required=True, metavar="N", help="how many people to choose")
    add("--horizon", type=number, required=True, metavar="N", help="the periods that count")
    for rate, meaning in (("p", "outside influence"), ("q", "word of mouth"), ("r", "recovery")):
        add(f"-{rate}", f"--{rate}", type=number, required=True, help=f"the rate of {meaning}")
    add("--first-adopters", nargs="+", default=(), metavar="NODE", help="contagious already")
    add_runs(add)
    add("--seed", type=int, default=0, metavar="N", help="of the random numbers (default: 0)")
    add_output(parser)
    add_edge_list_flags(parser)
    parser.set_defaults(run=run)


def add_runs(add: Any) -> None:
    add(
        "--runs",
        type=integer,
        metavar="N",
        help="futures to simulate (default: 400 to 4,000, by size)",
    )


def run(args: argparse.Namespace) -> None:
    check_output(args, "seeds")
    network = network_from(args.network, args)

    from bassfit.adoptions.future.seeds import seeds
    from bassfit.briefings.adoptions import seed_briefing
    from bassfit.networks.names import labels_from_text
    from bassfit.tables.sources import source_name

    chosen = seeds(
        network,
        **{x: getattr(args, x) for x in ("count", "horizon", "p", "q", "r", "runs", "seed")},
        first_adopters=labels_from_text(network, args.first_adopters),
    )
    subtitle = (
        f"On {source_name(args.network)}, with p = {args.p:g}, q = {args.q:g}, r = {args.r:g}"
    )
    deliver(args, seed_briefing(chosen, subtitle))
