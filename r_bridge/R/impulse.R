#' Impulse responses and variance decompositions
#'
#' In a nonlinear model a response is the expected path after a history with the shock, less that
#' without it, and is simulated. `tsnl_fevd()` gives the share of each impulse in the variance of a
#' VAR's forecast errors.
#'
#' @inheritParams tsnl_bootstrap
#' @param steps The last horizon.
#' @param kind `"orthogonal"`: one standard deviation by Cholesky, in the order of the columns.
#'   `"generalized"`: one standard deviation, with the other errors at their expectation. `"unit"`,
#'   for responses only: 1 in the data's units, with the other errors at zero.
#' @param shock Multiples of that impulse, of either sign.
#' @param given Average over `"all"` histories or those of each `"regime"`, or keep each
#'   `"history"`.
#' @param histories The periods in which the shock hits, as times of the data; by default all.
#' @param cumulative Whether to sum over horizons.
#' @param paths Paths for each history; by default at least 10,000 in all.
#' @param draws Bootstrap draws for percentile bands; 0 for none.
#' @param alpha The bands cover `1 - alpha`.
#' @param search Whether each draw runs the search again; by default, for a nonlinear model.
#' @param normalize Whether generalized shares are scaled to sum to one.
#' @param x Responses or shares.
#' @param responses,impulses The series to draw; by default the first four.
#' @param ... Passed to [plot()]. Elsewhere, a name from vars is answered with tsnl's.
#' @return A data frame with `horizon`, `response`, `impulse`, and `irf` or `fevd`. Draws add
#'   `lower` and `upper`; several shocks, regimes or histories add a column of that name.
#' @examples
#' set.seed(1)
#' responses <- tsnl_irf(tsnl_ar(log10(lynx), lags = 2), steps = 12, draws = 99)
#' head(responses)
#' plot(responses)
#' @export
tsnl_irf <- function(fit, steps = 20, kind = "orthogonal", shock = 1, given = "all",
                     histories = NULL, cumulative = FALSE, paths = NULL, draws = 0, alpha = 0.05,
                     method = "residual", search = NULL, n_jobs = 1, rng = NULL, ...) {
  histories <- read_periods(histories, "histories", check_fit(fit)$form)
  table <- ask_fit(fit, "irf", .arguments = own_arguments(except = "fit"))
  if (given == "history") {
    table$history <- restore_time(table$history, fit$form)
  }
  structure(table, class = c("tsnl_responses", class(table)))
}

#' @rdname tsnl_irf
#' @export
tsnl_fevd <- function(fit, steps = 20, kind = "orthogonal", normalize = TRUE, draws = 0,
                      alpha = 0.05, method = "residual", search = FALSE, n_jobs = 1, rng = NULL,
                      ...) {
  table <- call_method(check_var(fit), "fevd", own_arguments(except = "fit"))
  structure(table, class = c("tsnl_responses", class(table)))
}

#' @rdname tsnl_irf
#' @export
plot.tsnl_responses <- function(x, responses = NULL, impulses = NULL, ...) {
  responses <- choose_series(responses, unique(x$response), 4)
  impulses <- choose_series(impulses, unique(x$impulse), 4)
  restore <- use_panels(length(responses), length(impulses))
  on.exit(graphics::par(restore))
  value <- intersect(c("irf", "fevd"), names(x))
  for (response in responses) {
    for (impulse in impulses) {
      part <- as.data.frame(x)[x$response == response & x$impulse == impulse, ]
      plot_response(part, value, paste(impulse, "->", response), ...)
    }
  }
  invisible(x)
}

plot_response <- function(part, value, title, ...) {
  keys <- intersect(c("shock", "regime", "history"), names(part))
  labels <- do.call(paste, c(Map(paste, keys, lapply(part[keys], format)), sep = ", "))
  curves <- if (length(keys)) split(part, factor(labels, unique(labels))) else list(part)
  colours <- line_colours(length(curves))
  has_legend <- length(curves) %in% 2:6
  limits <- range(0, part[[value]], part$lower, part$upper)
  limits <- if (has_legend) with_headroom(limits) else limits
  measure <- if (value == "irf") "Response" else "Share"
  empty_plot(part$horizon, limits, list(xlab = "Horizon", ylab = measure, main = title), ...)
  graphics::abline(h = 0, col = "grey60")
  for (line in seq_along(curves)) {
    curve <- curves[[line]]
    if (!is.null(curve$lower)) {
      graphics::polygon(
        c(curve$horizon, rev(curve$horizon)), c(curve$lower, rev(curve$upper)),
        col = grDevices::adjustcolor(colours[line], 0.2), border = NA
      )
    }
    graphics::lines(curve$horizon, curve[[value]], col = colours[line], lwd = 2)
  }
  if (has_legend) {
    top_legend(names(curves), col = colours, lwd = 2)
  }
}
