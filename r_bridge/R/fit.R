#' A fitted model
#'
#' Every model function returns a plain list of class `tsnl_fit`. It holds its data and no
#' pointer, so [saveRDS()] keeps it, and it forecasts in any later session.
#'
#' Besides the methods here there are [summary()][summary.tsnl_fit], [vcov()][vcov.tsnl_fit],
#' [predict()][predict.tsnl_fit], [forecast()][forecast.tsnl_fit],
#' [simulate()][simulate.tsnl_fit], [update()][update.tsnl_fit], [plot()][plot.tsnl_fit] and
#' [tidy()][tidy.tsnl_fit].
#'
#' @section Components:
#' * `params`: every coefficient; in a system, a matrix of terms by equations with zeros where a
#'   term is left out. Terms are named `const`, `trend`, `L1.name` and so on.
#' * `data`, `residuals`, `fitted.values`: in the form that the data came in.
#' * `nobs`, `df_resid`, `ssr`, `sigma2` (`ssr / nobs`), `llf`, `n_params`, `aic`, `bic`, `hqic`.
#'   The criteria count every estimated parameter, thresholds and error variances included.
#' * `search`: the `method`, `criterion`, `path`, `evaluations` and `seed` of the search, and
#'   whether its optimum is `proven`.
#' * `volatility`: unless it is constant, the standard deviation of each row's error.
#' * `innovations`: if the model itself takes logs, its errors on that scale. Its `residuals`,
#'   `ssr`, `sigma2` and `volatility` are in the data's units.
#' * `notes`: the warnings given during the fit.
#' * The model's own, which its help page lists.
#'
#' @param x,object A fitted model.
#' @param digits Significant digits to print.
#' @param ... Not used.
#' @return `coef()` gives the estimated coefficients, in the order of `vcov()`; in a system they
#'   are named `equation:term`. `residuals()` and `fitted()` cover the rows used, which leaves out
#'   the first lags. A row that a missing value or a zero weight takes out is `NA`.
#'   `df.residual()` of a system is that of its largest equation. `deviance()` is
#'   the sum of squared residuals and `sigma()` the errors' standard deviation on `df_resid`, as for
#'   an `lm`; in a system, for each equation. `forecast::checkresiduals()` takes one degree of
#'   freedom for each lag of a single series. So that it does, such a fit inherits from `Arima`.
#' @examples
#' fit <- tsnl_ar(log10(lynx), lags = 2)
#' fit
#' coef(fit)
#' tail(residuals(fit))
#' AIC(fit)
#' @name tsnl_fit
NULL

fit_model <- function(model, arguments, call) {
  arguments <- with_seed(arguments)
  sent <- read_data_arguments(arguments)
  fit <- new_fit(call_python("fit", .arguments = c(list(model = model), sent)), form_of(sent$endog))
  fit[c("call", "arguments")] <- list(call, arguments)
  fit
}

read_data_arguments <- function(arguments) {
  arguments$endog <- read_required(arguments$endog, "endog")
  form <- form_of(arguments$endog)
  for (name in intersect(c("exog", "threshold_variable", "outside", "weights"), names(arguments))) {
    value <- arguments[[name]]
    if (name == "threshold_variable") {
      value <- spell_variables(value)
    }
    takes_words <- name == "threshold_variable" || (name == "weights" && length(value) == 1)
    is_word <- takes_words && is.character(value)
    arguments[name] <- list(if (is_word) value else read_series(value, name, form))
  }
  if (!is.null(arguments[["threshold_lags"]])) {
    arguments$threshold_lags <- spell_variables(arguments$threshold_lags)
  }
  clock <- form$clock
  if (isTRUE(arguments[["seasonal"]]) && clock$kind == "steps" && clock$frequency > 1) {
    arguments$seasonal <- clock$frequency
  }
  arguments
}

# `described` is Python's account of a fit. With no `form`, the data did not come from R.
new_fit <- function(described, form = NULL) {
  if (is.null(form)) {
    form <- form_of_clock(described$clock, flat = !described$system)
  }
  fit <- lapply(described$components, function(value) {
    if (is_timed(value)) dress(value, form) else value
  })
  fit$arguments <- lapply(described$arguments, function(value) {
    if (is_timed(value)) new_series(value$values, value$time, form) else value
  })
  fit$form <- form
  # forecast::checkresiduals() asks for degrees of freedom only of what inherits from Arima.
  kinds <- if (described$system) c("tsnl_var", "tsnl_fit") else c("tsnl_fit", "Arima")
  structure(fit, class = unique(c(described$class, kinds)))
}

# tsnl.r.to_r() calls this.
restore_fit <- function(record) {
  new_fit(call_python("restore", fit = prepared(text = record)))
}

# Run an operation on the fit in Python.
ask_fit <- function(.fit, .operation, ..., .arguments = list(...)) {
  record <- prepared(text = check_fit(.fit)$record)
  call_python(.operation, .arguments = c(list(fit = record), with_seed(.arguments)))
}

# Call a method of the fit in Python, and return its value as it comes.
call_method <- function(fit, name, arguments = list()) {
  ask_fit(fit, "method", .arguments = c(list(method_name = name), arguments))
}

#' @rdname tsnl_fit
#' @export
print.tsnl_fit <- function(x, digits = max(3, getOption("digits") - 3), ...) {
  cat(x$model, " on ", x$nobs, " observations, ", sample_span(x), "\n", sep = "")
  smooth <- if (!is.null(x[["transition_values"]])) "gamma"
  shown <- unclass(x)[intersect(c(structure_components, smooth), names(x))]
  print_facts(vapply(Filter(length, shown), function(value) toString(signif(value, 7)), ""))
  if (length(x[["hyperplanes"]])) {
    cat("\nHyperplanes, above which the weighted sum is at least the offset:\n")
    print(x$hyperplanes, digits = digits)
  }
  if (length(x[["beta"]])) {
    cat("\nRelations (beta):\n")
    print(x$beta, digits = digits)
  }
  if (length(x[["members"]])) {
    cat("\nMembers:\n")
    print(x$members, digits = digits, na.print = "")
  } else if (length(coef(x)) > most_coefficients_printed) {
    cat("\n", length(coef(x)), " coefficients; see coef() and summary().\n", sep = "")
  } else {
    cat("\nCoefficients:\n")
    table <- if (is.null(x[["regime_params"]])) x$params else x$regime_params
    if (is.matrix(table)) {
      table[table == 0] <- NA
      table <- table[rowSums(!is.na(table)) > 0, , drop = FALSE]
      sides <- c("regime", "equation")[c(!is.null(x[["regime_params"]]), inherits(x, "tsnl_var"))]
      names(dimnames(table)) <- c("", paste(sides, collapse = ":"))
    }
    print(table, digits = digits, na.print = ".", print.gap = 2)
  }
  print_notes(x$notes)
  invisible(x)
}

most_coefficients_printed <- 100
structure_components <- c("lags", "ma_lags", "delay", "thresholds", "n_groups")

sample_span <- function(fit) {
  if (!fit$nobs) {
    return("no rows")
  }
  time <- fitted_times(fit)
  paste(format_time(time[c(1, length(time))], fit$form), collapse = " to ")
}

fitted_times <- function(fit) {
  time_of(fit$residuals, first = NROW(fit$data) - NROW(fit$residuals) + 1)
}

#' @rdname tsnl_fit
#' @export
coef.tsnl_fit <- function(object, ...) {
  object$coefficients
}

#' @rdname tsnl_fit
#' @export
residuals.tsnl_fit <- function(object, ...) {
  object$residuals
}

#' @rdname tsnl_fit
#' @export
fitted.tsnl_fit <- function(object, ...) {
  object$fitted.values
}

#' @rdname tsnl_fit
#' @export
nobs.tsnl_fit <- function(object, ...) {
  object$nobs
}

#' @rdname tsnl_fit
#' @export
df.residual.tsnl_fit <- function(object, ...) {
  min(object$df_resid)
}

#' @rdname tsnl_fit
#' @importFrom stats deviance
#' @export
deviance.tsnl_fit <- function(object, ...) {
  object$ssr
}

#' @rdname tsnl_fit
#' @importFrom stats sigma
#' @export
sigma.tsnl_fit <- function(object, ...) {
  # After tsnl_apply(), `ssr` is that of the new data.
  sqrt(ask_fit(object, "estimation_ssr") / object$df_resid)
}

#' @exportS3Method forecast::modeldf
modeldf.tsnl_fit <- function(object, ...) {
  if (inherits(object, "tsnl_var")) {
    abort("option", "A system has no single count of lags. Use tsnl_whiteness_test().")
  }
  length(object$lags) + length(object$ma_lags)
}

# The methods for Arima would look for a variable that has the series' name.
#' @exportS3Method forecast::getResponse
getResponse.tsnl_fit <- function(object, ...) {
  object$fitted.values + object$residuals
}

#' @export
as.character.tsnl_fit <- function(x, ...) {
  x$model
}

#' @rdname tsnl_fit
#' @export
logLik.tsnl_fit <- function(object, ...) {
  if (is.null(object$llf)) {
    ask_fit(object, "attribute", name = "llf") # Raises the error that says why there is none.
  }
  structure(object$llf, df = object$n_params, nobs = object$nobs, class = "logLik")
}
