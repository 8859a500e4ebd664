"""`bassfit app`."""

import argparse
import os
import signal
import time
from contextlib import suppress


def register(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "app",
        help="explore a sales file in your browser",
        description="Open a page on which to drop a sales file and explore its forecast. It is "
        "served to this machine alone, until you press Ctrl-C.",
    )
    parser.add_argument("--port", type=int, default=0, metavar="N", help="default: any free one")
    parser.add_argument("--no-browser", action="store_true", help="only print the address")
    parser.add_argument(
        "--projects",
        metavar="DIR",
        help="where to keep projects (default: $BASSFIT_PROJECTS, or bassfit in your documents)",
    )
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    import webbrowser

    from bassfit.app.jobs import all_ended
    from bassfit.app.server import running

    with (
        suppress(KeyboardInterrupt),
        running(args.port, warm=True, projects=args.projects) as address,
    ):
        # However it is stopped, the copies of the user's files must go.
        for name in {"SIGTERM", "SIGHUP"} & set(dir(signal)):
            if signal.getsignal(number := getattr(signal, name)) == signal.SIG_DFL:
                signal.signal(number, signal.default_int_handler)
        print(f"bassfit is at {address}\nPress Ctrl-C to stop it.", flush=True)
        if not args.no_browser:
            with suppress(webbrowser.Error):
                webbrowser.open(address)
        while True:
            time.sleep(60)
    if not all_ended(within=0):
        # A compilation cannot be interrupted, and crashes if Python shuts down under it.
        os._exit(0)
