"""Long jobs are shared with other processes, and nothing that goes wrong there costs a result."""

import os
import threading
import time

import pytest

import tsnl
from tsnl.base import workers
from tsnl.base.parallel import run_tasks


@pytest.fixture
def eager(monkeypatch):
    monkeypatch.setattr(workers, "_WORTH_STARTING", 0)
    monkeypatch.setattr(workers, "_WORTH_WAKING", 0)


def once_a_worker_came(marker, work):
    """`work`, in which the caller's first task lasts until a worker has had two."""
    caller = os.getpid()

    def waiting(task):
        if os.getpid() != caller:
            with marker.open("a") as file:
                file.write(".")
        while task == 0 and not (marker.exists() and len(marker.read_text()) > 1):
            time.sleep(0.01)
        return work(task, os.getpid() == caller)

    return waiting


def test_a_short_job_starts_no_process():
    assert set(run_tasks(lambda _: os.getpid(), range(50), 2, "")) == {os.getpid()}


def test_outcomes_keep_their_order(eager, tmp_path):
    work = once_a_worker_came(tmp_path / "marker", lambda task, here: (task**2, here))
    squares, here = zip(*run_tasks(work, range(30), 2, ""), strict=True)
    assert list(squares) == [task**2 for task in range(30)]
    assert (here[0], here[-1]) == (True, False)


@pytest.mark.parametrize("fault", [lambda: os._exit(1), lambda: 1 / 0, threading.Lock])
def test_the_caller_does_what_a_worker_could_not(eager, tmp_path, fault):
    work = once_a_worker_came(
        tmp_path / "marker", lambda task, here: task if here or task == 9 else fault()
    )
    assert run_tasks(work, range(10), 2, "") == list(range(10))


def test_work_that_cannot_be_sent_stays_here(eager):
    lock = threading.Lock()
    found = run_tasks(lambda task: time.sleep(0.03) or lock.locked() or task, range(9), 2, "")
    assert found == list(range(9))


def test_an_error_reaches_the_caller_as_it_is(eager, tmp_path):
    work = once_a_worker_came(tmp_path / "marker", lambda task, _: 1 / (task - 8))
    with pytest.raises(ZeroDivisionError):
        run_tasks(work, range(10), 2, "")


def test_a_backtest_gives_the_same_numbers_in_a_worker(eager, tmp_path):
    data = tsnl.datasets.sunspots()
    model = once_a_worker_came(tmp_path / "marker", lambda task, _: task)
    shared, alone = (
        tsnl.backtest(data, {"ar": own}, start=300, n_jobs=n_jobs).to_frame()["crps"]
        for n_jobs, own in (
            (2, lambda y: tsnl.AR(y[: 300 + model(len(y) - 300)], 2)),
            (1, lambda y: tsnl.AR(y, 2)),
        )
    )
    assert shared.to_numpy() == pytest.approx(alone.to_numpy(), rel=1e-12)
