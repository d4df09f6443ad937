#' Tests of linearity
#'
#' Each tests a linear autoregression.
#'
#' * `tsnl_tsay_test()` sorts the rows by the threshold variable and tests the recursive residuals.
#'   It takes the errors to have one variance.
#' * `tsnl_hansen_test()` is the sup-F test of the number of regimes, with a bootstrap p-value.
#'   Given several series, it is Lo and Zivot's test of a VAR against [tsnl_tvar()].
#' * `tsnl_smooth_transition_test()` is the Luukkonen-Saikkonen-Terasvirta test, which adds the
#'   regressors times powers of the transition variable.
#'
#' @inheritParams tsnl_setar
#' @inheritParams tsnl_bootstrap
#' @param lags An order, or a vector of lags.
#' @param delay The lag of the threshold variable. `"auto"` tries each up to the longest lag, and
#'   the p-value allows for that.
#' @param threshold_lags Sort by a principal component of these lags and columns of `exog`, in
#'   place of `delay`. `"auto"` tries every subset of `lags`.
#' @param component That component, by its variance: `"smallest"` or `"largest"`.
#' @param regimes The numbers of regimes under the null and the alternative: `c(1, 2)`, `c(1, 3)`
#'   or `c(2, 3)`.
#' @param draws The number of bootstrap series.
#' @param robust Whether to allow for heteroskedasticity.
#' @param ... Not used. A name from tsDyn is answered with tsnl's.
#' @param order The highest power, from 1 to 4.
#' @return An `htest`, which also has the `null` in words, further `details`, and after `"auto"` a
#'   `table` of the candidates.
#' @examples
#' y <- log10(lynx)
#' tsnl_tsay_test(y, lags = 2, delay = "auto")
#' tsnl_hansen_test(y, lags = 2, delay = 2, draws = 199, rng = 1)
#' tsnl_smooth_transition_test(y, lags = 2, delay = 2)$p.value
#' @name linearity
NULL

#' @rdname linearity
#' @export
tsnl_tsay_test <- function(endog, lags, delay = 1, threshold_lags = NULL, component = "smallest",
                           threshold_variable = NULL, trend = "c", seasonal = FALSE, exog = NULL,
                           hold_back = NULL, ..., exog_lags = 0, missing = "raise") {
  test_data("tsay", own_arguments(), substitute(endog))
}

#' @rdname linearity
#' @export
tsnl_hansen_test <- function(endog, lags, delay = 1, regimes = c(1, 2), trim = 0.15, draws = 999,
                             robust = FALSE, threshold_variable = NULL, trend = "c",
                             seasonal = FALSE, exog = NULL, hold_back = NULL, n_jobs = 1,
                             rng = NULL, ..., common = NULL, exog_lags = 0, missing = "raise") {
  test_data("hansen", own_arguments(), substitute(endog))
}

#' @rdname linearity
#' @export
tsnl_smooth_transition_test <- function(endog, lags, delay = 1, order = 3, robust = FALSE,
                                        threshold_variable = NULL, trend = "c", seasonal = FALSE,
                                        exog = NULL, hold_back = NULL, ..., common = NULL,
                                        exog_lags = 0, missing = "raise") {
  test_data("smooth_transition", own_arguments(), substitute(endog))
}
