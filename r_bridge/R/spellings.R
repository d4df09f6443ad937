# The names that tsDyn, vars and urca give to arguments, and tsnl's for the same things.

# R would call these a partial match of several arguments, so functions list them after `...`.
ambiguous_spellings <- c("m", "p", "th")

# For each name: the argument of ours that does its job, and how to write it.
other_spellings <- list(
  m = c("lags", "Write `lags = 2` for `m = 2`."),
  p = c("lags", "Write `lags = 2` for `p = 2`."),
  K = c("lags", "Write `lags = 1` for `K = 2`: it counts the lagged differences."),
  x = c("endog", "The series is `endog`."),
  y = c("endog", "The series is `endog`."),
  data = c("endog", "The series is `endog`."),
  thDelay = c("delay", "Write `delay = 1` for `thDelay = 0`: `delay` is one more."),
  nthresh = c("n_regimes", "Write `n_regimes = 2` for `nthresh = 1`: it is one more."),
  th = c("thresholds", "Known thresholds are `thresholds`."),
  thVar = c("threshold_variable", "Write `threshold_variable`, with `delay` for its lag."),
  mTh = c("delay", "Choose a lag by `delay`, or weight several in tsnl_semtar()."),
  commonInter = c("common", "Write `common = \"const\"`."),
  mL = c("regime_lags", "Write `regime_lags = list(1, 2)` for `mL = 1, mH = 2`."),
  mM = c("regime_lags", "Write `regime_lags = list(1, 2, 3)` for `mL = 1, mM = 2, mH = 3`."),
  mH = c("regime_lags", "Write `regime_lags = list(1, 2)` for `mL = 1, mH = 2`."),
  ML = c("regime_lags", "Give each regime's lags in the list `regime_lags`."),
  MM = c("regime_lags", "Give each regime's lags in the list `regime_lags`."),
  MH = c("regime_lags", "Give each regime's lags in the list `regime_lags`."),
  include = c("trend", "Write `trend = \"c\"`, `\"t\"`, `\"ct\"` or `\"n\"`."),
  type = c("trend", "The deterministic terms are `trend`, such as `\"c\"`, `\"ct\"` or `\"n\"`."),
  ecdet = c("trend", "Write `trend = \"c\"`, `\"rc\"` or `\"rt\"` for none, const or trend."),
  exogen = c("exog", "Regressors are `exog`."),
  dumvar = c("exog", "Regressors are `exog`."),
  xreg = c("exog", "Regressors are `exog`."),
  newxreg = c("exog", "Future regressors are `exog`."),
  lag.max = c("maxlags", "Write `lags = \"auto\"` with `maxlags`."),
  ic = c("criterion", "Write `criterion = \"aic\"`, `\"hq\"` or `\"bic\"`."),
  cause = c("causing", "The series whose past is tested is `causing`."),
  lags.pt = c("nlags", "The autocorrelations to test are `nlags`."),
  n.ahead = c("steps", "The last horizon is `steps`."),
  ortho = c("kind", "Write `kind = \"orthogonal\"` or `\"unit\"`."),
  boot = c("draws", "Bands come with `draws`, as in `draws = 499`."),
  nboot = c("draws", "The number of bootstrap series is `draws`."),
  runs = c("draws", "The number of bootstrap series is `draws`."),
  ci = c("alpha", "Write `alpha = 0.05` for `ci = 0.95`."),
  seed = c("rng", "The seed is `rng`.")
)

# Advice on `name`, if it is another package's for one of the arguments `known`.
our_spelling <- function(name, known) {
  entry <- other_spellings[[name]]
  if (!is.null(entry) && entry[1] %in% known) entry[2]
}

# R takes the start of a name for the whole, so another package's name can land on the wrong one.
check_spellings <- function(typed, known) {
  own <- setdiff(known, c("...", ambiguous_spellings))
  for (name in setdiff(typed, c("", own))) {
    # `cause` begins `caused`, which is its opposite.
    if (name == "cause" || (name %in% known && name %in% ambiguous_spellings)) {
      refuse_argument(name, known)
    }
    if (name == "d" && "delay" %in% own) {
      warn("other", "`d` is taken as `delay`. For tsDyn's `d`, which spaces the lags, list `lags`.")
    }
  }
}
