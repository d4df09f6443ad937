# Written by `make generate` from the family's folder. Edit it there.

#' A smooth-transition autoregression, by least squares
#'
#' With regressors x, `y = a'x + sum(b_i'x * G_i) + e`. With a threshold variable s and `u = (s -
#' c_i) / sd(s)`, G is `1 / (1 + exp(-gamma_i u))` or `1 - exp(-gamma_i u^2)`.
#'
#' @param endog One series, oldest first. Its dates are kept. See [tsnl-package] for the classes.
#' @param lags An order, the lags themselves, or a choice by the fit's `criterion`. `lags = "auto"`
#'   takes the best subset for a linear autoregression. `2` means lags 1 and 2, and `I(2)` means lag
#'   2 alone.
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
#' @param transition One of `"logistic"`, `"exponential"`, `"auto"`. The shape of G. `"auto"`
#'   chooses by Teräsvirta's nested tests.
#' @param delay The lag of s. `"auto"` takes the one along which linearity is most strongly
#'   rejected, which is also how a list in `threshold_variable` is searched.
#' @param n_transitions From 1 to 5, all in s. `"auto"` starts from one, and adds another while the
#'   criterion falls. `thresholds` or `regime_lags` for more than one set it too.
#' @param threshold_variable z is its lag `delay`. A difference or a moving average of the series,
#'   also spelt `"diff4"` and `"mean4"`, is updated along every path. `"time"` gives a break. An
#'   exogenous series, or the name of a column of `exog`, may have a delay of 0; forecasts beyond
#'   the delay need its future values, passed as `exog`. A list of candidates is searched.
#' @param common Terms with one coefficient in all regimes. `"lags"`, `"seasonal"`, `"exog"` and the
#'   name of a series or column stand for all such terms.
#' @param exog_lags The lags of `exog`: 0 up to an order, or those listed, where 0 is the current
#'   value.
#' @param threshold_lags Several variables, as in [tsnl_semtar()], in place of `threshold_variable`
#'   and `delay`. s is then their sum with estimated weights, so the transition is across a
#'   hyperplane.
#' @param gamma A known speed, for every transition.
#' @param gamma_bounds The range of gamma. With no upper bound, least squares often ends at a step.
#' @param thresholds Known locations c, in rising order.
#' @param trim The least share of the rows below the first location, above the last, and between
#'   two.
#' @param regime_lags An order or a list of lags for a, and then for each b; or `NULL` for `lags`.
#' @param subset Keep only the lags and exogenous terms that lower the criterion, or those named as
#'   in `params`.
#' @param method One of `"grid"`. A grid of speeds and locations is scored, and its best local
#'   minima are polished.
#' @param criterion One of `"bic"`, `"hq"`, `"aic"`. What chooses a subset, and the lags and number
#'   of transitions where they are `"auto"`.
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
#' * `gamma`: The speed of each transition, per standard deviation of the threshold variable.
#' * `lags`: The lags among the regressors, of any regime.
#' * `n_transitions`: The number of transitions.
#' * `regime_params`: The coefficients that hold in each regime, as terms by regimes.
#' * `regimes`: The regime of each row used, counted from 1.
#' * `selection`: The table behind each `"auto"`, under the name of its argument.
#' * `threshold_weights`: The threshold variable by name, with a weight of one; or the weights of a
#'   hyperplane.
#' * `thresholds`: The location of each transition, in rising order and in the variable's units.
#' * `transition`: The shape of the transitions: `"logistic"` or `"exponential"`.
#' * `transition_values`: The value of each transition function in each row used, from 0 to 1.
#' @references Teräsvirta (1994), Journal of the American Statistical Association 89, 208-218.
#' @examples
#' fit <- tsnl_star(log10(lynx), lags = 2, threshold_variable = "diff1")
#' summary(fit)
#' @export
tsnl_star <- function(endog, lags, transition = "logistic", delay = 1, n_transitions = 1,
                      threshold_variable = NULL, threshold_lags = NULL, gamma = NULL,
                      gamma_bounds = c(0.5, 100), thresholds = NULL, trim = 0.1, regime_lags = NULL,
                      common = NULL, exog_lags = 0, subset = FALSE, trend = "c", seasonal = FALSE,
                      exog = NULL, hold_back = NULL, maxlags = NULL, missing = "raise",
                      method = "grid", criterion = "bic", weights = NULL, volatility = "constant",
                      clip = FALSE, cov_type = "nonrobust", cov_kwds = NULL, rng = NULL, ..., m,
                      th) {
  fit_model("STAR", own_arguments(), match.call())
}

#' How well the speed of a smooth transition is determined
#'
#' `profile()` gives the likelihood ratio of each gamma, with all other parameters estimated again.
#' `tsnl_gamma_confint()` spans the values that it does not reject.
#'
#' @param fit,fitted A fit of [tsnl_star()] or [tsnl_stvar()].
#' @param level The coverage.
#' @param n_points The values of gamma, evenly spaced in logs between its bounds.
#' @param ... Not used.
#' @return A matrix with a row for each gamma; from `profile()`, a data frame.
#' @examples
#' fit <- tsnl_star(log10(lynx), lags = 2, delay = 2)
#' tsnl_gamma_confint(fit, level = 0.5)
#' plot(profile(fit))
#' @export
tsnl_gamma_confint <- function(fit, level = 0.95) {
  check_fit(fit, c("tsnl_star", "tsnl_stvar"), "a fit of tsnl_star() or tsnl_stvar()")
  ends <- call_method(fit, "gamma_conf_int", list(alpha = 1 - check_level(level)))
  interval_table(as.matrix(ends), rownames(ends), level = level)
}

#' @rdname tsnl_gamma_confint
#' @export
profile.tsnl_star <- function(fitted, n_points = 40, ...) {
  refuse_dots(...)
  new_profile(call_method(fitted, "profile", list(n_points = n_points)))
}

#' @rdname tsnl_gamma_confint
#' @export
profile.tsnl_stvar <- profile.tsnl_star
