# Written by `make generate` from the family's folder. Edit it there.

#' A linear autoregression on any set of lags, by least squares
#'
#' @param endog One series, oldest first. Its dates are kept. See [tsnl-package] for the classes.
#' @param lags An order, the lags themselves, or a choice by the fit's `criterion`. `2` means lags 1
#'   and 2, and `I(2)` means lag 2 alone.
#' @param ma_lags Moving-average terms: an order or the lags of the errors. With `lags = "auto"`
#'   they are candidates too. `"auto"` chooses among the first three.
#' @param trend One of `"c"`, `"ct"`, `"t"`, `"n"`. A constant, a constant and a trend, a trend, or
#'   neither.
#' @param seasonal Seasonal dummies: `TRUE` takes the seasons from the dates, and a number gives how
#'   many. Without calendar dates, the first row is season 1.
#' @param exog Regressors, with one row for each row of `endog`.
#' @param hold_back Leading rows used only as lags; by default, the longest lag. Models are
#'   comparable by their criteria only on the same rows.
#' @param maxlags The longest lag that `"auto"` considers: by default 12, or fewer in a short
#'   sample.
#' @param missing One of `"raise"`, `"drop"`. Refuse a missing value that a row needs, or leave out
#'   the rows that it touches. The dates stay as they are, so lags never reach across a gap.
#' @param method One of `"subset"`, `"order"`. Choose among all subsets of the lags, or among the
#'   orders.
#' @param criterion One of `"bic"`, `"hq"`, `"aic"`. What to choose by.
#' @param weights A weight for each row, in the search and in the fit. Zero leaves a row out, though
#'   its values still serve as lags. `"volatility"` makes turbulent spells count for less.
#' @param volatility One of `"constant"`, `"adaptive"`, `"garch"`. The error model of forecasts: one
#'   variance, a scale that follows the size of recent errors, or a GARCH(1, 1). It leaves the
#'   coefficients as they are.
#' @param cov_type One of `"nonrobust"`, `"HC0"`, `"HC1"`, `"HC2"`, `"HC3"`, `"HAC"`, `"regime"`.
#'   The covariance of the coefficients.
#' @param cov_kwds `use_t = FALSE` for normal p-values; for HAC also `maxlags` and `use_correction`.
#'   Under `"regime"`, `regime_df = FALSE` takes the degrees of freedom of all rows.
#' @param rng A seed. By default it is drawn from R's generator, so [set.seed()] governs it.
#' @param ...,m Not used. A name from tsDyn or vars is answered with tsnl's.
#' @return A [tsnl_fit] that also has:
#' * `lags`: The lags in the model.
#' * `ma_lags`: The lags of the errors in the model.
#' * `selection`: Under `lags = "auto"`: each order, or each criterion's best subset, on the same
#'   rows.
#' @examples
#' fit <- tsnl_ar(log10(lynx), lags = 2)
#' summary(fit)
#' @export
tsnl_ar <- function(endog, lags, trend = "c", seasonal = FALSE, exog = NULL, hold_back = NULL,
                    maxlags = NULL, method = "subset", criterion = "bic", cov_type = "nonrobust",
                    cov_kwds = NULL, rng = NULL, ..., ma_lags = 0, missing = "raise",
                    weights = NULL, volatility = "constant", m) {
  fit_model("AR", own_arguments(), match.call())
}
