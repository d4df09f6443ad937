#' Identify structural shocks
#'
#' Turns the errors u of a fitted system into shocks that have a meaning; with no restriction given,
#' by Cholesky. Pass the result to [tsnl_irf()], [tsnl_fevd()] and
#' [tsnl_historical_decomposition()], whose bands identify the shocks again in every draw.
#'
#' In a matrix of restrictions `NA` is a free entry, rows are series and columns are shocks. Row
#' names are matched to the series, and column names name the shocks. A system with regimes takes
#' `order` alone.
#'
#' @param fit A fitted system, such as that of [tsnl_var()].
#' @param order The series in a recursive order: a shock moves no earlier series at once.
#' @param ... Must be empty. The arguments after it need their full names.
#' @param long_run `TRUE` makes the long-run effects recursive, in `order`. Or a matrix with zeros
#'   where a shock has no long-run effect, alone or with `b`.
#' @param a,b The fixed entries in A u = B e, where e are the shocks. Alone, `b` restricts the
#'   impact. Without it, B is diagonal.
#' @param signs As in `list(policy = c(rate = "+", prices = "-"))`, or a matrix of 1, -1 and `NA`. A
#'   string such as `".--"` gives a sign, or none, for each horizon from 0.
#' @param instrument A series that is correlated with one shock and with no other. It may have gaps,
#'   and with dates it may cover a part of the sample.
#' @param shocks For `tsnl_identify()`, the shocks' names; for the test, its result.
#' @param horizons Where single signs hold: from 0 up to a horizon, or at those listed.
#' @param cumulative Whether the signs are those of summed responses, or the series whose are.
#' @param rotations How many rotations that meet the signs to keep.
#' @param target The series that the instrumented shock raises; by default the first.
#' @param unit_effect Whether that shock raises it by 1, or else is of one standard deviation.
#' @param rng The seed of the rotations. By default it is drawn from R's generator.
#' @return A list of class `tsnl_shocks`, with the shocks' `names`, the matrices `impact` and
#'   `long_run` (series by shocks), and the series of `shocks`. Some schemes add `a`, `b` and their
#'   free entries `params`; `first_stage_f`; or `acceptance_rate`.
#'
#'   `tsnl_overidentification_test()` gives the likelihood ratio test of the restrictions that are
#'   to spare, as an `htest`.
#' @examples
#' macro <- tsnl_data("us_macro")
#' data <- cbind(gdp = 100 * diff(log(macro[, "realgdp"])), unemp = macro[, "unemp"])
#' fit <- tsnl_var(na.omit(data), lags = 8)
#' shocks <- tsnl_identify(fit, long_run = TRUE, shocks = c("supply", "demand"))
#' shocks
#' plot(tsnl_irf(shocks, 24, cumulative = "gdp", draws = 99, rng = 1))
#' tsnl_overidentification_test(tsnl_identify(fit, b = diag(NA_real_, 2)))
#' @export
tsnl_identify <- function(fit, order = NULL, ..., long_run = NULL, a = NULL, b = NULL,
                          signs = NULL, instrument = NULL, shocks = NULL, horizons = 0,
                          cumulative = FALSE, rotations = 1000, target = NULL, unit_effect = TRUE,
                          rng = NULL) {
  scheme <- own_arguments(except = "fit")
  check_var(fit)
  scheme <- if (is.null(signs)) scheme[names(scheme) != "rng"] else with_seed(scheme)
  for (name in c("long_run", "a", "b", "signs")) {
    scheme[[name]] <- read_restrictions(scheme[[name]], name)
  }
  scheme$instrument <- read_series(instrument, "instrument", fit$form)
  scheme <- prepare_all(scheme, plain_restriction)
  found <- ask_fit(fit, "identify", scheme = scheme)
  found$shocks <- dress(found$shocks, fit$form)
  found$report$facts[["Sample"]] <- sample_span(fit)
  structure(c(found, list(fit = fit, scheme = scheme)), class = "tsnl_shocks")
}

#' @rdname tsnl_identify
#' @export
tsnl_overidentification_test <- function(shocks) {
  check_fit(shocks, "tsnl_shocks", "the result of tsnl_identify()")
  new_htest(ask_shocks(shocks, "overidentification"), substitute(shocks))
}

#' @export
print.tsnl_shocks <- function(x, digits = max(3, getOption("digits") - 3), ...) {
  print_report(x$report, digits)
  invisible(x)
}

#' Historical decomposition
#'
#' What each shock has contributed to each series of a linear system. With the baseline, which is
#' the path from the first observations with no shocks, the contributions sum to the data.
#'
#' @param shocks The result of [tsnl_identify()], or a fit, for the order of its columns.
#' @param x A decomposition, or some of its rows.
#' @param responses The series to draw; by default the first four.
#' @param ... Passed to [plot()].
#' @return A data frame with `time`, `response`, `impulse`, `contribution`, `baseline` and `actual`.
#'   The impulse `"(others)"` holds the shocks that are not identified, and `"(gaps)"` those that
#'   missing values hide.
#' @examples
#' fit <- tsnl_var(tsnl_data("us_macro")[, c("unemp", "tbilrate")], lags = 4)
#' parts <- tsnl_historical_decomposition(fit)
#' plot(parts, "unemp")
#' @export
tsnl_historical_decomposition <- function(shocks) {
  if (!inherits(shocks, "tsnl_shocks")) {
    shocks <- tsnl_identify(shocks)
  }
  parts <- ask_shocks(shocks, "history")
  parts$time <- restore_time(parts$time, shocks$fit$form)
  structure(parts, class = c("tsnl_history", class(parts)))
}

#' @rdname tsnl_historical_decomposition
#' @export
plot.tsnl_history <- function(x, responses = NULL, ...) {
  responses <- choose_series(responses, unique(x$response), 4)
  restore <- use_panels(length(responses), 1)
  on.exit(graphics::par(restore))
  for (response in responses) {
    rows <- as.data.frame(x)[x$response == response, ]
    by <- list(as.numeric(rows$time), factor(rows$impulse, unique(rows$impulse)))
    plot_stack(sort(unique(rows$time)), tapply(rows$contribution, by, sum), response, ...)
  }
  invisible(x)
}

# What raised the series is stacked above zero, and what lowered it below.
plot_stack <- function(time, parts, name, ...) {
  sides <- list(pmax(parts, 0), pmin(parts, 0))
  limits <- with_headroom(unlist(lapply(sides, rowSums)))
  empty_plot(time, limits, list(xlab = "", ylab = name), ...)
  when <- as.numeric(time)
  half <- if (length(when) > 1) min(diff(when)) / 2 else 0.5
  colours <- line_colours(ncol(parts))
  for (side in sides) {
    edge <- 0
    for (shock in seq_len(ncol(side))) {
      reached <- edge + side[, shock]
      graphics::rect(when - half, edge, when + half, reached, col = colours[shock], border = NA)
      edge <- reached
    }
  }
  graphics::lines(when, rowSums(parts))
  top_legend(colnames(parts), fill = colours, border = NA)
}

# R keeps the restrictions and their seed, and Python finds the shocks again.
ask_shocks <- function(shocks, operation, arguments = list()) {
  ask_fit(shocks$fit, operation, .arguments = c(list(scheme = shocks$scheme), arguments))
}

model_of <- function(x) {
  check_fit(if (inherits(x, "tsnl_shocks")) x$fit else x)
}

# The arguments of tsnl_irf() or tsnl_fevd(), as identified shocks take them.
for_shocks <- function(arguments) {
  if (!identical(arguments$kind, "orthogonal") || isFALSE(arguments$normalize)) {
    abort("option", "These shocks are identified already, so leave out `kind` and `normalize`.")
  }
  if (!is.null(names(arguments[["impact"]]))) {
    arguments$impact <- as.list(arguments$impact)
  }
  arguments[!names(arguments) %in% c("kind", "normalize")]
}

# A list of signs keeps the names of its vectors, and a table becomes a matrix.
read_restrictions <- function(value, name) {
  if (is.data.frame(value)) {
    return(as.matrix(value))
  }
  if (name == "signs" && is.list(value)) {
    return(lapply(value, function(own) as.list(own)[!is.na(own)]))
  }
  value
}

# Only here does a missing value have a meaning: that the entry is free.
plain_restriction <- function(value, name) {
  if (!is.matrix(value) || !(is.numeric(value) || is.logical(value))) {
    return(plain_argument(value, name))
  }
  bare <- bare_vector(replace(value + 0, is.na(value), 0), name)
  replace(bare, is.na(value), NA)
}

read_conditions <- function(conditions, form) {
  if (is.null(conditions)) {
    return(NULL)
  }
  if (!is.null(dim(conditions))) {
    whole <- read_series(conditions, "conditions", form)
    conditions <- lapply(stats::setNames(seq_along(whole$names), whole$names), function(column) {
      whole[c("series_values", "names")] <- list(whole$series_values[, column, drop = FALSE], NULL)
      whole
    })
  }
  if (!length(names(conditions))) {
    abort("option", "`conditions` must name their series, as in list(rate = c(5, 4)).")
  }
  lapply(conditions, function(path) {
    if (length(path) == 1 && !is.object(path)) path else read_series(path, "conditions", form)
  })
}
