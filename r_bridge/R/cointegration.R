#' Tests of a unit root
#'
#' ADF, DF-GLS, PP and KPSS have tabulated p-values. KSS, TAR, M-TAR and BBC are tests against
#' nonlinear mean reversion, whose nulls are simulated from each series' own autoregression in
#' differences. The null of KPSS is stationarity, and that of every other test is a unit root.
#'
#' @param data A series, or several. Each may start late or end early, with no gap between.
#' @param lags The lagged differences. `"auto"` takes the best number for the ADF regression.
#' @param trend Whether a stationary series would return to a mean (`"c"`) or to a trend (`"ct"`).
#' @param tests The tests to run, by the names above; by default all.
#' @param criterion What chooses the lags: `"aic"` or `"bic"`.
#' @param maxlags The most lags that `"auto"` considers.
#' @param trim The least share of the rows in each of BBC's three regimes.
#' @param draws The series drawn for each simulated null.
#' @param rng A seed. By default it is drawn from R's generator, so [set.seed()] governs it.
#' @param ... Not used. A name from urca is answered with tsnl's.
#' @return A data frame with a row for each series and test: the `null`, the `statistic`, its
#'   `pvalue`, the `lags`, the rows used, and the critical values.
#' @examples
#' tsnl_unit_root(log10(lynx), draws = 199, rng = 1)
#' @export
tsnl_unit_root <- function(data, lags = "auto", trend = "c", tests = NULL, criterion = "aic",
                           maxlags = NULL, trim = 0.1, draws = 999, rng = NULL, ...) {
  arguments <- with_seed(own_arguments())
  arguments$data <- read_required(data, "data")
  call_python("unit_root", .arguments = arguments)
}

#' Tests of no cointegration, on the residuals of a regression
#'
#' The first series is regressed on the others. `tsnl_engle_granger_test()` is the Dickey-Fuller
#' test of the residuals. In `tsnl_enders_siklos_test()` they return at one speed above a threshold
#' and at another below it, and each draw of its bootstrap repeats the regression and any search.
#'
#' @inheritParams tsnl_unit_root
#' @param endog The series in levels.
#' @param trend A constant in the regression (`"c"`), or a trend too (`"ct"`), which series that
#'   drift need.
#' @param momentum Whether the residual's last change sets the regime, in place of its level.
#' @param threshold The threshold, or `"auto"` for the one of least squares.
#' @param trim The least share of the rows on each side of a threshold that is searched for.
#' @return An `htest`, which also has the relation `beta` and the critical values in `details`.
#' @examples
#' levels <- log(tsnl_data("us_macro")[, c("realcons", "realgdp")])
#' tsnl_engle_granger_test(levels, trend = "ct")
#' tsnl_enders_siklos_test(levels, trend = "ct", draws = 199, rng = 1)
#' @export
tsnl_engle_granger_test <- function(endog, lags = "auto", trend = "c", criterion = "aic",
                                    maxlags = NULL, ...) {
  test_data("engle_granger_test", own_arguments(), substitute(endog))
}

#' @rdname tsnl_engle_granger_test
#' @export
tsnl_enders_siklos_test <- function(endog, lags = "auto", momentum = FALSE, threshold = 0,
                                    trim = 0.15, trend = "c", criterion = "aic", maxlags = NULL,
                                    draws = 999, rng = NULL, ...) {
  test_data("enders_siklos_test", own_arguments(), substitute(endog))
}

#' Tests against threshold cointegration
#'
#' * `tsnl_hansen_seo_test()` takes the series to be cointegrated, and tests linear adjustment
#'   against a [tsnl_tvecm()] with two regimes. Its statistic is the greatest over every threshold.
#' * `tsnl_seo_test()` tests no cointegration, against adjustment to a known relation outside a
#'   band. Each bootstrap series is drawn under that null, so its p-value is not tsDyn's.
#'
#' @inheritParams tsnl_tvecm
#' @param lags The lags of the differences: an order, or a vector of lags.
#' @param beta The known relation, such as `c(1, -1)`. Hansen and Seo's test can do without, and
#'   then takes the linear model's estimate.
#' @param trim The least share of the rows in a regime.
#' @param draws The number of bootstrap series.
#' @param method `"fixed-regressor"` multiplies each row's residuals by a normal number, and
#'   `"wild"` by a random sign, which `"auto"` takes where a regime may have few rows.
#'   `"residual"` generates series from the linear model, and estimates the relation in each.
#' @param rng A seed. By default it is drawn from R's generator, so [set.seed()] governs it.
#' @param ... Not used. A name from tsDyn is answered with tsnl's.
#' @return An `htest`, with the thresholds of the greatest statistic and the critical values in
#'   `details`.
#' @examples
#' rates <- tsnl_data("us_macro")[-1, c("tbilrate", "infl")]
#' tsnl_hansen_seo_test(rates, lags = 1, draws = 199, rng = 1)
#' tsnl_seo_test(rates, lags = 1, beta = c(1, -1), draws = 199, rng = 1)
#' @export
tsnl_hansen_seo_test <- function(endog, lags, beta = NULL, trim = 0.05, draws = 999,
                                 method = "auto", switching = "all", common = NULL,
                                 trend = "c", seasonal = FALSE, exog = NULL, hold_back = NULL,
                                 rng = NULL, ...) {
  test_data("hansen_seo", own_arguments(), substitute(endog))
}

#' @rdname tsnl_hansen_seo_test
#' @export
tsnl_seo_test <- function(endog, lags, beta, trim = 0.1, draws = 999, trend = "c",
                          seasonal = FALSE, exog = NULL, hold_back = NULL, rng = NULL, ...) {
  test_data("seo", own_arguments(), substitute(endog))
}
