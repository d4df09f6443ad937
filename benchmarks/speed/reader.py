"""Reading a file of 100 MB."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import tsnl
from benchmarks.harness import Row, duration, in_new_process, in_turns

SIZE = 100_000_000
AT_MOST = 5


def write(path, columns, freq, spelling, gaps=0.0, **dialect):
    """Write one block of rows again and again, with new dates, until there are `SIZE` bytes."""
    rng = np.random.default_rng(0)
    values = rng.normal(100, 30, size=(100_000 // columns, columns)).round(4)
    values[rng.random(values.shape) < gaps] = np.nan
    names, *rows = pd.DataFrame(values).add_prefix("x").to_csv(index=False, **dialect).splitlines()
    separator, start = dialect.get("sep", ","), pd.Timestamp("1900-01-01")
    with path.open("w", newline="\r\n" if "decimal" in dialect else "\n") as file:
        file.write(f"date{separator}{names}\n")
        while file.tell() < SIZE:
            dates = pd.date_range(start, periods=len(rows) + 1, freq=freq)
            spelled = zip(dates[:-1].strftime(spelling), rows, strict=True)
            file.writelines(f"{date}{separator}{row}\n" for date, row in spelled)
            start = dates[-1]


def compare(what, path, **dialect):
    # pandas is told the dialect, and leaves the dates as text.
    peer, ours = in_turns(lambda: pd.read_csv(path, **dialect), lambda: tsnl.read_data(path))
    return Row(
        what,
        f"pandas.read_csv: {duration(peer)}",
        f"{duration(ours)}, {ours / peer:.1f} times as long",
        f"at most {AT_MOST} times",
        ours <= AT_MOST * peer,
    )


def run():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "data.csv")
        write(path, 1, "min", "%Y-%m-%d %H:%M:%S")
        yield compare("One series by the minute", path)
        _, peak = in_new_process(f"tsnl.read_data({str(path)!r})", "import tsnl")
        yield Row("The same, peak memory", "", f"{peak:,.0f} MB")
        write(path, 500, "D", "%Y-%m-%d", gaps=0.01)
        yield compare("500 daily series, 1% missing", path)
        write(path, 10, "h", "%Y-%m-%d %H:%M", gaps=0.01, float_format=lambda x: f"{100 * x:,.2f}")
        yield compare("Ten hourly series: thousands separators, 1% missing", path, thousands=",")
        write(path, 10, "h", "%Y-%m-%d %H:%M", gaps=0.01, float_format="%.2f%%")
        yield compare("Ten hourly series: percent signs, 1% missing", path)
        german = {"sep": ";", "decimal": ","}
        write(path, 10, "h", "%d.%m.%Y %H:%M", gaps=0.01, **german)
        yield compare("Ten hourly series: day first, decimal commas, CRLF", path, **german)
