"""Fuzz `read_data` or `load`: any input must give a result or a `TsnlError`, and quickly.

`python -m scripts.fuzz reader|load FOLDER [libFuzzer's flags, such as -max_total_time=300]`
needs `pip install atheris`. The folder keeps the corpus, and one input for each fault found.
Naming such an input after the folder runs it again.
"""

import hashlib
import io
import json
import random
import re
import sys
import tempfile
import time
import traceback
import warnings
import zipfile
from pathlib import Path

import atheris
import openpyxl
import pandas as pd

# numba cannot compile instrumented code, so the models are left as they are.
with atheris.instrument_imports(include=["tsnl"], exclude=["tsnl.series", "tsnl.search"]):
    from tsnl.base import serialization
    from tsnl.base.errors import TsnlError, TsnlWarning
    from tsnl.io.reader import read_data

from tsnl.models.family import families
from tsnl.models.loading import load

MOST_SECONDS = 3
SCRATCH = tempfile.TemporaryDirectory()
FILE = Path(SCRATCH.name, "input")
SHEET = "xl/worksheets/sheet1.xml"
MONTHS = "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec"
TABLES = [
    "Title\n\nMonat;a;b\nJan 2024;3,90;-\nDez 2023;1.203,91;.\nNov 2023;3,89 p;2%\n\nSource\n",
    "sasdate,a,b\nTransform:,5,2\n11/1/1999,100,5.4\n12/1/1999,101,5.3\n1/1/2000,103,5.5\n",
    "id,unit,2001,2002,2003\nNorth,x,1.5,2.5,4\nSouth,x,7,,0.25\n",
    ",2001,,,2002\nid,Q2,Q3,Q4,Q1\nNorth,1.5,2.5,4,5\nSouth,7,,0.25,1\n",
    "id,date,value\na,2001-01,1\na,2001-02,2\nb,2001-01,3\nb,2001-02,4\nb,2001-02,4\n",
    "id,t,value\na,1,1.5\na,2,2\nb,1,3\nb,2,4\n",
    f"Year,{MONTHS}\n2001,1,2,3,4,5,6,7,8,9,10,11,12\n2002,1,2,3\n",
    "date,a\n2001,1\n2002,2\n2001 Q1,3\n2001 Q2,4\n2001 JAN,5\n2001 FEB,6\n2001 MAR,7\n",
    ",a\n200101,1\n200102,2\n200103,3\n\nAnnual\n,a\n2001,4\n2002,5\n",
    "date,a,,date,b\n2001-01-05,1,,2001-01-06,2\n2001-01-06,3,,2001-01-07,4\n",
    "#         decimal  mean\n2000  1  2000.042   1.5\n2000  2  2000.125   2.5\n",
    "year,month,day,hh,mm,a\n2001,1,1,0,0,1\n2001,1,1,0,30,2\n2001,1,1,1,0,3\n",
    "YEAR,DOY,a\n2020,1,1\n2020,2,2\n2020,3,3\n",
    "year,q,a\n2001,I,1\n,II,2\n,III,3\nFY2002*,I,4\n",
    "time,a\n2001-01-01T10:00:00+01:00,1\n2001-01-01 11:00 pm,(2)\n",
    "/* note */\n<1990 Q1>\na b\n1 2\n3 4\n",
    "@attribute id string\n@attribute s date\n@frequency monthly\n@data\nT:2010-01-01 00-00-00:1,?",
]
LINES = "".join(TABLES).encode().split(b"\n")
CELLS = re.split(rb"[,; ]", b",".join(LINES) + ',inf,1e999,0000,9999,\xb2,\u0663,",DJF'.encode())
CELLS += [b"9" * 20, b"9" * 400, b"200113", b"2001010124", b"2019/20", b"gdp2001", b"-999"]
# The first byte of an input chooses among these.
OPTIONS = [{}] * 8 + [
    {name: value}
    for name, values in {
        "columns": ["a", "V2"],
        "date_column": ["date", ["year", "month"], False],
        "date_format": ["dmy", "ymd", "yq", "excel", "unix", "%Y%m"],
        "decimal": ".,",
        "separator": ", ",
        "header": [1, 3, False],
        "last_line": [1, 4],
        "missing": [-999, "a"],
        "dash": ["zero"],
        "layout": ["columns", "rows", "long", "calendar"],
        "table": [2],
        "frequency": ["annual", "monthly", "daily"],
        "id_column": ["id"],
        "value_column": ["value"],
        "duplicates": ["last"],
        "dropna": [True],
        "apply_codes": [True],
    }.items()
    for value in values
]
ODD_VALUES = [
    *(None, True, 0, 1, -1, 2, 10**6, 10**12, 10**30, 0.5, 1e308, "", "x", "M"),
    *([], [0], [-1], [10**9], [[]], {"type": "float", "text": "nan"}),
]


def parts_of_workbook(table):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for line in table.splitlines():
        book.active.append([int(c) if c.isdecimal() else c for c in line.split(",")])
    book.save(saved)
    with zipfile.ZipFile(saved) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def workbook(sheet, parts=parts_of_workbook("a")):  # noqa: B008 (it is built once)
    """A whole archive around a sheet, since a changed archive would only fail its checksum."""
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w") as archive:
        for name, part in (parts | {SHEET: sheet}).items():
            archive.writestr(name, part)
    return saved.getvalue()


def reader_seeds():
    yield from (b"\0" + table.encode() for table in TABLES)
    yield from (b"\0" + parts_of_workbook(table)[SHEET] for table in TABLES[2:6])
    frame = pd.DataFrame({"date": pd.date_range("2001", periods=3, freq="MS"), "a": [1.5, 2, 3]})
    for version, unit in ((114, "tm"), (118, "tc")):
        saved = io.BytesIO()
        frame.to_stata(saved, convert_dates={"date": unit}, version=version)
        yield b"\0" + saved.getvalue()


def mutate_table(data, most, seed):
    """Change whole cells and lines too, since most changes of a byte end at the first check."""
    rng = random.Random(seed)
    if rng.random() < 0.25:
        return atheris.Mutate(data, most)
    pattern, others = rng.choice([(rb"([,;\t\n<> ])", CELLS), (rb"(\n)", LINES)])
    parts = re.split(pattern, data[1:])
    at, size = 2 * rng.randrange(len(parts) // 2 + 1), 2 * rng.choice([1, 1, 2, 5, 50])
    match rng.randrange(4):
        case 0:
            del parts[at : at + size]
        case 1:
            parts[at:at] = parts[at : at + size]
        case _:
            parts[at] = rng.choice(rng.choice([others, parts[::2]]))
    options = bytes([rng.randrange(len(OPTIONS))]) if rng.random() < 0.3 else data[:1]
    return (options + b"".join(parts))[:most]


def try_reader(data):
    FILE.write_bytes(workbook(data[1:]) if data[1:].startswith(b"<worksheet") else data[1:])
    frame = read_data(FILE, **OPTIONS[sum(data[:1]) % len(OPTIONS)])
    assert frame.size
    assert frame.columns.is_unique
    assert frame.index.is_unique
    assert frame.index.is_monotonic_increasing
    assert (frame.dtypes == "float64").all()


def saved_fits():
    return sorted(Path(__file__).parents[1].glob("tests/fixtures/*/*.json"))


def load_seeds():
    return (bytes([1, at, 9, 3, 1, 2, 7]) for at in range(len(saved_fits())))


def try_load(data, texts=[path.read_bytes() for path in saved_fits()]):  # noqa: B006, B008
    """Bytes as they are, or a saved fit with some values changed and a checksum that matches."""
    if len(data) > 2 and data[0] % 8:
        record, choices = json.loads(texts[data[1] % len(texts)]), data[2:22]
        for high, low, new in zip(choices[::3], choices[1::3], choices[2::3], strict=False):
            spots = list(places(record["content"]))
            parent, key = spots[(256 * high + low) % len(spots)]
            donor, name = spots[(256 * new + low) % len(spots)]
            value = ODD_VALUES[new % len(ODD_VALUES)] if new < 200 else donor[name]
            parent[key] = json.loads(json.dumps(value))
        record["sha256"] = serialization._checksum(serialization._canonical(record["content"]))
        data = json.dumps(record).encode()
    FILE.write_bytes(data)
    load(FILE)


def places(value):
    """Each container and key within `value`. Two items stand for a long list of numbers."""
    keys = list(value) if isinstance(value, dict) else range(len(value))
    for at, key in enumerate(keys):
        if isinstance(value[key], dict | list):
            yield from places(value[key])
        elif isinstance(value, list) and at > 1:
            continue
        yield value, key


def main():
    target, folder, *flags = sys.argv[1:]
    attempt, seeds = {"reader": (try_reader, reader_seeds), "load": (try_load, load_seeds)}[target]
    corpus, seen = Path(folder, target), set()
    corpus.mkdir(parents=True, exist_ok=True)
    for at, seed in enumerate(seeds()):
        (corpus / f"seed-{at}").write_bytes(seed)
    families()
    warnings.simplefilter("error")
    warnings.simplefilter("ignore", TsnlWarning)

    def report(data, fault, details=""):
        if fault not in seen:
            seen.add(fault)
            path = Path(folder, f"fault-{target}-{hashlib.sha256(data).hexdigest()[:8]}")
            path.write_bytes(data)
            print(f"FAULT {path}: {fault}\n{details}", flush=True)

    def run(data):
        start = time.process_time()
        try:
            attempt(data)
        except TsnlError:
            pass
        except Exception as error:  # Carry on, to find the other faults in the same run.
            own = [f for f in traceback.extract_tb(error.__traceback__) if "tsnl" in f.filename]
            place = "".join(f" at {frame.filename}:{frame.lineno}" for frame in own[-1:])
            report(data, type(error).__name__ + place, traceback.format_exc(-4))
        if (seconds := time.process_time() - start) > MOST_SECONDS:
            report(data, f"{seconds:.0f} seconds")

    inputs = [] if any(not flag.startswith("-") for flag in flags) else [str(corpus)]
    limits = ["-max_len=4000", "-timeout=60", f"-artifact_prefix={folder}/fault-{target}-"]
    mutator = {"custom_mutator": mutate_table} if target == "reader" else {}
    atheris.Setup([sys.argv[0], *limits, *flags, *inputs], run, **mutator)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
