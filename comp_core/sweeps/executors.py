"""Where the solves run. Every executor yields results in the order of their cases, however they finish."""

import logging
import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache, partial
from itertools import count
from multiprocessing.connection import Connection
from typing import Any, Generic, TypeVar

import cloudpickle
import loky

from comp_core.solvers.warmup import warm_up
from comp_core.sweeps.own_code import digest, error_text, file_digest

T = TypeVar("T", covariant=True)
Notify = Callable[[str], object]

LOOKAHEAD = 5000
"""Tasks handed out beyond the next result: enough to keep a cluster busy behind one slow solve."""
LOOKAHEAD_BYTES = 2**26
"""Fewer are, where they would hold more than this."""
MAX_CRASHES = 3
"""Of the local workers in a row, with no result gained in between."""
MAX_WINDOWS_WORKERS = 60
"""Windows can wait on 63 handles, and the pool needs three of its own."""
WORTH_WORKERS_SECONDS = 6.0
"""Less work than this is done sooner than new processes would load the solver."""
CONNECT_SECONDS = 15
POLL_SECONDS = 2.0
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_payload = b""
"""In a local worker, `Work.packed`."""


@dataclass(frozen=True)
class Work(Generic[T]):
    """`solve(task(case))` for each case. `task` runs in this process, and `solve` wherever it is sent."""

    solve: Callable[[Any], T]
    cases: Sequence[Any]
    task: Callable[[Any], Any] = lambda case: case
    task_bytes: int = 1
    functions: Mapping[str, Any] = field(default_factory=dict)
    """The user's own, which `solve` calls. A worker must find the same code in them as this process does."""

    def after(self, done: int) -> "Work[T]":
        return replace(self, cases=self.cases[done:])

    def packed(self) -> bytes:
        try:
            return cloudpickle.dumps((self.solve, self.functions, digest(self.functions)))
        except Exception as error:
            raise _CannotSend(error_text(error)) from None


class _CannotSend(Exception):
    """The work does not survive pickling, or is other code once it has."""


def solve_here(work: Work[T]) -> Generator[T, None, None]:
    return (work.solve(work.task(case)) for case in work.cases)


def solve_soonest(work: Work[T], notify: Notify) -> Generator[T, None, None]:
    """Here while the rest looks quick, and otherwise on every core."""
    warm_up()
    started, cores = time.perf_counter(), loky.cpu_count()
    for done, result in enumerate(solve_here(work), start=1):
        yield result
        left = len(work.cases) - done
        if min(cores, left) > 1 and (time.perf_counter() - started) * left / done > WORTH_WORKERS_SECONDS:
            yield from solve_locally(work.after(done), cores, notify)
            return


def solve_locally(work: Work[T], workers: int | None, notify: Notify) -> Generator[T, None, None]:
    """On processes, by default one a core. If one is killed, the unfinished solves start on new ones."""
    done = crashes = 0
    while done < len(work.cases):
        try:
            with _process_pool(min(workers or loky.cpu_count(), len(work.cases) - done), work) as pool:
                for future in _in_order(partial(pool.submit, _solve_in_worker), work.after(done)):
                    result = future.result()
                    done, crashes = done + 1, 0
                    yield result
        except _CannotSend as error:
            notify(f"Running on one core, since a method cannot be sent to other processes. {error}")
            yield from solve_here(work.after(done))
            return
        except (loky.BrokenProcessPool, MemoryError):
            crashes += 1
            if crashes == MAX_CRASHES:
                raise ChildProcessError(
                    f"A worker died {crashes} times in a row: a method crashes, or there are too many "
                    "workers for the memory."
                ) from None


def solve_on_cluster(work: Work[T], address: str, notify: Notify) -> Generator[T, None, None]:
    """On the Dask cluster whose scheduler is at `address`. Dask repeats the solves of a lost worker."""
    code = _our_code()
    with _client(address) as client:
        places, staffed = count(), True

        def report_workers() -> None:
            nonlocal staffed
            if staffed != (now := bool(client.nthreads())):
                news = "has a worker now" if now else "has no workers. Waiting for one; Ctrl-C stops"
                notify(f"The cluster at {address} {news}.")
            staffed = now

        def submit(task: Any) -> Any:
            return client.submit(_solve_if_same_code, solve, task, code, pure=False, priority=-next(places))

        try:
            report_workers()
            solve = client.submit(bytes, work.packed(), pure=False)  # So it travels once.
            for future in _in_order(submit, work):
                while not _ends_soon(future):
                    report_workers()
                yield future.result()
        except Exception as error:  # Dask passes on whatever went wrong, in its own types or the worker's.
            hint = " Install the same CoMP Explorer, and your own modules, on the scheduler and every worker."
            raise ConnectionError(
                f"The cluster at {address} failed. {error_text(error)}"
                + hint * any(sign in str(error) for sign in ("comp_core", "deserializ", "No module"))
            ) from None


@cache
def _our_code() -> str:
    """Cached, as a process keeps the code that it loaded."""
    return file_digest("comp_core")


def _in_order(submit: Callable[[Any], Any], work: Work[T]) -> Iterator[Any]:
    """The futures, each as soon as it is done or must be waited for."""
    futures: deque[Any] = deque()
    ahead = min(LOOKAHEAD, max(LOOKAHEAD_BYTES // work.task_bytes, 2 * loky.cpu_count()))
    for case in work.cases:
        futures.append(submit(work.task(case)))
        while futures and (len(futures) > ahead or futures[0].done()):
            yield futures.popleft()
    while futures:
        yield futures.popleft()


@contextmanager
def _process_pool(workers: int, work: Work[T]) -> Iterator[Any]:
    """loky's workers do not run the user's script again, and they take a notebook's functions."""
    payload = work.packed()
    limits = {name: os.environ.get(name, "1") for name in _THREAD_LIMITS}  # Each worker has one core.
    workers = min(workers, MAX_WINDOWS_WORKERS) if sys.platform == "win32" else workers
    their_end, our_end = loky.backend.get_context().Pipe(duplex=False)
    with their_end, our_end:
        pool = loky.ProcessPoolExecutor(
            workers, initializer=_start_worker, initargs=(their_end, payload), env=limits
        )
        try:
            yield pool
        finally:
            pool.shutdown(kill_workers=True)


def _start_worker(lifeline: Connection, payload: bytes) -> None:
    """End with the sweep, even in mid-solve and even if the sweep was killed: its end of the pipe closes."""
    global _payload
    _payload = payload

    def exit_once_cut() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=exit_once_cut, daemon=True).start()


@lru_cache(maxsize=1)
def _unpickled(payload: bytes) -> Callable[[Any], Any]:
    try:
        solve, functions, expected = cloudpickle.loads(payload)
    except Exception as error:
        raise _CannotSend(error_text(error)) from None
    if digest(functions) != expected:
        raise _CannotSend(
            "A new process imports another version of it than the one loaded here. "
            "If its file has been edited, reload it; on a cluster, update the workers and restart them."
        )
    return solve


def _solve_in_worker(task: Any) -> Any:
    return _unpickled(_payload)(task)


def _solve_if_same_code(payload: bytes, task: Any, code: str) -> Any:
    """Checked with every task, since a worker may join at any time."""
    from distributed import get_worker

    worker = f"The worker at {get_worker().address}"
    if _our_code() != code:
        raise RuntimeError(f"{worker} runs another version of comp_core. Update it and restart it.")
    try:
        solve = _unpickled(payload)
    except _CannotSend as error:
        raise RuntimeError(f"{worker} cannot run your method. {error}") from None
    return solve(task)


def _ends_soon(future: Any) -> bool:
    with suppress(TimeoutError):
        future.exception(timeout=POLL_SECONDS)
    return future.done()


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
