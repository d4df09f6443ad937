# Values with their times, from Python, in the kind of object that the user's data came in.

dress <- function(timed, form) {
  values <- timed$values
  time <- restore_time(timed$time, form)
  row_names <- form$row_names[match(timed$time, form$row_times)]
  row_names <- if (isTRUE(form$names_are_dates)) format(time) else if (!anyNA(row_names)) row_names
  if (form$container == "data.frame") {
    frame <- data.frame(values, row.names = row_names, check.names = FALSE)
    if (length(form$time_column)) {
      frame <- cbind(stats::setNames(data.frame(time), form$time_column), frame)
    }
    return(as_users_table(frame, form))
  }
  rownames(values) <- row_names
  if (form$flat && ncol(values) == 1) {
    values <- stats::setNames(as.vector(values), row_names)
  }
  if (!length(time)) {
    return(values)
  }
  switch(form$container,
    ts = stats::ts(values, start = time[1], frequency = form$clock$frequency),
    zoo = zoo::zoo(values, time),
    xts = xts::xts(values, time),
    values
  )
}

is_timed <- function(value) {
  is.list(value) && identical(names(value), c("values", "time"))
}

restore_time <- function(time, form) {
  clock <- form$clock
  time <- switch(clock$kind,
    periods = time / clock$frequency,
    steps = clock$origin + (time - 1) / clock$frequency,
    dates = .Date(time / 86400),
    instants = .POSIXct(time, form$zone),
    time
  )
  switch(form$time_class,
    yearmon = zoo::as.yearmon(time),
    yearqtr = zoo::as.yearqtr(time),
    integer = as.integer(time),
    time
  )
}

# The form for data that R has never seen: those of a fit made in Python.
form_of_clock <- function(clock, flat) {
  container <- if (clock$kind == "periods") "ts" else "zoo"
  list(container = container, flat = flat, time_class = "", zone = clock$zone, clock = clock)
}

# The numbers and the times of a dressed series.
values_of <- function(x) {
  values <- split_series(x, "x")$values
  matrix(values, NROW(values), dimnames = list(NULL, colnames(values)))
}

time_of <- function(x, first = 1) {
  time <- split_series(x, "x")$time
  if (is.null(time)) first - 1 + seq_len(NROW(x)) else time
}

format_time <- function(time, form) {
  frequency <- if (form$container == "ts") form$clock$frequency else 0
  if (frequency == 4) {
    return(format(zoo::as.yearqtr(time)))
  }
  format(if (frequency == 12) zoo::as.yearmon(time) else time, trim = TRUE)
}
