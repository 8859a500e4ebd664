"""The `bassfit` command: run it, and turn whatever stops it into a message and an exit status.

Only the lightest modules are imported up here, since Ctrl-C cannot be caught until `main` runs.
"""

import errno
import gc
import io
import os
import signal
import sys
from collections.abc import Iterator, Sequence

_BAD_INPUT, _FAULT, _INTERRUPTED, _READER_LEFT = 2, 3, 130, 141
_COLLECT_EVERY = 100_000  # new objects; imports make a million, none of them garbage
# How JAX, the loader of libraries and Python's threads say that memory ran out.
_NO_MEMORY = (
    "resource_exhausted",
    "out of memory",
    "bad_alloc",
    "cannot allocate memory",
    "failed to map segment",
    "can't start new thread",
)


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status.

    Without `argv` the process is taken to be bassfit's own, signals and all.
    """
    interrupts: list[int] = []
    try:
        if argv is None:
            _note_interrupts(interrupts)
            gc.set_threshold(_COLLECT_EVERY)
            from bassfit import cache_folder

            cache_folder.process_is_ours = True
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="replace")  # a terminal may lack the letters of a name
        from bassfit.cli.commands import run

        status = run(argv)
        sys.stdout.flush()
        return status
    except (Exception, KeyboardInterrupt) as error:
        # A library that is interrupted as it loads raises an error of its own.
        return _stopped_by(KeyboardInterrupt() if interrupts else error)
    finally:
        if argv is None:
            gc.freeze()  # or Python would search every library's objects as it shuts down
        if argv is None and signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
            signal.signal(signal.SIGINT, signal.SIG_DFL)  # no traceback while Python shuts down


def _note_interrupts(interrupts: list[int]) -> None:
    def interrupt(number: int, frame: object) -> None:
        interrupts.append(number)
        raise KeyboardInterrupt

    def pass_on(lost: "sys.UnraisableHookArgs") -> None:
        """Raise a lost interrupt again.

        An interrupt is lost if it lands in a callback, as JAX's for the garbage collector.
        """
        if lost.exc_type is not KeyboardInterrupt:
            return sys.__unraisablehook__(lost)
        from threading import Timer

        return Timer(0.05, signal.raise_signal, [signal.SIGINT]).start()

    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, interrupt)
        sys.unraisablehook = pass_on


def _stopped_by(error: BaseException) -> int:
    from bassfit.errors import BassfitError

    if isinstance(error, KeyboardInterrupt):
        return _say("interrupted", _INTERRUPTED)
    if any(map(_is_lack_of_memory, _causes(error))):
        return _say(
            "error: memory ran out. Close other programs, or ask for less: a smaller file or "
            "network, a shorter --horizon, or fewer --workers or --runs.",
            _BAD_INPUT,
        )
    if isinstance(error, BassfitError):
        return _say(f"error: {error}", _BAD_INPUT)
    if isinstance(error, OSError) and error.errno in (errno.EPIPE, errno.ENOSPC):
        # Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if error.errno == errno.EPIPE:  # the reader, such as `head`, has left
            return _READER_LEFT
        return _say("error: the disk is full. Make room, and run again.", _BAD_INPUT)
    if sys.flags.dev_mode:
        sys.excepthook(type(error), error, error.__traceback__)
    return _say(
        f"error: a fault in bassfit ({type(error).__name__}: {error}). Please report it, with "
        "what it prints when PYTHONDEVMODE=1 is set.",
        _FAULT,
    )


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    while error is not None:
        yield error
        error = error.__cause__


def _is_lack_of_memory(error: BaseException) -> bool:
    if isinstance(error, OSError) and error.errno:
        return error.errno == errno.ENOMEM
    # A ValueError may quote the user's own words.
    said = "" if isinstance(error, ValueError) else str(error).lower()
    return isinstance(error, MemoryError) or any(words in said for words in _NO_MEMORY)


def _say(message: str, status: int) -> int:
    print(f"bassfit: {message}", file=sys.stderr)
    return status
