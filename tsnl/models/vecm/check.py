"""What R needs to estimate a VECM again."""

from typing import cast

import numpy as np

from tsnl.cointegration.relations import read_normalize
from tsnl.cointegration.terms import relation_names
from tsnl.models.r_check import RCheck, is_plain, start_check
from tsnl.models.subset_var.search import METHODS
from tsnl.models.vecm.dynamics import CorrectionDynamics
from tsnl.models.vecm.hypotheses import long_run_names
from tsnl.results.fit import Fit


def check_vecm(fit: Fit) -> RCheck:
    """R finds the relations itself, by `cancor` and by urca, and fits the rest given those."""
    dynamics, options = cast(CorrectionDynamics, fit.dynamics), fit.procedure.options
    terms, known = dynamics.regressors, options["beta"]
    check = start_check(fit, terms)
    suits_urca = (
        is_plain(fit)
        and known is None
        and 0 < terms.rank < terms.width
        and options["trend"] in ("c", "rc", "rt")
        and terms.lags == tuple(range(1, max(len(terms.lags), 1) + 1))
    )
    solved_for = read_normalize(options["normalize"], fit.labels)[: terms.rank]
    check.values.update(
        beta=terms.beta,
        confined=terms.confined or "",
        n_known=0 if known is None else len(known),
        solved_for=np.array(solved_for, np.int64) + 1,
        use_urca=suits_urca,
        gls=bool(fit.settings["estimator"] == "fgls" and dynamics.mask.any(axis=0).all()),
    )
    if fit.settings["estimator"] == "fgls" and not check.values["gls"]:
        check.take_coefficients(fit, "systemfit cannot fit an empty equation.")
    check.packages.extend(["urca"] * suits_urca + ["systemfit"] * check.values["gls"])
    for relation, weights in zip(relation_names(terms.rank), terms.beta.T.tolist(), strict=True):
        names = (f"beta {relation}:{name}" for name in long_run_names(fit))
        check.searched.update(zip(names, weights, strict=True))
    if fit.estimate.search.method in METHODS:
        check.unchecked["search for the terms"] = "R takes the mask as given."
    return check
