"""Independent tasks through joblib, with a progress bar on long work."""

import sys
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numpy as np

from tsnl.base.checks import check_integer
from tsnl.base.errors import OptionError

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

_SECONDS_BEFORE_BAR = 2.0


def task_seeds(seed: int, count: int) -> list[int]:
    """A seed for each task, whichever worker runs it. A longer list extends a shorter one."""
    children = np.random.SeedSequence(seed).spawn(count)
    return [int(child.generate_state(1, np.uint64)[0]) >> 11 for child in children]


def progress_bar(total: int, description: str) -> Any:
    """A tqdm bar on stderr that shows only on long work, on a terminal or in a notebook."""
    if "ipykernel" in sys.modules:
        from tqdm.auto import tqdm
    else:
        from tqdm import tqdm
    watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    return tqdm(
        total=total, desc=description, delay=_SECONDS_BEFORE_BAR, leave=False, disable=not watched
    )


def run_tasks(
    work: Callable[[Task], Outcome], tasks: Sequence[Task], n_jobs: int, description: str
) -> list[Outcome]:
    """`work` on each task, in order: in threads, unless `joblib.parallel_config` says otherwise."""
    from joblib import Parallel, delayed, wrap_non_picklable_objects

    n_jobs = check_integer("n_jobs", n_jobs, -1)
    if n_jobs == 0:
        raise OptionError("n_jobs must be a number of workers, or -1 for one on each core; got 0.")
    pool = Parallel(n_jobs=n_jobs, prefer="threads")
    if pool._backend.supports_return_generator:  # noqa: SLF001 (joblib tells it no other way)
        pool = Parallel(n_jobs=n_jobs, prefer="threads", return_as="generator")
    else:  # The multiprocessing backend, whose plain pickle cannot send a closure or a lambda.
        work = wrap_non_picklable_objects(_applied(work))
        tasks = [wrap_non_picklable_objects(lambda task=task: task) for task in tasks]
    outcomes = []
    with progress_bar(len(tasks), description) as bar:
        for outcome in pool(delayed(work)(task) for task in tasks):
            outcomes.append(outcome)
            bar.update()
    return outcomes


def _applied(work: Callable[[Any], Any]) -> Callable[[Any], Any]:
    return lambda wrapped: work(wrapped())
