#' Test restrictions on a VECM's relations and loadings
#'
#' These are likelihood-ratio tests against the model of the fit's rank with every term.
#' `tsnl_weak_exogeneity()` tests, for each series, that no relation enters its equation.
#'
#' @param fit A fit of [tsnl_vecm()].
#' @param H Restrictions on the relations: a matrix whose columns every relation combines, as in
#'   `urca::blrtest()`; or text, such as `"money = -income, rate = 0"`, in which a name stands for
#'   its weight; or a list of either by relation, as in `list(ec1 = "rate = 0")`.
#' @param A Restrictions on the loadings, in the same forms, with a row or a name for each series.
#' @param draws For a bootstrap p-value, the series to draw from the restricted model. The
#'   chi-squared one is too small in short samples.
#' @param rng A seed. By default it is drawn from R's generator, so [set.seed()] governs it.
#' @return An `htest` that also has the restricted `beta`, `beta_bse` and `alpha`; from
#'   `tsnl_weak_exogeneity()`, a data frame.
#' @examples
#' levels <- log(tsnl_data("us_macro")[, c("realcons", "realgdp")])
#' fit <- tsnl_vecm(levels, lags = 1, rank = 1)
#' tsnl_beta_test(fit, "realcons = -realgdp", draws = 99, rng = 1)
#' tsnl_weak_exogeneity(fit, draws = 99, rng = 1)
#' @export
tsnl_beta_test <- function(fit, H, A = NULL, draws = 0, rng = NULL) { # nolint: object_name_linter.
  check_family(fit, "tsnl_vecm")
  arguments <- own_arguments(except = "fit")
  test_fit(fit, "test_beta", lapply(arguments, keeping_names), substitute(fit))
}

#' @rdname tsnl_beta_test
#' @export
tsnl_alpha_test <- function(fit, A, draws = 0, rng = NULL) { # nolint: object_name_linter.
  check_family(fit, "tsnl_vecm")
  arguments <- own_arguments(except = "fit")
  test_fit(fit, "test_alpha", lapply(arguments, keeping_names), substitute(fit))
}

#' @rdname tsnl_beta_test
#' @export
tsnl_weak_exogeneity <- function(fit, draws = 0, rng = NULL) {
  check_family(fit, "tsnl_vecm")
  call_method(fit, "weak_exogeneity", own_arguments(except = "fit"))
}

#' The cointegrating relations of a fit
#'
#' `tsnl_relations()` gives the value of each relation in every period, which is the next period's
#' regressor. `plot(fit, "relations")` draws them. `tsnl_beta_confint()` gives normal intervals for
#' the weights of a VECM that were estimated.
#'
#' @param fit A fit of [tsnl_vecm()] or [tsnl_tvecm()].
#' @param level The coverage.
#' @return Series in the form of the data; or a matrix with a row for each weight.
#' @examples
#' levels <- log(tsnl_data("us_macro")[, c("realcons", "realgdp")])
#' fit <- tsnl_vecm(levels, lags = 1, rank = 1)
#' tail(tsnl_relations(fit))
#' tsnl_beta_confint(fit)
#' @export
tsnl_relations <- function(fit) {
  dress(relations_of(fit), fit$form)
}

#' @rdname tsnl_relations
#' @export
tsnl_beta_confint <- function(fit, level = 0.95) {
  check_family(fit, "tsnl_vecm")
  ends <- call_method(fit, "beta_conf_int", list(alpha = 1 - check_level(level)))
  names <- paste(ends$relation, ends$term, sep = ":")
  interval_table(as.matrix(ends[c("lower", "upper")]), names, level = level)
}

# A vector's names would be lost on the way. Weights are named by series, and text by relation.
keeping_names <- function(value) {
  if (is.null(names(value)) || is.data.frame(value)) {
    return(value)
  }
  if (is.numeric(value)) as.matrix(value) else lapply(value, keeping_names)
}

relations_of <- function(fit) {
  check_fit(fit, c("tsnl_vecm", "tsnl_tvecm"), "a fit of tsnl_vecm() or tsnl_tvecm()")
  if (!fit$rank) {
    abort("estimation", "The rank is 0, so there are no relations.")
  }
  ask_fit(fit, "relations")
}

plot_relations <- function(fit, ...) {
  values <- relations_of(fit)$values
  when <- time_of(fit$data)
  restore <- use_panels(ncol(values), 1)
  on.exit(graphics::par(restore))
  for (name in colnames(values)) {
    own <- values[, name]
    empty_plot(when, with_headroom(own), list(xlab = "", ylab = name), ...)
    graphics::lines(when, own, col = line_colours(1))
    thresholds <- fit[["thresholds"]]
    graphics::abline(h = if (length(thresholds)) thresholds else mean(own, na.rm = TRUE), lty = 2)
    top_legend(if (length(thresholds)) "threshold" else "mean", lty = 2)
  }
}
