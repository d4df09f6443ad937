#' Tidy tables of a fitted model
#'
#' The methods that broom and the tools built on it look for.
#'
#' @param x A fitted model.
#' @param conf.int Whether to add confidence intervals.
#' @param conf.level Their coverage.
#' @param ... Not used.
#' @return A data frame. `tidy()` has a row for each coefficient, with its equation in `response`
#'   for a system. `glance()` has one row, whose `sigma` divides by `nobs` where [sigma()] divides
#'   by the degrees of freedom. `augment()` has one for each row used, and in a system for each
#'   series, with `.regime` if the model has regimes.
#' @examples
#' fit <- tsnl_ar(log10(lynx), lags = 2)
#' tidy(fit, conf.int = TRUE)
#' glance(fit)
#' head(augment(fit))
#' @export
tidy.tsnl_fit <- function(x, conf.int = FALSE, conf.level = 0.95, ...) {
  table <- coefficient_table(x)
  colnames(table) <- c("estimate", "std.error", "statistic", "p.value")
  if (conf.int) {
    ends <- confint(x, level = check_level(conf.level, "conf.level"))
    table <- cbind(table, conf.low = ends[, 1], conf.high = ends[, 2])
  }
  data.frame(lapply(x$coefficient_labels, as.character), table, row.names = NULL)
}

#' @rdname tidy.tsnl_fit
#' @export
glance.tsnl_fit <- function(x, ...) {
  single <- !inherits(x, "tsnl_var")
  values <- list(
    model = x$model,
    sigma = if (single) sqrt(x$sigma2),
    logLik = x$llf, AIC = x$aic, BIC = x$bic, HQIC = x$hqic,
    deviance = if (single) x$ssr,
    df.residual = if (single) x$df_resid,
    n_params = x$n_params, nobs = x$nobs
  )
  data.frame(lapply(values, function(value) if (is.null(value)) NA_real_ else value))
}

#' @rdname tidy.tsnl_fit
#' @export
augment.tsnl_fit <- function(x, ...) {
  refuse_dots(...)
  rows <- NROW(x$residuals)
  used <- NROW(x$data) - rows + seq_len(rows)
  table <- data.frame(
    time = rep(time_of(x$data)[used], length(x$series)),
    response = rep(x$series, each = rows),
    .observed = as.vector(values_of(x$data)[used, ]),
    .fitted = as.vector(values_of(fitted(x))),
    .resid = as.vector(values_of(residuals(x)))
  )
  if (!inherits(x, "tsnl_var")) {
    table$response <- NULL
  }
  if (!is.null(x[["regimes"]])) {
    table$.regime <- as.vector(values_of(x[["regimes"]]))
  }
  table
}

#' Tidy tables of forecasts, bootstraps and backtests
#'
#' @param x The result of [forecast()][forecast.tsnl_fit], [tsnl_bootstrap()] or [tsnl_backtest()].
#' @param conf.int Whether to add intervals.
#' @param conf.level Their coverage. For a forecast it is one of its levels, by default the highest.
#' @param ... For a backtest's `tidy()`, the arguments of [accuracy()][accuracy.tsnl_backtest].
#' @return A data frame. A forecast has a row for each `time`, and in a system for each `response`.
#'   A bootstrap has one for each coefficient, and then for each threshold or the like. A backtest
#'   has its scores by model and horizon, and from `augment()` a row for each forecast.
#' @examples
#' set.seed(1)
#' fit <- tsnl_setar(log10(lynx), lags = 2, delay = 2)
#' tidy(forecast(fit, h = 3))
#' tidy(tsnl_bootstrap(fit, draws = 49))
#' @export
tidy.tsnl_forecast <- function(x, conf.int = TRUE, conf.level = NULL, ...) {
  tables <- lapply(series_forecasts(x), function(one) {
    table <- data.frame(
      response = one$series, time = Find(length, list(one$time, c(stats::time(one$mean)))),
      horizon = seq_along(one$mean), estimate = as.vector(one$mean)
    )
    if (conf.int && length(one$level)) {
      column <- level_column(one$level, conf.level)
      table[c("conf.low", "conf.high")] <- list(c(one$lower[, column]), c(one$upper[, column]))
    }
    table
  })
  table <- do.call(rbind, unname(tables))
  if (inherits(x, "mforecast")) table else table[-1]
}

level_column <- function(percentages, level) {
  wanted <- if (is.null(level)) max(percentages) else 100 * check_level(level, "conf.level")
  column <- which(abs(percentages - wanted) < 1e-8)
  if (!length(column)) {
    known <- toString(percentages / 100)
    abort("option", "`conf.level` must be one of the forecast's: ", known, ".")
  }
  column[1]
}

#' @rdname tidy.tsnl_forecast
#' @export
tidy.tsnl_bootstrap <- function(x, conf.int = TRUE, conf.level = 0.95, ...) {
  own <- structure_names(x)
  structure <- x$report$tables$Structure$estimate[match(own, colnames(x$structure))]
  labels <- lapply(x$fit$coefficient_labels, function(names) c(as.character(names), own))
  labels$response <- replace(labels$response, length(coef(x$fit)) + seq_along(own), NA)
  table <- data.frame(
    labels[names(x$fit$coefficient_labels)],
    estimate = c(coef(x$fit), structure),
    std.error = apply(cbind(x$params, x$structure[, own, drop = FALSE]), 2, stats::sd),
    row.names = NULL
  )
  if (conf.int) {
    ends <- confint(x, level = check_level(conf.level, "conf.level"))
    table[c("conf.low", "conf.high")] <- unname(ends)
  }
  table
}

#' @rdname tidy.tsnl_forecast
#' @export
tidy.tsnl_backtest <- function(x, ...) {
  accuracy(x, ...)
}

#' @rdname tidy.tsnl_forecast
#' @export
augment.tsnl_backtest <- function(x, ...) {
  refuse_dots(...)
  as.data.frame(x)
}

#' The accuracy of a fit within its sample
#'
#' These are the measures of the forecast package, on the one-step errors of the rows used. They
#' flatter a model whose structure was searched for; [tsnl_backtest()] does not.
#'
#' @param object A fitted model.
#' @param ... Must be empty. For a test set, pass [forecast()][forecast.tsnl_fit] of the fit.
#' @return A matrix of `ME`, `RMSE`, `MAE`, `MPE`, `MAPE`, `MASE` and `ACF1`, with a row for each
#'   series. MASE is relative to the change over a year, or over one row if there are no seasons.
#' @examples
#' accuracy(tsnl_ar(log10(lynx), lags = 2))
#' @export
accuracy.tsnl_fit <- function(object, ...) {
  refuse_dots(...)
  calendar <- calendar_of(time_of(object$data), object$form)
  lag <- if (calendar$exact) max(round(calendar$frequency), 1) else 1
  scores <- vapply(object$series, FUN.VALUE = numeric(7), function(name) {
    rows <- rows_of(object, name)
    error <- rows$.observed - rows$.fitted
    percent <- 100 * error / rows$.observed
    changes <- diff(values_of(object$data)[, match(name, object$series)], lag)
    means <- colMeans(cbind(error, error^2, abs(error), percent, abs(percent)), na.rm = TRUE)
    c(
      ME = means[[1]], RMSE = sqrt(means[[2]]), MAE = means[[3]], MPE = means[[4]],
      MAPE = means[[5]], MASE = means[[3]] / mean(abs(changes), na.rm = TRUE),
      ACF1 = stats::acf(error, 1, plot = FALSE, na.action = stats::na.pass)$acf[2]
    )
  })
  if (ncol(scores) == 1) `rownames<-`(t(scores), "Training set") else t(scores)
}
