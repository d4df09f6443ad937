#' The scores of a backtest
#'
#' @param object,x,backtest The result of [tsnl_backtest()].
#' @param benchmark The model that others are set against; by default the first.
#' @param level Which of the backtest's `levels` to score; by default the nearest to 0.9.
#' @param common Whether to score all models on the origins at which none failed.
#' @param pooled Whether to give scores over all series of a system, in forms that are free of their
#'   units. `summary()` does so by default for more than twelve.
#' @param score The column of `accuracy()` to draw against the horizon.
#' @param variables The series of a system to draw; by default the first four.
#' @param models The models to combine; by default all.
#' @param weights `"equal"`, or `"inverse-mse"` from the errors known at each origin.
#' @param name The combination's name; by default that of the weights.
#' @param window Use only the errors of this many latest origins.
#' @param row.names,optional Not used.
#' @param ... For `plot()`, passed to [plot()]; otherwise not used.
#' @return `accuracy()` gives a data frame by model and horizon, and by variable in a system: `n`,
#'   `rmse`, `mae`, `mase`, `bias` and `rmse_ratio`; and for models with a distribution `crps`,
#'   `quantile_score`, `interval_score` and `coverage`. `summary()` adds Diebold-Mariano p-values.
#'
#'   `as.data.frame()` gives every `forecast` beside its `actual` value and `error`.
#'
#'   `tsnl_combine()` gives the backtest with one more model: a weighted mean of point forecasts.
#' @examples
#' models <- list(ar = function(y) tsnl_ar(y, lags = 2), naive = "naive")
#' backtest <- tsnl_backtest(log10(lynx), models, start = 1905, steps = 4, refit = 10)
#' accuracy(tsnl_combine(backtest))
#' head(as.data.frame(backtest))
#' plot(backtest)
#' @export
accuracy.tsnl_backtest <- function(object, benchmark = NULL, level = NULL, common = TRUE, ...,
                                   pooled = FALSE) {
  ask_backtest(object, "accuracy", own_arguments(except = "object"))
}

#' @rdname accuracy.tsnl_backtest
#' @export
summary.tsnl_backtest <- function(object, benchmark = NULL, level = NULL, ..., pooled = NULL) {
  report <- ask_backtest(object, "summary", own_arguments(except = "object"))
  if (object$form$clock$kind == "steps") {
    ends <- range(object$origins) + 1 / object$form$clock$frequency
    report$facts[c("First forecast", "Last forecast")] <- format_time(ends, object$form)
  }
  structure(report, class = "summary.tsnl_backtest")
}

#' @export
print.summary.tsnl_backtest <- function(x, digits = max(3, getOption("digits") - 3), ...) {
  print_report(x, digits)
  invisible(x)
}

#' @export
print.tsnl_backtest <- function(x, ...) {
  print(summary(x), ...)
  invisible(x)
}

#' @rdname accuracy.tsnl_backtest
#' @export
as.data.frame.tsnl_backtest <- function(x, row.names = NULL, optional = FALSE, ...) {
  table <- call_python("backtest_frame", backtest = backtest_record(x))
  table[c("origin", "time")] <- lapply(table[c("origin", "time")], restore_time, x$form)
  table
}

#' @rdname accuracy.tsnl_backtest
#' @export
plot.tsnl_backtest <- function(x, score = "rmse", benchmark = NULL, variables = NULL, ...) {
  table <- accuracy(x, benchmark)
  score <- match.arg(score, setdiff(names(table), c("model", "horizon", "variable")))
  if (is.null(table$variable)) {
    table$variable <- ""
  }
  variables <- choose_series(variables, unique(table$variable), 4)
  restore <- use_panels(ceiling(length(variables) / 2), min(length(variables), 2))
  on.exit(graphics::par(restore))
  colours <- line_colours(length(x$models))
  for (variable in variables) {
    part <- table[table$variable == variable, ]
    labels <- list(xlab = "Horizon", ylab = score, main = variable, xaxt = "n")
    empty_plot(part$horizon, with_headroom(part[[score]]), labels, ...)
    graphics::axis(1, unique(part$horizon))
    for (line in seq_along(x$models)) {
      own <- part[part$model == x$models[line], ]
      graphics::lines(own$horizon, own[[score]], type = "o", col = colours[line], pch = 16, lwd = 2)
    }
    top_legend(x$models, col = colours, lwd = 2)
  }
  invisible(x)
}

#' @rdname accuracy.tsnl_backtest
#' @export
tsnl_combine <- function(backtest, models = NULL, weights = "equal", name = NULL, window = NULL) {
  new_backtest(ask_backtest(backtest, "combine", own_arguments(except = "backtest")), backtest$form)
}

#' Tests on the forecasts of a backtest
#'
#' * `tsnl_diebold_mariano_test()`: equal expected loss, with the correction of Harvey, Leybourne
#'   and Newbold. The statistic is negative where `a` is the more accurate.
#' * `tsnl_clark_west_test()`: whether `large` improves on the model `small` that it nests.
#' * `tsnl_giacomini_white_test()`: equal loss given the past. It needs a rolling window or fixed
#'   parameters.
#' * `tsnl_mincer_zarnowitz_test()`: intercept 0 and slope 1 in the regression of outcomes on
#'   forecasts.
#' * `tsnl_model_confidence_set()`: the models that cannot be told from the best.
#'
#' @param backtest The result of [tsnl_backtest()].
#' @param a,b,small,large,model Names of models.
#' @param horizon The steps ahead.
#' @param variable The series, in a system; if `pooled`, those to pool, by default all.
#' @param pooled Whether to test the mean loss over a panel's series. Each series' losses are
#'   divided by their mean over the models, so units do not matter.
#' @param loss `"squared"`, `"absolute"` or `"crps"`.
#' @param alternative `"two.sided"`; `"less"` says that `a` has the smaller loss, and `"greater"`
#'   that `b` has.
#' @param models The candidates; by default all that have this loss.
#' @param alpha The set holds the best models with probability `1 - alpha`.
#' @param method For the confidence set, bootstrap by a random sign for each block (`"wild"`), or by
#'   resampling blocks (`"stationary"`), which drops good models too often where forecasts are few.
#'   For Giacomini and White's test, take the variance from slow cosine transforms (`"cosine"`) or
#'   from autocovariances about zero (`"uncentered"`), which `"auto"` does at one step only.
#' @param draws,block The bootstrap's draws and block length.
#' @param rng A seed. By default it is drawn from R's generator, so [set.seed()] governs it.
#' @return An `htest`. The confidence set is a data frame with each model's mean `loss`, its
#'   `pvalue`, and whether it is `included`.
#' @examples
#' models <- list(ar = function(y) tsnl_ar(y, lags = 2), naive = "naive", mean = "mean")
#' backtest <- tsnl_backtest(log10(lynx), models, start = 1895, refit = FALSE)
#' tsnl_diebold_mariano_test(backtest, "ar", "naive")
#' tsnl_model_confidence_set(backtest, rng = 1)
#' @export
tsnl_diebold_mariano_test <- function(backtest, a, b, horizon = 1, variable = NULL,
                                      loss = "squared", alternative = "two.sided", pooled = FALSE) {
  alternative <- sub("two.sided", "two-sided", alternative, fixed = TRUE)
  test_backtest("diebold_mariano", own_arguments(), substitute(backtest))
}

#' @rdname tsnl_diebold_mariano_test
#' @export
tsnl_clark_west_test <- function(backtest, small, large, horizon = 1, variable = NULL) {
  test_backtest("clark_west", own_arguments(), substitute(backtest))
}

#' @rdname tsnl_diebold_mariano_test
#' @export
tsnl_giacomini_white_test <- function(backtest, a, b, horizon = 1, variable = NULL,
                                      loss = "squared", method = "auto") {
  test_backtest("giacomini_white", own_arguments(), substitute(backtest))
}

#' @rdname tsnl_diebold_mariano_test
#' @export
tsnl_mincer_zarnowitz_test <- function(backtest, model, horizon = 1, variable = NULL) {
  test_backtest("mincer_zarnowitz", own_arguments(), substitute(backtest))
}

#' @rdname tsnl_diebold_mariano_test
#' @export
tsnl_model_confidence_set <- function(backtest, horizon = 1, models = NULL, variable = NULL,
                                      loss = "squared", alpha = 0.1, method = "wild", draws = 999,
                                      block = NULL, rng = NULL, pooled = FALSE) {
  ask_backtest(backtest, "model_confidence_set", own_arguments(except = "backtest"))
}

test_backtest <- function(name, arguments, backtest_name) {
  new_htest(ask_backtest(arguments$backtest, name, arguments[-1]), backtest_name)
}
