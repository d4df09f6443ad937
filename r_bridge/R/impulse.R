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
#' @param cumulative Whether to sum over horizons, or the series to sum.
#' @param paths Paths for each history; by default at least 10,000 in all.
#' @param draws Bootstrap draws for bands; 0 for none.
#' @param alpha The bands cover `1 - alpha`. Several values add the column `alpha`.
#' @param search Whether each draw runs the search again; by default, for a nonlinear model. A
#'   linear model's bands read it only under `interval = "percentile"`.
#' @param impact Scale each impulse, in every draw too, to move its own series by this much at once.
#' @param by_regime Whether a standard deviation is that of the regime in which the shock hits, and
#'   not pooled. By default it is, if the model gives each regime its own covariance.
#' @param joint Whether each band holds its whole path over the horizons, and not each point.
#' @param normalize Whether generalized shares are scaled to sum to one.
#' @param x Responses or shares.
#' @param responses,impulses The series to follow and to shock. By default all are computed, and
#'   the first four are drawn.
#' @param ... Passed to [plot()]. Elsewhere, a name from vars is answered with tsnl's.
#' @return A data frame with `horizon`, `response`, `impulse`, and `irf` or `fevd`. Draws add
#'   `lower`, `upper` and, in a linear model, the band's own `center`; several shocks, regimes or
#'   histories add a column of that name. After a linear model's search, `dropped` marks the zeros
#'   that it caused. The attributes `size` and `interval` name the shock's size and the band.
#' @examples
#' set.seed(1)
#' responses <- tsnl_irf(tsnl_ar(log10(lynx), lags = 2), steps = 12, draws = 99)
#' head(responses)
#' plot(responses)
#' @export
tsnl_irf <- function(fit, steps = 20, kind = "orthogonal", shock = 1, given = "all",
                     histories = NULL, cumulative = FALSE, paths = NULL, draws = 0, alpha = 0.05,
                     method = "residual", search = NULL, n_jobs = 1, rng = NULL, ...,
                     impulses = NULL, responses = NULL, impact = NULL, by_regime = NULL,
                     interval = "auto", joint = FALSE) {
  histories <- read_periods(histories, "histories", check_fit(fit)$form)
  arguments <- own_arguments(except = "fit")
  table <- ask_responses(fit, "irf", arguments)
  if (given == "history") {
    table$history <- restore_time(table$history, fit$form)
  }
  table
}

#' @rdname tsnl_irf
#' @export
tsnl_fevd <- function(fit, steps = 20, kind = "orthogonal", normalize = TRUE, draws = 0,
                      alpha = 0.05, method = "residual", search = FALSE, n_jobs = 1, rng = NULL,
                      ..., interval = "auto", joint = FALSE) {
  arguments <- own_arguments(except = "fit")
  ask_responses(check_var(fit), "fevd", arguments)
}

ask_responses <- function(fit, measure, arguments) {
  found <- ask_fit(fit, "irf", .arguments = c(list(measure = measure), arguments))
  classes <- list(class = c("tsnl_responses", class(found$table)))
  do.call(structure, c(list(found$table), found$attrs, classes))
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
    draw_curve(curves[[line]], value, colours[line])
  }
  if (has_legend) {
    top_legend(names(curves), col = colours, lwd = 2)
  }
}

# A line in its bands, with their center dashed, and circles on the zeros that a search caused.
draw_curve <- function(rows, value, colour) {
  bands <- if (is.null(rows$alpha)) list(rows) else split(rows, rows$alpha)
  for (band in if (!is.null(rows$lower)) bands) {
    graphics::polygon(
      c(band$horizon, rev(band$horizon)), c(band$lower, rev(band$upper)),
      col = grDevices::adjustcolor(colour, 0.2), border = NA
    )
  }
  curve <- bands[[1]]
  graphics::lines(curve$horizon, curve[[value]], col = colour, lwd = 2)
  if (!is.null(curve$center)) {
    graphics::lines(curve$horizon, curve$center, col = colour, lty = 2)
  }
  zeros <- curve$horizon[curve$dropped]
  graphics::points(zeros, 0 * zeros, col = colour, bg = "white", pch = 21)
}
