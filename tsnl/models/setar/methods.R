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
