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

# Forecasts that start too late were made from data beyond the origin.
check_follows <- function(points, train) {
  if (!stats::is.ts(points) || zoo::is.zoo(train)) {
    return()
  }
  start <- stats::tsp(points)[1]
  last <- stats::tsp(stats::as.ts(values_of(train)))[2]
  if (stats::is.ts(train)) {
    last <- max(last, stats::tsp(train)[2])
  }
  if (start > last + 1.5 * stats::deltat(points)) {
    abort(
      "data", "The function's forecasts start at ", format(start), ", after the next period. ",
      "Make them from the function's argument."
    )
  }
}
