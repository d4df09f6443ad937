"""Fixtures shared by all tests, and the rule that decides when R may be missing."""

import matplotlib
import pytest

matplotlib.use("Agg")

NO_R = "R is not available; `make test` builds it and runs these too"


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="count a skipped test as failed")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and item.config.getoption("--no-skips"):
        report.outcome = "failed"
        report.longrepr = f"Skipped under --no-skips: {report.longrepr}"
    return report


def pytest_terminal_summary(terminalreporter):
    skipped = terminalreporter.stats.get("skipped", [])
    count = sum(NO_R in str(report.longrepr) for report in skipped)
    if count:
        terminalreporter.write_line(f"{count} live comparisons with R were skipped: {NO_R}.")


@pytest.fixture(scope="session")
def r():
    """`r(code, name=value, ...)` runs R code and returns arrays, or dicts of them."""
    from tsnl.r.embedded import evaluate

    try:
        evaluate("suppressMessages(library(tsDyn)); NULL")
    except Exception as error:  # rpy2 fails in many ways when R is missing or too old.
        pytest.skip(f"{NO_R} ({error})")
    return evaluate


@pytest.fixture(autouse=True)
def seed_r(request):
    """R starts from the clock, and its tests share one generator in any order."""
    if "r" in request.fixturenames:
        request.getfixturevalue("r")("set.seed(1)")


@pytest.fixture(autouse=True)
def close_figures():
    yield
    import matplotlib.pyplot as plt

    plt.close("all")
