#' Bootstrap a fitted model, search included
#'
#' Draws series from the fit and fits the model to each, to show how stable the choice of lags,
#' thresholds or terms is. [predict()][predict.tsnl_fit] and [forecast()][forecast.tsnl_fit] of the
#' result allow for that choice. `confint()` is corrected for bias and, in a linear model, allows
#' for terms that the search dropped. In a later session these may first repeat the draws from the
#' seed.
#'
#' @param fit A fitted model.
#' @param draws The number of series.
#' @param method `"residual"` resamples the residuals, by regime where their variances differ.
#'   `"wild"` keeps each in its row with a random sign, which allows for heteroskedasticity.
#'   `"block"` resamples blocks of rows, which keeps clusters of volatility.
#' @param search Whether to run the search again in each draw.
#' @param interval `"corrected"` removes the estimator's bias, with the structure as fitted. After a
#'   linear model's search, `"unrestricted"` does so in the model with every candidate term, and
#'   `"debiased"` works with more terms than rows; `"auto"` takes the one of these three that suits
#'   the fit. `"percentile"` takes the draws as they are.
#' @param dropped Whether to include the candidate terms that a linear model's search dropped.
#' @param n_jobs Workers, or -1 for one on each core. The result does not depend on it.
#' @param rng A seed. By default it is drawn from R's generator, so [set.seed()] governs it.
#' @param object A bootstrap.
#' @param parm Names or positions of coefficients, or of the columns of `structure`.
#' @param level The coverage of the intervals.
#' @param ... Not used.
#' @return A list of class `tsnl_bootstrap`: `params` and `structure` (thresholds, hyperplanes or
#'   gamma) with a row for each draw, the `frequencies` of each discrete choice, and the reasons for
#'   any `failures`.
#' @examples
#' set.seed(1)
#' boot <- tsnl_bootstrap(tsnl_ar(log10(lynx), "auto", maxlags = 4), draws = 99)
#' boot
#' confint(boot, "L1.y")
#' predict(boot, n.ahead = 2)$se
#' @export
tsnl_bootstrap <- function(fit, draws = 499, method = "residual", search = TRUE, n_jobs = 1,
                           rng = NULL, interval = "auto") {
  arguments <- with_seed(own_arguments(except = "fit"))
  drawn <- ask_fit(fit, "bootstrap", .arguments = arguments)
  structure(c(drawn, list(fit = fit, arguments = arguments)), class = "tsnl_bootstrap")
}

#' @export
print.tsnl_bootstrap <- function(x, digits = max(3, getOption("digits") - 3), ...) {
  print_report(x$report, digits)
  invisible(x)
}

#' @rdname tsnl_bootstrap
#' @export
confint.tsnl_bootstrap <- function(object, parm, level = 0.95, ..., dropped = FALSE) {
  refuse_dots(...)
  own <- structure_names(object)
  draws <- cbind(object$params, object$structure[, own, drop = FALSE])
  tails <- c(1 - check_level(level), 1 + level) / 2
  ends <- t(apply(draws, 2, stats::quantile, tails, na.rm = TRUE))
  # A bootstrap that 0.1.0 saved names no interval, and keeps its percentiles.
  kind <- if (is.null(object[["interval"]])) "percentile" else object[["interval"]]
  if (kind != "percentile" || !isFALSE(dropped)) {
    ends <- rbind(coefficient_intervals(object, level, dropped), ends[own, , drop = FALSE])
  }
  interval_table(ends, rownames(ends), parm, level)
}

# An unidentified parameter can be both a coefficient and part of the structure.
structure_names <- function(bootstrap) {
  setdiff(colnames(bootstrap$structure), colnames(bootstrap$params))
}

coefficient_intervals <- function(object, level, dropped) {
  if (level == 0.95 && isFALSE(dropped)) {
    ends <- as.matrix(object$report$tables$Coefficients[c("lower", "upper")])
    return(`rownames<-`(ends, colnames(object$params)))
  }
  wanted <- list(conf_int = list(alpha = 1 - level, dropped = dropped))
  ask_fit(object$fit, "bootstrap", .arguments = c(object$arguments, wanted))
}

#' @rdname tsnl_bootstrap
#' @export
vcov.tsnl_bootstrap <- function(object, ...) {
  refuse_dots(...)
  stats::cov(object$params)
}
