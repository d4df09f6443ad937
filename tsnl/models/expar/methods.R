#' How well gamma is determined
#'
#' The least sum of squares as gamma varies.
#'
#' @param fitted A fit of [tsnl_expar()].
#' @param n_points The values of gamma, spread evenly in logs over its bounds.
#' @param ... Not used.
#' @return A data frame, which [plot()][plot.tsnl_profile] draws.
#' @examples
#' plot(profile(tsnl_expar(log10(lynx), lags = 2)))
#' @export
profile.tsnl_expar <- function(fitted, n_points = 200, ...) {
  refuse_dots(...)
  table <- call_method(fitted, "profile", list(n_points = n_points))
  names(table) <- c("gamma", if (ncol(table) == 2) "ssr" else paste0("ssr.", names(table)[-1]))
  new_profile(table)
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
