#' Plot a fitted model
#'
#' @param x A fitted model.
#' @param which `"fit"` draws the data and their one-step means, with any regimes in colour.
#'   `"residuals"` draws one equation's residuals, their normal quantiles and two correlograms.
#'   As in [tsnl_diagnostics()], the residuals are net of any volatility or weights.
#'   `"search"` draws the criterion as the search went on. `"mask"` draws the terms of each equation
#'   of a VAR, by sign. `"spells"` draws series over bands that shade each regime but the largest.
#'   `"transition"` draws smooth transition functions over time, and `"relations"` the cointegrating
#'   relations.
#' @param series The series of a system to draw; by default the first six. For `"spells"` it may be
#'   any `ts` on the same dates.
#' @param ... Passed to [plot()].
#' @return `x`, invisibly.
#' @examples
#' fit <- tsnl_ar(log10(lynx), lags = 2)
#' plot(fit)
#' plot(fit, "residuals")
#' @export
plot.tsnl_fit <- function(x,
                          which = c("fit", "residuals", "search", "mask", "spells", "transition",
                                    "relations"),
                          series = NULL, ...) {
  # These starts of names have always had these meanings.
  short <- c(s = "search", r = "residuals", re = "residuals")
  which <- if (isTRUE(which %in% names(short))) short[[which]] else match.arg(which)
  if (which != "spells" || is.null(series) || is.character(series)) {
    series <- choose_series(series, x$series, 6)
  }
  switch(which,
    fit = plot_fit(x, series, ...),
    residuals = plot_residuals(x, series[1], ...),
    search = plot_search(x$search, length(x$series), ...),
    mask = plot_mask(check_linear_var(x), ...),
    spells = plot_spells(x, series, ...),
    transition = plot_transition(x, ...),
    relations = plot_relations(x, ...)
  )
  invisible(x)
}

plot_fit <- function(fit, series, ...) {
  columns <- if (length(series) > 3) 2 else 1
  restore <- use_panels(ceiling(length(series) / columns), columns)
  on.exit(graphics::par(restore))
  for (name in series) {
    rows <- rows_of(fit, name)
    limits <- with_headroom(c(rows$.observed, rows$.fitted))
    empty_plot(rows$time, limits, list(xlab = "", ylab = name), ...)
    regimes <- sort(unique(rows$.regime))
    colours <- line_colours(1 + length(regimes))
    graphics::lines(rows$time, rows$.observed, col = "grey45")
    graphics::lines(rows$time, rows$.fitted, col = colours[1])
    if (length(regimes)) {
      shades <- colours[1 + match(rows$.regime, regimes)]
      graphics::points(rows$time, rows$.observed, col = shades, pch = 16, cex = 0.7)
    }
    top_legend(
      c("data", "fitted", sprintf("regime %d", regimes)),
      col = c("grey45", colours), lty = c(1, 1, 0 * regimes), pch = c(NA, NA, 0 * regimes + 16)
    )
  }
}

plot_spells <- function(fit, series, ...) {
  if (is.null(fit[["regimes"]])) {
    abort("option", "This model has no regimes to shade.")
  }
  rows <- rows_of(fit, fit$series[1])
  when <- as.numeric(rows$time)
  sizes <- table(rows$.regime)
  shaded <- as.integer(names(sizes))[-which.max(sizes)]
  colours <- grDevices::adjustcolor(line_colours(1 + length(shaded))[-1], 0.25)
  half <- min(diff(when)) / 2
  drawn <- if (is.character(series)) {
    lapply(stats::setNames(nm = series), function(name) rows_of(fit, name)[c("time", ".observed")])
  } else {
    columns <- as.data.frame(as.matrix(series))
    lapply(columns, function(values) data.frame(c(stats::time(series)), values))
  }
  restore <- use_panels(length(drawn), 1)
  on.exit(graphics::par(restore))
  for (name in names(drawn)) {
    line <- drawn[[name]]
    empty_plot(line[[1]], with_headroom(line[[2]]), list(xlab = "", ylab = name), ...)
    shades <- colours[match(rows$.regime, shaded)]
    graphics::rect(when - half, graphics::par("usr")[3], when + half, max(line[[2]], na.rm = TRUE),
                   col = shades, border = NA)
    graphics::lines(line[[1]], line[[2]])
    if (length(shaded)) top_legend(sprintf("regime %d", shaded), fill = colours, border = NA)
  }
}

plot_transition <- function(fit, ...) {
  if (is.null(fit[["transition_values"]])) {
    abort("option", "This needs a fit of tsnl_star() or tsnl_stvar().")
  }
  when <- fitted_times(fit)
  values <- values_of(fit$transition_values)
  empty_plot(when, 0:1, list(xlab = "", ylab = "Transition function"), ...)
  for (column in seq_len(ncol(values))) {
    graphics::lines(when, values[, column], col = line_colours(column)[column])
  }
}

plot_residuals <- function(fit, name, ...) {
  restore <- use_panels(2, 2)
  on.exit(graphics::par(restore))
  time <- fitted_times(fit)
  errors <- ask_fit(fit, "net_residuals")$values[, match(name, fit$series)]
  as_they_are <- isTRUE(all.equal(errors, rows_of(fit, name)$.resid))
  title <- if (as_they_are) "Residuals" else "Residuals, net of volatility or weights"
  empty_plot(time, errors, list(xlab = "", ylab = name, main = title), ...)
  graphics::lines(time, errors, type = "h")
  stats::qqnorm(errors, main = "Normal quantiles")
  stats::qqline(errors)
  for (power in 1:2) {
    stats::acf(errors^power, main = "", na.action = stats::na.pass)
    graphics::title(c("Autocorrelation", "Autocorrelation of squares")[power])
  }
}

plot_search <- function(search, width, ...) {
  if (!length(search$path)) {
    abort("option", "The structure was given, so there is no search to draw.")
  }
  steps <- seq_along(search$path)
  # These objectives are put on the scale of a sum of squares.
  measure <- switch(search$criterion,
    determinant = sprintf("Rows x determinant^(1/%d)", width),
    likelihood = sprintf("Rows x (geometric mean of determinants)^(1/%d)", width),
    trace = "Sum of squares over all equations",
    search$criterion
  )
  labels <- list(xlab = "Step", ylab = measure, main = search$method)
  empty_plot(steps, search$path[is.finite(search$path)], labels, ...)
  graphics::lines(steps, search$path, type = if (length(steps) > 30) "s" else "b")
}

new_profile <- function(table) {
  structure(table, class = c("tsnl_profile", class(table)))
}

#' Plot a profile
#'
#' Draws a line for each threshold or gamma. A likelihood ratio has its critical value dashed, and
#' the interval spans the values at which the line is below that.
#'
#' @param x What `profile()` gives for a fit.
#' @param level The coverage of that interval.
#' @param type The kind of line; by default steps for a threshold.
#' @param ... Passed to [plot()].
#' @return `x`, invisibly.
#' @examples
#' plot(profile(tsnl_setar(log10(lynx), lags = 2, delay = 2)))
#' @export
plot.tsnl_profile <- function(x, level = 0.95, type = NULL, ...) {
  steps <- "threshold" %in% names(x)
  ratio <- "statistic" %in% names(x)
  if (if (ratio) ncol(x) != 3 else names(x)[1] != "gamma") {
    return(NextMethod()) # The user has picked columns.
  }
  curves <- if (ratio) {
    split(x[c("value", "statistic")], x[[1]])
  } else {
    lapply(x[-1], function(ssr) data.frame(x$gamma, ssr))
  }
  critical <- if (ratio) -2 * log(1 - sqrt(check_level(level))) # Hansen's, 7.35 at 95%.
  labels <- list(
    xlab = if (steps) "Threshold" else "gamma", log = if (steps) "" else "x",
    ylab = if (ratio) "Likelihood ratio" else "Sum of squared residuals"
  )
  column <- function(at) unlist(lapply(curves, `[[`, at))
  empty_plot(column(1), with_headroom(c(column(2), critical)), labels, ...)
  colours <- line_colours(length(curves))
  type <- c(type, if (steps) "s" else "l")[1]
  for (line in seq_along(curves)) {
    graphics::lines(curves[[line]][[1]], curves[[line]][[2]], type = type, col = colours[line])
  }
  graphics::abline(h = critical, lty = 2)
  top_legend(
    c(names(curves), if (ratio) sprintf("%g%% critical value", 100 * level)),
    col = c(colours, "black"), lty = c(rep(1, length(curves)), 2)
  )
  invisible(x)
}

plot_mask <- function(fit, ...) {
  signs <- sign(fit$params)[, rev(colnames(fit$params)), drop = FALSE]
  restore <- graphics::par(mar = c(7, 6, 3, 1))
  on.exit(graphics::par(restore))
  labels <- list(xlab = "", ylab = "", main = "Positive (blue) and negative (red) terms")
  colours <- c(line_colours(2)[2], "grey96", line_colours(1))
  cells <- list(seq_len(nrow(signs)), seq_len(ncol(signs)), signs, zlim = c(-1, 1), col = colours)
  do.call(graphics::image, c(cells, utils::modifyList(labels, list(axes = FALSE, ...))))
  for (side in 1:2) {
    names <- dimnames(signs)[[side]]
    graphics::axis(side, seq_along(names), names, las = 2, tick = FALSE, cex.axis = 0.8)
  }
}

rows_of <- function(fit, name) {
  rows <- augment(fit)
  if (is.null(rows$response)) rows else rows[rows$response == name, ]
}

choose_series <- function(chosen, all, most) {
  if (!all(chosen %in% all)) {
    unknown <- setdiff(chosen, all)[1]
    abort("option", "There is no series ", unknown, "; there are ", toString(all), ".")
  }
  if (length(chosen)) chosen else utils::head(all, most)
}

# Returns what to give back to par(). One panel leaves the user's own layout alone.
use_panels <- function(rows, columns) {
  if (rows * columns == 1) {
    return(list())
  }
  graphics::par(mfrow = c(rows, columns), mar = c(3.2, 3.2, 2, 0.8), mgp = c(2, 0.7, 0))
}

# The range of `values`, with room for a legend above.
with_headroom <- function(values, rows = 1) {
  limits <- range(values, finite = TRUE)
  limits + c(0, 0.04 + 0.08 * rows) * diff(limits)
}

top_legend <- function(labels, ...) {
  columns <- legend_columns(labels, graphics::par("pin")[1])
  graphics::legend("top", labels, ..., ncol = columns, bty = "n", cex = 0.8)
}

# How many entries fit side by side in `inches`, evenly over the rows that they then need.
legend_columns <- function(labels, inches) {
  width <- max(graphics::strwidth(paste("MMMMM", labels), "inches", cex = 0.8))
  ceiling(length(labels) / ceiling(length(labels) / max(inches %/% width, 1)))
}

empty_plot <- function(x, y, defaults, ...) {
  frame <- list(range(x), range(y, finite = TRUE), type = "n")
  do.call(plot, c(frame, utils::modifyList(defaults, list(...))))
}

line_colours <- function(count) {
  rep_len(c("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"), count)
}
