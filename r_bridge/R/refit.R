#' Change a model's arguments, or its data
#'
#' `update()` searches and estimates again with some arguments changed. The others, the data and
#' the seed included, keep the values that they had, even in a later session.
#'
#' `tsnl_apply()` sets the model against other data, and `tsnl_append()` against its data followed
#' by more rows. Unless `refit = TRUE`, the coefficients and their covariance stay, and residuals
#' and forecasts follow the new data.
#'
#' @param object,fit A fitted model.
#' @param ... Arguments of the function that made the fit.
#' @param new_data The new series.
#' @param exog Every exogenous variable that the model uses, for the rows of `new_data`.
#' @param refit Whether to search and estimate again.
#' @return A [tsnl_fit].
#' @examples
#' y <- log10(lynx)
#' fit <- tsnl_ar(window(y, end = 1920), lags = 2)
#' update(fit, lags = c(1, 2, 4), cov_type = "HC1")
#' predict(tsnl_append(fit, window(y, start = 1921)))$pred
#' @export
update.tsnl_fit <- function(object, ...) {
  changes <- check_known(list(...), names(formals(class(object)[1], envir = topenv())))
  keys <- names(changes)
  arguments <- object$arguments
  arguments[keys] <- changes
  call <- object$call
  if (!is.null(call)) {
    call[keys] <- as.list(match.call(expand.dots = FALSE)$...)
  }
  fit_model(object$model, arguments, call)
}

#' @rdname update.tsnl_fit
#' @export
tsnl_apply <- function(fit, new_data, exog = NULL, refit = FALSE) {
  new_data <- read_required(new_data, "new_data", check_fit(fit)$form, must_match = FALSE)
  form <- form_of(new_data)
  exog <- read_series(exog, "exog", form)
  new_fit(ask_fit(fit, "apply", new_data = new_data, exog = exog, refit = refit), form)
}

#' @rdname update.tsnl_fit
#' @export
tsnl_append <- function(fit, new_data, exog = NULL, refit = FALSE) {
  form <- check_fit(fit)$form
  new_data <- read_required(new_data, "new_data", form)
  exog <- read_series(exog, "exog", form)
  new_fit(ask_fit(fit, "append", new_data = new_data, exog = exog, refit = refit), form)
}

#' Exchange a fit with Python
#'
#' These write and read the JSON file of Python's `results.save()` and `tsnl.load()`. Within R,
#' [saveRDS()] is simpler, and also keeps the class of the data: after `tsnl_load()`, annual,
#' quarterly and monthly periods are a `ts`, and any other data a `zoo`.
#'
#' @param fit A fitted model.
#' @param path The file.
#' @return `tsnl_save()` gives `path`, invisibly, and `tsnl_load()` a [tsnl_fit].
#' @examples
#' path <- tempfile(fileext = ".json")
#' tsnl_save(tsnl_ar(log10(lynx), 2), path)
#' tsnl_load(path)
#' @export
tsnl_save <- function(fit, path) {
  call_method(fit, "save", list(path = path.expand(path)))
  invisible(path)
}

#' @rdname tsnl_save
#' @export
tsnl_load <- function(path) {
  new_fit(call_python("load", path = path.expand(path)))
}
