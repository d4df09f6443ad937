#' Tests on a fitted system
#'
#' * `tsnl_causality_test()`: that the past of `causing` does not help to predict `caused`. It uses
#'   the fit's `cov_type`. In a VECM it is Toda and Yamamoto's test, which holds for any rank.
#' * `tsnl_inst_causality_test()`: that the errors of the two groups are uncorrelated.
#' * `tsnl_whiteness_test()`: the portmanteau test, on the degrees of freedom of the restricted VAR.
#' * `tsnl_normality_test()`: the multivariate Jarque-Bera test.
#'
#' @param fit A fit of [tsnl_var()], [tsnl_subset_var()], [tsnl_partitioned_var()] or [tsnl_vecm()].
#'   All but the portmanteau test also take one of [tsnl_tvar()], [tsnl_stvar()] or [tsnl_tvecm()].
#' @param caused,causing Names of series. The one that is left out is all the rest.
#' @param kind Refer to the F distribution (`"f"`) or to chi-squared (`"wald"`).
#' @param method `"unrestricted"` tests every lag in the VAR with all terms. `"double-selection"`
#'   does so among chosen controls, and works with more terms than rows. `"mask"` tests the lags
#'   that the fit has, and rejects far too often if a search chose them. `"auto"` takes the one that
#'   suits the fit.
#' @param regime In a system with regimes, the one to test; by default all together.
#' @param nlags The autocorrelations to test; by default 10 more than the longest lag.
#' @param adjusted Whether to use the small-sample weights of Ljung and Box.
#' @param ... Not used. A name from vars is answered with tsnl's.
#' @return An `htest`.
#' @examples
#' fit <- tsnl_subset_var(100 * diff(log(EuStockMarkets)), lags = 2, cov_type = "HC1", rng = 1)
#' tsnl_causality_test(fit, caused = "FTSE", causing = "SMI")
#' tsnl_whiteness_test(fit)$p.value
#' @export
tsnl_causality_test <- function(fit, caused = NULL, causing = NULL, kind = "f", method = "auto",
                                regime = NULL) {
  if (!is.null(regime)) {
    check_fit(fit, c("tsnl_tvar", "tsnl_stvar", "tsnl_tvecm"), "a system such as tsnl_tvar()")
  }
  arguments <- own_arguments(except = c("fit", if (is.null(regime)) "regime"))
  test_fit(check_var(fit), "test_causality", arguments, substitute(fit))
}

#' @rdname tsnl_causality_test
#' @export
tsnl_inst_causality_test <- function(fit, causing, caused = NULL) {
  test_fit(check_var(fit), "test_inst_causality", own_arguments(except = "fit"), substitute(fit))
}

#' @rdname tsnl_causality_test
#' @export
tsnl_whiteness_test <- function(fit, nlags = NULL, adjusted = FALSE, ...) {
  test_fit(check_linear_var(fit), "test_whiteness", own_arguments(except = "fit"), substitute(fit))
}

#' @rdname tsnl_causality_test
#' @export
tsnl_normality_test <- function(fit) {
  test_fit(check_var(fit), "test_normality", list(), substitute(fit))
}

#' Roots of a fitted VAR
#'
#' @param fit A fit of [tsnl_var()], [tsnl_subset_var()], [tsnl_partitioned_var()] or [tsnl_vecm()].
#' @return The complex roots of the lag polynomial's determinant, the largest first. A stable VAR
#'   has them all outside the unit circle; `vars::roots()` gives their inverses. A VECM has those
#'   of its VAR in levels, with a root of 1 for each common trend.
#' @examples
#' Mod(tsnl_roots(tsnl_subset_var(diff(log(EuStockMarkets)), lags = 1, mask = "own")))
#' @export
tsnl_roots <- function(fit) {
  ask_fit(check_linear_var(fit), "attribute", name = "roots")
}

#' Johansen's test of the cointegration rank
#'
#' The differences are regressed on the levels at t - 1 and on a chosen set of lagged differences,
#' which all equations share. The set is chosen without the levels and then extended with them, by
#' HQ unless `criterion` says otherwise: one search with the levels, or a stricter criterion, makes
#' the test reject too often. `method = "none"` keeps every lag, and equals `urca::ca.jo()` with
#' `spec = "transitory"`.
#'
#' Without `draws`, p-values are asymptotic, and a warning says where they are unsafe.
#'
#' @inheritParams tsnl_subset_var
#' @param endog The series in levels.
#' @param lags The candidate lags of the differences. A VAR(p) in levels has p - 1.
#' @param trend A free constant (`"c"`), nothing (`"n"`), a constant in the relations only (`"rc"`),
#'   a free constant and a trend in the relations only (`"rt"`), or both free (`"ct"`).
#' @param seasonal Centred seasonal dummies, as in [tsnl_ar()].
#' @param exog Further short-run regressors, which must not accumulate to a trend.
#' @param keep,exclude Lagged differences that must, or must not, be chosen.
#' @param method The search, as in [tsnl_subset_var()]; `"none"` keeps all.
#' @param criterion As in [tsnl_subset_var()].
#' @param adjusted Whether to scale the statistics for a small sample, as Reinsel and Ahn do.
#' @param ... Not used. A name from urca is answered with tsnl's.
#' @param alpha The level of the tests that decide the rank.
#' @param draws For bootstrap p-values, the series to draw from the model under each rank.
#' @return An `htest`: the trace test of rank 0. It also has a `table` of every rank, the chosen
#'   `rank`, the relations `beta`, and the `terms` that were chosen.
#' @examples
#' levels <- log(tsnl_data("us_macro")[, c("realgdp", "realcons", "realinv")])
#' tsnl_johansen_test(levels, lags = 4, rng = 1)
#' @export
tsnl_johansen_test <- function(endog, lags, trend = "c", seasonal = FALSE, exog = NULL, keep = NULL,
                               exclude = NULL, method = "threshold-accepting", criterion = "hq",
                               adjusted = FALSE, alpha = 0.05, rng = NULL, ..., draws = 0) {
  test_data("johansen_test", own_arguments(), substitute(endog))
}

check_var <- function(fit) {
  check_fit(fit, "tsnl_var", "a fit of a system, such as tsnl_var() or tsnl_subset_var()")
}

check_linear_var <- function(fit) {
  if (!is.null(check_var(fit)[["regimes"]])) {
    abort("option", "This needs a linear system. For one with regimes, use tsnl_diagnostics().")
  }
  fit
}
