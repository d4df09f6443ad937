# The user's functions in a backtest: how each is called, and what is made of its value.

# Nothing may jump out of R code that Python has called, so every condition becomes a value.
reply_of <- function(entry) {
  held <- new.env()
  hold <- function(warning) {
    held$warnings <- c(held$warnings, conditionMessage(warning))
    tryInvokeRestart("muffleWarning")
  }
  reply <- tryCatch(
    withCallingHandlers(entry, warning = hold),
    error = function(error) list(error = enc2utf8(conditionMessage(error))),
    interrupt = function(interrupt) list(interrupted = TRUE)
  )
  c(reply, list(warnings = I(enc2utf8(as.character(held$warnings)))))
}

# What the user's function `model` makes of one origin.
as_entry <- function(model, task, form, exog_form) {
  offered <- list(steps = task$steps, h = task$steps)
  for (name in intersect(c("exog", "future_exog"), names(task))) {
    offered[[name]] <- dress(task[[name]], exog_form)
  }
  offered <- offered[intersect(names(offered), names(formals(model))[-1])]
  train <- dress(task$train, form)
  # Passed by name, the data stay out of the calls that models keep.
  symbols <- lapply(stats::setNames(nm = names(offered)), as.name)
  made <- do.call(model, c(quote(y), symbols), envir = list2env(c(list(y = train), offered)))
  if (inherits(made, "tsnl_fit")) {
    return(list(record = made$record))
  }
  points <- point_forecasts(made, train, task$steps)
  check_follows(points, train)
  if (length(dim(points)) < 2 && task$steps == 1) {
    points <- t(c(points)) # One step of each series.
  }
  points <- read_series(points, "forecasts")
  list(values = points$series_values, names = points$names)
}

point_forecasts <- function(made, train, steps) {
  if (is.numeric(made) || is.data.frame(made)) {
    return(made)
  }
  if (inherits(made, "mforecast")) {
    return(do.call(cbind, lapply(made[["forecast"]], `[[`, "mean")))
  }
  if (inherits(made, "varprd")) {
    return(do.call(cbind, lapply(made$fcst, function(one) unname(one[, "fcst"]))))
  }
  if (inherits(made, "forecast")) {
    return(made$mean)
  }
  is_prediction <- is.list(made) && !is.object(made) && "pred" %in% names(made)
  point_forecasts(if (is_prediction) made$pred else run_forward(made, train, steps), train, steps)
}

run_forward <- function(model, train, steps) {
  has_method <- function(generic) {
    found <- lapply(class(model), utils::getS3method, f = generic, optional = TRUE)
    !all(vapply(found, is.null, NA))
  }
  # ar() and arima() keep only the name of their data, under which forecast() might find the whole
  # series. For a VAR, forecast() needs a ts.
  if (inherits(model, "ar")) {
    return(predict(model, newdata = train, n.ahead = steps, se.fit = FALSE))
  }
  if (class(model)[1] %in% c("Arima", "varest")) {
    return(predict(model, n.ahead = steps))
  }
  # A regression predicts within its sample, whatever it is asked.
  if (is.object(model) && !inherits(model, "lm")) {
    if (has_method("forecast")) {
      return(forecast(model, h = steps))
    }
    if (has_method("predict")) {
      return(predict(model, n.ahead = steps))
    }
  }
  abort(
    "option", "The function must return a tsnl fit, forecasts, or a model that forecast() or ",
    "predict() can run forward; it returned an object of class ", class(model)[1], "."
  )
}

# Forecasts that start too late were made from data beyond the origin, and those that start too
# early are of other periods. Rows of the data keep their own times, as in a naive rule.
check_follows <- function(points, train) {
  if (zoo::is.zoo(points)) {
    return(check_follows_dates(points, train))
  }
  if (!stats::is.ts(points) || zoo::is.zoo(train)) {
    return()
  }
  start <- stats::tsp(points)[1]
  step <- stats::deltat(points)
  # A model fitted to the bare values counts rows, and ts() alone starts at 1.
  counts <- step == 1 && start %in% c(1, NROW(train) + 1)
  last <- if (stats::is.ts(train)) stats::tsp(train)[2] else NROW(train)
  late <- start > last + 1.5 * step
  early <- start < last + 0.5 * step && (stats::is.ts(train) || step == 1)
  if (!counts && (late || (early && !repeats_rows(points, train, round((last - start) / step))))) {
    refuse_start(start)
  }
}

check_follows_dates <- function(points, train) {
  if (!zoo::is.zoo(train) || !identical(class(zoo::index(points)), class(zoo::index(train)))) {
    return()
  }
  start <- zoo::index(points)[1]
  times <- as.double(zoo::index(train))
  # Weekends and holidays make some steps longer than others.
  late <- as.double(start) > times[length(times)] + 1.5 * max(diff(times))
  later_rows <- sum(times > as.double(start))
  early <- as.double(start) <= times[length(times)]
  if (late || (early && !repeats_rows(points, train, later_rows))) {
    refuse_start(start)
  }
}

# Whether the first of `points` is the row of `train` that has `later_rows` after it.
repeats_rows <- function(points, train, later_rows) {
  row <- NROW(train) - later_rows
  row >= 1 && all(values_of(points)[1, ] %in% values_of(train)[row, ])
}

refuse_start <- function(start) {
  abort(
    "data", "The function's forecasts start at ", format(start), ", which is not the next ",
    "period. Make them from the whole of the function's argument; if only their times are off, ",
    "return plain numbers."
  )
}
