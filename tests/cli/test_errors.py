"""Each failure is one line that speaks of flags, with an exit status."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import tsnl
from tsnl.cli import commands
from tsnl.cli.messages import in_flags

VALUES = [3, 1, 4, 1, 5, 9, 2, 6, 5, 3]


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("", 2, "required: COMMAND"),
        ("fit lynx --mod ar", 2, "Unrecognized arguments: --mod"),
        ("forecast lynx --steps 0", 2, "--steps"),
        ("fit lynx -O trim", 2, "NAME=VALUE"),
        ("fit linx", 1, "the examples are"),
        ("fit absent.csv", 1, "cannot be opened"),
        ("fit us_macro --columns gdp", 1, "no series 'gdp'"),
        ("fit us_macro --columns m1 cpi --model ar", 1, "Pick one with --columns"),
        ("fit us_macro --columns m1 --exog m1", 1, "cannot be both"),
        ("fit lynx --start 2000", 1, "leave no rows"),
        ("fit lynx --sheet x", 1, "--sheet is for a file"),
        ("fit lynx --transform sqrt", 1, "--transform must be"),
        ("fit lynx --transform log diff", 1, "as in log,diff"),
        ("fit lynx --transform diff:0", 1, "--transform diff:0: periods must"),
        ("fit lynx --transform codes", 1, "needs a code for 'lynx'"),
        ("fit sunspots --transform log", 1, "--transform boxcox:0:1"),
        ("fit lynx --delay 2", 1, "Name a --model"),
        ("fit lynx -O ma_lags=1", 1, "Name a --model"),
        ("fit lynx --model ar --delay 2", 1, "no option delay for ar"),
        ("fit lynx --model ar --lags 2 -O lags=3", 1, "given twice"),
        ("fit lynx --model ar --lags x", 1, "--lags must be"),
        ("fit lynx --model ar --seasonal", 1, "--seasonal 4"),
        ("fit lynx --cov-type hc9", 1, "--cov-type must be"),
        ("fit lynx -O hold_back=500", 1, "too few rows"),
        ("forecast lynx --alpha 5", 1, "--alpha must be"),
        ("forecast lynx --model ar --steps 1000000000000", 1, "limit"),
        ("forecast lynx --plot fan.doc", 1, "--plot must end in"),
        ("fit lynx --output fit.xlsx", 1, "--format"),
        ("fit lynx --output nowhere/fit.csv", 1, "folder that does not exist"),
        ("fit lynx --output a.json --save a.json", 1, "the file of --output"),
        ("compare lynx --test-start 1933", 1, "--test-start must lie"),
        ("compare lynx --end 1840", 1, "needs 30 rows"),
        ("compare lynx --models ar", 1, "--models"),
        ("compare lynx --window 500", 1, "--window can be at most 76"),
        ("compare lynx --jobs 0", 2, "--jobs"),
        ("fit --columns m1 us_macro", 2, "before any flag that takes a list"),
        ("fit us_macro --columns m1,cpi", 1, "not commas"),
        ("compare lynx --steps 60", 1, "--steps"),
        ("compare lynx -O setar.trim=2", 1, "For setar: trim"),
        ("compare lynx --models naive -O setar.delay=2", 1, "not run here"),
    ],
)
def test_one_clear_line(run, line, status, words):
    assert words in run.error(line, status)
    assert list(Path().iterdir()) == []


@pytest.mark.parametrize(
    ("row", "flags"),
    [
        ("01/{:02}/2020,{}.5", "--date-format dmy"),
        ("20{:02};{},234", '--decimal ","'),
    ],
)
def test_an_ambiguity_names_the_flag_that_settles_it(run, row, flags):
    header = "date;y" if ";" in row else "date,y"
    rows = [row.format(*pair) for pair in enumerate(VALUES, 1)]
    Path("y.csv").write_text("\n".join([header, *rows]))
    message = run.error("fit y.csv --lags 1")
    assert flags in message
    assert "=" not in message
    run.ok(f"fit y.csv --lags 1 {flags}")


@pytest.mark.parametrize(
    ("library", "command"),
    [
        ("Pass header=3 or header=False.", "Pass --header 3 or --header none."),
        ("pass missing=[-999].", "pass --missing -999."),
        ("Choose one with sheet=.", "Choose one with --sheet."),
        ("f.csv: columns names 'x', but", "f.csv: --columns names 'x', but"),
        ("Use method='profile' or 'genetic'.", "Use --option method=profile or 'genetic'."),
        ("The series 'lags=2' is constant.", "The series 'lags=2' is constant."),
    ],
)
def test_arguments_become_flags(library, command):
    assert in_flags(library) == command


@pytest.mark.parametrize("line", ["fit --save", "forecast --output", "compare --report"])
@pytest.mark.parametrize("link", [None, os.symlink, os.link])
def test_the_input_is_never_overwritten(run, walks, line, link):
    walks.to_csv("m.csv")
    if link:
        link("m.csv", "alias.csv")
    assert "overwrite the input" in run.error(f"{line} {'alias.csv' if link else './m.csv'} m.csv")
    assert Path("m.csv").read_text() == walks.to_csv()


def test_an_interrupted_write_leaves_the_old_file(run, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    Path("fit.txt").write_text("old")
    monkeypatch.setattr(os, "fsync", interrupt)
    assert "Interrupted" in run.error("fit lynx --model ar --transform none -o fit.txt", 130)
    assert [path.read_text() for path in Path().iterdir()] == ["old"]


def test_an_unforeseen_fault_is_one_line_too(run, monkeypatch):
    monkeypatch.setattr(commands, "fit", lambda *_: {}["two\nlines"])
    status, _, message = run("fit lynx")
    assert (status, len(message.splitlines())) == (1, 1)
    assert "KeyError" in message


@pytest.mark.filterwarnings("default::tsnl.TsnlWarning")
def test_warnings_and_choices_keep_out_of_a_csv(run):
    _, out, err = run.ok("forecast state_income --model ar --transform none --lags 1 --format csv")
    assert len(out.splitlines()) == 6
    assert "tsnl: warning: " in err
    assert "tsnl: Using 'Alabama' alone" in err


def test_a_closed_pipe():
    reading, writing = os.pipe()
    os.close(reading)
    line = "-m tsnl fit lynx --model ar --lags 1 --transform none"
    done = subprocess.run(
        [sys.executable, *line.split()],
        stdout=writing,
        stderr=subprocess.PIPE,
        cwd=Path(tsnl.__file__).parents[1],
        text=True,
    )
    os.close(writing)
    assert done.returncode == 141
    assert done.stderr == "tsnl: error: The pipe was closed before all the output was written.\n"
