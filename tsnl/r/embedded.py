"""Run R code in this process, with plain values going in and coming out."""

from typing import Any

import numpy as np


def evaluate(code: str, **variables: Any) -> Any:
    """Evaluate `code` in a new R environment that holds `variables`.

    Vectors and matrices come back as arrays, named lists as dicts and other lists as lists.
    """
    from rpy2 import robjects

    scope = robjects.r["new.env"]()
    for name, value in variables.items():
        scope[name] = _to_r(value)
    return _from_r(robjects.r["eval"](robjects.r["parse"](text=code), envir=scope))


def _to_r(value: Any) -> Any:
    from rpy2 import robjects

    array = np.asarray(value)
    flat = array.ravel(order="F").tolist()
    kinds = {"b": robjects.BoolVector, "U": robjects.StrVector}
    vector = kinds.get(array.dtype.kind, robjects.FloatVector)(flat)
    if array.ndim > 1:
        vector.do_slot_assign("dim", robjects.IntVector(array.shape))
    return vector


def _from_r(value: Any) -> Any:
    from rpy2 import robjects

    if value is robjects.NULL:
        return None
    if isinstance(value, robjects.ListVector):
        items = [_from_r(item) for item in value]
        return items if value.names is robjects.NULL else dict(zip(value.names, items, strict=True))
    array = np.array(list(value))
    if "dim" in list(value.list_attrs()):
        return array.reshape(tuple(value.do_slot("dim")), order="F")
    return array
