"""The commands in the manual run, and the manual has every flag."""

import re
from pathlib import Path

import pytest

import tsnl
from tsnl.cli.options import FAMILIES

PAGE = (Path(__file__).parents[2] / "docs" / "command-line.md").read_text(encoding="utf-8")
BLOCKS = re.findall(r"^```sh\n(.*?)^```", PAGE.replace("\\\n", ""), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("block", BLOCKS, ids=range(len(BLOCKS)))
def test_examples_run(run, block):
    for line in block.splitlines():
        written = re.findall(r"--(?:output|save|plot|report) (\S+)", line)
        assert run.ok(line.removeprefix("tsnl ")).out or "--output" in line
        assert all(Path(name).stat().st_size for name in written)


@pytest.mark.parametrize("command", ["fit", "forecast", "compare"])
def test_every_flag_is_in_the_manual(run, command):
    flags = set(re.findall(r"--[a-z-]+[a-z]", run.ok(f"{command} --help").out))
    assert len(flags) > 20
    assert flags <= set(re.findall(r"--[a-z-]+[a-z]", PAGE))


def test_every_model_is_in_the_manual():
    (row,) = (line for line in PAGE.splitlines() if line.startswith("| `--model` |"))
    assert set(FAMILIES) <= set(re.findall(r"`([a-z-]+)`", row))


def test_version(run):
    assert run.ok("--version").out == f"tsnl {tsnl.__version__}\n"
