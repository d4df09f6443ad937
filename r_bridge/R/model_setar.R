# Written by `make generate` from the family's folder. Edit it there.

#' A self-exciting threshold autoregression, by exact least squares
#'
#' Each regime has its own regression. Regime 1 holds where the threshold variable z is at most the
#' first threshold, regime 2 where it is above that and at most the second, and so on.
#'
#' @param endog One series, oldest first. Its dates are kept. See [tsnl-package] for the classes.
#' @param lags An order, the lags themselves, or a choice by the fit's `criterion`. Every term has
#'   its own coefficient in each regime. `lags = "auto"` takes the best subset for a linear
#'   autoregression. `2` means lags 1 and 2, and `I(2)` means lag 2 alone.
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
#' @param delay z is y(t - delay), which need not be a regressor. `"auto"` takes the delay of least
#'   squares, up to `maxlags` if that is given and otherwise up to the longest lag.
#' @param n_regimes `"auto"` starts from one regime, and adds another while the criterion falls.
#'   `thresholds` or `regime_lags` for more than two regimes set it too.
#' @param thresholds Known thresholds, in rising order. They are not searched for, and `trim` does
#'   not apply.
#' @param threshold_variable z is its lag `delay`. A difference or a moving average of the series,
#'   also spelt `"diff4"` and `"mean4"`, is updated along every path. `"time"` gives a break. An
#'   exogenous series, or the name of a column of `exog`, may have a delay of 0; forecasts beyond
#'   the delay need its future values, passed as `exog`. A list of candidates is searched.
#' @param regime_lags For each regime from the lowest, an order or a list of lags, or `NULL` for
#'   `lags`.
#' @param trim The least share of the rows in a regime.
#' @param common Terms with one coefficient in all regimes. `"lags"`, `"seasonal"`, `"exog"` and the
#'   name of a series or column stand for all such terms.
#' @param exog_lags The lags of `exog`: 0 up to an order, or those listed, where 0 is the current
#'   value.
#' @param subset Keep in each regime only the lags and exogenous terms that lower the criterion.
#' @param method One of `"exact"`. The search is exact for any number of thresholds.
#' @param criterion One of `"bic"`, `"hq"`, `"aic"`. What chooses a subset, and the lags and number
#'   of regimes where they are `"auto"`.
#' @param weights A weight for each row, in the search and in the fit. Zero leaves a row out, though
#'   its values still serve as lags. `"volatility"` makes turbulent spells count for less.
#' @param volatility One of `"constant"`, `"adaptive"`, `"garch"`. The error model of forecasts: one
#'   variance, a scale that follows the size of recent errors, or a GARCH(1, 1). It leaves the
#'   coefficients as they are.
#' @param clip Keep the mean of each simulated step within the range of the data, so that no path of
#'   a forecast, a response or a bootstrap can explode.
#' @param cov_type One of `"nonrobust"`, `"HC0"`, `"HC1"`, `"HC2"`, `"HC3"`, `"HAC"`, `"regime"`.
#'   The covariance of the coefficients. `cov_type = "regime"` gives each regime its own error
#'   variance.
#' @param cov_kwds `use_t = FALSE` for normal p-values; for HAC also `maxlags` and `use_correction`.
#'   Under `"regime"`, `regime_df = FALSE` takes the degrees of freedom of all rows.
#' @param rng A seed. By default it is drawn from R's generator, so [set.seed()] governs it.
#' @param ...,m,th Not used. A name from tsDyn or vars is answered with tsnl's.
#' @return A [tsnl_fit] that also has:
#' * `delay`: The lag of the threshold variable.
#' * `lags`: The lags among the regressors, of any regime.
#' * `n_regimes`: The number of regimes.
#' * `regime_params`: The coefficients that hold in each regime, as terms by regimes.
#' * `regimes`: The regime of each row used, counted from 1.
#' * `selection`: The table behind each `"auto"`, under the name of its argument.
#' * `threshold_weights`: The threshold variable by name, with a weight of one; or the weights of a
#'   hyperplane.
#' * `thresholds`: The thresholds in rising order. An estimate is the largest value in the regime
#'   below.
#' @examples
#' fit <- tsnl_setar(log10(lynx), lags = 2, delay = 2)
#' summary(fit)
#' @export
tsnl_setar <- function(endog, lags, delay = 1, n_regimes = 2, thresholds = NULL,
                       threshold_variable = NULL, regime_lags = NULL, trim = 0.15, trend = "c",
                       seasonal = FALSE, exog = NULL, hold_back = NULL, maxlags = NULL,
                       method = "exact", criterion = "bic", cov_type = "nonrobust", cov_kwds = NULL,
                       rng = NULL, ..., common = NULL, exog_lags = 0, subset = FALSE,
                       missing = "raise", weights = NULL, volatility = "constant", clip = FALSE, m,
                       th) {
  fit_model("SETAR", own_arguments(), match.call())
}

#' How well the thresholds are determined
#'
#' `tsnl_threshold_confint()` is Hansen's likelihood-ratio interval for each threshold, with the
#' others held at their estimates. `profile()` gives the statistic behind it.
#'
#' @param fit,fitted A fit of [tsnl_setar()], [tsnl_tvar()], or [tsnl_tvecm()] with a known `beta`.
#'   One of [tsnl_star()] or [tsnl_stvar()] has an interval too, which takes the errors to have one
#'   variance.
#' @param level The coverage.
#' @param robust Whether to correct for heteroskedasticity. It is corrected unless this is `FALSE`.
#' @param ... Not used.
#' @return A matrix with a row for each threshold; from `profile()`, a data frame.
#' @examples
#' fit <- tsnl_setar(log10(lynx), lags = 2, delay = 2)
#' tsnl_threshold_confint(fit, level = 0.8)
#' plot(profile(fit))
#' @export
tsnl_threshold_confint <- function(fit, level = 0.95, robust = NULL) {
  arguments <- list(alpha = 1 - check_level(level), robust = robust)
  if (!inherits(fit, c("tsnl_star", "tsnl_stvar")) || isTRUE(robust)) {
    wanted <- "a fit of tsnl_setar(), tsnl_tvar() or tsnl_tvecm()"
    check_fit(fit, c("tsnl_setar", "tsnl_tvar", "tsnl_tvecm"), wanted)
  } else {
    arguments$robust <- NULL
  }
  ends <- call_method(fit, "threshold_conf_int", arguments)
  interval_table(as.matrix(ends), rownames(ends), level = level)
}

#' @rdname tsnl_threshold_confint
#' @importFrom stats profile
#' @export
profile.tsnl_setar <- function(fitted, robust = NULL, ...) {
  refuse_dots(...)
  new_profile(call_method(fitted, "threshold_profile", list(robust = robust)))
}

#' @rdname tsnl_threshold_confint
#' @export
profile.tsnl_tvar <- profile.tsnl_setar

#' @rdname tsnl_threshold_confint
#' @export
profile.tsnl_tvecm <- profile.tsnl_setar
