"""A fit as the text of a saved file."""

from collections.abc import Sequence
from typing import Any

from tsnl.base import serialization
from tsnl.results.fit import Fit


def to_text(fit: Fit, notes: Sequence[str], attrs: dict[str, Any]) -> str:
    """Everything that `fit` is computed from, with its `notes` and the user's `attrs`."""
    content = {
        "model": fit.procedure.family,
        "options": fit.procedure.options,
        "sample": fit.estimation.sample,
        "settings": fit.settings,
        "estimate": fit.estimate,
        "notes": notes,
        "applied_to": None if fit.applied_from is None else fit.sample,
        "attrs": attrs,
    }
    return serialization.dumps(content)
