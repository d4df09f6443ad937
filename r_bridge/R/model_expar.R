# Written by `make generate` from the family's folder. Edit it there.

#' An autoregression whose coefficients change smoothly with the amplitude of the series
#'
#' \deqn{y_t = \sum_j (\phi_j + \pi_j \exp(-\gamma_j y_{t-d}^2)) y_{t-j} + e_t}
#'
#' Deterministic terms and regressors enter linearly.
#'
#' @param endog One series, oldest first. Its dates are kept. See [tsnl-package] for the classes.
#' @param lags An order, the lags themselves, or the order chosen by the fit's `criterion`. `2`
#'   means lags 1 and 2, and `I(2)` means lag 2 alone.
#' @param gamma Estimate one gamma, or one for each lag; or hold it at these positive values.
#' @param delay The lag d in the exponent. `"auto"` tries each up to the longest lag.
#' @param gamma_bounds Where to search, in the data's units to the power -2; a lower bound of 0 is
#'   open. By default 0.01 to 100 over the mean square of the centred series.
#' @param center Model the series less its mean, since the exponent depends on the level. Fitted
#'   values and forecasts are on the original scale either way.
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
#' @param method One of `"profile"`, `"grid"`, `"genetic"`, `"indirect"`, `"indirect-genetic"`.
#'   Least squares by a scan and a polish, on Haggan and Ozaki's grid, or by a genetic algorithm; or
#'   indirect inference, calibrated by Gauss-Newton or by that algorithm.
#' @param conditions Accept only candidates that meet the conditions for a limit cycle, or those
#'   named.
#' @param criterion One of `"bic"`, `"hq"`, `"aic"`. What chooses `lags` and `delay` if they are
#'   `"auto"`.
#' @param padded Put zeros before the series and regress on the first rows too, leaving them out of
#'   the sum of squares. This biases the estimates; it replicates the 2002 paper.
#' @param weights A weight for each row, in the search and in the fit. Zero leaves a row out, though
#'   its values still serve as lags. `"volatility"` makes turbulent spells count for less.
#' @param volatility One of `"constant"`, `"adaptive"`, `"garch"`. The error model of forecasts: one
#'   variance, a scale that follows the size of recent errors, or a GARCH(1, 1). It leaves the
#'   coefficients as they are.
#' @param clip Keep the mean of each simulated step within the range of the data, so that no path of
#'   a forecast, a response or a bootstrap can explode.
#' @param cov_type One of `"nonrobust"`, `"HC0"`, `"HC1"`, `"HC2"`, `"HC3"`, `"HAC"`, `"regime"`.
#'   The covariance of the coefficients, gamma among them.
#' @param cov_kwds `use_t = FALSE` for normal p-values; for HAC also `maxlags` and `use_correction`.
#'   Under `"regime"`, `regime_df = FALSE` takes the degrees of freedom of all rows.
#' @param rng A seed. By default it is drawn from R's generator, so [set.seed()] governs it.
#' @param n_starts `"profile"` with a gamma for each lag: the random starts. By default 20.
#' @param n_points `"grid"`: the values of gamma. Within `gamma_bounds` they are evenly spaced, and
#'   otherwise evenly in logs; so are the values that a gene can take. By default 10,000.
#' @param population,generations,bits Genetic methods: chromosomes, rounds of breeding, and bits in
#'   a gene. By default 50, 1000, 16.
#' @param selection,crossover,inversion,mutation Genetic methods: the probability of each operator.
#'   By default 1, 0.6, 0, 0.001.
#' @param auxiliary One of `"exponential"`, `"ar"`. Indirect methods: match a regression on the lags
#'   times 1 and two exponentials, or the paper's linear autoregression, which identifies the
#'   parameters only weakly.
#' @param n_simulations Indirect methods: simulated series, each as long as the data, with normal
#'   errors. By default 10.
#' @param start_gamma Indirect methods: where to start, if not at the least-squares estimate.
#' @param ...,m,p Not used. A name from tsDyn or vars is answered with tsnl's.
#' @return A [tsnl_fit] that also has:
#' * `center`: What is taken from the series and added back: its mean in the estimation, or 0.
#' * `delay`: The lag whose square is in the exponent.
#' * `gamma`: One value, or one for each lag, in the data's units to the power -2.
#' * `lags`: The lags in the model.
#' * `selection`: Under `"auto"`: each order and delay on the same rows; infinite if it has no fit.
#' @references Baragona, R., Battaglia, F. and Cucina, D. (2002). A note on estimating
#'   autoregressive exponential models. Quaderni di Statistica 4.
#' @examples
#' fit <- tsnl_expar(log10(lynx), lags = 2)
#' summary(fit)
#' @export
tsnl_expar <- function(endog, lags, gamma = "common", delay = 1, gamma_bounds = NULL, center = TRUE,
                       trend = "c", seasonal = FALSE, exog = NULL, hold_back = NULL, maxlags = NULL,
                       method = "profile", conditions = FALSE, criterion = "bic", padded = FALSE,
                       cov_type = "nonrobust", cov_kwds = NULL, rng = NULL, n_starts = NULL,
                       n_points = NULL, population = NULL, generations = NULL, bits = NULL,
                       selection = NULL, crossover = NULL, inversion = NULL, mutation = NULL,
                       auxiliary = NULL, n_simulations = NULL, start_gamma = NULL, ...,
                       missing = "raise", weights = NULL, volatility = "constant", clip = FALSE, m,
                       p) {
  fit_model("EXPAR", own_arguments(), match.call())
}

#' How well gamma is determined
#'
#' The least sum of squares as gamma varies.
#'
#' @param fitted A fit of [tsnl_expar()].
#' @param n_points The values of gamma, spread evenly in logs over its bounds.
#' @param ... Not used.
#' @return A data frame, which [plot()][plot.tsnl_profile] draws.
#' @examples
#' plot(profile(tsnl_expar(log10(lynx), lags = 2)))
#' @export
profile.tsnl_expar <- function(fitted, n_points = 200, ...) {
  refuse_dots(...)
  table <- call_method(fitted, "profile", list(n_points = n_points))
  names(table) <- c("gamma", if (ncol(table) == 2) "ssr" else paste0("ssr.", names(table)[-1]))
  new_profile(table)
}

#' The long run of an exponential autoregression
#'
#' @param fit A fit of [tsnl_expar()].
#' @return A list: which of Haggan and Ozaki's `conditions` for a limit cycle hold; the `behaviour`
#'   of the model without its errors (`"cycle"`, `"fixed point"` or `"explosive"`); the cycle's
#'   `period` and its `lower` and `upper` values; and the `path` itself.
#' @examples
#' cycle <- tsnl_limit_cycle(tsnl_expar(log10(lynx), lags = 2))
#' cycle$behaviour
#' cycle$conditions
#' @export
tsnl_limit_cycle <- function(fit) {
  cycle <- ask_fit(check_family(fit, "tsnl_expar"), "attribute", name = "limit_cycle")
  cycle$conditions <- unlist(cycle$conditions)
  cycle
}
