utils::globalVariables(".data") # ggplot2 supplies it.

#' Draw with ggplot2
#'
#' `autoplot()` draws a fit's data and one-step means, with the regimes in colour; or responses and
#' variance shares in their bands. Forecasts are drawn by the forecast package.
#'
#' @param object A fitted model, or the result of [tsnl_irf()] or [tsnl_fevd()].
#' @param series The series of a system to draw; by default the first six.
#' @param responses,impulses The series to follow and to shock; by default the first four.
#' @param ... Must be empty.
#' @return A ggplot.
#' @examplesIf requireNamespace("ggplot2", quietly = TRUE)
#' fit <- tsnl_setar(log10(lynx), lags = 2, delay = 2)
#' ggplot2::autoplot(fit)
#' ggplot2::autoplot(tsnl_irf(fit, 12, given = "regime", rng = 1))
#' @exportS3Method ggplot2::autoplot
autoplot.tsnl_fit <- function(object, series = NULL, ...) {
  refuse_dots(...)
  series <- choose_series(series, object$series, 6)
  rows <- do.call(rbind, lapply(series, function(name) {
    data.frame(rows_of(object, name), series = factor(name, series))
  }))
  if (inherits(rows$time, c("yearmon", "yearqtr"))) {
    rows$time <- as.double(rows$time)
  }
  line <- function(column, label) {
    ggplot2::geom_line(ggplot2::aes(y = .data[[column]], colour = label), na.rm = TRUE)
  }
  regimes <- sort(unique(rows$.regime))
  labels <- c("data", "fitted", sprintf("regime %d", regimes))
  points <- if (length(regimes)) {
    mapping <- ggplot2::aes(y = .data$.observed, colour = paste("regime", .data$.regime))
    ggplot2::geom_point(mapping, rows[!is.na(rows$.regime), ], size = 1, na.rm = TRUE)
  }
  ggplot2::ggplot(rows, ggplot2::aes(.data$time)) +
    list(line(".observed", "data"), line(".fitted", "fitted"), points) +
    ggplot2::scale_colour_manual(
      values = stats::setNames(c("grey45", line_colours(1 + length(regimes))), labels),
      breaks = labels
    ) +
    (if (length(series) > 1) ggplot2::facet_wrap("series", scales = "free_y")) +
    ggplot2::labs(x = NULL, y = if (length(series) == 1) series, colour = NULL)
}

#' @rdname autoplot.tsnl_fit
#' @exportS3Method ggplot2::autoplot
autoplot.tsnl_responses <- function(object, responses = NULL, impulses = NULL, ...) {
  refuse_dots(...)
  rows <- with_curves(object)
  caption <- paste(strwrap(paste(response_notes(rows), collapse = " "), 90), collapse = "\n")
  rows$response <- factor(rows$response, choose_series(responses, unique(rows$response), 4))
  rows$impulse <- factor(rows$impulse, choose_series(impulses, unique(rows$impulse), 4))
  rows <- rows[!is.na(rows$response) & !is.na(rows$impulse), ]
  rows$band <- paste(rows$curve, rows$alpha)
  value <- intersect(c("irf", "fevd"), names(rows))
  colours <- line_colours(nlevels(rows$curve))
  band <- ggplot2::aes(
    ymin = .data$lower, ymax = .data$upper, fill = .data$curve, group = .data$band
  )
  ggplot2::ggplot(rows, ggplot2::aes(.data$horizon, .data[[value]], colour = .data$curve)) +
    list(
      ggplot2::geom_hline(yintercept = 0, colour = "grey60"),
      if (!is.null(rows$lower)) ggplot2::geom_ribbon(band, colour = NA, alpha = 0.2, na.rm = TRUE),
      ggplot2::geom_line(if (length(colours) %in% 2:6) ggplot2::aes(linetype = .data$curve)),
      if (length(colours) == 1 && !is.null(rows$center)) {
        ggplot2::geom_line(ggplot2::aes(y = .data$center), linetype = 2)
      },
      if (TRUE %in% rows$dropped) ggplot2::geom_point(data = rows[which(rows$dropped), ], shape = 1)
    ) +
    lapply(intersect(c("lowest", "highest"), names(rows)), function(end) {
      ggplot2::geom_line(ggplot2::aes(y = .data[[end]]), linetype = 3, na.rm = TRUE)
    }) +
    (if (value == "fevd") ggplot2::coord_cartesian(ylim = 0:1)) +
    ggplot2::scale_colour_manual(
      NULL,
      values = colours, aesthetics = c("colour", "fill"),
      guide = if (length(colours) %in% 2:6) "legend" else "none"
    ) +
    ggplot2::facet_grid(response ~ impulse, scales = "free_y", labeller = ggplot2::label_both) +
    ggplot2::labs(
      x = "Horizon", y = if (value == "irf") "Response" else "Share", linetype = NULL,
      caption = caption
    )
}

#' @exportS3Method ggplot2::autoplot
autoplot.tsnl_forecast <- function(object, ...) {
  if (!inherits(series_forecasts(object)[[1]], "tsnl_dated_forecast")) {
    need_package("forecast", "the plot of a forecast")
    return(ggplot2::autoplot(structure(object, class = class(object)[-1]), ...))
  }
  refuse_dots(...)
  layers <- lapply(series_forecasts(object), function(one) {
    line <- function(time, y, ...) {
      rows <- data.frame(time, y = c(y), series = one$series)
      ggplot2::geom_line(ggplot2::aes(y = .data$y), rows, na.rm = TRUE, ...)
    }
    bands <- lapply(one$level, function(level) {
      ggplot2::geom_ribbon(
        ggplot2::aes(ymin = .data$conf.low, ymax = .data$conf.high),
        data.frame(tidy(one, conf.level = level / 100), series = one$series),
        fill = line_colours(1), alpha = 0.2
      )
    })
    c(bands, line(one$x_time, one$x), line(one$time, one$mean, colour = line_colours(1)))
  })
  ggplot2::ggplot(mapping = ggplot2::aes(.data$time)) +
    unlist(unname(layers)) +
    ggplot2::facet_wrap("series", ncol = 1, scales = "free_y") +
    ggplot2::labs(x = NULL, y = NULL)
}
