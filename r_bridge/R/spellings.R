# The names that tsDyn, vars and urca give to arguments, and tsnl's for the same things.

# R would call these a partial match of several arguments, so functions list them after `...`.
ambiguous_spellings <- c("m", "p", "r", "th")

# Counts: the argument of ours, and by how much it is the larger.
other_counts <- list(
  m = c(lags = 0), p = c(lags = 0), K = c(lags = -1), r = c(rank = 0), thDelay = c(delay = 1),
  nthresh = c(n_regimes = 1)
)

trend_advice <- "Write `trend = \"n\"`, `\"c\"`, `\"t\"` or `\"ct\"` for none, const, trend, both."

# For each name: the arguments of ours that mark the functions to which the advice applies, and
# the advice. The first entry that applies is given.
other_spellings <- list(
  K = c("lags", "It counts the lagged differences."),
  x = c("endog", "The series is `endog`."),
  y = c("endog", "The series is `endog`."),
  data = c("endog", "The series is `endog`."),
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
  include = c("rank", paste(
    "Write `trend = \"n\"`, `\"c\"` or `\"ct\"` for none, const or both; or `\"rc\"` or `\"rt\"`",
    "for a constant or a trend in the relations only."
  )),
  include = c("trend", "seasonal", trend_advice),
  LRinclude = c("rank", "Write `trend = \"c\"`, `\"rc\"` or `\"rt\"` for none, const or trend."),
  type = c("trend", "adjusted", "Leave it out: `table` has the trace and the max-eigen tests."),
  type = c("rank", "The terms are `trend`: `\"n\"`, `\"c\"`, `\"rc\"`, `\"rt\"` or `\"ct\"`."),
  type = c("trend", "seasonal", trend_advice),
  type = c("trend", paste(
    "Write `trend = \"c\"` for drift or mu, and `\"ct\"` for trend or tau. There is always a",
    "constant."
  )),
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
  seed = c("rng", "The seed is `rng`."),
  season = c("seasonal", "The number of seasons is `seasonal`."),
  impulse = c("impulses", "The series to shock are `impulses`."),
  response = c("responses", "The series to follow are `responses`."),
  Amat = c("long_run", "The matrix A is `a`."),
  Bmat = c("long_run", "The matrix B is `b`."),
  SR = c("long_run", "Restrictions on the impact are `b`."),
  LR = c("long_run", "Restrictions on the long run are `long_run`."),
  ngridTh = c("trim", "Leave it out: every threshold that `trim` allows is tried."),
  ngridBeta = c("beta_bounds", "The grid has `n_points` relations, within `beta_bounds`.")
)

# Advice on `name`, if it is another package's for one of the arguments `known`.
our_spelling <- function(name, known, value) {
  applies <- function(entry) all(utils::head(entry, -1) %in% known)
  entry <- Find(applies, other_spellings[names(other_spellings) == name])
  count <- other_counts[[name]]
  c(if (any(names(count) %in% known)) count_advice(name, count, value), entry[length(entry)])
}

count_advice <- function(name, count, value) {
  if (is.numeric(value) && length(value) == 1) {
    return(sprintf("Write `%s = %g` for `%s = %g`.", names(count), value + count, name, value))
  }
  sprintf("`%s` is `%s%s`.", names(count), name, c(" - 1", "", " + 1")[count + 2])
}

# R takes the start of a name for the whole, so another package's name can land on the wrong one.
check_spellings <- function(typed, known) {
  own <- setdiff(known, c("...", ambiguous_spellings))
  for (name in setdiff(names(typed), c("", own))) {
    # `cause` begins `caused`, which is its opposite.
    if (name == "cause" || (name %in% known && name %in% ambiguous_spellings)) {
      refuse_argument(name, known, typed)
    }
    if (name == "d" && "delay" %in% own) {
      warn("other", "`d` is taken as `delay`. For tsDyn's `d`, which spaces the lags, list `lags`.")
    }
  }
}
