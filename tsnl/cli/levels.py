"""The data of a model that takes differences itself, and the VECM's place in a comparison."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import cast

from tsnl.base.errors import TsnlError, held_warnings
from tsnl.cli.options import FAMILIES, Options, chooses_its_scale
from tsnl.cli.scales import combined, describe, read_specs
from tsnl.cli.study import Study
from tsnl.models.vecm.results import VECMResults
from tsnl.regression.specification import forgiving_idle_exog
from tsnl.series.transforms import ByColumn, Chain, Difference, Growth, Log, Transform

_MODEL = "vecm"
_MOST_SERIES = 6  # With more, the trace tests are slow and find too high a rank.


def as_taken_by(study: Study, model: str, kept: Collection[str] = ()) -> Study:
    """`study`, less the part of its transformation that `model` sees to itself.

    For `Auto` that is all that nobody asked for. For a model of levels it is the last difference
    of each series but those `kept`.
    """
    if chooses_its_scale(model) and not study.transform_stated:
        return replace(study, transform=None)
    if model not in FAMILIES or not FAMILIES[model].in_levels or study.transform is None:
        return study
    names, whole = tuple(study.levels), study.transform
    steps = whole.transforms if isinstance(whole, ByColumn) else (whole,) * len(names)
    pairs = zip(names, steps, strict=True)
    each = {name: own if name in kept else _undifferenced(own) for name, own in pairs}
    return replace(study, transform=combined(each))


def choose_levels(study: Study, options: Options, model: str, specs: Sequence[str] | None) -> None:
    """Set the transformation of such a model. It has a difference only where `specs` spell one."""
    known = specs is None and "beta" in options.of(model)  # Its weights are those of the data.
    study.choose_transform(["none"] if known else specs)
    spelled = read_specs(specs or (), list(study.levels))
    kept = [name for name, spec in spelled.items() if spec not in ("auto", "codes")]
    own = as_taken_by(study, model, kept)
    if own.transform != study.transform:
        study.transform = own.transform
        study.notes.append(on_levels(own, model))


def on_levels(study: Study, model: str) -> str:
    """The note on a `study` that is `as_taken_by` the `model`."""
    if chooses_its_scale(model):
        return (
            f"{model} gets the data as they are, and chooses its own logs, seasons and "
            "differences, as it does in tsnl forecast."
        )
    return (
        f"{model} takes differences itself, so its transformation is {describe(study.transform)}."
    )


def cointegrated_rivals(study: Study, options: Options, rows: int) -> list[str]:
    """The VECM, if the first `rows` of a few series share some of their trends; and a note."""
    width, own = len(study.levels.columns), as_taken_by(study, _MODEL)
    if not 1 < width <= _MOST_SERIES:
        return []
    try:
        with held_warnings(), forgiving_idle_exog():
            train = own.endog_before(rows)
            rank = cast(VECMResults, options.fit(_MODEL, train, study.exog)).rank
    except TsnlError as error:
        study.notes.append(f"{_MODEL} takes no part. " + str(error))
        return []
    enters = 0 < rank < width
    if enters or own.transform != study.transform:
        study.notes.append(
            f"{_MODEL} takes {'part' if enters else 'no part'}: before the test, the {width} "
            f"series have the cointegration rank {rank}."
        )
    return [_MODEL] if enters else []


def _undifferenced(transform: Transform | None) -> Transform | None:
    if isinstance(transform, Chain):
        last = _undifferenced(transform.second)
        return transform.first if last is None else transform.first.then(last)
    if transform == Growth():
        return Log()
    return None if transform == Difference() else transform
