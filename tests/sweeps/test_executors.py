import os
import shutil
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

import comp_core
from comp_core.sweeps import executors
from comp_core.sweeps.executors import Work, solve_locally, solve_on_cluster, solve_soonest

LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp://"}


def test_a_closure_runs_in_order_on_other_processes_of_one_thread(monkeypatch):
    monkeypatch.delenv("OPENBLAS_NUM_THREADS", raising=False)
    offset = 10
    work = Work(lambda task: (task + offset, os.getpid(), os.environ["OPENBLAS_NUM_THREADS"]), range(20))
    numbers, processes, threads = zip(*solve_locally(work, 2, pytest.fail), strict=True)
    assert numbers == tuple(range(10, 30))
    assert os.getpid() not in processes and set(threads) == {"1"}
    assert "OPENBLAS_NUM_THREADS" not in os.environ


class OnlyHere:
    def __reduce__(self):
        return __import__, ("a_module_that_workers_lack",)


@pytest.mark.parametrize("held", [threading.Lock(), OnlyHere()])
def test_work_that_cannot_be_sent_runs_here_and_says_so(held):
    notes = []
    assert list(solve_locally(Work(lambda task: held and task, [1, 2]), 1, notes.append)) == [1, 2]
    assert "Running on one core" in notes[0]


def test_only_slow_work_moves_to_other_processes(monkeypatch):
    monkeypatch.setattr(executors.loky, "cpu_count", lambda: 2)
    work = Work(lambda task: (task, os.getpid() == here), range(4))
    here = os.getpid()
    assert list(solve_soonest(work, pytest.fail)) == [(task, True) for task in range(4)]
    monkeypatch.setattr(executors, "WORTH_WORKERS_SECONDS", 0)
    assert list(solve_soonest(work, pytest.fail)) == [(task, task == 0) for task in range(4)]


def test_windows_gets_no_more_workers_than_it_can_wait_on(monkeypatch):
    def pool(workers, **_):
        raise LookupError(workers)

    monkeypatch.setattr(executors, "sys", type("Windows", (), {"platform": "win32"}))
    monkeypatch.setattr(executors.loky, "ProcessPoolExecutor", pool)
    with pytest.raises(LookupError) as asked:
        next(solve_locally(Work(abs, range(200)), 128, pytest.fail))
    assert 50 < asked.value.args[0] <= 61


def test_large_tasks_are_made_only_shortly_before_they_run():
    made = []
    work = Work(time.sleep, [0.01] * 500, lambda case: made.append(case) or case, executors.LOOKAHEAD_BYTES)
    results = solve_locally(work, 1, pytest.fail)
    next(results)
    results.close()
    assert 0 < len(made) <= 2 * os.cpu_count() + 1


@contextmanager
def cluster_of(workers):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=workers, threads_per_worker=1, processes=False, **LOOPBACK
    ) as cluster:
        yield cluster


@contextmanager
def worker_in(folder, address):
    words = ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-nanny", "--nthreads", "1"]
    command = [sys.executable, "-m", "distributed.cli.dask_worker", address, *words]
    environment = os.environ | {"PYTHONPATH": str(folder)}
    with subprocess.Popen(command, cwd=folder, env=environment, stderr=subprocess.DEVNULL) as process:
        try:
            yield
        finally:
            process.kill()


@pytest.mark.slow
@pytest.mark.parametrize("edited", ["comp_core", "mine"])
def test_a_worker_with_other_code_is_refused_even_if_it_joins_late(edited, tmp_path, monkeypatch):
    ours, theirs = tmp_path / "ours", tmp_path / "theirs"
    ours.mkdir()
    (ours / "mine.py").write_text("def double(task): return TOLERANCE * task\nTOLERANCE = 2\n")
    shutil.copytree(ours, theirs)
    shutil.copytree(Path(comp_core.__file__).parent, theirs / "comp_core", ignore=lambda *_: ["__pycache__"])
    with (theirs / {"comp_core": "comp_core/model/audit.py", "mine": "mine.py"}[edited]).open("a") as file:
        file.write("TOLERANCE = 1\n")
    monkeypatch.syspath_prepend(ours)
    work = Work(double := __import__("mine").double, [1], functions={"double": double})
    named = "it" if edited == "mine" else edited
    with (
        cluster_of(0) as cluster,
        worker_in(theirs, cluster.scheduler_address),
        pytest.raises(ConnectionError, match=f"worker at tcp://127.0.0.1.* another version of {named}"),
    ):
        list(solve_on_cluster(work, cluster.scheduler_address, str))


def test_the_loss_of_every_worker_is_reported_and_a_new_one_finishes(monkeypatch):
    monkeypatch.setattr(executors, "POLL_SECONDS", 0.05)
    monkeypatch.setattr(executors, "LOOKAHEAD", 0)
    notes = []
    with cluster_of(1) as cluster:

        def notify(text):
            notes.append(text)
            cluster.scale(1)

        results = solve_on_cluster(Work(abs, [-1, -2]), cluster.scheduler_address, notify)
        assert (next(results), notes) == (1, [])
        cluster.scale(0)
        cluster.sync(cluster._correct_state)
        assert list(results) == [2]
    assert "has no workers" in notes[0]
