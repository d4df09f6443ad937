#' Impulse responses and variance decompositions
#'
#' In a nonlinear model a response is the expected path after a history with the shock, less that
#' without it, and is simulated. Other shocks of the same period vary on both paths, as later ones
#' do. `tsnl_fevd()` gives the share of each impulse in the variance of a system's forecast errors.
#'
#' @inheritParams tsnl_bootstrap
#' @param fit A fitted model, or the shocks from [tsnl_identify()], which then take the place of
#'   `kind`.
#' @param steps The last horizon.
#' @param kind `"orthogonal"`: one standard deviation by Cholesky, in the order of the columns.
#'   `"generalized"`: one standard deviation, with the other errors at their expectation. `"unit"`,
#'   for responses only: 1 in the data's units, with the other errors at zero on average.
#' @param shock Multiples of that impulse, of either sign.
#' @param given Average over `"all"` histories or those of each `"regime"`, or keep each
#'   `"history"`. For responses, `"difference"` is each regime's less the first one's, so its band
#'   tests that they are equal.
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
#'   `lower`, `upper` and, in a linear model, the band's own `center`. Several shocks add the column
#'   `shock`, and any `given` but `"all"` adds one of its own name. A simulated response has its
#'   `simulation_error`, which more `paths` reduce. After a linear model's search, `dropped` marks
#'   the zeros that it caused. Sign restrictions add the `median`, `lowest` and `highest` of the
#'   rotations. The attributes `size`, `interval` and `alpha` describe the shock and the band, and
#'   `cumulated` names the series that are summed.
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
  rows <- with_curves(x)
  labels <- if (nlevels(rows$curve) %in% 2:6) levels(rows$curve)
  key <- list(col = line_colours(length(labels)), lty = seq_along(labels), lwd = 2)
  restore <- use_panels(length(responses), length(impulses))
  on.exit(graphics::par(restore))
  # Several panels share a legend beneath them. A single one keeps the user's margins.
  shared <- length(restore) > 0
  width <- graphics::par(if (shared) "din" else "pin")[1]
  columns <- if (length(labels)) legend_columns(labels, width) else 1
  lines <- ceiling(length(labels) / columns)
  if (shared) {
    restore <- c(restore, graphics::par(oma = c(lines + 1.5, 0, 0, 0)))
  }
  for (response in responses) {
    for (impulse in impulses) {
      part <- rows[rows$response == response & rows$impulse == impulse, ]
      plot_response(part, paste(impulse, "->", response), if (shared) 0 else lines, ...)
    }
  }
  if (lines && shared) {
    place <- list(graphics::grconvertX(0.5, "nic"), graphics::grconvertY(0, "nic"), labels)
    layout <- list(xjust = 0.5, ncol = columns, bty = "n", cex = 0.8, xpd = NA)
    do.call(graphics::legend, c(place, key, layout))
  } else if (lines) {
    do.call(top_legend, c(list(labels), key))
  }
  draw_caption(paste(response_notes(rows), collapse = " "), if (shared) lines + 0.4 else 4, shared)
  invisible(x)
}

draw_caption <- function(text, line, outer) {
  room <- graphics::par(if (outer) "din" else "pin")[1] / graphics::strwidth(text, "inches")
  graphics::mtext(text, 1, line, outer, cex = graphics::par("cex") * min(0.8, 0.95 * room))
}

# The responses with the factor `curve`, whose levels each get a line. tsnl_overlay() adds `model`.
with_curves <- function(x) {
  rows <- as.data.frame(x)
  keys <- intersect(c("model", "shock", "regime", "difference", "history"), names(rows))
  parts <- lapply(keys, function(name) {
    words <- format(rows[[name]], trim = TRUE, justify = "none")
    prefix <- if (name %in% c("model", "difference")) ", " else paste0(", ", name, " ")
    ifelse(is.na(rows[[name]]), "", paste0(prefix, words))
  })
  labels <- sub("^, ", "", do.call(paste0, c(list(character(nrow(rows))), parts)))
  rows$curve <- factor(labels, unique(labels))
  rows
}

# What a reader must be told of the lines and the shading.
response_notes <- function(rows) {
  said <- function(name) attr(rows, name, exact = TRUE)
  alone <- nlevels(rows$curve) == 1
  levels <- sort(100 * (1 - unique(c(rows[["alpha"]], said("alpha")))))
  bands <- paste0(paste0(levels, "%", collapse = " and "), if (isTRUE(said("joint") > 0)) " joint")
  c(
    if (alone) sprintf("Line: %s.", setdiff(levels(rows$curve), "")),
    sprintf("Impulse: %s.", said("size")),
    sprintf("Cumulated: %s.", said("cumulated")),
    if (length(levels)) sprintf("Shaded: %s bands.", bands),
    if (alone && !is.null(rows$center)) "Dashed: the band's center.",
    if (!is.null(rows$lowest)) "Dotted: the range of the rotations.",
    if (TRUE %in% rows$dropped) "Circles: zero because the search dropped the path."
  )
}

plot_response <- function(part, title, legend_rows, ...) {
  value <- intersect(c("irf", "fevd"), names(part))
  curves <- split(part, part$curve)
  colours <- line_colours(length(curves))
  limits <- c(0, part[[value]], part$lower, part$upper, part$lowest, part$highest)
  limits <- c(limits, if (value == "fevd") 1)
  limits <- if (legend_rows) with_headroom(limits, legend_rows) else limits
  measure <- if (value == "irf") "Response" else "Share"
  empty_plot(part$horizon, limits, list(xlab = "Horizon", ylab = measure, main = title), ...)
  graphics::abline(h = 0, col = "grey60")
  for (line in seq_along(curves)) {
    draw_curve(curves[[line]], value, colours[line], line, length(curves) == 1)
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
  for (end in intersect(c("lowest", "highest"), names(curve))) {
    graphics::lines(curve$horizon, curve[[end]], col = colour, lty = 3)
  }
  zeros <- curve$horizon[curve$dropped %in% TRUE]
  graphics::points(zeros, 0 * zeros, col = colour, bg = "white", pch = 21)
}
