#' Covariance and confidence intervals
#'
#' Both follow the fit's `cov_type`, and take the structure as given; [tsnl_bootstrap()] allows
#' for the search.
#'
#' A fit also has `estfun()` and `bread()`, so the sandwich package's estimators work on it, as
#' do `lmtest::coeftest()` and `coefci()`. Each coefficient has the degrees of freedom of its own
#' equation and, under `cov_type = "regime"`, of its own regime's rows. Under a robust covariance, a
#' coefficient that rests on exactly fitted rows, such as a dummy for one period, gets `NA` and a
#' warning.
#'
#' @param object A fitted model.
#' @param cov_type,cov_kwds Another covariance than the fit's; see [tsnl_ar()].
#' @param complete Accepted as by `vcov()` of an `lm`. No coefficient is ever aliased.
#' @param parm Names or positions of coefficients; all by default.
#' @param level The coverage.
#' @param ... Not used.
#' @return A matrix with a row for each of `coef(object)`. `model.matrix()` gives the regressors of
#'   the rows used; where the mean is not linear in the coefficients, its derivatives.
#' @examples
#' fit <- tsnl_ar(log10(lynx), lags = 2)
#' sqrt(diag(vcov(fit, cov_type = "HC3")))
#' confint(fit)
#' if (requireNamespace("sandwich") && requireNamespace("lmtest")) {
#'   lmtest::coeftest(fit, vcov. = sandwich::NeweyWest)
#' }
#' @export
vcov.tsnl_fit <- function(object, cov_type = NULL, cov_kwds = NULL, complete = TRUE, ...) {
  refuse_dots(...)
  ask_fit(object, "covariance", cov_type = cov_type, cov_kwds = cov_kwds)
}

#' @rdname vcov.tsnl_fit
#' @export
confint.tsnl_fit <- function(object, parm, level = 0.95, ...) {
  refuse_dots(...)
  ends <- call_method(object, "conf_int", list(alpha = 1 - check_level(level)))
  interval_table(as.matrix(ends[c("lower", "upper")]), names(coef(object)), parm, level)
}

interval_table <- function(ends, terms, parm, level) {
  percents <- format(100 * c(1 - level, 1 + level) / 2, trim = TRUE, scientific = FALSE, digits = 3)
  dimnames(ends) <- list(terms, paste(percents, "%"))
  if (missing(parm)) {
    return(ends)
  }
  chosen <- if (is.character(parm)) parm else terms[parm]
  if (!all(chosen %in% terms)) {
    abort("option", "`parm` must name some of ", toString(terms, width = 200), ".")
  }
  ends[chosen, , drop = FALSE]
}

#' @rdname vcov.tsnl_fit
#' @export
model.matrix.tsnl_fit <- function(object, ...) {
  ask_fit(object, "design")
}

#' @export
hatvalues.tsnl_fit <- function(model, ...) {
  if (inherits(model, "tsnl_var")) {
    abort("option", "Each equation of a system has its own leverages. Use vcov(cov_type = ).")
  }
  stats::hat(model.matrix(model), intercept = FALSE)
}

#' @exportS3Method sandwich::estfun
estfun.tsnl_fit <- function(x, ...) {
  ask_fit(x, "scores")
}

#' @exportS3Method sandwich::bread
bread.tsnl_fit <- function(x, ...) {
  ask_fit(x, "bread")
}

# sandwich's own method takes one residual for each row, which is wrong for a system.
#' @exportS3Method sandwich::vcovHC
vcovHC.tsnl_var <- function(x, type = "HC3", ...) {
  vcov(x, cov_type = switch(type, const = "nonrobust", HC = "HC0", type), ...)
}

#' @exportS3Method sandwich::vcovHC
vcovHC.tsnl_fit <- function(x, type = "HC3", ...) {
  if (type == "const") {
    return(NextMethod())
  }
  unknown <- ask_fit(x, "exactly_fitted")
  # In a row that is fitted exactly, sandwich warns, and under HC2 and HC3 divides 0 by 0.
  if (any(unknown) && type %in% paste0("HC", 0:3)) {
    return(suppressWarnings(vcov(x, cov_type = type)))
  }
  without_terms(NextMethod(), unknown)
}

#' @exportS3Method sandwich::vcovHAC
vcovHAC.tsnl_fit <- function(x, ...) {
  without_terms(NextMethod(), ask_fit(x, "exactly_fitted"))
}

without_terms <- function(covariance, unknown) {
  covariance[unknown, ] <- covariance[, unknown] <- NA
  covariance
}

#' @exportS3Method lmtest::coeftest
coeftest.tsnl_fit <- function(x, vcov. = NULL, df = NULL, ...) {
  freedom <- if (is.null(df)) x$test_df else df
  table <- lmtest::coeftest.default(x, vcov. = vcov., df = min(freedom), ...)
  # lmtest takes one number of degrees of freedom for all coefficients.
  if (length(unique(freedom)) > 1) {
    table[, 4] <- 2 * stats::pt(-abs(table[, 3]), freedom)
    table <- structure(table, test_df = freedom, class = c("tsnl_coeftest", class(table)))
  }
  table[rownames(table) %in% untested_terms(x), 3:4] <- NA
  table
}

#' @export
confint.tsnl_coeftest <- function(object, parm = NULL, level = 0.95, ...) {
  reach <- stats::qt((1 + check_level(level)) / 2, attr(object, "test_df")) * object[, 2]
  ends <- object[, 1] + cbind(-reach, reach)
  interval_table(ends, rownames(object), if (is.null(parm)) rownames(object) else parm, level)
}

#' @exportS3Method lmtest::coefci
coefci.tsnl_fit <- function(x, parm = NULL, level = 0.95, vcov. = NULL, df = NULL, ...) {
  confint(coeftest.tsnl_fit(x, vcov., df, ...), parm, level)
}

# Those with a standard error but no t test, such as gamma, whose zero leaves others unidentified.
untested_terms <- function(fit) {
  table <- ask_fit(fit, "coefficients")
  rownames(table)[is.na(table[, 3]) & !is.na(table[, 2])]
}

#' Test linear restrictions on the coefficients
#'
#' A Wald test with the fit's covariance.
#'
#' @param fit A fitted model.
#' @param restrictions Text such as `"L1.y + L2.y = 1"`, one element for each restriction; or a
#'   matrix with a column for each of `coef(fit)`, in that order unless the columns have its names.
#' @param value What the matrix times the coefficients is under the null.
#' @param use_f Whether to refer to F rather than chi-squared; by default, if `summary()` uses t.
#' @return An `htest`.
#' @examples
#' fit <- tsnl_ar(log10(lynx), lags = 4)
#' tsnl_wald_test(fit, c("L3.y = 0", "L4.y = 0"))
#' @export
tsnl_wald_test <- function(fit, restrictions, value = 0, use_f = NULL) {
  if (is.character(restrictions) && !missing(value)) {
    abort("option", "`value` goes with a matrix. In text, write it after `=`.")
  }
  if (is.numeric(restrictions) || is.data.frame(restrictions)) {
    terms <- names(coef(check_fit(fit)))
    named <- rbind(restrictions)
    if (identical(sort(colnames(named)), sort(terms))) {
      restrictions <- named[, terms, drop = FALSE]
    }
  }
  test <- ask_fit(fit, "wald_test", restrictions = restrictions, value = value, use_f = use_f)
  new_htest(test, substitute(fit))
}

#' Tests of the residuals
#'
#' For each equation: serial correlation (Breusch-Godfrey), remaining nonlinearity, ARCH (Engle)
#' and normality (Jarque-Bera).
#'
#' @param fit A fitted model.
#' @param lags For serial correlation and ARCH; by default 10, or a fifth of the rows if fewer.
#' @return A data frame with the `statistic`, `df`, `df_denom` and `pvalue` of each test.
#' @examples
#' tsnl_diagnostics(tsnl_ar(log10(lynx), lags = 2))
#' @export
tsnl_diagnostics <- function(fit, lags = NULL) {
  call_method(fit, "diagnostics", list(lags = lags))
}
