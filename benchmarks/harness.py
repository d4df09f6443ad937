"""Measuring, and the row in which every benchmark and replication reports."""

import statistics
import subprocess
import sys
import time
import timeit
from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    """One finding. `met` is None where there is nothing to pass or fail."""

    what: str
    reference: str
    ours: str
    target: str = ""
    met: bool | None = None


def seconds(call, budget=1.0):
    """The median time of warm calls, repeated for about `budget` seconds."""
    call()
    times = []
    while sum(times) < budget or (len(times) < 3 and sum(times) < 10 * budget):
        started = time.perf_counter()
        call()
        times.append(time.perf_counter() - started)
    return statistics.median(times)


def in_turns(first, second, rounds=5):
    """The median times of two slow calls, made in turn so that a drifting machine hits both."""
    first(), second()
    times = [
        [timeit.timeit(call, "gc.enable()", number=1) for call in (first, second)]
        for _ in range(rounds)
    ]
    return [statistics.median(column) for column in zip(*times, strict=True)]


def r_seconds(code, budget=1.0, **variables):
    """As `seconds`, for R code. R keeps the clock, so the bridge adds nothing to the peer."""
    from tsnl.r.embedded import evaluate

    timed = f"""
        .once <- function() {{
          .started <- Sys.time()
          {code}
          as.numeric(Sys.time() - .started, units = "secs")
        }}
        .first <- .once()
        .times <- if (.first > 10 * {budget}) .first else .once()
        while (sum(.times) < {budget}) .times <- c(.times, .once())
        median(.times)
    """
    return float(evaluate(timed, **variables)[0])


def duration(elapsed):
    return f"{elapsed:.3g} s" if elapsed >= 1 else f"{1000 * elapsed:.3g} ms"


def speedup(what, peer, peer_seconds, our_seconds, at_least):
    """The row for a target that is a ratio to a peer."""
    ratio = peer_seconds / our_seconds
    return Row(
        what,
        f"{peer}: {duration(peer_seconds)}",
        f"{duration(our_seconds)}, {ratio:,.{0 if ratio >= 10 else 2}f}x",
        f"{at_least:,g}x",
        bool(ratio >= at_least),
    )


def in_new_process(code, setup="", env=None):
    """Seconds that `code` takes after `setup`, and the peak MB of their whole process."""
    # On Linux getrusage would report the parent's peak, which a child inherits.
    script = f"""
import pathlib, resource, time
exec({setup!r})
_started = time.perf_counter()
exec({code!r})
_elapsed = time.perf_counter() - _started
_status = pathlib.Path("/proc/self/status")
if _status.exists():
    _peak = int(_status.read_text().split("VmHWM:")[1].split()[0]) / 1024
else:
    _peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
print(_elapsed, _peak)
"""
    done = subprocess.run(
        [sys.executable, "-c", script], env=env, stdout=subprocess.PIPE, text=True, check=True
    )
    elapsed, peak = done.stdout.split()[-2:]
    return float(elapsed), float(peak)
