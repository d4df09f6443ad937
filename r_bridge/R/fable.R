utils::globalVariables("self") # fabletools supplies it to specials.

#' A tsnl model in fable
#'
#' `TSNL()` defines a model for `fabletools::model()`, which fits it to each key of a tsibble.
#'
#' The left side of the formula may be transformed, as in `log(y)`, and `vars(a, b)` gives the
#' series of a system. The right side takes regressors, and fable's `trend()`, `season()` and
#' `fourier()`. `threshold(z)` names an exogenous threshold variable. A lagged regressor must be a
#' column of the data.
#'
#' `forecast()` gives a normal distribution where that is exact, and otherwise `times` simulated
#' values. It and `generate()` pass on `method` and `by_regime`, as in [predict.tsnl_fit()].
#' `refit()` keeps the coefficients unless `reestimate = TRUE`, which also searches again.
#' `stream()`, `report()`, `tidy()`, `glance()`, `augment()` and `accuracy()` work as for any model.
#'
#' @param formula The series, and any regressors.
#' @param model The model function without its prefix: `"auto"`, `"ar"`, `"setar"`, `"var"` and so
#'   on.
#' @param ... Arguments of that function, such as [tsnl_setar()]. `lags` is `"auto"` by default.
#' @return A model definition. In the mable, `$fit$fit` of each model is its [tsnl_fit].
#' @examplesIf requireNamespace("fabletools", quietly = TRUE)
#' set.seed(1)
#' data <- tsibble::as_tsibble(lynx)
#' fits <- fabletools::model(data, setar = TSNL(log(value), "setar", lags = 2, delay = 2))
#' forecast(fits, h = 3)
#' @export
TSNL <- function(formula, model = "auto", ...) { # nolint: object_name_linter.
  need_package("fabletools", "TSNL()")
  if ("m" %in% names(sys.call())) {
    refuse_argument("m", "lags", sys.call()) # R has taken it for `model`.
  }
  name <- model_function(model)
  known <- setdiff(names(formals(name, envir = topenv())), c("endog", "exog"))
  options <- check_known(list(...), known)
  if ("lags" %in% setdiff(known, names(options))) {
    options$lags <- "auto"
  }
  specials <- fabletools::new_specials(
    trend = function(...) fable_term("trend", self)(...),
    season = function(...) fable_term("season", self)(...),
    fourier = function(...) fable_term("fourier", self)(...),
    xreg = fabletools::special_xreg(),
    threshold = function(...) do.call(cbind, stats::setNames(list(...), as.list(sys.call())[-1])),
    # stats::lag() would leave the values where they are, and dplyr's has none for the first step.
    lag = function(...) {
      abort("option", "TSNL() takes no lag(). Add the lagged column to the data with mutate().")
    },
    .xreg_specials = c("trend", "season", "fourier")
  )
  class <- fabletools::new_model_class("TSNL", train = train_fable, specials = specials)
  fabletools::new_model_definition(class, {{ formula }}, name = name, options = options)
}

# As a special, fabletools' term would be cut off from the functions of its own namespace.
fable_term <- function(name, definition) {
  term <- fabletools::common_xregs[[name]]
  scope <- list2env(list(self = definition), parent = environment(term))
  if (!exists("as_model_matrix", scope)) {
    scope$as_model_matrix <- identity # season() of fabletools 0.6 calls it, and needs none.
  }
  `environment<-`(term, scope)
}

# Each is also the class of its fits.
model_functions <- function() {
  exported <- sort(getNamespaceExports("tsnl"))
  fits <- function(name) all(c("endog", "volatility") %in% names(formals(name, envir = topenv())))
  Filter(fits, exported[startsWith(exported, "tsnl_")])
}

model_function <- function(model) {
  models <- model_functions()
  bare <- function(name) gsub("^tsnl_|[-_]", "", tolower(name))
  found <- if (is.character(model) && length(model) == 1) models[bare(models) == bare(model)]
  if (length(found) != 1) {
    abort("option", "`model` must be one of ", toString(sub("tsnl_", "", models)), ".")
  }
  found
}

train_fable <- function(.data, specials, name, options) {
  options$exog <- regressors_of(specials)
  if (length(specials$threshold)) {
    options$threshold_variable <- do.call(cbind, specials$threshold)
  }
  if (length(specials$xreg) && !"(Intercept)" %in% colnames(specials$xreg[[1]])) {
    options$trend <- c(options$trend, "n")[1]
  }
  gapless(.data)
  new_fable_fit(do.call(name, c(list(quote(.data)), options)), .data)
}

new_fable_fit <- function(fit, data) {
  fit$call <- NULL
  structure(list(fit = fit, index = data[tsibble::index_var(data)]), class = "tsnl_fable")
}

# fable dates its forecasts by the interval, so a holiday must be a row too.
gapless <- function(data) {
  if (!tsibble::is_regular(data) || any(tsibble::has_gaps(data)$.gaps)) {
    abort(
      "data", "The tsibble has gaps in time. Use tsibble::fill_gaps() with missing = \"drop\", or ",
      "index the rows by their number."
    )
  }
  data
}

regressors_of <- function(specials) {
  columns <- do.call(cbind, as.list(specials$xreg))
  columns <- columns[, colnames(columns) != "(Intercept)", drop = FALSE]
  if (length(columns)) `rownames<-`(columns, NULL)
}

outside_of <- function(specials) {
  do.call(cbind, c(list(regressors_of(specials)), specials$threshold))
}

# The number of steps in `time`, which must follow the data.
steps_after <- function(object, time) {
  expected <- tsibble::new_data(object$index, length(time))[[1]]
  if (!isTRUE(all.equal(as.double(time), as.double(expected), tolerance = 1e-12))) {
    abort(
      "data", "`new_data` must start in ", format(expected[1]), ", the period after the data, and ",
      "skip none. To forecast from other data, use refit() or stream() first."
    )
  }
  length(time)
}

#' @export
forecast.tsnl_fable <- function(object, new_data, specials = NULL, times = 5000, method = NULL,
                                by_regime = "auto", rng = NULL, ...) {
  ahead <- ask_fit(
    object$fit, "distribution",
    steps = steps_after(object, new_data[[tsibble::index_var(new_data)]]),
    exog = read_series(outside_of(specials), "new_data"),
    paths = times, method = method, by_regime = by_regime, rng = rng
  )
  if (is.null(ahead$paths)) {
    return(distributional::dist_normal(c(ahead$mean), c(ahead$se)))
  }
  distributional::dist_sample(lapply(asplit(ahead$paths, 1), function(values) {
    if (ncol(values) == 1) c(values) else matrix(values, nrow(values))
  }))
}

#' @exportS3Method generics::generate
generate.tsnl_fable <- function(x, new_data, specials = NULL, method = NULL, by_regime = "auto",
                                ...) {
  time <- new_data[[tsibble::index_var(new_data)]]
  paths <- lapply(tsibble::key_rows(new_data), function(rows) rows[order(time[rows])])
  outside <- outside_of(specials)
  # Paths with the same dates and exogenous values are drawn together.
  courses <- lapply(paths, function(rows) c(as.double(time[rows]), outside[rows, ]))
  drawn <- matrix(NA_real_, nrow(new_data), length(x$fit$series))
  for (course in unique(courses)) {
    alike <- paths[vapply(courses, identical, NA, course)]
    rows <- unlist(alike)
    errors <- if (!is.null(new_data[[".innov"]])) as.matrix(new_data$.innov)[rows, , drop = FALSE]
    drawn[rows, ] <- ask_fit(
      x$fit, "paths",
      steps = steps_after(x, time[alike[[1]]]), repetitions = length(alike),
      exog = read_series(outside[alike[[1]], , drop = FALSE], "new_data"), errors = unname(errors),
      method = method, by_regime = by_regime, rng = NULL
    )
  }
  new_data$.sim <- if (ncol(drawn) == 1) c(drawn) else drawn
  new_data[c(tsibble::key_vars(new_data), tsibble::index_var(new_data), ".sim")]
}

#' @exportS3Method generics::refit
refit.tsnl_fable <- function(object, new_data, specials = NULL, reestimate = FALSE, ...) {
  fit <- tsnl_apply(object$fit, named_as(object, new_data), outside_of(specials), reestimate)
  new_fable_fit(fit, new_data)
}

#' @exportS3Method fabletools::stream
stream.tsnl_fable <- function(object, new_data, specials = NULL, ...) {
  steps_after(object, new_data[[tsibble::index_var(new_data)]])
  fit <- tsnl_append(object$fit, values_of(named_as(object, new_data)), outside_of(specials))
  new_fable_fit(fit, tsibble::append_row(object$index, nrow(new_data)))
}

# fable names transformed series by their expression in a fit, and by their variable later.
named_as <- function(object, data) {
  names(data)[match(tsibble::measured_vars(data), names(data))] <- object$fit$series
  gapless(data)
}

#' @export
fitted.tsnl_fable <- function(object, ...) {
  on_all_rows(fitted(object$fit), object)
}

#' @export
residuals.tsnl_fable <- function(object, type = "innovation", ...) {
  # generate() gets these back, so they are in logs if the model itself takes logs.
  errors <- Find(length, list(object$fit[["innovations"]], residuals(object$fit)))
  if (type == "innovation") on_all_rows(errors, object)
}

on_all_rows <- function(series, object) {
  values <- values_of(series)
  drop(rbind(matrix(NA, nrow(object$index) - nrow(values), ncol(values)), values))
}

#' @export
tidy.tsnl_fable <- function(x, ...) {
  table <- tidy(x$fit, ...)
  names(table)[names(table) == "response"] <- ".response"
  table
}

#' @export
glance.tsnl_fable <- function(x, ...) {
  fit <- glance(x$fit)
  data.frame(sigma2 = fit$sigma^2, log_lik = fit$logLik, AIC = fit$AIC, BIC = fit$BIC)
}

#' @exportS3Method fabletools::model_sum
model_sum.tsnl_fable <- function(x) {
  lags <- unlist(x$fit$lags)
  paste0(x$fit$model, if (length(lags)) sprintf("(%s)", paste(unique(lags), collapse = ",")))
}

#' @exportS3Method fabletools::report
report.tsnl_fable <- function(object, ...) {
  cat("\n")
  print(summary(object$fit), ...)
}
