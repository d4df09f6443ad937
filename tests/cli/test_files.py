"""Files of any shape on the command line, and series that are ragged or repeated."""

import inspect
import re
from pathlib import Path

import numpy as np
import pandas as pd
from pandas.testing import assert_frame_equal

import tsnl

VAR = "--model var --lags 1 --transform none --save fit.json"


def fitted(run, frame, flags=""):
    """The data that were fitted, and the notes."""
    frame.to_csv("data.csv")
    notes = run.json(f"fit data.csv {VAR} {flags}")["notes"]
    return tsnl.load("fit.json").attrs["levels"].rename_axis("date"), notes


def test_every_option_of_the_reader_has_a_flag(run):
    options = {*inspect.signature(tsnl.read_data).parameters} - {"path", "apply_codes"}
    flags = re.findall(r"--([\w-]+)", run.ok("fit --help").out)
    assert options <= {flag.replace("-", "_") for flag in flags}


def test_flags_reach_the_reader_and_its_messages_name_them(run, walks):
    long = walks.melt(ignore_index=False, var_name="area").assign(twice=lambda f: 2 * f["value"])
    levels, notes = fitted(run, long, "--id-column area --value-column twice")
    assert_frame_equal(levels, 2 * walks)
    assert "--id-column and --value-column" in notes
    assert_frame_equal(fitted(run, walks.T, "--layout rows")[0], walks)
    Path("twice.csv").write_text("year,x\n2001,1.5\n2001,2\n2002,3\n")
    assert "--duplicates first" in run.error("fit twice.csv")


def test_a_copy_is_left_out(run, walks):
    levels, notes = fitted(run, walks.assign(again=walks["b"]))
    assert_frame_equal(levels, walks)
    assert "'again' (a copy of 'b')" in notes


def test_ragged_ends_cost_rows_or_a_series_whichever_is_less(run, walks):
    walks.iloc[:5, 1] = walks.iloc[-2:, 0] = walks.iloc[:80, 2] = np.nan
    levels, notes = fitted(run, walks)
    assert_frame_equal(levels, walks.iloc[5:-2, :2])
    assert "'c' (starts at 2006-09)" in notes
    assert "That leaves 2000-06 to 2009-10" in notes
    for flags in ("--columns a b c", "--dropna"):
        assert_frame_equal(fitted(run, walks, flags)[0], walks[80:-2])


def test_a_gap_never_costs_the_latest_rows(run, walks):
    walks.iloc[110, 2] = np.nan
    levels, notes = fitted(run, walks)
    assert_frame_equal(levels, walks[["a", "b"]])
    assert "Left out, having gaps: 'c'" in notes
    assert re.search("'c' is missing at 2009-03.*--dropna", run.error("fit data.csv --columns a c"))


def test_holidays_are_no_ragged_ends(run, walks):
    days = walks.set_axis(pd.bdate_range("2020-01-01", periods=120, name="date", unit="us"))
    days.iloc[[30, 70], :] = days.iloc[:4, 1] = np.nan
    assert_frame_equal(fitted(run, days)[0], days.dropna(), check_freq=False)
    for market in range(3):
        days.iloc[10 + market :: 20, market] = np.nan
    days.to_csv("data.csv")
    assert "--dropna" in run.error("fit data.csv")
