"""Worker processes that join a long job while the calling thread is already at work on it.

Threads cannot share Python code, and a process takes a second or two to start. So the caller
never waits for one to start: it takes tasks from the front, and the workers from the back.
"""

import os
import threading
import time
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from typing import Any

# The seconds of work that must be left, to be worth a new process or one that is running.
_WORTH_STARTING, _WORTH_WAKING = 2.0, 0.2
_SECONDS_IN_BATCH = 0.15
_SECONDS_IDLE = 300
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")

_idle: list[Any] = []  # Executors of one process each, kept for the next job.
_work: list[Callable[[Any], Any]] = []  # In a worker: that of the job in hand, sent only once.
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)


def _run_batch(tasks: list[Any], work: Callable[[Any], Any] | None) -> list[Any]:
    _work[:] = [work or _work[0]]
    return [_work[0](task) for task in tasks]


class SharedJob:
    """`work` on each of `tasks`. Whatever a worker cannot do, for any reason, the caller does."""

    def __init__(self, work: Callable[[Any], Any], tasks: Sequence[Any], workers: int) -> None:
        self._work, self._tasks, self._workers = work, tasks, workers
        self.outcomes: dict[int, Any] = {}
        self._front, self._back = 0, len(tasks)  # The tasks between these are not yet taken.
        self._busy: dict[Any, range] = {}  # The tasks that each worker has taken.
        self._changed, self._ended = threading.Condition(), threading.Event()
        self._started = time.perf_counter()

    def run(self) -> Generator[int, None, None]:
        """Fill `outcomes`, and yield how many there are as they come in."""
        for _ in range(min(self._workers, len(self._tasks)) - 1):
            threading.Thread(target=self._feed, daemon=True).start()
        try:
            for place, task in enumerate(self._tasks):
                with self._changed:
                    self._front = place + 1
                    while any(place in taken for taken in self._busy.values()):
                        self._changed.wait(0.1)
                if place not in self.outcomes:
                    self.outcomes[place] = self._work(task)
                yield len(self.outcomes)
        finally:
            with self._changed:
                self._ended.set()
                for executor in self._busy:  # After an error or Ctrl-C, or if it is still starting.
                    executor.shutdown(wait=False, kill_workers=True)

    @property
    def _seconds_each(self) -> float:
        return (time.perf_counter() - self._started) / max(self._front, 1)

    def _feed(self) -> None:
        """Keep one worker busy, once the job has shown that it is long enough."""
        while not self._ended.wait(0.05):
            left = self._seconds_each * (self._back - self._front)
            if left > (_WORTH_WAKING if _idle else _WORTH_STARTING):
                with suppress(Exception):
                    self._use(_executor())
                return

    def _use(self, executor: Any) -> None:
        first, sound = True, False
        try:
            while batch := self._take(executor, first):
                tasks = [self._tasks[place] for place in batch]
                found = executor.submit(_run_batch, tasks, self._work if first else None).result()
                self.outcomes.update(zip(batch, found, strict=True))
                first = False
            sound = True
        finally:
            with self._changed:
                # The job's end kills a worker that it finds busy.
                alive = self._busy.pop(executor, None) is None and sound
                self._changed.notify()
            if alive:
                _idle.append(executor)
            else:
                executor.shutdown(wait=False, kill_workers=True)

    def _take(self, executor: Any, first: bool) -> range:
        """The next batch. A worker's first is not reserved, since it may be slow to start."""
        with self._changed:
            self._changed.notify()
            if self._ended.is_set():
                return range(0)
            self._busy.pop(executor, None)
            share = (self._back - self._front) // (2 * self._workers)
            size = 1 if first else max(min(int(_SECONDS_IN_BATCH / self._seconds_each), share), 1)
            batch = range(max(self._back - size, self._front), self._back)
            if batch:
                self._back, self._busy[executor] = batch.start, range(0) if first else batch
            return batch


def _executor() -> Any:
    from joblib.externals.loky import ProcessPoolExecutor

    with suppress(IndexError):
        return _idle.pop()
    return ProcessPoolExecutor(1, timeout=_SECONDS_IDLE, env=_ONE_THREAD)
