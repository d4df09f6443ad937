#' Forecast from a fitted model
#'
#' Forecasts start from the last observations and take the coefficients as known. They are exact
#' where there is a closed form, and otherwise come from simulated paths. Given a
#' [tsnl_bootstrap()], they also allow for the uncertain coefficients and structure.
#'
#' @param object A fitted model, or its bootstrap.
#' @param n.ahead,h The periods to forecast. By default `h` is the rows of `exog`, which for a
#'   number or a list is one; or else 10.
#' @param exog Future values of the exogenous variables. With dates, they may cover more periods.
#'   A number, or a named list of one for each variable, holds at every step, as 0 does for a dummy.
#' @param level The coverage of the intervals: one fraction for `predict()`, and percentages for
#'   `forecast()`.
#' @param method Future errors are resampled residuals (`"bootstrap"`), `"normal"`, or zero
#'   (`"skeleton"`, which has no intervals and in a nonlinear model is not the mean). The default is
#'   `"normal"` for a linear model, and `"bootstrap"` for any other.
#' @param paths Paths to simulate.
#' @param by_regime Whether each regime has its own errors; `"auto"` tests for it.
#' @param transform The [transformation][tsnl_log] that was applied to the data, to be undone path
#'   by path, so that the mean is the mean on the original scale.
#' @param history The untransformed data, which undoing a difference or a growth rate needs.
#' @param rng A seed. By default it is drawn from R's generator, so [set.seed()] governs it.
#' @param conditions In a linear model, values that some series are to take, as in
#'   `list(rate = c(5, 4))`. One number holds at every step. A path starts at the first step, or is
#'   matched by its dates, and leaves a step free with `NA` or by ending.
#' @param ... Must be empty. The arguments after it need their full names.
#' @return `predict()` gives a list of `pred`, `se`, `lower` and `upper`, in the form of the data.
#'
#'   `forecast()` gives the forecast package's class `forecast`, or `mforecast` for a system, which
#'   its `accuracy()`, `autoplot()` and `tsCV()` accept. That class holds `ts` only, so days and
#'   weeks are numbered by row there. Their dates are in `time`, and are printed and drawn.
#' @examples
#' fit <- tsnl_ar(log10(lynx), lags = 2)
#' predict(fit, n.ahead = 3)
#' forecast(fit, h = 3, transform = tsnl_log(base = 10))
#' @export
predict.tsnl_fit <- function(object, n.ahead = 1, exog = NULL, level = 0.95, ..., method = NULL,
                             paths = 5000, by_regime = "auto", transform = NULL, history = NULL,
                             rng = NULL, conditions = NULL) {
  options <- own_arguments(except = c("object", "n.ahead", "level"))
  as_prediction(run_forecast(object, n.ahead, check_level(level), options), object)
}

#' @rdname predict.tsnl_fit
#' @export
forecast.tsnl_fit <- function(object, h = NULL, exog = NULL, level = c(80, 95), ..., method = NULL,
                              paths = 5000, by_regime = "auto", transform = NULL, history = NULL,
                              rng = NULL, conditions = NULL) {
  as_forecast(object, h, level, own_arguments(except = c("object", "h", "level")))
}

#' @rdname predict.tsnl_fit
#' @export
predict.tsnl_bootstrap <- function(object, n.ahead = 1, exog = NULL, level = 0.95, ...,
                                   paths = 5000, transform = NULL, history = NULL, rng = NULL,
                                   conditions = NULL) {
  options <- own_arguments(except = c("object", "n.ahead", "level"))
  options$bootstrap <- object$arguments
  as_prediction(run_forecast(object$fit, n.ahead, check_level(level), options), object$fit)
}

#' @rdname predict.tsnl_fit
#' @export
forecast.tsnl_bootstrap <- function(object, h = NULL, exog = NULL, level = c(80, 95), ...,
                                    paths = 5000, transform = NULL, history = NULL, rng = NULL,
                                    conditions = NULL) {
  options <- own_arguments(except = c("object", "h", "level"))
  as_forecast(object$fit, h, level, c(options, list(bootstrap = object$arguments)))
}

run_forecast <- function(fit, steps, levels, options) {
  if (is.null(options$transform) && !is.null(options$history)) {
    abort("option", "`history` is for undoing a `transform`. For other data, use tsnl_apply().")
  }
  options[c("exog", "history", "transform")] <- list(
    read_future(options$exog, fit$form),
    read_series(options$history, "history", fit$form),
    read_transform(options$transform)
  )
  options$conditions <- read_conditions(options$conditions, fit$form)
  options <- with_seed(c(list(steps = steps), options))
  ahead <- ask_fit(fit, "forecast", .arguments = c(list(levels = I(levels)), options))
  # With the request, a pool can make the forecast again.
  c(ahead, list(request = prepare_all(c(list(fit = prepared(text = fit$record)), options))))
}

# A number with a name or a date is one row, and not a value for every variable and step.
read_future <- function(exog, form) {
  is_number <- function(value) is.numeric(value) && length(value) == 1
  held <- if (is_bare_list(exog)) {
    length(names(exog)) && all(vapply(exog, is_number, NA))
  } else {
    is_number(exog) && is.null(attributes(exog))
  }
  if (held) exog else read_series(exog, "exog", form)
}

as_prediction <- function(ahead, fit) {
  ends <- list(lower = ahead$lower[[1]], upper = ahead$upper[[1]])
  parts <- c(list(pred = ahead$mean, se = ahead$se), ends)
  lapply(Filter(Negate(is.null), parts), dress, fit$form)
}

read_percentages <- function(level) {
  if (!is.numeric(level) || !length(level) || anyNA(level) || any(level <= 0 | level >= 100)) {
    abort("option", "`level` must be percentages between 0 and 100, such as c(80, 95).")
  }
  sort(if (all(level < 1)) 100 * level else level)
}

as_forecast <- function(fit, h, level, options) {
  level <- read_percentages(level)
  if (is.null(h)) {
    exog <- options$exog
    h <- if (is.null(exog)) 10 else if (is_bare_list(exog)) 1 else NROW(exog)
  }
  new_forecast(run_forecast(fit, h, level / 100, options), fit, level)
}

new_forecast <- function(ahead, fit, level) {
  series <- stats::setNames(nm = colnames(ahead$mean$values))
  forecasts <- lapply(series, one_forecast, ahead = ahead, fit = fit, level = level)
  if (!inherits(fit, "tsnl_var")) {
    return(forecasts[[1]])
  }
  methods <- vapply(forecasts, `[[`, "", "method")
  system <- list(model = fit, forecast = forecasts, method = methods)
  structure(system, class = c("tsnl_forecast", "mforecast"))
}

one_forecast <- function(series, ahead, fit, level) {
  frequency <- fit$form$clock$frequency
  rows <- nrow(ahead$past$values)
  following <- if (is.null(frequency)) rows + 1 else restore_time(ahead$mean$time[1], fit$form)
  as_ts <- function(values, before = 0) {
    step <- if (is.null(frequency)) 1 else 1 / frequency
    stats::ts(values, start = as.double(following) - before * step, deltat = step)
  }
  column <- function(timed) unname(timed$values[, series])
  x <- as_ts(column(ahead$past), rows)
  fitted <- as_ts(c(rep(NA, rows - NROW(ahead$fitted$values)), column(ahead$fitted)), rows)
  result <- list(
    method = fit$model, model = fit, series = series, mean = as_ts(column(ahead$mean)),
    x = x, fitted = fitted, residuals = x - fitted
  )
  for (end in if (length(ahead$lower)) c("lower", "upper")) {
    ends <- do.call(cbind, lapply(ahead[[end]], column))
    result[[end]] <- as_ts(structure(ends, dimnames = list(NULL, paste0(level, "%"))))
    result$level <- level
  }
  with_dates(structure(result, class = c("tsnl_forecast", "forecast")), ahead, fit)
}

# The methods for these classes are the forecast package's, which may not be loaded yet.
#' @export
print.tsnl_forecast <- function(x, ...) {
  if (suppressMessages(requireNamespace("forecast", quietly = TRUE))) {
    print(structure(x, class = class(x)[-1]), ...)
  } else {
    for (one in series_forecasts(x)) {
      cat(one$series, "\n", sep = "")
      print(cbind(mean = one$mean, lower = one$lower, upper = one$upper), ...)
    }
  }
  invisible(x)
}

#' @export
plot.tsnl_forecast <- function(x, ...) {
  need_package("forecast", "the plot of a forecast")
  plot(structure(x, class = class(x)[-1]), ...)
}

#' Simulate from a fitted model
#'
#' @inheritParams predict.tsnl_fit
#' @param object A fitted model.
#' @param nsim The number of series to draw.
#' @param seed Passed to [set.seed()]; R's generator is put back afterwards.
#' @param nobs The length of each series; by default, as many rows as were fitted.
#' @param anchor Go on from the first observations (`"start"`), or from the last (`"end"`).
#' @return A series in the form of the data. With `nsim > 1`, it has a column for each draw; for a
#'   system there is then a list of series.
#' @examples
#' fit <- tsnl_ar(log10(lynx), lags = 2)
#' simulate(fit, nsim = 3, seed = 1, nobs = 5, anchor = "end")
#' @export
simulate.tsnl_fit <- function(object, nsim = 1, seed = NULL, ..., nobs = NULL, anchor = "start",
                              exog = NULL, method = NULL, by_regime = "auto", rng = NULL) {
  if (!is.null(seed)) {
    if (!exists(".Random.seed", globalenv(), inherits = FALSE)) {
      stats::runif(1)
    }
    state <- mget(".Random.seed", globalenv())
    on.exit(list2env(state, globalenv()))
    set.seed(seed)
  }
  exog <- read_future(exog, object$form)
  drawn <- ask_fit(object, "simulate", .arguments = own_arguments(except = c("object", "seed")))
  names <- paste0("sim_", seq_len(nsim))
  if (nsim > 1 && inherits(object, "tsnl_var")) {
    columns <- split(seq_len(ncol(drawn$values)), gl(nsim, length(object$series), labels = names))
    return(lapply(columns, function(own) {
      dress(list(values = drawn$values[, own, drop = FALSE], time = drawn$time), object$form)
    }))
  }
  if (nsim > 1) {
    colnames(drawn$values) <- names
  }
  dress(drawn, object$form)
}
