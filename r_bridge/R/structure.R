#' How well the thresholds, or gamma, are determined
#'
#' `tsnl_threshold_confint()` is Hansen's likelihood-ratio interval for each threshold, with the
#' others held at their estimates. `profile()` gives the statistic behind it; for an exponential
#' autoregression, it gives the least sum of squares as gamma varies.
#'
#' @param fit A fit of [tsnl_setar()].
#' @param fitted A fit of [tsnl_setar()] or [tsnl_expar()].
#' @param level The coverage.
#' @param robust Whether to correct for heteroskedasticity; by default, unless the fit's `cov_type`
#'   is `"nonrobust"`.
#' @param n_points The values of gamma, spread evenly in logs over its bounds.
#' @param ... Not used.
#' @return A matrix with a row for each threshold; from `profile()`, a data frame.
#' @examples
#' fit <- tsnl_setar(log10(lynx), lags = 2, delay = 2)
#' tsnl_threshold_confint(fit, level = 0.8)
#' plot(statistic ~ value, profile(fit), type = "s")
#' @export
tsnl_threshold_confint <- function(fit, level = 0.95, robust = NULL) {
  arguments <- list(alpha = 1 - check_level(level), robust = robust)
  ends <- call_method(check_family(fit, "tsnl_setar"), "threshold_conf_int", arguments)
  interval_table(as.matrix(ends), rownames(ends), level = level)
}

#' @rdname tsnl_threshold_confint
#' @importFrom stats profile
#' @export
profile.tsnl_setar <- function(fitted, robust = NULL, ...) {
  refuse_dots(...)
  call_method(fitted, "threshold_profile", list(robust = robust))
}

#' @rdname tsnl_threshold_confint
#' @export
profile.tsnl_expar <- function(fitted, n_points = 200, ...) {
  refuse_dots(...)
  table <- call_method(fitted, "profile", list(n_points = n_points))
  names(table) <- c("gamma", if (ncol(table) == 2) "ssr" else paste0("ssr.", names(table)[-1]))
  table
}

#' The long run of an exponential autoregression
#'
#' @param fit A fit of [tsnl_expar()].
#' @return A list: which of Haggan and Ozaki's `conditions` for a limit cycle hold; the `behaviour`
#'   of the model without its errors (`"cycle"`, `"fixed point"` or `"explosive"`); the cycle's
#'   `period` and its `lower` and `upper` values; and the `path` itself.
#' @examples
#' cycle <- tsnl_limit_cycle(tsnl_expar(log10(lynx), lags = 2))
#' cycle$behaviour
#' cycle$conditions
#' @export
tsnl_limit_cycle <- function(fit) {
  cycle <- ask_fit(check_family(fit, "tsnl_expar"), "attribute", name = "limit_cycle")
  cycle$conditions <- unlist(cycle$conditions)
  cycle
}
