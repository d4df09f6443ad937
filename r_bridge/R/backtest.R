#' Evaluate forecasts out of sample
#'
#' Forecasts from every origin, and scores the forecasts. An origin is the last period that a
#' forecast knows, and an error is the outcome less the forecast.
#'
#' Each function in `models` gets the training data as a `ts`, with the frequency that their dates
#' imply: 12 for months, 52 for weeks, 7 or 5 for days. It also gets those of the arguments `steps`
#' (or `h`), `exog` and `future_exog` that it names. It returns one of:
#'
#' * A tsnl fit. Its whole forecast distribution is scored, and `refit` applies to it.
#' * The [tsnl_bootstrap()] of one, whose forecasts allow for the estimation and the search.
#' * Forecasts: numbers with a row for each step, or what `forecast()` or `predict()` returns.
#' * Any other model with a method for `forecast()` or `predict()`, such as that of [arima()].
#'
#' The last two are **called at every origin**, whatever `refit` is. Their intervals or standard
#' errors are scored too, with the quantiles between interpolated on the normal scale. A function
#' that fails at an origin gives a warning and a row in `failures`, and models are then compared on
#' the origins that they share. R runs the functions one at a time.
#'
#' A missing value reaches the functions as `NA`, and is not scored.
#'
#' @param data A series, or several in columns; see [tsnl-package] for the classes.
#' @param models A named list of functions, and of the benchmarks `"naive"`, `"drift"`,
#'   `"seasonal-naive"` and `"mean"`.
#' @param start The first period forecast: a time of the data, such as `c(1990, 2)` or a date, or
#'   the row if they have none.
#' @param steps The longest horizon.
#' @param window The rows that each fit uses; by default all up to the origin.
#' @param refit Search and fit again at every `refit`-th origin, or only once if `FALSE`. Between
#'   fits the parameters stay and the data advance.
#' @param exog Exogenous variables, a row for each row of `data`. Forecasts are given their future
#'   values, so lag those that would not have been known.
#' @param transform A [transformation][tsnl_log]. The functions get transformed data, and their
#'   forecasts are put back before they are scored.
#' @param point The point forecast: `"mean"`, `"median"`, or the `"skeleton"` with no shocks.
#' @param by_column The names of the models to run on each column by itself.
#' @param levels The coverages of the intervals to score. `NULL` scores only points, and is faster.
#' @param period The seasons in a cycle, for `"seasonal-naive"` and MASE; by default from the data.
#' @param rng The seed of each tsnl fit and forecast. By default it is drawn from R's generator.
#' @param as_ts Whether functions get a `ts`, and not the class of `data`. Even so, they get that
#'   class if they fail on a `ts`, with a warning, or if they return a tsnl fit to dates that a `ts`
#'   cannot hold, such as days. To tell, a function may be called twice.
#' @return A list of class `tsnl_backtest`, with the `models`, `origins` and `failures`. See
#'   [accuracy()][accuracy.tsnl_backtest] for its scores, and [tsnl_diebold_mariano_test()] for its
#'   tests.
#' @examples
#' models <- list(
#'   ar = function(y) tsnl_ar(y, lags = 2),
#'   setar = function(y) tsnl_setar(y, lags = 2, delay = 2),
#'   arma = function(y) arima(y, order = c(2, 0, 1)),
#'   naive = "naive"
#' )
#' set.seed(1)
#' tsnl_backtest(log10(lynx), models, start = 1915, steps = 2)
#' @export
tsnl_backtest <- function(data, models, start, steps = 1, window = NULL, refit = 1, exog = NULL,
                          transform = NULL, point = "mean", by_column = NULL,
                          levels = c(0.5, 0.8, 0.9, 0.95), period = NULL, rng = NULL,
                          as_ts = TRUE) {
  arguments <- with_seed(own_arguments(except = "as_ts"))
  if (!isTRUE(as_ts) && !isFALSE(as_ts)) {
    abort("option", "`as_ts` must be TRUE or FALSE.")
  }
  arguments$data <- read_required(data, "data")
  form <- form_of(arguments$data)
  arguments[c("models", "start", "exog", "transform")] <- list(
    read_models(models),
    read_periods(start, "start", form, one = TRUE),
    read_series(exog, "exog", form),
    read_transform(transform)
  )
  if (is.null(period) && form$clock$kind == "steps" && is_whole(form$clock$frequency)) {
    arguments$period <- round(form$clock$frequency)
  }
  setting <- list(
    form = form, exog_form = form_of(arguments[["exog"]]), steps = steps, levels = levels,
    taken = new.env(),
    calendar = if (as_ts && form$container != "ts") rivals_calendar(arguments$data, period)
  )
  outer_seed <- connection$seed
  on.exit(connection$seed <- outer_seed)
  connection$seed <- arguments$rng
  run_model <- function(task) {
    own <- setting
    own$form$flat <- form$flat || task$model %in% by_column
    run_rival(models[[task$model]], task, own)
  }
  new_backtest(call_python("backtest", .arguments = arguments, .callback = run_model), form)
}

read_models <- function(models) {
  is_valid <- function(model) is.function(model) || (is.character(model) && length(model) == 1)
  if (is.object(models) || is.null(names(models)) || !all(vapply(models, is_valid, NA))) {
    abort(
      "option", "`models` must be a named list of functions of the training data, or of ",
      "benchmarks, as in list(ar = function(y) tsnl_ar(y, 2), naive = \"naive\")."
    )
  }
  lapply(models, function(model) if (is.character(model)) model)
}

new_backtest <- function(described, form) {
  described$origins <- restore_time(described$origins, form)
  described$failures$origin <- restore_time(described$failures$origin, form)
  structure(c(described, list(form = form)), class = "tsnl_backtest")
}

ask_backtest <- function(backtest, name, arguments = list()) {
  arguments <- c(list(backtest = backtest_record(backtest), method_name = name), arguments)
  call_python("backtest_method", .arguments = with_seed(arguments))
}

backtest_record <- function(backtest) {
  prepared(text = check_fit(backtest, "tsnl_backtest", "the result of tsnl_backtest()")$record)
}
