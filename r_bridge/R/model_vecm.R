# Written by `make generate` from the family's folder. Edit it there.

#' A vector error-correction model, by Johansen's maximum likelihood
#'
#' \deqn{\Delta y_t = \alpha \beta' y_{t-1} + \sum_j \Gamma_j \Delta y_{t-j} + C d_t + u_t}
#'
#' The term `"ec1"` is the first relation at t - 1, and `"L2.gdp"` is the second lag of gdp's
#' difference. Fitted values, forecasts, responses and decompositions are in levels.
#'
#' The relations are estimated with every term. `mask`, `keep`, `exclude` and the search then set
#' coefficients to zero, given those relations.
#'
#' @param endog The series in levels, in columns, oldest row first. See [tsnl-package] for the
#'   classes.
#' @param lags The lags of the differences. A VAR(p) in levels has p - 1. `"auto"` takes the best
#'   order by the criterion, or by AIC before a search. `2` means lags 1 and 2, and `I(2)` means lag
#'   2 alone.
#' @param rank The number of relations, from 0 to the number of series. `"auto"` takes that of
#'   `beta`, or else the first that a bootstrap trace test does not reject.
#' @param trend One of `"c"`, `"n"`, `"rc"`, `"rt"`, `"ct"`. A free constant; nothing; a constant in
#'   the relations only; a free constant and a trend in the relations only; or a free constant and
#'   trend.
#' @param beta Known relations: a weight for each series, in a vector or in each column of a matrix.
#'   The weight of a constant or trend in the relations is estimated, unless a last row gives it.
#' @param normalize The series that the relations are solved for; by default the first ones.
#' @param mask Fit these terms, named as in [tsnl_subset_var()]. If it names no loading, it gets
#'   them all.
#' @param keep,exclude,optional Terms that a search must choose, terms that no fit may have, and
#'   deterministic terms or columns of `exog` that a search may drop. `"loadings"` names every
#'   loading.
#' @param seasonal Centred seasonal dummies, as many as in [tsnl_ar()]. Without calendar dates, the
#'   first row is season 1.
#' @param exog Further short-run regressors, with one row for each row of `endog`.
#' @param exog_lags The lags of `exog`: 0 up to an order, or those listed, where 0 is the current
#'   value.
#' @param hold_back Leading rows used only as lags; by default, one more than the longest lag.
#' @param maxlags The longest lag that `"auto"` considers: by default 12, or fewer in a short
#'   sample.
#' @param missing One of `"raise"`, `"drop"`. Refuse a missing value that a row needs, or leave out
#'   the rows that it touches. The dates stay as they are, so lags never reach across a gap.
#' @param method One of `"none"`, `"threshold-accepting"`, `"greedy"`, `"exact"`. `"none"` keeps
#'   every term. The others search each equation's lagged differences and loadings, as in
#'   [tsnl_subset_var()], and keep loadings enough for the rank.
#' @param criterion One of `"bic"`, `"ebic"`, `"hq"`, `"aic"`, `"fpe"`. What chooses the terms, or
#'   the order where it is `"auto"`.
#' @param estimator One of `"ols"`, `"fgls"`. How equations with different terms are searched and
#'   fitted, as in [tsnl_subset_var()].
#' @param draws Under `rank = "auto"`, the series drawn for each trace test; 0 for asymptotic tests.
#' @param alpha The level of those tests.
#' @param moves In each run of threshold accepting; by default 50 per candidate, and at least
#'   10,000.
#' @param restarts The runs of threshold accepting, each from a random mask.
#' @param weights A weight for each row, in the search and in the fit. Zero leaves a row out, though
#'   its values still serve as lags. `"volatility"` makes turbulent spells count for less.
#' @param volatility One of `"constant"`, `"adaptive"`, `"garch"`. The error model of forecasts: one
#'   variance, a scale that follows the size of recent errors, or a GARCH(1, 1). It leaves the
#'   coefficients as they are.
#' @param cov_type One of `"nonrobust"`, `"HC0"`, `"HC1"`, `"HC2"`, `"HC3"`, `"HAC"`, `"regime"`.
#'   The covariance of the coefficients.
#' @param cov_kwds `use_t = FALSE` for normal p-values; for HAC also `maxlags` and `use_correction`.
#'   Under `"regime"`, `regime_df = FALSE` takes the degrees of freedom of all rows.
#' @param n_jobs Workers, or -1 for one on each core. The result does not depend on it.
#' @param rng A seed. By default it is drawn from R's generator, so [set.seed()] governs it.
#' @param ...,m,r Not used. A name from tsDyn or vars is answered with tsnl's.
#' @return A [tsnl_fit] that also has:
#' * `alpha`: The loadings: how much of each relation enters each series' next difference.
#' * `alpha_bse`: Their standard errors.
#' * `beta`: The relations in columns: a weight for each series, and for a term confined to them.
#' * `beta_bse`: The standard errors of `beta`, of the fit's `cov_type`. A fixed weight has `NA`.
#' * `coefs`: The lag matrices: `coefs[j, i, k]` is lag j of series k in equation i.
#' * `eigenvalues`: Johansen's eigenvalues in the linear model with every term, the largest first.
#' * `lags`: The lags of the differences.
#' * `mask`: Which terms each equation has: a logical matrix of terms by equations.
#' * `rank`: The number of relations.
#' * `selection`: The table behind each `"auto"`, under the name of its argument.
#' * `sigma_u`: The errors' covariance: cross products over the geometric mean of the two
#'   `df_resid`.
#' @references Johansen (1995), Likelihood-Based Inference in Cointegrated Vector Autoregressive
#'   Models.
#' @examples
#' fit <- tsnl_vecm(log(tsnl_data("us_macro")[, c("realcons", "realgdp")]), lags = 2)
#' summary(fit)
#'
#' # One equation's loading set to zero, given the relation.
#' update(fit, rank = 1, exclude = list(realgdp = "ec1"))$alpha
#' @export
tsnl_vecm <- function(endog, lags, rank = "auto", trend = "c", beta = NULL, normalize = NULL,
                      mask = NULL, keep = NULL, exclude = NULL, optional = NULL, seasonal = FALSE,
                      exog = NULL, exog_lags = 0, hold_back = NULL, maxlags = NULL,
                      missing = "raise", method = "none", criterion = "bic", estimator = "ols",
                      draws = 499, alpha = 0.05, moves = NULL, restarts = 1, weights = NULL,
                      volatility = "constant", cov_type = "nonrobust", cov_kwds = NULL, n_jobs = 1,
                      rng = NULL, ..., m, r) {
  fit_model("VECM", own_arguments(), match.call())
}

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
