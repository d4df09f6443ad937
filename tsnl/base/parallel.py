"""Independent tasks through joblib, with a progress bar on long work."""

import sys
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from typing import Any, TypeVar

import numpy as np

from tsnl.base.checks import check_integer
from tsnl.base.errors import OptionError
from tsnl.base.workers import SharedJob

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
    work: Callable[[Task], Outcome],
    tasks: Sequence[Task],
    n_jobs: int,
    description: str,
    compiled: bool = False,
) -> list[Outcome]:
    """`work` on each task, in order, on the backend that `joblib.parallel_config` names, if any.

    Otherwise work that is mostly `compiled` runs in threads, and other work in a `SharedJob`.
    """
    n_jobs = check_integer("n_jobs", n_jobs, -1)
    if n_jobs == 0:
        raise OptionError("n_jobs must be a number of workers, or -1 for one on each core; got 0.")
    with progress_bar(len(tasks), description) as bar:
        if n_jobs == 1:
            found: Iterable[Outcome] = map(work, tasks)
        elif compiled or _has_own_backend():
            found = _through_joblib(work, tasks, n_jobs)
        else:
            from joblib import cpu_count

            job = SharedJob(work, tasks, cpu_count() if n_jobs < 0 else n_jobs)
            with closing(job.run()) as counts:
                for count in counts:
                    bar.update(count - bar.n)
            return [job.outcomes[place] for place in range(len(tasks))]
        outcomes = []
        for outcome in found:
            outcomes.append(outcome)
            bar.update()
    return outcomes


def _has_own_backend() -> bool:
    """Whether the user chose one, which then overrides any preference."""
    from joblib.parallel import get_active_backend

    kinds = {type(get_active_backend(prefer=kind)[0]) for kind in ("threads", "processes")}
    return len(kinds) == 1


def _through_joblib(work: Callable[[Any], Any], tasks: Sequence[Any], n_jobs: int) -> Any:
    from joblib import Parallel, delayed, wrap_non_picklable_objects

    pool = Parallel(n_jobs=n_jobs, prefer="threads")
    if pool._backend.supports_return_generator:  # noqa: SLF001 (joblib tells it no other way)
        pool = Parallel(n_jobs=n_jobs, prefer="threads", return_as="generator")
    else:  # The multiprocessing backend, whose plain pickle cannot send a closure or a lambda.
        work = wrap_non_picklable_objects(_applied(work))
        tasks = [wrap_non_picklable_objects(lambda task=task: task) for task in tasks]
    return pool(delayed(work)(task) for task in tasks)


def _applied(work: Callable[[Any], Any]) -> Callable[[Any], Any]:
    return lambda wrapped: work(wrapped())
