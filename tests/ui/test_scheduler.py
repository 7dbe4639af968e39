import itertools
import threading

import pytest

from comp_core.ui.jobs.scheduler import Scheduler, Task

PATIENCE = 60


@pytest.fixture
def submit():
    """Submits a task that runs until it is cancelled."""
    tasks = []

    def submitted(scheduler, tab, is_open=lambda: True):
        task = Task(lambda task: task.cancel.wait(PATIENCE), tab, is_open)
        tasks.append(task)
        scheduler.submit(task)
        return task

    yield submitted
    for task in tasks:
        task.cancel.set()


def finish(scheduler, task):
    scheduler.cancel(task)
    assert task.finished.wait(PATIENCE)
    scheduler.place(task)  # Takes the lock, so the next task has been started when this returns.


def test_work_past_the_capacity_waits_its_turn(submit):
    scheduler = Scheduler(2)
    tasks = [submit(scheduler, tab) for tab in "abcd"]
    assert [task.state for task in tasks] == ["running", "running", "queued", "queued"]
    assert [scheduler.place(task) for task in tasks] == [0, 0, 1, 2]
    finish(scheduler, tasks[0])
    assert [task.state for task in tasks] == ["done", "running", "running", "queued"]
    assert tasks[0].result is True


def test_a_tab_that_is_being_served_lets_the_others_pass(submit):
    scheduler = Scheduler(2)
    _, ending, second_of_a, first_of_c = (submit(scheduler, tab) for tab in "abac")
    finish(scheduler, ending)
    assert (first_of_c.state, second_of_a.state) == ("running", "queued")


def test_a_task_cancelled_in_the_queue_never_runs(submit):
    scheduler = Scheduler(1)
    first, second = submit(scheduler, "a"), submit(scheduler, "b")
    finish(scheduler, second)
    finish(scheduler, first)
    scheduler.submit(second)
    assert (second.state, second.result) == ("done", None)


def test_long_work_takes_turns_with_those_who_wait(submit, monkeypatch):
    monkeypatch.setattr("comp_core.ui.jobs.scheduler.TURN_SECONDS", -1)
    scheduler, steps = Scheduler(1), []
    blocker = submit(scheduler, "x")

    def three_steps(task):
        for part in ("a third", "two thirds", "whole"):
            steps.append(task.tab)
            yield part

    tasks = [Task(three_steps, tab, lambda: True) for tab in "ab"]
    for task in tasks:
        scheduler.submit(task)
    finish(scheduler, blocker)
    assert all(task.finished.wait(PATIENCE) for task in tasks)
    assert ("".join(steps), tasks[0].result) == ("ababab", "whole")


def test_long_work_ends_between_steps_when_cancelled():
    scheduler = Scheduler(1)
    endless = Task(lambda task: (task.cancel.set() or step for step in itertools.count()), "a", lambda: True)
    scheduler.submit(endless)
    assert endless.finished.wait(PATIENCE)
    assert endless.result is endless.progress is None


def test_a_failure_is_kept_and_frees_its_place(submit):
    scheduler = Scheduler(1)
    failing = Task(lambda task: int("many"), "a", lambda: True)
    scheduler.submit(failing)
    assert failing.finished.wait(PATIENCE)
    assert "many" in str(failing.error)
    assert submit(scheduler, "b").state == "running"


def test_a_closed_tab_loses_its_work_and_leaves_no_thread(submit):
    before = set(threading.enumerate())
    scheduler = Scheduler(2, grace_seconds=0.1)
    staying = submit(scheduler, "a")
    running, queued = (submit(scheduler, "b", lambda: False) for _ in range(2))
    assert running.finished.wait(PATIENCE) and queued.finished.wait(PATIENCE)
    assert running.abandoned and queued.abandoned
    assert not staying.cancel.is_set()
    finish(scheduler, staying)
    for thread in set(threading.enumerate()) - before:
        thread.join(PATIENCE)
        assert not thread.is_alive()


def test_a_brief_disconnection_cancels_nothing(submit):
    answers, looked_enough = iter([False, False]), threading.Semaphore(0)

    def is_open():
        looked_enough.release()
        return next(answers, True)

    task = submit(Scheduler(1, grace_seconds=3), "a", is_open)
    assert all(looked_enough.acquire(timeout=PATIENCE) for _ in range(3))
    assert not task.cancel.is_set()


def test_an_abandoned_task_goes_on_when_revived_but_a_stopped_or_finished_one_does_not():
    scheduler, is_open, steps = Scheduler(1, grace_seconds=0.01), threading.Event(), []

    def work(task):
        while not is_open.is_set():
            steps.append(task.cancel.wait(0.01))
            yield "under way"
        yield "all done"

    task, stopped = (Task(work, "tab", is_open.is_set) for _ in range(2))
    scheduler.cancel(stopped)
    scheduler.submit(task)
    assert task.finished.wait(60) and task.abandoned and task.result is None
    is_open.set()
    scheduler.revive(task)
    assert task.finished.wait(60) and task.result == "all done"
    task.abandoned, count = True, len(steps)
    scheduler.revive(task)
    scheduler.revive(stopped)
    assert (task.state, stopped.state, len(steps), scheduler.tabs()) == ("done", "done", count, set())
