"""The flags that say what shape a file's table has."""

import argparse
from collections.abc import Callable

from tsnl.io.frequency import FREQUENCIES
from tsnl.io.reader import DASH_MEANINGS, DUPLICATES, LAYOUTS

SHAPE_OPTIONS = ("dash", "layout", "table", "frequency", "id_column", "value_column", "duplicates")


def add_shape_flags(add: Callable[..., argparse.Action]) -> list[argparse.Action]:
    return [
        add("--dash", choices=DASH_MEANINGS, help="what a dash in place of a number means"),
        add(
            "--layout",
            choices=LAYOUTS,
            help="a column for each series, a row for each, stacked, or a year by its months",
        ),
        add("--table", type=int, metavar="N", help="which of several tables, counted from 1"),
        add(
            "--frequency",
            choices=FREQUENCIES,
            metavar="NAME",
            help="which to read, if the file has several: %(choices)s",
        ),
        add(
            "--id-column",
            nargs="+",
            action="extend",
            metavar="NAME",
            help="what names the series, if they are stacked or lie in rows",
        ),
        add(
            "--value-column",
            nargs="+",
            action="extend",
            metavar="NAME",
            help="what holds the values, if the series are stacked",
        ),
        add("--duplicates", choices=DUPLICATES, help="which row to keep of a repeated date"),
    ]
