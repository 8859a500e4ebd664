"""Whatever stops a command, it says so in one line, and status 1 stays the portfolio's."""

import errno
import subprocess
import sys

import pytest

from bassfit import BassfitError
from bassfit.cli import commands
from bassfit.cli.main import main


def caused(error, cause):
    error.__cause__ = cause
    return error


@pytest.mark.parametrize(
    ("error", "status", "words"),
    [
        (MemoryError(), 2, "memory ran out"),
        (OSError(errno.ENOMEM, "no"), 2, "memory ran out"),
        (RuntimeError("RESOURCE_EXHAUSTED: 8 bytes"), 2, "memory ran out"),
        (ImportError("x.so: failed to map segment from shared object"), 2, "memory ran out"),
        (caused(BassfitError("it is damaged"), MemoryError()), 2, "memory ran out"),
        (BassfitError('no column "out of memory"'), 2, "no column"),
        (KeyError("x"), 3, "a fault in bassfit (KeyError"),
    ],
)
def test_an_error_is_one_line(error, status, words, monkeypatch, capsys):
    def run(argv):
        raise error

    monkeypatch.setattr(commands, "run", run)
    assert main([]) == status
    (line,) = capsys.readouterr().err.splitlines()
    assert words in line


@pytest.mark.parametrize(
    "interrupt",
    [
        "ctrl_c()",
        "try: ctrl_c()\n        except BaseException: raise ImportError('as NumPy does')",
        "type('Lost', (), {'__del__': lambda _: ctrl_c()})(); [time.sleep(1) for _ in 'x' * 60]",
    ],
)
def test_ctrl_c_while_the_command_is_still_loading(interrupt):
    script = f"""
import signal, sys, time
signal.signal(signal.SIGINT, signal.default_int_handler)
def ctrl_c(): signal.raise_signal(signal.SIGINT)
def on_import(event, arguments):
    if event == "import" and arguments[0] == "argparse":
        {interrupt}
sys.addaudithook(on_import)
from bassfit.cli.main import main
sys.exit(main())
"""
    run = subprocess.run([sys.executable, "-c", script, "--help"], capture_output=True, text=True)
    assert (run.returncode, run.stderr) == (130, "bassfit: interrupted\n")
