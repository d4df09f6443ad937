#' Impulse responses and variance decompositions
#'
#' In a nonlinear model a response is the expected path after a history with the shock, less that
#' without it, and is simulated. `tsnl_fevd()` gives the share of each impulse in the variance of a
#' VAR's forecast errors.
#'
#' @inheritParams tsnl_bootstrap
#' @param fit A fitted model, or the shocks from [tsnl_identify()], which then take the place of
#'   `kind`.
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
#'   For identified shocks it may name another series, as in `c(rate = 0.25)`.
#' @param by_regime Whether a standard deviation is that of the regime in which the shock hits, and
#'   not pooled. By default it is, if the model gives each regime its own covariance.
#' @param joint Whether each band holds its whole path over the horizons, and not each point.
#' @param pooled Under sign restrictions, whether the bands are over draws and rotations together.
#'   By default they cover the whole set of models that meet the signs.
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
                     interval = "auto", joint = FALSE, pooled = FALSE) {
  form <- model_of(fit)$form
  histories <- read_periods(histories, "histories", form)
  arguments <- own_arguments(except = "fit")
  table <- ask_responses(fit, "irf", arguments)
  if (given == "history") {
    table$history <- restore_time(table$history, form)
  }
  table
}

#' @rdname tsnl_irf
#' @export
tsnl_fevd <- function(fit, steps = 20, kind = "orthogonal", normalize = TRUE, draws = 0,
                      alpha = 0.05, method = "residual", search = FALSE, n_jobs = 1, rng = NULL,
                      ..., interval = "auto", joint = FALSE, given = "all", pooled = FALSE) {
  arguments <- own_arguments(except = "fit")
  check_var(model_of(fit))
  ask_responses(fit, "fevd", arguments)
}

ask_responses <- function(fit, measure, arguments) {
  arguments <- c(list(measure = measure), arguments)
  if (inherits(fit, "tsnl_shocks")) {
    return(new_responses(ask_shocks(fit, "structural_responses", for_shocks(arguments))))
  }
  if (!isFALSE(arguments$pooled)) {
    abort("option", "`pooled` is for shocks that tsnl_identify() found by their signs.")
  }
  named <- names(arguments[["impact"]])
  if (length(named) && !identical(named, unname(arguments$impulses))) {
    abort(
      "option", "Only for the shocks of tsnl_identify() may `impact` name a series. Pass those, ",
      "or a number with no name, which scales each impulse by its own series."
    )
  }
  new_responses(ask_fit(fit, "irf", .arguments = arguments[names(arguments) != "pooled"]))
}

new_responses <- function(found) {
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

# The columns whose values each get a line. `model` is for tables that the user has bound together.
curve_keys <- c("model", "shock", "regime", "history")

curve_labels <- function(keys) {
  parts <- Map(function(name, values) {
    words <- if (name == "model") values else paste(name, format(values, justify = "none"))
    ifelse(is.na(values), "", paste0(", ", words))
  }, names(keys), keys)
  sub("^, ", "", do.call(paste0, unname(parts)))
}

plot_response <- function(part, value, title, ...) {
  keys <- intersect(curve_keys, names(part))
  labels <- curve_labels(part[keys])
  curves <- if (length(keys)) split(part, factor(labels, unique(labels))) else list(part)
  colours <- line_colours(length(curves))
  has_legend <- length(curves) %in% 2:6
  limits <- range(0, part[[value]], part$lower, part$upper, na.rm = TRUE)
  limits <- if (has_legend) with_headroom(limits) else limits
  measure <- if (value == "irf") "Response" else "Share"
  empty_plot(part$horizon, limits, list(xlab = "Horizon", ylab = measure, main = title), ...)
  graphics::abline(h = 0, col = "grey60")
  for (line in seq_along(curves)) {
    draw_curve(curves[[line]], value, colours[line], line, length(curves) == 1)
  }
  if (has_legend) {
    top_legend(names(curves), col = colours, lty = seq_along(curves), lwd = 2)
  }
}

# A line in its bands, with their center dashed, and circles on the zeros that a search caused.
draw_curve <- function(rows, value, colour, dashes, alone) {
  bands <- if (all(is.na(rows$alpha))) list(rows) else split(rows, rows$alpha)
  for (band in if (!is.null(rows$lower)) bands) {
    graphics::polygon(
      c(band$horizon, rev(band$horizon)), c(band$lower, rev(band$upper)),
      col = grDevices::adjustcolor(colour, 0.2), border = NA
    )
  }
  curve <- bands[[1]]
  graphics::lines(curve$horizon, curve[[value]], col = colour, lty = dashes, lwd = 2)
  if (alone && !is.null(curve$center)) {
    graphics::lines(curve$horizon, curve$center, col = colour, lty = 2)
  }
  zeros <- curve$horizon[curve$dropped %in% TRUE]
  graphics::points(zeros, 0 * zeros, col = colour, bg = "white", pch = 21)
}
