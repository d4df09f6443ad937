# Written by `make generate` from the family's folder. Edit it there.

#' A vector autoregression in which every equation has every term, by least squares
#'
#' @param endog The series in columns, oldest row first. See [tsnl-package] for the classes.
#' @param lags An order, the lags themselves, or `"auto"` for the order with the least criterion,
#'   from 0 to `maxlags`. The results keep that comparison in `selection`. `2` means lags 1 and 2,
#'   and `I(2)` means lag 2 alone.
#' @param exog_lags The lags of `exog`: 0 up to an order, or those listed, where 0 is the current
#'   value.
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
#' @param method One of `"order"`. The orders are compared on the same rows. To choose single terms,
#'   use [tsnl_subset_var()].
#' @param criterion One of `"bic"`, `"hq"`, `"aic"`, `"fpe"`. What chooses the order.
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
#' * `coefs`: The lag matrices: `coefs[j, i, k]` is lag j of series k in equation i.
#' * `inclusion`: The share of bagged resamples that chose each term; without bagging, `mask` as 0
#'   or 1.
#' * `lags`: The lags in the model.
#' * `mask`: Which terms each equation has: a logical matrix of terms by equations.
#' * `selection`: Where `lags = "auto"` chose an order: the criteria of each, on the same rows.
#' * `sigma_u`: The errors' covariance: cross products over the geometric mean of the two
#'   `df_resid`.
#' @examples
#' fit <- tsnl_var(100 * diff(log(EuStockMarkets)), lags = 2)
#' summary(fit)
#' @export
tsnl_var <- function(endog, lags, exog_lags = 0, trend = "c", seasonal = FALSE, exog = NULL,
                     hold_back = NULL, maxlags = NULL, missing = "raise", method = "order",
                     criterion = "bic", weights = NULL, volatility = "constant",
                     cov_type = "nonrobust", cov_kwds = NULL, rng = NULL, ..., m) {
  fit_model("VAR", own_arguments(), match.call())
}
