"""`bassfit seeds`, and the files of seeds that `bassfit adoptions` writes too."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bassfit.cli.outputs import add_output, check_output, csv_text, deliver
from bassfit.cli.simulate import NETWORK_HELP, add_edge_list_flags, network_from
from bassfit.files import spreadsheet_text

if TYPE_CHECKING:
    import pandas as pd

    from bassfit.adoptions.future.seeds import Seeds

SEED_FILES = ("seeds.csv", "seed_gains.csv")
_PAGE = "seeds.html"


def register(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "seeds",
        help="choose whom to give the product to, at given rates",
        description="Choose the people whose free product brings the most adoptions, and write "
        f"{', '.join(SEED_FILES)} and {_PAGE}. To fit the rates first, use adoptions --seeds.",
    )
    add = parser.add_argument
    add("network", metavar="NETWORK", help=NETWORK_HELP)
    add("--count", type=int, required=True, metavar="N", help="how many people to choose")
    add("--horizon", type=float, required=True, metavar="N", help="the periods that count")
    for rate, meaning in (("p", "outside influence"), ("q", "word of mouth"), ("r", "recovery")):
        add(f"-{rate}", f"--{rate}", type=float, required=True, help=f"the rate of {meaning}")
    add("--first-adopters", nargs="+", default=(), metavar="NODE", help="contagious already")
    add_runs(add)
    add("--seed", type=int, default=0, metavar="N", help="of the random numbers (default: 0)")
    add_output(parser)
    add_edge_list_flags(parser)
    parser.set_defaults(run=run)


def add_runs(add: Any) -> None:
    add(
        "--runs", type=int, metavar="N", help="futures to simulate (default: 400 to 4,000, by size)"
    )


def run(args: argparse.Namespace) -> None:
    check_output(args, (*SEED_FILES, _PAGE))
    network = network_from(args.network, args)

    from bassfit.adoptions.future.seeds import seeds
    from bassfit.networks.names import labels_from_text
    from bassfit.report.page import sections_html
    from bassfit.section import section_of

    chosen = seeds(
        network,
        **{x: getattr(args, x) for x in ("count", "horizon", "p", "q", "r", "runs", "seed")},
        first_adopters=labels_from_text(network, args.first_adopters),
    )
    subtitle = f"On {Path(args.network).name}, with p = {args.p:g}, q = {args.q:g}, r = {args.r:g}"
    page = sections_html("Seeds on a network", subtitle, [section_of(chosen)])
    deliver(args, seed_files(chosen) | {_PAGE: page}, repr(chosen), seed_facts(chosen))


def seed_files(chosen: "Seeds") -> dict[str, str]:
    tables = people_csv(chosen.to_frame()), csv_text(chosen.summary().reset_index())
    return dict(zip(SEED_FILES, tables, strict=True))


def seed_facts(chosen: "Seeds") -> dict[str, Any]:
    return {"seeds": list(map(str, chosen.nodes)), "seed_gains": chosen.summary().to_dict("index")}


def people_csv(table: "pd.DataFrame") -> str:
    return csv_text(table.rename(index=lambda label: spreadsheet_text(str(label))).reset_index())
