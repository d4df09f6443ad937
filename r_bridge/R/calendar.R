# Dates as the start and frequency of a ts, which is all that the forecast package understands.

# `exact` says whether the ts has the dates themselves, and does not only count their rows.
calendar_of <- function(time, form) {
  if (!is.null(form$clock$frequency)) {
    return(list(start = as.double(time[1]), frequency = form$clock$frequency, exact = TRUE))
  }
  if (!inherits(time, c("Date", "POSIXt"))) {
    step <- if (length(time) > 1) mean(diff(time)) else 1
    exact <- step == 1 || (step < 1 && abs(1 / step - round(1 / step)) < 0.05)
    frequency <- if (exact) round(1 / step) else 1
    return(list(start = if (exact) time[1] else 1, frequency = frequency, exact = exact))
  }
  clock <- as.POSIXlt(time)
  months <- 12 * (clock$year + 1900) + clock$mon
  days <- diff(as.double(as.Date(clock)))
  stride <- unique(diff(months))
  if (length(stride) == 1 && stride %in% c(1, 3, 6, 12) && min(days) >= 25) {
    return(list(start = months[1] %/% stride * stride / 12, frequency = 12 / stride, exact = TRUE))
  }
  list(start = 1, frequency = rows_in_cycle(days, clock), exact = FALSE)
}

# The rows in a day, in a week of days, or else in a year.
rows_in_cycle <- function(days, clock) {
  usual <- if (length(days)) stats::median(days) else 365
  if (usual < 1) {
    return(round(stats::median(table(cumsum(c(0, days))))))
  }
  if (usual < 2) length(unique(clock$wday)) else max(round(365.25 / mean(days)), 1)
}

# Values whose first row is that `row` of the calendar.
on_calendar <- function(values, calendar, row = 1) {
  start <- calendar$start + (row - 1) / calendar$frequency
  stats::ts(values, start = start, frequency = calendar$frequency)
}

# A forecast of one series with the data's dates: in its ts if they fit there, and in `time`.
with_dates <- function(forecast, ahead, fit) {
  forecast$time <- restore_time(ahead$mean$time, fit$form)
  attr(forecast, "request") <- ahead$request
  if (!is.null(fit$form$clock$frequency) || fit$form$clock$kind == "rows") {
    return(forecast)
  }
  past <- restore_time(ahead$past$time, fit$form)
  calendar <- calendar_of(c(past, forecast$time), fit$form)
  if (!calendar$exact) {
    forecast$x_time <- past
    return(structure(forecast, class = c("tsnl_dated_forecast", class(forecast))))
  }
  parts <- c("x", "fitted", "residuals", "mean", "lower", "upper")
  for (part in intersect(parts, names(forecast))) {
    row <- stats::tsp(forecast[[part]])[1]
    forecast[[part]] <- on_calendar(forecast[[part]], calendar, row)
  }
  forecast
}

#' @export
as.data.frame.tsnl_dated_forecast <- function(x, row.names = NULL, optional = FALSE, ...) {
  table <- data.frame(as.vector(x$mean), row.names = format(x$time))
  names(table) <- "Point Forecast"
  for (column in seq_along(x$level)) {
    ends <- cbind(c(x$lower[, column]), c(x$upper[, column]))
    table[paste(c("Lo", "Hi"), x$level[column])] <- ends
  }
  table
}

#' @export
print.tsnl_dated_forecast <- function(x, ...) {
  print(as.data.frame(x), ...)
  invisible(x)
}

#' @export
plot.tsnl_dated_forecast <- function(x, ...) {
  labels <- list(xlab = "", ylab = x$series, main = paste("Forecasts from", x$method))
  empty_plot(c(x$x_time, x$time), stats::na.omit(c(x$x, x$mean, x$lower, x$upper)), labels, ...)
  graphics::lines(x$x_time, c(x$x))
  for (column in seq_along(x$level)) {
    graphics::polygon(
      c(x$time, rev(x$time)), c(x$lower[, column], rev(x$upper[, column])),
      col = grDevices::adjustcolor(line_colours(1), 0.2), border = NA
    )
  }
  graphics::lines(x$time, c(x$mean), col = line_colours(1), lwd = 2)
  invisible(x)
}
