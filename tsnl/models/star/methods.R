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
