#' Pool several forecasts
#'
#' The mixture of the forecasts' distributions: each path comes from one of them. Its mean is the
#' weighted mean of theirs, and its intervals allow for their disagreement too.
#'
#' @param forecasts A list of what [forecast()][forecast.tsnl_fit] gives for tsnl's fits, their
#'   bootstraps or other pools. They must be of the same series and periods, and on one scale.
#' @param weights One for each forecast, scaled to sum to one; by default equal. If both have names,
#'   they are matched by name.
#' @param level The coverage of the intervals, in percent; by default as in the first forecast.
#' @param rng A seed. By default it is drawn from R's generator, so [set.seed()] governs it.
#' @return A forecast of the same class as the first.
#' @examples
#' set.seed(1)
#' fits <- list(tsnl_ar(log10(lynx), 2), tsnl_setar(log10(lynx), 2, delay = 2))
#' tsnl_pool(lapply(fits, forecast, h = 3))
#' @export
tsnl_pool <- function(forecasts, weights = NULL, level = NULL, rng = NULL) {
  is_list <- is_bare_list(forecasts) && length(forecasts)
  if (!is_list || !all(vapply(forecasts, inherits, NA, "tsnl_forecast"))) {
    abort("option", "`forecasts` must be a list of what forecast() gives for tsnl's fits.")
  }
  if (!is.null(names(weights)) && !is.null(names(forecasts))) {
    if (!identical(sort(names(weights)), sort(unique(names(forecasts))))) {
      abort("option", "`weights` needs the names of `forecasts`: ", toString(names(forecasts)), ".")
    }
    weights <- weights[names(forecasts)]
  }
  firsts <- lapply(unname(forecasts), function(one) series_forecasts(one)[[1]])
  requests <- lapply(firsts, attr, "request")
  if (any(vapply(requests, is.null, NA))) {
    abort("option", "A forecast was made by an earlier version of tsnl. Make it again.")
  }
  level <- read_percentages(Find(length, list(level, firsts[[1]]$level, c(80, 95))))
  weights <- if (length(weights)) I(weights)
  request <- with_seed(list(members = requests, weights = weights, rng = rng))
  ahead <- call_python("pool", .arguments = c(request, list(levels = I(level / 100))))
  ahead$request <- prepare_all(request)
  fit <- firsts[[1]]$model
  fit$model <- paste("Pool of", toString(vapply(firsts, `[[`, "", "method")))
  new_forecast(ahead, fit, level)
}

# The forecast of each series.
series_forecasts <- function(x) {
  if (inherits(x, "mforecast")) x[["forecast"]] else list(x)
}
