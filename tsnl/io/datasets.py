"""Example data. The README beside the files gives the source and terms of each."""

from pathlib import Path

import pandas as pd

__all__ = ["eu_stocks", "lynx", "state_income", "sunspots", "us_macro"]


def sunspots() -> pd.Series:
    """Yearly sunspot numbers, 1700 to 2008.

    Returns
    -------
    pandas.Series
        The raw numbers, named ``"sunspots"``, with an annual PeriodIndex.
    """
    return _read("sunspots", "Y")["sunspots"]


def lynx() -> pd.Series:
    """Lynx trapped in Canada each year, 1821 to 1934.

    Returns
    -------
    pandas.Series
        The raw counts, named ``"lynx"``, with an annual PeriodIndex. They are usually modelled
        as logarithms to base 10.
    """
    return _read("lynx", "Y")["lynx"]


def us_macro() -> pd.DataFrame:
    """Twelve quarterly US series, 1959Q1 to 2009Q3.

    Returns
    -------
    pandas.DataFrame
        With a quarterly PeriodIndex. ``realgdp``, ``realcons``, ``realinv``, ``realgovt`` and
        ``realdpi`` are output, consumption, investment, federal spending and disposable income in
        billions of 2005 dollars. ``cpi`` is the consumer price index, ``m1`` the money stock and
        ``pop`` the population. ``tbilrate``, ``unemp``, ``infl`` and ``realint`` are the rates of
        three-month bills, unemployment, inflation and real interest, in percent. The source
        puts 0 for the last two in 1959Q1, where they are not defined.
    """
    return _read("us_macro", "Q")


def eu_stocks() -> pd.DataFrame:
    """Closing prices of four European stock indices on 1,860 business days, 1991 to 1998.

    Returns
    -------
    pandas.DataFrame
        Columns ``DAX``, ``SMI``, ``CAC`` and ``FTSE``, with a RangeIndex: the source has no dates.
    """
    return _read("eu_stocks")


def state_income() -> pd.DataFrame:
    """Income per head in the 48 contiguous US states, 1929 to 2009.

    Returns
    -------
    pandas.DataFrame
        Current dollars, one column per state, with an annual PeriodIndex.
    """
    return _read("state_income", "Y")


def _read(name: str, freq: str | None = None) -> pd.DataFrame:
    here = Path(__file__).resolve().parent
    # The wheel holds the folder here; a checkout has it at the top.
    folder = here / "data" if (here / "data").is_dir() else here.parents[1] / "data"
    frame = pd.read_csv(folder / f"{name}.csv", index_col=0 if freq else None)
    if freq:
        frame.index = pd.PeriodIndex(frame.index.astype(str), freq=freq)
    return frame.astype(float)
