"""Running the command in this process, in a scratch folder."""

import json
import shlex
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest

from tsnl.cli.main import main


class Command:
    class Outcome(NamedTuple):
        status: int
        out: str
        err: str

    def __init__(self, capsys):
        self._capsys = capsys

    def __call__(self, line):
        try:
            status = main(shlex.split(line))
        except SystemExit as stop:
            status = stop.code
        return self.Outcome(status, *self._capsys.readouterr())

    def ok(self, line):
        outcome = self(line)
        assert outcome.status == 0, outcome.err
        return outcome

    def json(self, line):
        """The output, with its tables as frames and its notes as one text."""
        content = json.loads(self.ok(f"{line} --format json").out)
        content["tables"] = {name: pd.DataFrame(**t) for name, t in content["tables"].items()}
        return content | {"notes": " ".join(content["notes"])}

    def error(self, line, status=1):
        """The one line that a failure prints."""
        outcome = self(line)
        assert (outcome.status, outcome.out) == (status, "")
        (message,) = outcome.err.splitlines()
        assert message.startswith("tsnl: error: ")
        assert "fault in tsnl" not in message
        return message


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Command(capsys)


@pytest.fixture
def walks():
    """Ten years of three positive monthly series, each with a unit root."""
    moves = np.random.default_rng(0).normal(0.01, 0.03, (120, 3))
    index = pd.period_range("2000-01", periods=120, freq="M", name="date")
    return pd.DataFrame(100 * np.exp(moves.cumsum(axis=0)), index, ["a", "b", "c"])
