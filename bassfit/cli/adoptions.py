"""`bassfit adoptions`."""

import argparse

from bassfit.checks import checked_seed, whole_number
from bassfit.cli.numbers import integer, number
from bassfit.cli.outputs import add_output, check_output, deliver
from bassfit.cli.seeds import add_runs
from bassfit.cli.simulate import NETWORK_HELP, add_edge_list_flags, network_from
from bassfit.errors import BassfitError

_HORIZON = 12
_READING = ("start", "end", "every", "node", "time", "dayfirst")


def register(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "adoptions",
        help="fit who adopted when, on a known network",
        description="Fit p, q and r to each person's adoption period, test for a peer effect, "
        "and write rates.csv and a report. Say who is next, and whom to seed, if asked.",
    )
    parser.add_argument("edges", metavar="EDGES", help=NETWORK_HELP)
    parser.add_argument(
        "times",
        metavar="TIMES",
        help='a table of nodes and their periods or dates: blank for none, or "before"',
    )
    parser.add_argument(
        "--seed", type=int, default=0, metavar="N", help="of the random numbers (default: 0)"
    )
    add_output(parser)
    add = parser.add_argument_group("looking ahead").add_argument
    add("--horizon", type=number, metavar="N", help="forecast N periods, and each person's chance")
    add(
        "--seeds",
        type=integer,
        metavar="N",
        help=f"choose N people to give the product to (default horizon: {_HORIZON})",
    )
    add_runs(add)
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
    seeding = args.seeds is not None
    horizon = _HORIZON if args.horizon is None and seeding else args.horizon
    if args.runs is not None:
        whole_number("runs", args.runs, least=2)
        if horizon is None:
            raise BassfitError("--runs sets the runs of a forecast. Add --horizon or --seeds.")
    check_output(args, "adoptions")
    network = network_from(args.edges, args)

    from bassfit.adoptions.record import read_record

    seed = checked_seed(args.seed)
    record = read_record(network, args.times, **{name: getattr(args, name) for name in _READING})
    if horizon is not None:
        record.clock.checked_horizon(horizon)
    if seeding:
        from bassfit.adoptions.future.seeds import checked_count

        checked_count(args.seeds, record.observed.remaining.sum())

    from bassfit.adoptions.fit import fit_record
    from bassfit.briefings.adoptions import adoption_briefing
    from bassfit.results.result import Result
    from bassfit.tables.sources import source_name

    fit, others = fit_record(record, seed), list[Result]()
    if horizon is not None:
        others.append(fit.forecast(horizon, runs=args.runs))
    if seeding:
        others.append(fit.seeds(args.seeds, horizon, runs=args.runs))
    source = f"From {source_name(args.edges)} and {source_name(args.times)}"
    deliver(args, adoption_briefing(fit, others, source))
