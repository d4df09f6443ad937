# Written by `make generate` from the family's folder. Edit it there.

#' A smooth-transition vector autoregression
#'
#' It is [tsnl_star()] for several series, whose equations share the transition functions. A row's
#' errors have the covariance of the regime that it is nearest to.
#'
#' @param endog The series in columns, oldest row first. See [tsnl-package] for the classes.
#' @param lags An order, or the lags themselves. `"auto"` takes the best order for a linear VAR. `2`
#'   means lags 1 and 2, and `I(2)` means lag 2 alone.
#' @param threshold_variable The name of a series, by default the first, or anything that
#'   [tsnl_setar()] takes. A function of a named series is `"mean4(gdp)"` or `"diff4(gdp)"`. A list
#'   of candidates is searched.
#' @param delay The lag of the threshold variable. `"auto"` takes the best by the objective.
#' @param threshold_lags Several variables, such as `c("gdp", "L2.rate")`, in place of
#'   `threshold_variable` and `delay`. The threshold variable is their sum with estimated weights,
#'   so a threshold is a hyperplane. A bare name is the latest value that is known.
#' @param n_regimes 2 or 3, which take one and two transitions.
#' @param transition One of `"logistic"`, `"exponential"`. The shape, as in [tsnl_star()]. An
#'   exponential one has two regimes.
#' @param gamma A known speed, for every transition.
#' @param gamma_bounds The range of gamma. With no upper bound, least squares often ends at a step.
#' @param thresholds Known locations c, in rising order.
#' @param trim The least share of the rows below the first location, above the last, and between
#'   two.
#' @param common Terms with one coefficient in all regimes. `"lags"`, `"seasonal"`, `"exog"` and the
#'   name of a series or column stand for all such terms.
#' @param exog_lags The lags of `exog`: 0 up to an order, or those listed, where 0 is the current
#'   value.
#' @param subset Keep only the lags and exogenous terms that lower the criterion, or those named as
#'   in `params`.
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
#' @param method One of `"grid"`. A grid of speeds and locations is scored, and its best local
#'   minima are polished.
#' @param objective One of `"determinant"`, `"trace"`. The determinant of the residuals' covariance,
#'   or its trace, which depends on each series' units.
#' @param criterion One of `"bic"`, `"hq"`, `"aic"`. What chooses a subset, and the order where it
#'   is `"auto"`.
#' @param regime_covariance Give each regime its own covariance of the errors, in the likelihood,
#'   forecasts and the impact of a shock. Otherwise there is one for all.
#' @param weights A weight for each row, in the search and in the fit. Zero leaves a row out, though
#'   its values still serve as lags. `"volatility"` makes turbulent spells count for less.
#' @param volatility One of `"constant"`, `"adaptive"`, `"garch"`. The error model of forecasts: one
#'   variance, a scale that follows the size of recent errors, or a GARCH(1, 1). It leaves the
#'   coefficients as they are.
#' @param clip Keep the mean of each simulated step within the range of the data, so that no path of
#'   a forecast, a response or a bootstrap can explode.
#' @param cov_type One of `"nonrobust"`, `"HC0"`, `"HC1"`, `"HC2"`, `"HC3"`, `"HAC"`, `"regime"`.
#'   The covariance of the coefficients. By default each regime has its own error variance.
#' @param cov_kwds `use_t = FALSE` for normal p-values; for HAC also `maxlags` and `use_correction`.
#'   Under `"regime"`, `regime_df = FALSE` takes the degrees of freedom of all rows.
#' @param rng A seed. By default it is drawn from R's generator, so [set.seed()] governs it.
#' @param ...,m,th Not used. A name from tsDyn or vars is answered with tsnl's.
#' @return A [tsnl_fit] that also has:
#' * `delay`: The lag of the threshold variable.
#' * `gamma`: The speed of each transition, per standard deviation of the threshold variable.
#' * `lags`: The lags among the regressors, of any regime.
#' * `n_regimes`: The number of regimes.
#' * `regime_params`: The coefficients that hold in each regime, as terms by regimes.
#' * `regime_sigma_u`: The covariance of each regime's errors, by (regime, series), on the scale of
#'   `sigma_u`.
#' * `regimes`: The regime of each row used, counted from 1.
#' * `selection`: The table behind each `"auto"`, under the name of its argument.
#' * `sigma_u`: The errors' covariance: cross products over the geometric mean of the two
#'   `df_resid`.
#' * `threshold_weights`: The threshold variable by name, with a weight of one; or the weights of a
#'   hyperplane.
#' * `thresholds`: The location of each transition, in rising order and in the variable's units.
#' * `transition`: The shape of the transitions: `"logistic"` or `"exponential"`.
#' * `transition_params`: The `coef` and `std err` of each parameter of the transitions, which
#'   equations share.
#' * `transition_values`: The value of each transition function in each row used, from 0 to 1.
#' @examples
#' fit <- tsnl_stvar(100 * diff(log(EuStockMarkets)), lags = 2, gamma = 3)
#' summary(fit)
#' @export
tsnl_stvar <- function(endog, lags, threshold_variable = NULL, delay = 1, n_regimes = 2,
                       transition = "logistic", threshold_lags = NULL, gamma = NULL,
                       gamma_bounds = c(0.5, 100), thresholds = NULL, trim = 0.1, common = NULL,
                       exog_lags = 0, subset = FALSE, trend = "c", seasonal = FALSE, exog = NULL,
                       hold_back = NULL, maxlags = NULL, missing = "raise", method = "grid",
                       objective = "determinant", criterion = "bic", regime_covariance = TRUE,
                       weights = NULL, volatility = "constant", clip = FALSE, cov_type = "regime",
                       cov_kwds = NULL, rng = NULL, ..., m, th) {
  fit_model("STVAR", own_arguments(), match.call())
}
