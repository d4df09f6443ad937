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

# The ts on which `data` reach the functions. `times` are those of its rows, as Python counts them.
rivals_calendar <- function(data, period) {
  form <- form_of(data)
  undated <- form$clock$kind == "rows"
  times <- if (undated) seq_len(nrow(data$series_values)) else c(data$time)
  # Python refuses dates that are missing or out of order, and says which.
  calendar <- if (!anyNA(times) && !is.unsorted(times)) calendar_of(restore_time(times, form), form)
  if (is.numeric(period) && isTRUE(period > 1) && !isTRUE(period == calendar$frequency)) {
    calendar <- list(start = 1, frequency = period, exact = undated)
  }
  c(calendar, list(times = times))
}

# The reply of the user's function `model` at one origin: on a ts, unless it needs the data's class.
run_rival <- function(model, task, setting) {
  attempt <- function(calendar) reply_of(as_entry(model, task, setting, calendar))
  taken <- setting$taken[[task$model]]
  if (is.null(setting$calendar) || identical(taken, "own")) {
    return(attempt(NULL))
  }
  reply <- attempt(setting$calendar)
  if (!is.null(taken) || isTRUE(reply$interrupted)) {
    return(reply)
  }
  fault <- fault_of(reply, task, setting)
  if (is.null(fault) && (setting$calendar$exact || is.null(reply$record))) {
    setting$taken[[task$model]] <- "ts"
    return(reply)
  }
  second_reply(attempt(NULL), reply, fault, task, setting)
}

second_reply <- function(own, first, fault, task, setting) {
  if (!is.null(own$record)) {
    setting$taken[[task$model]] <- "own"
    return(own)
  }
  if (!is.null(fault_of(own, task, setting))) {
    return(if (is.null(first$error) || isTRUE(own$interrupted)) own else first)
  }
  # The next origin tries a ts again, in case this one only had too few rows for the seasons.
  own$warnings <- I(c(own$warnings, paste0(
    "The function fails on a ts (", fault, "), so it got the data in their own class, which has ",
    "no frequency. If that is meant, pass as_ts = FALSE."
  )))
  own
}

fault_of <- function(reply, task, setting) {
  shape <- dim(reply$values)
  misfits <- length(shape) &&
    (!shape[1] %in% task$steps:setting$steps || shape[2] > ncol(task$train$values))
  if (misfits) "the wrong shape" else reply$error
}

as_entry <- function(model, task, setting, calendar) {
  give <- function(timed, form, flat = form$flat) {
    if (is.null(calendar)) {
      return(dress(timed, form))
    }
    values <- if (flat && ncol(timed$values) == 1) c(timed$values) else timed$values
    on_calendar(values, calendar, which.min(abs(calendar$times - timed$time[1])))
  }
  offered <- list(steps = task$steps, h = task$steps)
  for (name in intersect(c("exog", "future_exog"), names(task))) {
    undated <- setting$exog_form$clock$kind == "rows"
    offered[[name]] <- (if (undated) dress else give)(task[[name]], setting$exog_form)
  }
  offered <- offered[intersect(names(offered), names(formals(model))[-1])]
  train <- give(task$train, setting$form, flat = TRUE)
  # Passed by name, the data stay out of the calls that models keep.
  symbols <- lapply(stats::setNames(nm = names(offered)), as.name)
  made <- do.call(model, c(quote(y), symbols), envir = list2env(c(list(y = train), offered)))
  if (inherits(made, "tsnl_fit")) {
    return(list(record = made$record))
  }
  if (inherits(made, "tsnl_bootstrap")) {
    return(list(record = made$fit$record, bootstrap = made$arguments))
  }
  ahead <- forecasts_of(made, train, task$steps, setting$levels)
  points <- ahead$points
  check_follows(points, train)
  if (length(dim(points)) < 2 && task$steps == 1) {
    points <- t(c(points)) # One step of each series.
  }
  points <- read_series(points, "forecasts")
  c(list(values = points$series_values, names = points$names), ahead[-1])
}

# The `points`; and, where they are known, `quantiles` by step, series and one of `probabilities`.
forecasts_of <- function(made, train, steps, levels) {
  if (is.numeric(made) || is.data.frame(made)) {
    return(list(points = made))
  }
  if (inherits(made, c("mforecast", "forecast"))) {
    each <- series_forecasts(made)
    means <- lapply(each, `[[`, "mean")
    points <- if (inherits(made, "mforecast")) do.call(cbind, means) else made$mean
    return(c(list(points = points), interval_ends(each)))
  }
  if (inherits(made, "varprd")) {
    part <- function(name) do.call(cbind, lapply(made$fcst, function(one) unname(one[, name])))
    # Only where it was asked for here is the interval's coverage known.
    se <- if (!is.null(made[["level"]])) part("CI") / stats::qnorm((1 + made$level) / 2)
    return(with_errors(part("fcst"), se))
  }
  if (is_bare_list(made) && "pred" %in% names(made)) {
    # tsnl's own have ends too, which need not be those of a normal distribution.
    return(with_errors(made$pred, if (is.null(made[["lower"]])) made[["se"]]))
  }
  forecasts_of(run_forward(made, train, steps, levels), train, steps, levels)
}

with_errors <- function(points, se) {
  if (is.null(se)) {
    return(list(points = points))
  }
  ends <- c(values_of(points) - values_of(se), values_of(points) + values_of(se))
  quantiles <- array(ends, c(dim(values_of(points)), 2))
  list(points = points, quantiles = quantiles, probabilities = stats::pnorm(c(-1, 1)))
}

interval_ends <- function(forecasts) {
  level <- forecasts[[1]]$level
  ends <- lapply(forecasts, function(one) c(one$lower, one$upper))
  shape <- c(length(forecasts[[1]]$mean), 2 * length(level), length(ends))
  if (length(level) && all(lengths(ends) == shape[1] * shape[2])) {
    quantiles <- aperm(array(as.double(unlist(ends)), shape), c(1, 3, 2))
    list(quantiles = quantiles, probabilities = 0.5 + c(-level, level) / 200)
  }
}

run_forward <- function(model, train, steps, levels) {
  method <- function(generic) {
    Find(is.function, lapply(class(model), utils::getS3method, f = generic, optional = TRUE))
  }
  # ar() and arima() keep only the name of their data, under which forecast() might find the whole
  # series. For a VAR, forecast() needs a ts.
  if (inherits(model, "ar")) {
    return(predict(model, newdata = train, n.ahead = steps, se.fit = NCOL(train) == 1))
  }
  if (class(model)[1] == "varest") {
    return(replace(predict(model, n.ahead = steps, ci = 0.95), "level", 0.95))
  }
  if (class(model)[1] == "Arima") {
    return(predict(model, n.ahead = steps))
  }
  # A regression predicts within its sample, whatever it is asked.
  if (is.object(model) && !inherits(model, "lm")) {
    if ("level" %in% names(formals(c(method("forecast"), identity)[[1]]))) {
      # The ends that are scored, and enough others to trace a skewed distribution.
      return(forecast(model, h = steps, level = sort(union(100 * levels, c(10, 50, 80, 95, 99)))))
    }
    if (!is.null(method("forecast"))) {
      return(forecast(model, h = steps))
    }
    if (!is.null(method("predict"))) {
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
