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
