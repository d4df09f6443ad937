# Written by `make generate` from the family's folder. Edit it there.

#' A self-exciting multivariate threshold autoregression
#'
#' With regressors z and threshold variables x, `y = a'z + sum(l_i'z * [w_i'x >= b_i]) + e`: the
#' coefficients shift by l_i on the upper side of hyperplane i.
#'
#' @param endog One series, oldest first. Its dates are kept. See [tsnl-package] for the classes.
#' @param lags An order, the lags themselves, or a choice by the fit's `criterion`. Every term
#'   shifts. `lags = "auto"` takes the best subset for a linear autoregression. `2` means lags 1 and
#'   2, and `I(2)` means lag 2 alone.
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
#' @param threshold_lags The variables x: an order, or a list of lags and names: of columns of
#'   `exog`, or such as `"diff1"` and `"L2.mean4"` for a difference or a moving average. `"auto"`
#'   takes the subset of `lags` along which Tsay's test is most significant.
#' @param n_hyperplanes `"auto"` starts from none, and adds another while the criterion falls.
#' @param hyperplanes Known hyperplanes, which set their number: a row for each, with w in the order
#'   of `threshold_lags` and then b. They are not searched for, and `trim` does not apply.
#' @param trim The least share of the rows on each side of a hyperplane.
#' @param common Terms with one coefficient in all regimes. `"lags"`, `"seasonal"`, `"exog"` and the
#'   name of a series or column stand for all such terms.
#' @param exog_lags The lags of `exog`: 0 up to an order, or those listed, where 0 is the current
#'   value.
#' @param subset Keep in each regime only the lags and exogenous terms that lower the criterion.
#' @param method One of `"auto"`, `"exact"`, `"grasp"`. `"exact"` takes one or two threshold
#'   variables. It proves the optimum of one hyperplane; of several, each is the best given the
#'   others. `"auto"` is exact for one variable, and for two in up to 2,000 rows; otherwise it is
#'   GRASP.
#' @param criterion One of `"bic"`, `"hq"`, `"aic"`. What chooses the lags and the number of
#'   hyperplanes, where they are `"auto"`.
#' @param iterations GRASP's random starts, each followed by rotations and translations. By default
#'   it goes on until 20 starts have reached the best fit, up to a number that falls from 1,000 in a
#'   small problem to 10 in a large one.
#' @param construction One of `"auto"`, `"static"`, `"full"`. GRASP adds one hyperplane at a time,
#'   or builds them all in each start. `"auto"` keeps the better of the two; without `reestimate` it
#'   is `"static"`.
#' @param reestimate After a hyperplane is added, search each again given the others until none
#'   moves.
#' @param weights A weight for each row, in the search and in the fit. Zero leaves a row out, though
#'   its values still serve as lags. `"volatility"` makes turbulent spells count for less.
#' @param volatility One of `"constant"`, `"adaptive"`, `"garch"`. The error model of forecasts: one
#'   variance, a scale that follows the size of recent errors, or a GARCH(1, 1). It leaves the
#'   coefficients as they are.
#' @param clip Keep the mean of each simulated step within the range of the data, so that no path of
#'   a forecast, a response or a bootstrap can explode.
#' @param cov_type One of `"nonrobust"`, `"HC0"`, `"HC1"`, `"HC2"`, `"HC3"`, `"HAC"`, `"regime"`.
#'   The covariance of the coefficients. `cov_type = "regime"` gives each regime its own error
#'   variance.
#' @param cov_kwds `use_t = FALSE` for normal p-values; for HAC also `maxlags` and `use_correction`.
#'   Under `"regime"`, `regime_df = FALSE` takes the degrees of freedom of all rows.
#' @param rng A seed. By default it is drawn from R's generator, so [set.seed()] governs it.
#' @param ...,m Not used. A name from tsDyn or vars is answered with tsnl's.
#' @return A [tsnl_fit] that also has:
#' * `hyperplanes`: A row for each: the unit normal w by threshold variable, and the `offset` b.
#' * `lags`: The lags among the regressors, of any regime.
#' * `n_hyperplanes`: The number of hyperplanes.
#' * `regime_params`: The coefficients that hold in each regime, as terms by regimes.
#' * `regimes`: The regime of each row used, counted from 1.
#' * `selection`: The table behind each `"auto"`, under the name of its argument.
#' * `threshold_lags`: The threshold variables: lags of the series, and the names of any others.
#' @references Medeiros, Veiga and Resende (2001), A combinatorial approach to piecewise linear time
#'   series analysis, AT&T Labs Research technical report.
#' @examples
#' fit <- tsnl_semtar(log10(lynx), lags = 2, threshold_lags = c(1, 2))
#' summary(fit)
#' @export
tsnl_semtar <- function(endog, lags, threshold_lags = "auto", n_hyperplanes = 1, hyperplanes = NULL,
                        trim = 0.15, trend = "c", seasonal = FALSE, exog = NULL, hold_back = NULL,
                        maxlags = NULL, method = "auto", criterion = "bic", iterations = NULL,
                        construction = "auto", reestimate = TRUE, cov_type = "nonrobust",
                        cov_kwds = NULL, rng = NULL, ..., common = NULL, exog_lags = 0,
                        subset = FALSE, missing = "raise", weights = NULL, volatility = "constant",
                        clip = FALSE, m) {
  fit_model("SEMTAR", own_arguments(), match.call())
}
