# The user's data as a plain list, with a `form` that says how to give results the same shape.
#
# Time crosses as numbers, and the form's `clock` says what they count:
#   periods   years, quarters or months since the year 0
#   steps     rows of any other ts, counted from `origin`
#   dates, instants   seconds since 1970
#   numbers   a numeric index as it is
#   rows      1, 2, ... where there is no time

time_classes <- c("Date", "POSIXt", "yearmon", "yearqtr")

# `like` is the form of the data that `x` goes with. Other dates are an error if `must_match`.
read_series <- function(x, name, like = NULL, must_match = TRUE) {
  if (is.null(x) || inherits(x, "tsnl_prepared")) {
    return(x)
  }
  parts <- split_series(x, name)
  form <- parts$form
  form$clock <- find_clock(parts$time, form$frequency, name)
  if (!is.null(like) && form$clock$kind != "rows") {
    if (same_calendar(form$clock, like$clock)) {
      form$clock <- like$clock
    } else if (must_match && like$clock$kind == "rows") {
      # Beside data with no dates, rows can only be matched by position.
      form <- list(container = "matrix", flat = form$flat, time_class = "", clock = like$clock)
    } else if (must_match) {
      abort(
        "data", "`", name, "` has another kind of dates than the data, or another frequency. ",
        "Give both the same kind, or pass values without dates to match rows by position."
      )
    }
  }
  new_series(parts$values, count_time(parts$time, form$clock), form)
}

read_required <- function(x, name, ...) {
  if (is.null(x)) {
    abort("data", "`", name, "` is NULL. Is the name of its column misspelt?")
  }
  read_series(x, name, ...)
}

new_series <- function(values, time, form) {
  series <- prepared(
    series_values = matrix(as.double(values), NROW(values), NCOL(values)),
    names = if (!is.null(colnames(values))) I(enc2utf8(colnames(values))),
    time = if (form$clock$kind != "rows") array(time),
    clock = form$clock
  )
  if (!is.null(form$row_names)) {
    form$row_times <- if (is.null(time)) seq_along(form$row_names) else time
  }
  structure(series, form = form)
}

form_of <- function(series) {
  attr(series, "form")
}

split_series <- function(x, name) {
  if (is.data.frame(x)) {
    return(split_table(x, name))
  }
  form <- list(container = "matrix", flat = length(dim(x)) < 2)
  time <- NULL
  if (zoo::is.zoo(x)) {
    form$container <- if (inherits(x, "xts") && requireNamespace("xts")) "xts" else "zoo"
    time <- zoo::index(x)
    x <- zoo::coredata(x)
  } else if (stats::is.ts(x)) {
    form[c("container", "frequency")] <- list("ts", stats::frequency(x))
    time <- as.vector(stats::time(x))
  } else {
    form$row_names <- if (form$flat) names(x) else rownames(x)
  }
  check_numbers(x, paste0("`", name, "`"))
  series_parts(x, time, form)
}

split_data_frame <- function(x, name) {
  is_time <- vapply(x, inherits, NA, time_classes)
  if (sum(is_time) > 1) {
    abort("data", "`", name, "` has several columns of dates: ", toString(names(x)[is_time]), ".")
  }
  for (column in which(!is_time)) {
    check_numbers(x[[column]], paste0("The column `", names(x)[column], "` of `", name, "`"))
  }
  time <- if (any(is_time)) x[[which(is_time)]]
  form <- list(container = "data.frame", flat = FALSE, time_column = names(x)[is_time])
  form$row_names <- if (is.character(attr(x, "row.names"))) rownames(x)
  # Subsetting would make repeated names unique, and so hide them from the check.
  values <- do.call(cbind, lapply(as.list(x)[!is_time], as.matrix))
  if (is.null(values)) {
    abort("data", "`", name, "` has no column of numbers.")
  }
  if (ncol(values) == sum(!is_time)) {
    colnames(values) <- names(x)[!is_time]
  }
  series_parts(values, time, form)
}

check_numbers <- function(x, what) {
  # ts() and zoo() keep a factor's codes and levels, but not its class.
  if (is.factor(x) || !is.null(attr(x, "levels"))) {
    abort(
      "data", what, " is a factor, not numbers. Convert it with as.numeric(as.character()), ",
      "make dummies of it with model.matrix(), or drop it."
    )
  }
  if (is.character(x)) {
    abort("data", what, " holds text, not numbers. Convert it with as.numeric() or as.Date().")
  }
  if (!(is.numeric(x) || is.logical(x)) || length(dim(x)) > 2) {
    abort(
      "data", what, " must be a numeric vector, ts, matrix, data frame, zoo or xts; got an ",
      "object of class ", class(x)[1], "."
    )
  }
}

series_parts <- function(values, time, form) {
  # Downloads often keep their dates as row names, and newest first, which must not pass unseen.
  names <- form$row_names
  if (is.null(time) && length(names) && all(grepl("^\\d{4}-\\d{2}-\\d{2}$", names))) {
    time <- as.Date(names, "%Y-%m-%d")
    form$names_are_dates <- TRUE
  }
  form$time_class <- class(time)[1]
  if (inherits(time, "POSIXt")) {
    form$zone <- attr(time, "tzone")[1]
  }
  list(values = values, time = time, form = form)
}

find_clock <- function(time, frequency, name) {
  if (is.null(time)) {
    return(list(kind = "rows"))
  }
  if (inherits(time, c("yearmon", "yearqtr"))) {
    return(list(kind = "periods", frequency = if (inherits(time, "yearmon")) 12 else 4))
  }
  if (!is.null(frequency)) {
    return(regular_clock(time, frequency))
  }
  if (inherits(time, "Date")) {
    return(list(kind = "dates"))
  }
  if (inherits(time, "POSIXt")) {
    zones <- c(attr(time, "tzone")[1], Sys.getenv("TZ"))
    zone <- if (any(nzchar(zones))) zones[nzchar(zones)][1] else suppressWarnings(Sys.timezone())
    return(list(kind = "instants", zone = if (is.na(zone)) "UTC" else zone))
  }
  if (!is.numeric(time)) {
    abort("data", "The index of `", name, "` must be dates or numbers; got ", class(time)[1], ".")
  }
  list(kind = "numbers")
}

regular_clock <- function(time, frequency) {
  # Years outside this range are mostly counters, and some versions of pandas cannot hold them.
  is_calendar <- frequency %in% c(1, 4, 12) && time[1] >= 1678 && time[1] <= 2200
  if (is_calendar && is_whole(time[1] * frequency)) {
    return(list(kind = "periods", frequency = frequency))
  }
  list(kind = "steps", frequency = frequency, origin = time[1])
}

same_calendar <- function(clock, other) {
  if (is.null(clock$frequency) || is.null(other$frequency)) {
    return(clock$kind == other$kind)
  }
  shift <- sum(clock$origin, -as.double(other$origin)) * other$frequency
  isTRUE(all.equal(clock$frequency, other$frequency)) && is_whole(shift)
}

is_whole <- function(x) {
  all(abs(x - round(x)) < 1e-3)
}

count_time <- function(time, clock) {
  switch(clock$kind,
    periods = round(as.double(time) * clock$frequency),
    steps = round((as.double(time) - clock$origin) * clock$frequency) + 1,
    dates = floor(as.double(time)) * 86400,
    instants = as.double(as.POSIXct(time)),
    numbers = as.double(time)
  )
}

# Periods that the user names, such as `start`, in the terms of the data's own dates.
read_periods <- function(periods, name, form, one = FALSE) {
  if (is.null(periods) && !one) {
    return(NULL)
  }
  clock <- form$clock
  if (one && is.numeric(periods) && length(periods) == 2 && !is.null(clock$frequency)) {
    periods <- periods[1] + (periods[2] - 1) / clock$frequency
  }
  time <- tryCatch(as_time(periods, form), error = function(error) NA)
  if (!length(time) || anyNA(time) || (one && length(time) > 1)) {
    example <- switch(clock$kind,
      dates = ,
      instants = "a date such as \"1990-01-31\"",
      periods = ,
      steps = "a time such as 1990, 1990.25 or c(1990, 2)",
      "a row or a value of the index"
    )
    abort("option", "`", name, "` must be ", example, ", like those of the data.")
  }
  counted <- if (clock$kind == "rows") time else count_time(time, clock)
  prepared(time = array(counted), clock = clock)
}

as_time <- function(periods, form) {
  clock <- form$clock
  if (clock$kind %in% c("dates", "instants")) {
    stopifnot(!is.numeric(periods))
    if (clock$kind == "dates") {
      return(as.Date(periods))
    }
    # A time that names its zone is an instant. Any other is read on the data's clock.
    zoned <- inherits(periods, "POSIXt") && any(nzchar(attr(periods, "tzone")[1]))
    return(if (zoned) periods else as.POSIXct(format(periods), clock$zone))
  }
  if (is.character(periods) && !is.null(form$row_names)) {
    return(as.double(match(periods, form$row_names)))
  }
  stopifnot(!inherits(periods, c("Date", "POSIXt", "factor")))
  time <- suppressWarnings(as.double(periods))
  if (!is.null(clock$frequency)) {
    stopifnot(is_whole((time - sum(clock$origin)) * clock$frequency))
  }
  time
}
