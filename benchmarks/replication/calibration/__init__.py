"""Calibration of intervals and tests.

Every module here that has a `run()` adds its rows, so a family brings a file of its own. One runs
alone as `python -m benchmarks replication calibration.bands`.
"""

import importlib
import pkgutil


def run():
    for found in pkgutil.iter_modules(__path__):
        module = importlib.import_module(f"{__name__}.{found.name}")
        if hasattr(module, "run"):
            yield from module.run()
