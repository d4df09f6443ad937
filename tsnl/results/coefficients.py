"""The second layer of results: coefficients, their covariance, and tests of restrictions."""

import re
from collections.abc import Sequence
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tsnl.base.arrays import Bools, Floats
from tsnl.base.checks import check_alpha, check_array, check_flag
from tsnl.base.errors import EstimationError, EstimationWarning, OptionError, listed, warn
from tsnl.base.summary import label
from tsnl.regression.covariance import Covariance
from tsnl.results.fit import Fitted
from tsnl.series.coercion import to_pandas
from tsnl.series.frames import is_foreign


class Estimates(Fitted):
    """Inference on the coefficients, with the structure taken as given."""

    @property
    def params(self) -> Any:
        """The coefficients: a Series by term, or in a system a frame of terms by equations."""
        return self._by_term(self._dynamics.coefficients)

    @property
    def bse(self) -> Any:
        """Standard errors, laid out as `params`. A term that is left out has NaN."""
        return self._by_term(self._covariance.standard_errors)

    @property
    def tvalues(self) -> Any:
        """`params` over `bse`."""
        return self._by_term(self._tvalues)

    @property
    def pvalues(self) -> Any:
        """Two-sided p-values from Student's t, or the normal if ``cov_kwds={"use_t": False}``."""
        return self._by_term(self._pvalues)

    @property
    def cov_type(self) -> str:
        """The kind of covariance."""
        return str(self._settings["cov_type"])

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """`lower` and `upper` for each free coefficient, in the order of `cov_params`."""
        from scipy.special import stdtrit

        critical = -stdtrit(self._test_freedom, check_alpha(alpha) / 2)
        margin = self._free(critical * self._covariance.standard_errors)
        centre = self._free(self._dynamics.coefficients)
        return pd.DataFrame({"lower": centre - margin, "upper": centre + margin}, self._free_index)

    def cov_params(self) -> pd.DataFrame:
        """The covariance of the free coefficients: by term, or by (equation, term)."""
        matrix = self._covariance.matrix(list(range(len(self._sample.names))))
        return pd.DataFrame(matrix, self._free_index, self._free_index, copy=True)

    def t_test(self, r_matrix: Any) -> Any:
        """Test linear restrictions one by one.

        Parameters
        ----------
        r_matrix : str, list of str, array_like or tuple
            Restrictions such as ``"L1.y + L2.y = 1"``; in a system a coefficient is
            ``equation:term``. Or a matrix R with a column for each row of `cov_params`, or
            ``(R, q)`` for R b = q. A Series or frame is matched by its labels.

        Returns
        -------
        statsmodels.stats.contrast.ContrastResults
        """
        from statsmodels.stats.contrast import ContrastResults

        effect, value, covariance, involved = self._contrast(r_matrix)
        deviation = np.sqrt(np.diag(covariance))
        statistic = (effect - value) / deviation
        if self._uses_t:
            each = involved @ self._freedom
            freedom = each if np.ptp(each) else int(each[0])
            return ContrastResults(effect=effect, t=statistic, sd=deviation, df_denom=freedom)
        return ContrastResults(
            effect=effect, statistic=statistic, sd=deviation, distribution="norm"
        )

    def wald_test(self, r_matrix: Any, use_f: bool | None = None) -> Any:
        """Test linear restrictions jointly.

        Parameters
        ----------
        r_matrix : str, list of str, array_like or tuple
            As in `t_test`.
        use_f : bool, optional
            Refer to the F distribution, with the degrees of freedom of the equations involved,
            and not to chi-squared. By default, F wherever single tests use Student's t.

        Returns
        -------
        statsmodels.stats.contrast.ContrastResults
        """
        from statsmodels.stats.contrast import ContrastResults

        effect, value, covariance, involved = self._contrast(r_matrix)
        freedom = int(involved.any(axis=0) @ self._freedom)
        statistic, count = wald_statistic(effect - value, covariance), len(effect)
        if self._uses_t if use_f is None else check_flag("use_f", use_f):
            return ContrastResults(F=statistic / count, df_num=count, df_denom=freedom)
        return ContrastResults(
            chi2=statistic,
            statistic=statistic,
            df_denom=count,
            distribution="chi2",
            dist_args=(count,),
        )

    @cached_property
    def _covariance(self) -> Covariance:
        """A family whose coefficients have no ordinary covariance raises EstimationError here."""
        if self._applied_from is not None:
            return self._applied_from._covariance
        return self._plain_covariance(self._settings)

    def _plain_covariance(self, settings: dict[str, Any]) -> Covariance:
        dynamics = self._dynamics
        return Covariance(
            dynamics.design(self._state),
            self._resid,
            dynamics.free,
            dynamics.terms,
            settings,
            self._regimes,
            self._estimate.gls_sigma,
        )

    def _thin_support(self, covariance: Covariance, method: str) -> list[str]:
        """A sentence on each kind of coefficient for which the robust `method` has too few rows."""
        index, notes = self._estimation._index, []
        # The rows of an auxiliary regression end with the sample's, and may start later.
        index = index[len(index) - covariance.nobs :]
        for exact in (True, False):
            places = dict.fromkeys(
                f"{self._dynamics.terms[each.term]!r} "
                f"({listed(map(label, index[each.rows]), 3, quoted=False)})"
                for each in covariance.thin_support
                if each.exact == exact
            )
            outcome = (
                f"rows that are fitted exactly, so their {method} standard errors are NaN"
                if exact
                else f"three rows or fewer, so their {method} standard errors are unreliable"
            )
            if places:
                notes.append(
                    f"These coefficients rest on {outcome}: {listed(places, quoted=False)}. "
                    "If the variance is constant, cov_type='nonrobust' holds for them."
                )
        return notes

    def _covariance_doubts(self) -> list[str]:
        if self.cov_type in ("nonrobust", "regime"):
            return []
        try:
            return self._thin_support(self._covariance, self.cov_type)
        except EstimationError:  # There are no standard errors to doubt.
            return []

    @property
    def _uses_t(self) -> bool:
        return bool(self._settings["cov_kwds"].get("use_t", True))

    @property
    def _test_freedom(self) -> Floats:
        return np.where(self._uses_t, self._freedom, np.inf)

    @property
    def _tvalues(self) -> Floats:
        with np.errstate(all="ignore"):  # A regime of counts can be fitted exactly.
            return self._dynamics.coefficients / self._covariance.standard_errors

    @property
    def _pvalues(self) -> Floats:
        from scipy.special import stdtr

        return np.asarray(2 * stdtr(self._test_freedom, -np.abs(self._tvalues)))

    @property
    def _free_index(self) -> pd.Index:
        equations, terms = np.nonzero(self._dynamics.free.T)
        names = np.array(self._dynamics.terms, object)[terms].tolist()
        if not self._labels.system:
            return pd.Index(names)
        owners = np.array(self._sample.names, object)[equations].tolist()
        return pd.MultiIndex.from_arrays([owners, names], names=["equation", "term"])

    def _free(self, values: NDArray[Any]) -> NDArray[Any]:
        """The entries of a (terms, equations) array that belong to free coefficients."""
        return values.T[self._dynamics.free.T]

    def _by_term(self, values: Floats) -> Any:
        return self._labels.rows(values, list(self._dynamics.terms))

    def _contrast(self, r_matrix: Any) -> tuple[Floats, Floats, Floats, Bools]:
        """R b, q, the covariance of R b, and (restrictions, equations): which are involved."""
        names = [":".join(name) if self._labels.system else name for name in self._free_index]
        weights, value = _read_restrictions(r_matrix, names)
        owner = np.nonzero(self._dynamics.free.T)[0]
        involved = (weights != 0) @ (owner[:, None] == np.arange(len(self._sample.names)))
        equations = np.flatnonzero(involved.any(axis=0)).tolist()
        part = weights[:, np.isin(owner, equations)]
        whole = self._covariance.matrix(equations)
        covariance, unknown = part @ np.nan_to_num(whole) @ part.T, np.isnan(np.diag(whole))
        touched = part[:, unknown].any(axis=1)
        covariance[touched] = covariance[:, touched] = np.nan
        effect = weights @ self._free(self._dynamics.coefficients)
        return effect, value, covariance, involved


def wald_statistic(distance: Floats, covariance: Floats) -> float:
    """The squared length of `distance` in the metric of its `covariance`."""
    deviation = np.sqrt(np.diag(covariance))
    if np.isnan(deviation).any():
        warn(
            EstimationWarning(
                "The test involves a coefficient with no standard error, so it is NaN."
            )
        )
        return np.nan
    if deviation.all():
        values, vectors = np.linalg.eigh(covariance / np.outer(deviation, deviation))
        if values[0] > 1e-13 * values[-1]:
            return float(((vectors.T @ (distance / deviation)) ** 2 / values).sum())
    raise OptionError(
        "The restrictions cannot be tested jointly: one follows from the others, or their "
        "covariance is singular. Drop one."
    )


def _read_restrictions(r_matrix: Any, names: Sequence[str]) -> tuple[Floats, Floats]:
    texts = [r_matrix] if isinstance(r_matrix, str) else r_matrix
    if isinstance(texts, list | tuple) and texts and all(isinstance(text, str) for text in texts):
        from patsy import DesignInfo, PatsyError

        try:
            constraint = DesignInfo(list(names)).linear_constraint(list(texts))
        except PatsyError as error:
            raise OptionError(
                f"Cannot read the restriction {r_matrix!r}: {error.message}. "
                f"The free coefficients are {listed(names, 12, quoted=False)}."
            ) from None
        weights, value = constraint.coefs, constraint.constants
        for name in compress(names, weights.any(axis=0)):
            if re.fullmatch(r"[\d.]+", name):
                raise OptionError(
                    f"In {r_matrix!r}, {name} could be a number or the column of exog with that "
                    "name. Rename the column, or pass a matrix."
                )
    else:
        paired = isinstance(r_matrix, tuple) and len(r_matrix) == 2 and np.ndim(r_matrix[0]) > 0
        weights, value = r_matrix if paired else (r_matrix, 0)
        weights = _by_name(weights, names)
    weights, value = (
        np.atleast_2d(check_array("r_matrix", weights)),
        check_array("q", value).ravel(),
    )
    if weights.shape[1:] != (len(names),) or len(value) not in (1, len(weights)):
        raise OptionError(
            f"r_matrix needs {len(names)} columns, one for each free coefficient, and q one value "
            f"for each of its rows; their shapes are {weights.shape} and {value.shape}."
        )
    if not len(weights) or not weights.any(axis=1).all():
        raise OptionError("A restriction involves no coefficient.")
    return weights, value


def _by_name(weights: Any, names: Sequence[str]) -> Any:
    """A Series or frame labelled by coefficients, in their order and with zeros for the rest."""
    weights = (
        to_pandas(weights, "r_matrix") if is_foreign(weights) and np.ndim(weights) == 2 else weights
    )
    table = weights.to_frame().T if isinstance(weights, pd.Series) else weights
    if not isinstance(table, pd.DataFrame) or isinstance(table.columns, pd.RangeIndex):
        return weights
    labels = [":".join(map(str, key)) if isinstance(key, tuple) else str(key) for key in table]
    if not set(labels) <= set(names) or len(set(labels)) < len(labels):
        raise OptionError(
            f"The labels of r_matrix must be those of cov_params(), each once; got {labels}."
        )
    return table.set_axis(labels, axis=1).reindex(columns=names, fill_value=0)
