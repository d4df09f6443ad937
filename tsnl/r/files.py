"""Reading files and balancing panels for R."""

from typing import Any

import numpy as np
import pandas as pd

from tsnl.io.balance import balance
from tsnl.io.reader import read_data
from tsnl.r.messages import in_r_terms
from tsnl.r.series import clock_of, read_series, timed
from tsnl.r.wire import WithAttributes


def read_file(missing: Any, **options: Any) -> dict[str, Any]:
    frame = read_data(missing=() if missing is None else missing, **options)
    codes = frame.attrs.get("transform_codes", {})
    if isinstance(frame.index, pd.RangeIndex):
        frame.index += 1
    named = WithAttributes(np.array([*codes.values()]), {"names": [*codes]}) if codes else None
    return _described(frame) | {"clock": clock_of(frame.index), "codes": named}


def balance_series(data: Any, keep: Any) -> dict[str, Any]:
    return _described(balance(read_series(data), () if keep is None else keep))


def _described(frame: pd.DataFrame) -> dict[str, Any]:
    # The rows of undated data count from 1 in R.
    notes = [note.replace("numbered from 0", "numbered from 1") for note in frame.attrs["notes"]]
    return {"series": timed(frame), "notes": np.array([in_r_terms(note) for note in notes], str)}
