#' Linear autoregression
#'
#' Least squares on any set of lags: the benchmark that the other models have to beat.
#'
#' @param endog One series, oldest first; see [tsnl-package] for the classes.
#' @param lags An order, a vector of lags, or `"auto"`. `2` means lags 1 and 2, and `I(2)` means lag
#'   2 alone.
#' @param trend A constant (`"c"`), a constant and a trend (`"ct"`), a trend (`"t"`), or neither
#'   (`"n"`).
#' @param seasonal Seasonal dummies: `TRUE` takes the seasons from the dates or the frequency, and a
#'   number gives how many. Without calendar dates, the first row is season 1.
#' @param exog Regressors, with a row for each row of `endog`.
#' @param hold_back Leading rows used only as lags; by default the longest lag. Models are
#'   comparable by their criteria only on the same rows.
#' @param maxlags The longest lag that `"auto"` considers: by default 12, or fewer in a short
#'   sample.
#' @param method Under `"auto"`, choose among all subsets of the lags (`"subset"`), or among the
#'   orders (`"order"`).
#' @param criterion What `"auto"` chooses by: `"bic"`, `"hq"` or `"aic"`.
#' @param cov_type The covariance of the coefficients: `"nonrobust"` as in [lm()], `"HC0"` to
#'   `"HC3"`, `"HAC"` (Newey-West), or `"regime"` for an error variance in each regime.
#' @param cov_kwds A list: `use_t = FALSE` for normal p-values; for HAC also `maxlags` and
#'   `use_correction`.
#' @param rng A seed. By default it is drawn from R's generator, so [set.seed()] governs it.
#' @param ...,m Not used. A name from tsDyn or vars, such as `m`, is answered with tsnl's.
#' @return A [tsnl_fit] that also has `lags`, and after `"auto"` the table `selection`.
#' @examples
#' tsnl_ar(sqrt(sunspot.year), lags = "auto")
#' @export
tsnl_ar <- function(endog, lags, trend = "c", seasonal = FALSE, exog = NULL, hold_back = NULL,
                    maxlags = NULL, method = "subset", criterion = "bic", cov_type = "nonrobust",
                    cov_kwds = NULL, rng = NULL, ..., m) {
  fit_model("AR", own_arguments(), match.call())
}

#' Threshold autoregression
#'
#' Each regime has its own regression, and the thresholds are those of exact least squares. Regime 1
#' holds where the threshold variable is at most the first threshold.
#'
#' @inheritParams tsnl_ar
#' @param delay The threshold variable is the series `delay` periods ago, so `1` is tsDyn's
#'   `thDelay = 0`. `"auto"` takes the delay of least squares.
#' @param n_regimes A number, or `"auto"` to add regimes while the criterion falls.
#' @param th Not used; see `thresholds`.
#' @param thresholds Known thresholds, in rising order, which are not searched for.
#' @param threshold_variable An outside series, or the name of a column of `exog`, whose lag `delay`
#'   (which may be 0) is the threshold variable. Forecasts take its future values as `exog`.
#' @param regime_lags A list with an order or lags for each regime from the lowest; `NULL` in it
#'   stands for `lags`.
#' @param trim The least share of the rows in a regime.
#' @param method The search is always `"exact"`.
#' @return A [tsnl_fit] that also has `thresholds`, `delay`, `n_regimes`, `lags`, the `regimes` of
#'   the rows, `regime_params`, and in `selection` the table behind each `"auto"`.
#' @seealso [tsnl_threshold_confint()], [tsnl_hansen_test()]
#' @examples
#' fit <- tsnl_setar(log10(lynx), lags = 2, delay = 2)
#' summary(fit)
#' plot(fit)
#' @export
tsnl_setar <- function(endog, lags, delay = 1, n_regimes = 2, thresholds = NULL,
                       threshold_variable = NULL, regime_lags = NULL, trim = 0.15, trend = "c",
                       seasonal = FALSE, exog = NULL, hold_back = NULL, maxlags = NULL,
                       method = "exact", criterion = "bic", cov_type = "nonrobust", cov_kwds = NULL,
                       rng = NULL, ..., m, th) {
  fit_model("SETAR", own_arguments(), match.call())
}

#' Threshold autoregression with several threshold variables
#'
#' The self-exciting multivariate threshold autoregression of Medeiros, Veiga and Resende (2001).
#' All coefficients shift where a weighted sum of the threshold variables reaches an offset: on the
#' upper side of a hyperplane.
#'
#' @inheritParams tsnl_ar
#' @param threshold_lags The threshold variables: an order, a vector of lags, or a list of lags and
#'   names of columns of `exog`. `"auto"` takes the subset of `lags` along which Tsay's test is most
#'   significant.
#' @param n_hyperplanes A number, or `"auto"` to add hyperplanes while the criterion falls.
#' @param hyperplanes Known hyperplanes: a row for each, with the weights and then the offset.
#' @param trim The least share of the rows on each side of a hyperplane.
#' @param method `"exact"` takes one or two threshold variables, and `"grasp"` is a random search
#'   for any number. `"auto"` is exact for one variable, and for two in up to 2,000 rows.
#' @param iterations GRASP's random starts. By default it goes on until 20 have reached the best
#'   fit, up to a number that falls from 1,000 in a small problem to 10 in a large one.
#' @param construction GRASP adds one hyperplane at a time (`"static"`), builds them all in each
#'   start (`"full"`), or keeps the better of the two (`"auto"`).
#' @param reestimate Whether, after a hyperplane is added, each is searched again given the others.
#' @return A [tsnl_fit] that also has `hyperplanes`, `threshold_lags`, `n_hyperplanes`, `lags`, the
#'   `regimes` of the rows, `regime_params`, and in `selection` the table behind each `"auto"`.
#' @examples
#' y <- 2 * (sqrt(1 + window(sunspot.year, end = 1979)) - 1)
#' tsnl_semtar(y, lags = c(1, 2, 9), threshold_lags = c(1, 2))
#' @export
tsnl_semtar <- function(endog, lags, threshold_lags = "auto", n_hyperplanes = 1, hyperplanes = NULL,
                        trim = 0.15, trend = "c", seasonal = FALSE, exog = NULL, hold_back = NULL,
                        maxlags = NULL, method = "auto", criterion = "bic", iterations = NULL,
                        construction = "auto", reestimate = TRUE, cov_type = "nonrobust",
                        cov_kwds = NULL, rng = NULL, ..., m) {
  fit_model("SEMTAR", own_arguments(), match.call())
}

#' Exponential autoregression
#'
#' Haggan and Ozaki's model, in which the coefficient of lag j changes smoothly with the amplitude
#' of the series: it is \eqn{\phi_j + \pi_j \exp(-\gamma y_{t-d}^2)}{phi + pi exp(-gamma y(t-d)^2)}.
#' Among the coefficients, `L1.y` is the first phi and `exp.L1.y` the first pi.
#'
#' @inheritParams tsnl_ar
#' @param gamma Estimate one gamma (`"common"`) or one for each lag (`"per_lag"`), or hold it at
#'   these positive values.
#' @param delay The lag d in the exponent, or `"auto"`.
#' @param gamma_bounds The lower and upper end of the search for gamma.
#' @param center Whether to model the series less its mean. Forecasts add it back.
#' @param method Least squares by a scan and a polish (`"profile"`), on a `"grid"` or by a
#'   `"genetic"` algorithm; or indirect inference (`"indirect"`, `"indirect-genetic"`).
#' @param conditions `TRUE` accepts only candidates that meet the conditions for a limit cycle; or
#'   name some of `"I"`, `"II"`, `"III"` and `"III'"`.
#' @param padded Whether to put zeros before the series, which biases the estimates but replicates
#'   Baragona, Battaglia and Cucina (2002).
#' @param p Not used; see `lags`.
#' @param n_starts For `"profile"` with a gamma for each lag: the random starts, by default 20.
#' @param n_points For `"grid"`: the values of gamma, by default 10,000.
#' @param population,generations,bits For genetic methods: chromosomes, rounds of breeding and bits
#'   in a gene, by default 50, 1000 and 16.
#' @param selection,crossover,inversion,mutation For genetic methods: the probability of each
#'   operator, by default 1, 0.6, 0 and 0.001.
#' @param auxiliary For indirect methods: the model to match, `"exponential"` (the default) or
#'   `"ar"`.
#' @param n_simulations For indirect methods: the simulated series, by default 10.
#' @param start_gamma For indirect methods: where to start, if not at least squares.
#' @return A [tsnl_fit] that also has `gamma`, `delay`, `lags`, `center`, and after `"auto"` the
#'   table `selection`.
#' @seealso [tsnl_limit_cycle()]
#' @examples
#' tsnl_expar(log10(lynx), lags = 2)
#' @export
tsnl_expar <- function(endog, lags, gamma = "common", delay = 1, gamma_bounds = NULL, center = TRUE,
                       trend = "c", seasonal = FALSE, exog = NULL, hold_back = NULL, maxlags = NULL,
                       method = "profile", conditions = FALSE, criterion = "bic", padded = FALSE,
                       cov_type = "nonrobust", cov_kwds = NULL, rng = NULL, n_starts = NULL,
                       n_points = NULL, population = NULL, generations = NULL, bits = NULL,
                       selection = NULL, crossover = NULL, inversion = NULL, mutation = NULL,
                       auxiliary = NULL, n_simulations = NULL, start_gamma = NULL, ..., m, p) {
  fit_model("EXPAR", own_arguments(), match.call())
}

#' Subset vector autoregression
#'
#' A VAR in which a search sets most coefficients to zero (Winker 1994).
#'
#' `mask`, `keep`, `exclude` and `optional` each name coefficients, in any of three ways. A
#' character vector applies to all equations, and names terms (`"L2.gdp"`), series or columns of
#' `exog` (all their lags), `"own"`, `"exog"` or `"seasonal"`. A named list gives such a vector for
#' each equation. A logical matrix has terms in rows and equations in columns, as `fit$mask` has.
#'
#' @inheritParams tsnl_ar
#' @param endog The series in columns, oldest row first; see [tsnl-package] for the classes.
#' @param lags The candidate lags: an order, a vector of lags, or `"auto"` for all up to `maxlags`.
#'   Where `mask` or `keep` leaves no lag to search for, `"auto"` chooses the order.
#' @param structure Each `"equation"` has its own terms, or they are `"shared"` by all.
#' @param mask Fit these terms, with no search.
#' @param keep,exclude Terms that the search must choose, and that it must not.
#' @param optional Deterministic terms and columns of `exog` that it may drop.
#' @param exog_lags The lags of `exog`: 0 up to an order, or those listed.
#' @param method `"threshold-accepting"`, `"greedy"`, or `"exact"` for up to 50 candidates.
#' @param criterion `"ebic"`, `"bic"`, `"hq"`, `"aic"`, or `"graded"`, which is for forecasting;
#'   also `"ebic-binomial"`, `"fpe"`, `"hq-winker"`, `"fpe-winker"` and `"afpe"`.
#' @param estimator `"ols"`, or `"fgls"` to search and fit the equations as a system.
#' @param bag Average the coefficients over searches on this many block resamples. They then have
#'   no standard errors.
#' @param block The rows in a block when bagging; by default 12, or a tenth of the rows if fewer.
#' @param weighting When bagging, weight rows by `"volatility"`, or keep them `"equal"`.
#' @param hq_constant The constant in the Hannan-Quinn criteria.
#' @param moves,restarts The moves in a run of threshold accepting, and the number of runs.
#' @param n_jobs Threads, or -1 for one on each core. The result does not depend on it.
#' @return A [tsnl_fit] that also has `mask`, `inclusion` (each term's share of the bagged
#'   resamples), the error covariance `sigma_u`, and `coefs`, in which `coefs[j, i, k]` is lag j of
#'   series k in equation i.
#' @seealso [tsnl_causality_test()], [tsnl_irf()], [tsnl_johansen_test()]
#' @examples
#' set.seed(1)
#' fit <- tsnl_subset_var(100 * diff(log(EuStockMarkets)), lags = 5)
#' fit
#' plot(fit, "mask")
#' @export
tsnl_subset_var <- function(endog, lags, structure = "equation", mask = NULL, keep = NULL,
                            exclude = NULL, optional = NULL, exog_lags = 0, trend = "c",
                            seasonal = FALSE, exog = NULL, hold_back = NULL, maxlags = NULL,
                            method = "threshold-accepting", criterion = "ebic", estimator = "ols",
                            bag = 0, block = NULL, weighting = "volatility", hq_constant = 1,
                            moves = NULL, restarts = 1, cov_type = "nonrobust", cov_kwds = NULL,
                            n_jobs = 1, rng = NULL, ..., m) {
  fit_model("SubsetVAR", own_arguments(), match.call())
}

#' Partitioned vector autoregression
#'
#' A VAR for a wide panel, in which the series fall into groups and each group has its own few
#' predictors (Hauser 2001). The search finds groups in pure noise too, so see
#' [tsnl_predictability_test()].
#'
#' @inheritParams tsnl_ar
#' @param endog The series in columns, oldest row first. There may be more columns than rows.
#' @param lags The lags at which a predictor enters: an order, a vector of lags, or `"auto"`.
#' @param n_groups The most groups, or `"auto"`.
#' @param own_lags Lags of a series that its equation always holds: an order or lags for all series,
#'   or a list of those by name.
#' @param min_predictability A series that no chosen set predicts by more than this is in no group.
#' @param outside Further candidate predictors, which get no equation. Forecasts take their future
#'   values as `exog`.
#' @param max_groups The most groups that `"auto"` considers; by default 10.
#' @param method `"stepwise"`, `"bottom-up"` or `"top-down"`.
#' @param criterion The penalty for a coefficient: `"bic"`, `"aic"`, `"hq"` or `"ebic"`.
#' @param exact Whether to prove the last step by integer programming.
#' @return A [tsnl_fit] that also has the `groups` of the series, the `predictors` of each group,
#'   `n_groups`, `lags`, each series' `gains` and their sum `objective`, `selection` after `"auto"`,
#'   and `mask`, `coefs` and `sigma_u` as in [tsnl_subset_var()].
#' @examples
#' growth <- diff(log(tsnl_data("state_income")))
#' fit <- tsnl_partitioned_var(growth, lags = 1, n_groups = 3, own_lags = 1)
#' fit$predictors
#' table(fit$groups)
#' @export
tsnl_partitioned_var <- function(endog, lags, n_groups, own_lags = 0, min_predictability = NULL,
                                 outside = NULL, max_groups = NULL, trend = "c", seasonal = FALSE,
                                 exog = NULL, hold_back = NULL, maxlags = NULL, method = "stepwise",
                                 criterion = "bic", exact = FALSE, cov_type = "nonrobust",
                                 cov_kwds = NULL, rng = NULL, ..., m) {
  fit_model("PartitionedVAR", own_arguments(), match.call())
}
