"""What R asks about unit roots and cointegrating relations."""

from typing import Any

import pandas as pd

import tsnl
from tsnl.models.vecm.relation_results import RelationResults
from tsnl.r.fits import read_data
from tsnl.r.series import timed


def unit_root(**arguments: Any) -> pd.DataFrame:
    return tsnl.unit_root(**read_data(arguments, "data"))


def relations(fit: RelationResults) -> dict[str, Any]:
    return timed(fit.relations)
