# tsibbles, and data frames dated by tsibble's classes, on their way in and out.

tsibble_times <- c("yearquarter", "yearmonth", "yearweek")

split_table <- function(x, name) {
  is_tsibble <- inherits(x, "tbl_ts")
  index <- names(x)[vapply(x, inherits, NA, tsibble_times)]
  if (!is_tsibble && length(index) != 1) {
    return(split_data_frame(x, name))
  }
  need_package("tsibble", "these data")
  index <- if (is_tsibble) tsibble::index_var(x) else index
  keys <- if (is_tsibble) tsibble::key_vars(x)
  table <- widen_keys(as.data.frame(x), index, keys, name)
  time <- table[[index]]
  parts <- split_data_frame(table[names(table) != index], name)
  form <- c(parts$form, list(tsibble = is_tsibble, index_type = time[0]))
  form[c("time_column", "row_names")] <- list(index, NULL)
  if (is_tsibble && is.numeric(time) && !is.object(time) && tsibble::interval(x)$year == 1) {
    form$frequency <- 1
  }
  series_parts(parts$values, from_tsibble_time(time), form)
}

# Several keys of one measurement are the series of a system.
widen_keys <- function(table, index, keys, name) {
  measured <- setdiff(names(table), c(index, keys))
  labels <- do.call(paste, c(unname(table[keys]), sep = "/"))
  if (length(unique(labels)) < 2) {
    return(table[c(index, measured)])
  }
  if (length(measured) != 1) {
    abort(
      "data", "`", name, "` has several keys and several measurements. Keep one key or one ",
      "measurement; for a model of each key, use TSNL() in fable's model()."
    )
  }
  times <- sort(unique(table[[index]]))
  wide <- stats::setNames(data.frame(times), index)
  for (label in unique(labels)) {
    own <- table[labels == label, ]
    wide[[label]] <- own[[measured]][match(as.double(times), as.double(own[[index]]))]
  }
  wide
}

from_tsibble_time <- function(time) {
  switch(class(time)[1],
    yearquarter = zoo::as.yearqtr(as.Date(time)),
    yearmonth = zoo::as.yearmon(as.Date(time)),
    yearweek = as.Date(time),
    time
  )
}

# `frame` with its times, which are as `split_table()` gave them, in the user's class.
as_users_table <- function(frame, form) {
  type <- form$index_type
  if (is.null(type)) {
    return(frame)
  }
  time <- frame[[form$time_column]]
  frame[[form$time_column]] <- switch(class(type)[1],
    yearquarter = {
      # A fiscal year may begin in any month of a calendar quarter.
      fiscal <- attr(type, "fiscal_start")
      tsibble::yearquarter(zoo::as.Date(time) + 31 * ((fiscal - 1) %% 3), fiscal)
    },
    yearmonth = tsibble::yearmonth(zoo::as.Date(time)),
    yearweek = tsibble::yearweek(time, attr(type, "week_start")),
    time
  )
  if (!form$tsibble) {
    return(frame)
  }
  do.call(tsibble::as_tsibble, list(frame, index = form$time_column))
}
