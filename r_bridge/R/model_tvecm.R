# Written by `make generate` from the family's folder. Edit it there.

#' A threshold vector error-correction model with one relation
#'
#' The differences follow a [tsnl_vecm()] whose coefficients switch with the relation at t - 1, the
#' term `"ec1"`. Regime 1 holds where that is at most the first threshold. Fitted values, forecasts
#' and responses are in levels.
#'
#' @param endog The series in levels, in columns, oldest row first. See [tsnl-package] for the
#'   classes.
#' @param lags The lags of the differences. `"auto"` takes the best order for a linear model. `2`
#'   means lags 1 and 2, and `I(2)` means lag 2 alone.
#' @param beta The known relation: a weight for each series, such as 1 and -1 for a spread. By
#'   default it is searched for, with the thresholds.
#' @param beta_bounds The least and the greatest weight of the second series, such as -1.2 and -0.8;
#'   with more series, a row like that for each but the first. By default the search covers eight
#'   standard errors on each side of the linear model's estimate.
#' @param normalize The series whose weight is 1, in place of the first.
#' @param n_regimes 2 or 3.
#' @param switching One of `"all"`, `"loadings"`. Whether every term has a coefficient for each
#'   regime, or the relation alone.
#' @param thresholds Known thresholds of a known relation, in rising order.
#' @param trim The least share of the rows in a regime.
#' @param common Terms with one coefficient in all regimes. `"lags"`, `"seasonal"`, `"exog"` and the
#'   name of a series or column stand for all such terms.
#' @param exog_lags The lags of `exog`: 0 up to an order, or those listed, where 0 is the current
#'   value.
#' @param subset Keep in each regime only the lags and exogenous terms that lower the criterion. A
#'   term stays in all of the regime's equations, or in none.
#' @param trend One of `"c"`, `"ct"`, `"t"`, `"n"`. A constant, a constant and a trend, a trend, or
#'   neither.
#' @param seasonal Seasonal dummies: `TRUE` takes the seasons from the dates, and a number gives how
#'   many. Without calendar dates, the first row is season 1.
#' @param exog Regressors, with one row for each row of `endog`.
#' @param hold_back Leading rows used only as lags; by default, one more than the longest lag.
#' @param maxlags The longest lag that `"auto"` considers: by default 12, or fewer in a short
#'   sample.
#' @param missing One of `"raise"`, `"drop"`. Refuse a missing value that a row needs, or leave out
#'   the rows that it touches. The dates stay as they are, so lags never reach across a gap.
#' @param method One of `"grid"`. Relations are tried on a grid, and then ever closer to the best
#'   five. Under the one that is chosen or known, every threshold or pair of thresholds is tried.
#'   The objective is jagged in beta, so only a known beta gives a proven optimum.
#' @param objective One of `"determinant"`, `"trace"`, `"likelihood"`. The determinant of the
#'   residuals' covariance; its trace, which depends on each series' units; or the likelihood with a
#'   covariance for each regime, in which a change of variance alone can place the threshold.
#' @param n_points The relations on the grid, for each weight that is searched for.
#' @param criterion One of `"bic"`, `"hq"`, `"aic"`. What chooses a subset, and the order where it
#'   is `"auto"`.
#' @param regime_covariance Give each regime its own covariance of the errors, in the likelihood,
#'   forecasts and the impact of a shock. Otherwise there is one for all.
#' @param weights A weight for each row, in the search and in the fit. Zero leaves a row out, though
#'   its values still serve as lags. `"volatility"` makes turbulent spells count for less.
#' @param volatility One of `"constant"`, `"adaptive"`, `"garch"`. The error model of forecasts: one
#'   variance, a scale that follows the size of recent errors, or a GARCH(1, 1). It leaves the
#'   coefficients as they are.
#' @param cov_type One of `"nonrobust"`, `"HC0"`, `"HC1"`, `"HC2"`, `"HC3"`, `"HAC"`, `"regime"`.
#'   The covariance of the coefficients. By default each regime has its own error variance.
#' @param cov_kwds `use_t = FALSE` for normal p-values; for HAC also `maxlags` and `use_correction`.
#'   Under `"regime"`, `regime_df = FALSE` takes the degrees of freedom of all rows.
#' @param rng A seed. By default it is drawn from R's generator, so [set.seed()] governs it.
#' @param ...,m Not used. A name from tsDyn or vars is answered with tsnl's.
#' @return A [tsnl_fit] that also has:
#' * `alpha`: The loadings, as series by regimes: how much of the relation enters each difference.
#' * `alpha_bse`: Their standard errors.
#' * `beta`: The relations in columns: a weight for each series, and for a term confined to them.
#' * `delay`: The lag of the threshold variable.
#' * `eigenvalues`: Johansen's eigenvalues in the linear model with every term, the largest first.
#' * `lags`: The lags of the differences.
#' * `n_regimes`: The number of regimes.
#' * `rank`: The number of relations.
#' * `regime_params`: The coefficients that hold in each regime, as terms by regimes.
#' * `regime_sigma_u`: The covariance of each regime's errors, by (regime, series), on the scale of
#'   `sigma_u`.
#' * `regimes`: The regime of each row used, counted from 1.
#' * `selection`: The table behind each `"auto"`, under the name of its argument.
#' * `sigma_u`: The errors' covariance: cross products over the geometric mean of the two
#'   `df_resid`.
#' * `threshold_weights`: The threshold variable by name, with a weight of one; or the weights of a
#'   hyperplane.
#' * `thresholds`: The thresholds in rising order. An estimate is the largest value in the regime
#'   below.
#' @references Balke and Fomby (1997), International Economic Review 38, 627-645. Hansen and Seo
#'   (2002), Journal of Econometrics 110, 293-318.
#' @examples
#' fit <- tsnl_tvecm(log(tsnl_data("us_macro")[, c("realcons", "realgdp")]), lags = 2)
#' summary(fit)
#' @export
tsnl_tvecm <- function(endog, lags, beta = NULL, beta_bounds = NULL, normalize = NULL,
                       n_regimes = 2, switching = "all", thresholds = NULL, trim = 0.15,
                       common = NULL, exog_lags = 0, subset = FALSE, trend = "c", seasonal = FALSE,
                       exog = NULL, hold_back = NULL, maxlags = NULL, missing = "raise",
                       method = "grid", objective = "determinant", n_points = 300,
                       criterion = "bic", regime_covariance = TRUE, weights = NULL,
                       volatility = "constant", cov_type = "regime", cov_kwds = NULL, rng = NULL,
                       ..., m) {
  fit_model("TVECM", own_arguments(), match.call())
}
