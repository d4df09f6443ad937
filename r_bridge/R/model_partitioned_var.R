# Written by `make generate` from the family's folder. Edit it there.

#' A VAR in which the series fall into groups, and each group has its own few predictors
#'
#' The search maximises the sum over series of Geweke's predictability, ln(SSR of the reference
#' model / SSR), less the criterion's penalty / nobs for each coefficient added. The reference model
#' holds the deterministic terms, `exog` and `own_lags`.
#'
#' @param endog The panel: a column for each series, oldest row first. It may be wider than it is
#'   long. See [tsnl-package] for the classes.
#' @param lags The lags at which a predictor enters. `"auto"` takes the order with the best
#'   objective. `2` means lags 1 and 2, and `I(2)` means lag 2 alone.
#' @param n_groups The most groups; one that would help no series is left out. `"auto"` takes the
#'   number with the best `score` in `selection`.
#' @param own_lags Lags of a series that its equation always holds: an order or a list for all
#'   series, or a named list of those by name, in which a series that is not named has none.
#' @param min_predictability A series that no chosen set predicts by more than this keeps its
#'   reference model, and is in no group. 0.01 is about 1% of the error variance, after the penalty.
#' @param outside Further candidate predictors, which get no equation. Forecasts that reach beyond
#'   their shortest lag take the future values of those chosen as `exog`.
#' @param max_groups The most groups that `"auto"` considers: by default 10.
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
#' @param method One of `"stepwise"`, `"bottom-up"`, `"top-down"`. Add and remove whole predictors
#'   until no change helps. Or find each series' own best terms in one pass, adding or dropping
#'   single lags (Penm and Terrell), and choose the groups' sets among those. `"top-down"` needs
#'   more rows than terms.
#' @param criterion One of `"bic"`, `"aic"`, `"hq"`, `"ebic"`. The penalty for a coefficient: ln n;
#'   2, as in the paper; 2 ln ln n; or ln n + ln(predictors x lags).
#' @param exact Finish by integer programming, which proves that no other choice among the last
#'   step's candidate sets is better. For up to about 150 series.
#' @param weights A weight for each row, in the search and in the fit. Zero leaves a row out, though
#'   its values still serve as lags. `"volatility"` makes turbulent spells count for less.
#' @param volatility One of `"constant"`, `"adaptive"`, `"garch"`. The error model of forecasts: one
#'   variance, a scale that follows the size of recent errors, or a GARCH(1, 1). It leaves the
#'   coefficients as they are.
#' @param cov_type One of `"nonrobust"`, `"HC0"`, `"HC1"`, `"HC2"`, `"HC3"`, `"HAC"`, `"regime"`.
#'   The covariance of the coefficients.
#' @param cov_kwds `use_t = FALSE` for normal p-values; for HAC also `maxlags` and `use_correction`.
#'   Under `"regime"`, `regime_df = FALSE` takes the degrees of freedom of all rows.
#' @param rng A seed. By default it is drawn from R's generator, so [set.seed()] governs it.
#' @param ...,m Not used. A name from tsDyn or vars is answered with tsnl's.
#' @return A [tsnl_fit] that also has:
#' * `coefs`: The lag matrices: `coefs[j, i, k]` is lag j of series k in equation i.
#' * `gains`: The predictability of each series by its own group's predictors, after the penalty.
#' * `groups`: The group of each series; 0 for one that `min_predictability` leaves ungrouped.
#' * `lags`: The lags at which predictors enter.
#' * `mask`: Which terms each equation has: a logical matrix of terms by equations.
#' * `n_groups`: The number of groups, which is less than was asked for if more would help no
#'   series.
#' * `objective`: The sum of `gains`, which the search maximised.
#' * `predictors`: The predictors of each group. A group with none keeps its reference models.
#' * `selection`: Where groups or lags were `"auto"`: the table that chose them.
#' * `sigma_u`: The errors' covariance: cross products over the geometric mean of the two
#'   `df_resid`.
#' @references Hauser, M. A. (2001). A partitioning approach to the specification of large VAR
#'   models.
#' @examples
#' fit <- tsnl_partitioned_var(100 * diff(log(EuStockMarkets)), lags = 2, n_groups = 2)
#' summary(fit)
#' @export
tsnl_partitioned_var <- function(endog, lags, n_groups, own_lags = 0, min_predictability = NULL,
                                 outside = NULL, max_groups = NULL, trend = "c", seasonal = FALSE,
                                 exog = NULL, hold_back = NULL, maxlags = NULL, method = "stepwise",
                                 criterion = "bic", exact = FALSE, cov_type = "nonrobust",
                                 cov_kwds = NULL, rng = NULL, ..., missing = "raise",
                                 weights = NULL, volatility = "constant", m) {
  fit_model("PartitionedVAR", own_arguments(), match.call())
}

#' Predictability in a partitioned VAR
#'
#' `tsnl_predictability_test()` asks whether the objective is higher than the same search would
#' reach on noise: each draw gives the rows of the reference residuals random signs, and searches
#' again. `tsnl_predictability()` shows how well each candidate set predicts each series.
#'
#' @inheritParams tsnl_bootstrap
#' @param fit A fit of [tsnl_partitioned_var()].
#' @return An `htest`; or a matrix of sets by series, which holds the log of the ratio of the
#'   reference model's error variance to that with the set, less the penalty.
#' @examples
#' growth <- diff(log(tsnl_data("state_income")))[, 1:12]
#' fit <- tsnl_partitioned_var(growth, lags = 1, n_groups = 2, own_lags = 1)
#' tsnl_predictability_test(fit, draws = 99, rng = 1)
#' tsnl_predictability(fit)[1:2, 1:4]
#' @export
tsnl_predictability_test <- function(fit, draws = 199, n_jobs = 1, rng = NULL) {
  check_family(fit, "tsnl_partitioned_var")
  test_fit(fit, "test_predictability", own_arguments(except = "fit"), substitute(fit))
}

#' @rdname tsnl_predictability_test
#' @export
tsnl_predictability <- function(fit) {
  ask_fit(check_family(fit, "tsnl_partitioned_var"), "attribute", name = "predictability")
}
