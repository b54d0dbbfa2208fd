"""Stream a sweep to CSV, so that memory stays flat and Ctrl-C keeps the finished rows."""

import contextlib
import io
import multiprocessing
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ProcessPoolExecutor

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from aosynth import DesignError
from aosynth.exports.tables import CsvWriter
from aosynth.inputs.files import cause_of
from aosynth.paths import on_disk
from aosynth.runtime.threads import cores
from aosynth.studies.sweep.plan import Plan
from aosynth.studies.sweep.running import rows_in_parallel

# Threads share the interpreter's lock; processes do not, but take a second or two to start.
_EVALUATIONS_WORTH_PROCESSES = 4000
_EVALUATIONS_TO_OPTIMIZE = 50


def executor_for(points: int, optimized: bool, stack: contextlib.ExitStack) -> Executor | None:
    evaluations = points * (_EVALUATIONS_TO_OPTIMIZE if optimized else 1)
    if cores() == 1 or evaluations < _EVALUATIONS_WORTH_PROCESSES:
        return None
    pool = ProcessPoolExecutor(
        min(cores(), 61),  # Windows allows no more.
        multiprocessing.get_context("spawn"),
        signal.signal,
        (signal.SIGINT, signal.SIG_IGN),  # Ctrl-C is for the parent to handle.
    )
    stack.callback(pool.shutdown, cancel_futures=True)
    return pool


@contextlib.contextmanager
def _interruption_deferred() -> Iterator[threading.Event]:
    """Ctrl-C only sets the event. Raised inside a pool's own code, it can leave a lock held."""
    asked = threading.Event()
    if (
        threading.current_thread() is not threading.main_thread()
        or signal.getsignal(signal.SIGINT) is not signal.default_int_handler
    ):
        yield asked
        return

    def note(*_: object) -> None:
        signal.signal(signal.SIGINT, signal.default_int_handler)  # A second one does not wait.
        asked.set()

    signal.signal(signal.SIGINT, note)
    try:
        yield asked
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


@contextlib.contextmanager
def progress_bar(total: int, hidden: bool = False) -> Iterator[Callable[[], None]]:
    """On standard error. It appears with the first step, so that a refusal stands alone."""
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    bar = Progress(*columns, console=Console(stderr=True), redirect_stdout=False, disable=hidden)
    task = bar.add_task("", total=total)

    def advance() -> None:
        bar.start()
        bar.advance(task)

    try:
        yield advance
    finally:
        if bar.live.is_started:
            bar.stop()


def write_sweep(plan: Plan, path: str | None) -> None:
    for warning in plan.warnings():
        print(f"Warning: {warning}", file=sys.stderr)
    try:
        with contextlib.ExitStack() as stack:
            interrupted, stream = stack.enter_context(_interruption_deferred()), sys.stdout
            if path:
                stream = stack.enter_context(on_disk(path).open("w", 1, "utf-8", newline=""))
            elif isinstance(stream, io.TextIOWrapper):  # As in a file, whatever the code page.
                stream.reconfigure(encoding="utf-8")
            writer = CsvWriter(stream, plan.early, plan.resolved, plan.late)
            # On a terminal, the rows themselves show the progress.
            advance = stack.enter_context(progress_bar(plan.size, not path and sys.stdout.isatty()))
            rows = rows_in_parallel(plan, executor_for(plan.size, bool(plan.rules), stack))
            for index, row in enumerate(stack.enter_context(contextlib.closing(rows))):
                cells = plan.values_at(index) | dict(zip(plan.columns, row.figures, strict=True))
                cells["note"] = row.note
                writer.write(map(cells.get, plan.early), map(cells.get, plan.late))
                advance()
                if interrupted.is_set():
                    raise KeyboardInterrupt
    except OSError as failure:
        if not path:
            raise
        raise DesignError(f"Cannot write {path}: {cause_of(failure)}.") from None
