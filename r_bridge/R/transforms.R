#' Transformations that forecasts can undo
#'
#' Each returns a function that transforms a series and keeps its dates. Pass that function as
#' `transform` to [predict()][predict.tsnl_fit], [forecast()][forecast.tsnl_fit] or
#' [tsnl_backtest()] to get forecasts on the original scale. `c()` chains them, first to last.
#'
#' A difference or a moving average is also a `threshold_variable` of the regime models. A list of
#' them is searched, and its names pick a system's series, as in `list(DAX = tsnl_difference(5))`.
#'
#' @param base The base of the logarithm.
#' @param shift What is added to the data first.
#' @param lmbda The power in `((x + shift)^lmbda - 1) / lmbda`.
#' @param periods The distance over which a difference, or a growth rate in percent, is taken; or
#'   the number of values in a trailing average.
#' @param ... Transformations.
#' @return A function of class `tsnl_transform`.
#' @examples
#' root <- tsnl_box_cox(0.5, shift = 1)
#' fit <- tsnl_ar(root(sunspot.year), lags = c(1, 2, 9))
#' predict(fit, n.ahead = 3, transform = root)$pred
#'
#' returns <- c(tsnl_log(), tsnl_difference())
#' head(returns(EuStockMarkets))
#' @export
tsnl_log <- function(base = exp(1), shift = 0) {
  new_transform(list(Log = check_settings(own_arguments())))
}

#' @rdname tsnl_log
#' @export
tsnl_box_cox <- function(lmbda, shift = 0) {
  new_transform(list(BoxCox = check_settings(own_arguments())))
}

#' @rdname tsnl_log
#' @export
tsnl_difference <- function(periods = 1) {
  new_transform(list(Difference = check_settings(own_arguments())))
}

#' @rdname tsnl_log
#' @export
tsnl_growth <- function(periods = 1) {
  new_transform(list(Growth = check_settings(own_arguments())))
}

#' @rdname tsnl_log
#' @export
tsnl_moving_average <- function(periods) {
  new_transform(list(MovingAverage = check_settings(own_arguments())))
}

#' @rdname tsnl_log
#' @export
c.tsnl_transform <- function(...) {
  new_transform(do.call(c, unname(lapply(list(...), transform_steps))))
}

#' @export
print.tsnl_transform <- function(x, ...) {
  steps <- transform_steps(x)
  describe <- function(step) toString(paste(names(step), "=", lapply(step, format)))
  calls <- paste0(names(steps), "(", vapply(steps, describe, ""), ")")
  cat("Transformation: ", paste(calls, collapse = ", then "), "\n", sep = "")
  invisible(x)
}

check_settings <- function(settings) {
  for (name in names(settings)) {
    if (!is.numeric(settings[[name]]) || length(settings[[name]]) != 1) {
      abort(
        "option", "`", name, "` must be one number. This call makes a transformation; ",
        "to apply it to data, write tsnl_log()(x) or the like."
      )
    }
  }
  settings
}

new_transform <- function(steps) {
  transform <- function(x) {
    series <- read_required(x, "x")
    changed <- call_python("transform", data = series, transform = read_transform(transform))
    colnames(changed$values) <- unclass(series$names)
    dress(changed, form_of(series))
  }
  transform <- structure(transform, steps = steps, class = c("tsnl_transform", "function"))
  transform
}

transform_steps <- function(transform) {
  wanted <- "a transformation such as tsnl_log(), or c(tsnl_log(), tsnl_difference())"
  attr(check_fit(transform, "tsnl_transform", wanted), "steps")
}

read_transform <- function(transform) {
  if (!is.null(transform)) {
    steps <- transform_steps(transform)
    unname(Map(function(name, options) list(name = name, options = options), names(steps), steps))
  }
}

# Transformations, alone or in a list with names and lags, as the text that Python takes.
spell_variables <- function(value) {
  is_transform <- function(entry) inherits(entry, "tsnl_transform")
  entries <- if (is_transform(value)) list(value) else value
  if (!is_bare_list(entries) || !any(vapply(entries, is_transform, NA))) {
    return(value)
  }
  spell <- function(entry, series) {
    if (!is_transform(entry)) {
      return(entry)
    }
    steps <- transform_steps(entry)
    form <- c(Difference = "diff", MovingAverage = "mean")[names(steps)]
    if (length(form) > 1 || is.na(form)) {
      abort("option", "A threshold variable can be one tsnl_difference() or tsnl_moving_average().")
    }
    paste0(form, steps[[1]]$periods, if (nzchar(series)) paste0("(", series, ")"))
  }
  spelt <- unname(Map(spell, entries, if (is.null(names(entries))) "" else names(entries)))
  if (all(vapply(spelt, is.character, NA))) unlist(spelt) else spelt
}
