# Written by `make generate` from the family's folder. Edit it there.

#' A vector autoregression in which a search sets most coefficients to zero
#'
#' `mask`, `keep`, `exclude` and `optional` each name coefficients, in any of three ways. A list of
#' names applies to all equations: a term (`"L2.gdp"`), a series or a column of `exog` (all its
#' lags), `"own"` (each equation's own lags), `"exog"` or `"seasonal"`. A named list gives such a
#' list by equation. A boolean table has terms in rows and equations in columns.
#'
#' @param endog The series in columns, oldest row first. Dates and names are kept. See
#'   [tsnl-package] for the classes.
#' @param lags The candidate lags: all up to an order, those listed, or all up to `maxlags`. There
#'   may be more candidates than rows. Where `mask` or `keep` leaves no lag to search for, `"auto"`
#'   chooses the order by the fit's `criterion`. `2` means lags 1 and 2, and `I(2)` means lag 2
#'   alone.
#' @param structure One of `"equation"`, `"shared"`. Each equation has its own terms, or all have
#'   the same, as in Winker (1994).
#' @param mask Fit these terms, with no search. Deterministic terms and `exog` are added, unless a
#'   table has rows for them.
#' @param keep Terms that the search must choose.
#' @param exclude Terms that it must not.
#' @param optional Deterministic terms and columns of `exog` that it may drop. By default they all
#'   stay.
#' @param exog_lags The lags of `exog`: 0 up to an order, or those listed, where 0 is the current
#'   value.
#' @param ma_lags Moving-average candidates: these lags of every series' errors, as terms such as
#'   `"ma.L1.gdp"`, or together `"ma"`. A `mask` that names none of them gets them all.
#' @param trend One of `"c"`, `"ct"`, `"t"`, `"n"`. A constant, a constant and a trend, a trend, or
#'   neither.
#' @param seasonal Seasonal dummies: `TRUE` takes the seasons from the dates, and a number gives how
#'   many. Without calendar dates, the first row is season 1.
#' @param exog Regressors, with one row for each row of `endog`.
#' @param hold_back Leading rows used only as lags; by default, the longest lag. Models are
#'   comparable by their criteria only on the same rows.
#' @param maxlags The longest lag that `"auto"` considers: by default 12, or fewer in a short
#'   sample.
#' @param missing One of `"raise"`, `"drop"`. Refuse a missing value that a row needs, or leave out
#'   the rows that it touches. The dates stay as they are, so lags never reach across a gap.
#' @param method One of `"threshold-accepting"`, `"greedy"`, `"exact"`. Threshold accepting is never
#'   worse than the greedy search. The exact one takes up to 50 candidates in an equation.
#' @param criterion With n rows, a coefficient adds to n ln(SSR / n): 2 under `"aic"`; 2 c ln ln n
#'   under `"hq"`; ln n under `"bic"`; ln n + ln(candidates) under `"ebic"`. `"graded"`, for
#'   forecasting, charges 2 for an own lag and ln n + 2 ln(series) + 4 ln(lag) for any other. There
#'   are also `"ebic-binomial"`, `"fpe"`, and the paper's `"hq-winker"`, `"fpe-winker"` and
#'   `"afpe"`.
#' @param estimator One of `"ols"`, `"fgls"`. With `"fgls"` each equation is searched given the
#'   others' residuals, and the system is fitted by feasible GLS. It finds more when the errors are
#'   strongly correlated.
#' @param bag Average the coefficients over searches on this many block resamples of the rows.
#' @param block The rows in a block when bagging: by default 12, or a tenth of the rows if fewer.
#' @param weighting One of `"volatility"`, `"equal"`. When bagging, whether the rows of turbulent
#'   spells count for less.
#' @param hq_constant The c of the Hannan-Quinn criteria.
#' @param moves In each run of threshold accepting; by default 50 per candidate, and at least
#'   10,000.
#' @param restarts The runs of threshold accepting, each from a random mask.
#' @param weights A weight for each row, in the search and in the fit. Zero leaves a row out, though
#'   its values still serve as lags. `"volatility"` makes turbulent spells count for less.
#' @param volatility One of `"constant"`, `"adaptive"`, `"garch"`. The error model of forecasts: one
#'   variance, a scale that follows the size of recent errors, or a GARCH(1, 1). It leaves the
#'   coefficients as they are.
#' @param cov_type One of `"nonrobust"`, `"HC0"`, `"HC1"`, `"HC2"`, `"HC3"`, `"HAC"`, `"regime"`.
#'   The covariance of the coefficients.
#' @param cov_kwds `use_t = FALSE` for normal p-values; for HAC also `maxlags` and `use_correction`.
#'   Under `"regime"`, `regime_df = FALSE` takes the degrees of freedom of all rows.
#' @param n_jobs Workers, or -1 for one on each core. The result does not depend on it.
#' @param rng A seed. By default it is drawn from R's generator, so [set.seed()] governs it.
#' @param ...,m Not used. A name from tsDyn or vars is answered with tsnl's.
#' @return A [tsnl_fit] that also has:
#' * `coefs`: The lag matrices: `coefs[j, i, k]` is lag j of series k in equation i.
#' * `inclusion`: The share of bagged resamples that chose each term; without bagging, `mask` as 0
#'   or 1.
#' * `mask`: Which terms each equation has: a logical matrix of terms by equations.
#' * `selection`: Where `lags = "auto"` chose an order: the criteria of each, on the same rows.
#' * `sigma_u`: The errors' covariance: cross products over the geometric mean of the two
#'   `df_resid`.
#' @examples
#' fit <- tsnl_subset_var(100 * diff(log(EuStockMarkets)), lags = 2)
#' summary(fit)
#' @export
tsnl_subset_var <- function(endog, lags, structure = "equation", mask = NULL, keep = NULL,
                            exclude = NULL, optional = NULL, exog_lags = 0, trend = "c",
                            seasonal = FALSE, exog = NULL, hold_back = NULL, maxlags = NULL,
                            method = "threshold-accepting", criterion = "ebic", estimator = "ols",
                            bag = 0, block = NULL, weighting = "volatility", hq_constant = 1,
                            moves = NULL, restarts = 1, cov_type = "nonrobust", cov_kwds = NULL,
                            n_jobs = 1, rng = NULL, ..., ma_lags = 0, missing = "raise",
                            weights = NULL, volatility = "constant", m) {
  fit_model("SubsetVAR", own_arguments(), match.call())
}
