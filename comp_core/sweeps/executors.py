"""Where the solves run. Both executors yield rows in the order of their cases, however they finish."""

import logging
import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, suppress
from itertools import count
from multiprocessing.connection import Connection
from typing import Any

from comp_core.sweeps.plan import Case, Row, Sweep, solve_case

LOOKAHEAD = 5000
"""Solves handed out beyond the next row: enough to keep a cluster busy behind one slow solve."""
MAX_CRASHES = 3
"""Of the local workers in a row, with no row gained in between."""
CONNECT_SECONDS = 15
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def solve_locally(sweep: Sweep, cases: Sequence[Case], workers: int) -> Generator[Row, None, None]:
    """On `workers` processes. If one is killed, the unfinished solves start again on new ones."""
    done = crashes = 0
    while done < len(cases):
        try:
            with _process_pool(min(workers, len(cases) - done)) as pool:
                for row in _in_order(lambda case: pool.submit(solve_case, sweep, case), cases[done:]):
                    done, crashes = done + 1, 0
                    yield row
        except (BrokenProcessPool, MemoryError):
            crashes += 1
            if crashes == MAX_CRASHES:
                raise ChildProcessError(
                    f"A worker died {crashes} times in a row, perhaps for lack of memory. Try fewer workers."
                ) from None


def solve_on_cluster(
    sweep: Sweep, cases: Sequence[Case], address: str, notify: Callable[[str], object]
) -> Generator[Row, None, None]:
    """On the Dask cluster whose scheduler is at `address`. Dask repeats the solves of a lost worker."""
    with _client(address) as client:
        if not client.nthreads():
            notify(f"The cluster at {address} has no workers yet. Waiting for one.")
        places = count()

        def submit(case: Case) -> Any:
            return client.submit(solve_case, sweep, case, pure=False, priority=-next(places))

        try:
            yield from _in_order(submit, cases)
        except Exception as error:  # Dask passes on whatever went wrong, in its own types or the worker's.
            hint = " Install CoMP Explorer on the scheduler and on every worker."
            raise ConnectionError(
                f"The cluster at {address} failed. {type(error).__name__}: {error}"
                + hint * ("comp_core" in str(error) or "deserializ" in str(error))
            ) from None


def _in_order(submit: Callable[[Case], Any], cases: Sequence[Case]) -> Iterator[Row]:
    futures: deque[Any] = deque()
    for case in cases:
        futures.append(submit(case))
        if len(futures) > LOOKAHEAD:
            yield futures.popleft().result()
    while futures:
        yield futures.popleft().result()


@contextmanager
def _process_pool(workers: int) -> Iterator[ProcessPoolExecutor]:
    for name in _THREAD_LIMITS:  # The workers inherit these. Each has one core.
        os.environ.setdefault(name, "1")
    context = multiprocessing.get_context("spawn")  # A fork would copy our threads' locks and the file's.
    their_end, our_end = context.Pipe(duplex=False)
    with their_end, ProcessPoolExecutor(workers, context, _start_worker, (their_end,)) as pool, our_end:
        yield pool


def _start_worker(lifeline: Connection) -> None:
    """End with the sweep, even in mid-solve and even if the sweep was killed: its end of the pipe closes."""

    def exit_once_cut() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=exit_once_cut, daemon=True).start()


def _client(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise ImportError('A cluster needs Dask, the extra "dask": pip install distributed') from None
    for name in ("distributed", "distributed.client"):  # They log a traceback for what is also raised.
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ConnectionError(
            f"No Dask scheduler answers at {address}; an address looks like tcp://HOST:8786. ({error})"
        ) from None
