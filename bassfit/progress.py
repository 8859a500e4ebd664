"""A progress display for long work, shown on a terminal or told to a watcher."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count
from threading import get_ident

type Watcher = Callable[[str, int, int | None], None]  # the label, the steps done, and their total

_showing = False
_watchers: dict[int, Watcher] = {}  # by thread


@contextmanager
def watched(watcher: Watcher) -> Iterator[None]:
    """Tell `watcher` of this thread's progress, in place of the terminal. It may raise, to stop."""
    outer, _watchers[get_ident()] = _watchers.get(get_ident()), watcher
    try:
        yield
    finally:
        del _watchers[get_ident()]
        if outer:
            _watchers[get_ident()] = outer


@contextmanager
def progress(label: str, total: int | None = None) -> Iterator[Callable[[], None]]:
    """Show `label` on stderr, and yield a function to call after each of `total` steps.

    Work nested inside other work shows nothing of its own.
    """
    global _showing
    if watcher := _watchers.get(get_ident()):
        steps = count(1)
        watcher(label, 0, total)
        with watched(lambda *_: None):
            yield lambda: watcher(label, next(steps), total)
        return
    if _showing or _watchers or not (sys.stderr and sys.stderr.isatty()):
        yield lambda: None
        return

    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    text = TextColumn("{task.description}", markup=False)
    columns = (text, BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
    console = Console(stderr=True)
    _showing = True
    try:
        with Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
            task = bar.add_task(label, total=total)
            yield lambda: bar.advance(task)
    finally:
        _showing = False
