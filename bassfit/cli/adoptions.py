"""`bassfit adoptions`."""

import argparse
from pathlib import Path

from bassfit.cli.outputs import add_output, check_output, csv_text, deliver, remark
from bassfit.cli.simulate import NETWORK_HELP, add_edge_list_flags, network_from

_FILES = ("rates.csv", "adoptions.html")
_READING = ("start", "end", "every", "node", "time", "dayfirst")


def register(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "adoptions",
        help="fit who adopted when, on a known network",
        description="Fit p, q and r to each person's adoption period, test for a peer effect, "
        f"and write {' and '.join(_FILES)}.",
    )
    parser.add_argument("edges", metavar="EDGES", help=NETWORK_HELP)
    parser.add_argument(
        "times",
        metavar="TIMES",
        help='a table of nodes and their periods or dates: blank for none, or "before"',
    )
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="default: 0")
    add_output(parser)
    times = parser.add_argument_group("reading the times")
    add = times.add_argument
    add("--start", metavar="PERIOD", help="the first period observed (default: 1, or first date)")
    add("--end", metavar="PERIOD", help="the last period observed (default: the last adoption's)")
    add("--every", metavar="UNIT", help="group dates by day, week, month, quarter or year")
    add("--node", metavar="COL", help="the column of nodes")
    add("--time", metavar="COL", help="the column of times")
    order = times.add_mutually_exclusive_group().add_argument
    order("--dayfirst", action="store_const", const=True, help="01/02 is 1 February")
    order(
        "--monthfirst", dest="dayfirst", action="store_const", const=False, help="it is 2 January"
    )
    add_edge_list_flags(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    check_output(args, _FILES)
    network = network_from(args.edges, args)

    from bassfit.adoptions.record import read_record
    from bassfit.checks import checked_seed

    seed = checked_seed(args.seed)
    record = read_record(network, args.times, **{name: getattr(args, name) for name in _READING})

    from bassfit.adoptions.fit import fit_record
    from bassfit.adoptions.sentences import trust_sentence
    from bassfit.report.page import sections_html
    from bassfit.section import section_of

    fit = fit_record(record, seed)
    table = fit.summary()
    subtitle = f"From {Path(args.edges).name} and {Path(args.times).name}"
    page = sections_html("Adoption on a network", subtitle, [section_of(fit)])
    contents = (csv_text(table.reset_index(names="quantity")), page)
    facts = {
        "unit": fit.unit,
        "peer_effect": fit.peer_effect,
        "p_value": fit.p_value,
        "summary": table.to_dict("index"),
        "converged": fit.convergence.converged,
        "notes": record.notes,
    }
    deliver(args, dict(zip(_FILES, contents, strict=True)), repr(fit), facts)
    if not fit.convergence.converged:
        remark([trust_sentence(fit.convergence)])
