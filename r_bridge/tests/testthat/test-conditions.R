test_that("an error is an R condition with the message and no traceback", {
  error <- tryCatch(tsnl_ar(lynx10, 80), error = identity)
  expect_s3_class(error, c("tsnl_data_error", "tsnl_error", "error", "condition"), exact = TRUE)
  expect_match(conditionMessage(error), "^There are too few rows.* feasible lag is 56\\.$")
  expect_null(conditionCall(error))
  expect_error(tsnl_ar(lynx10, 2.5), "got 2.5", class = "tsnl_option_error")
  expect_error(tsnl_expar(lynx10, 2, center = "yes"), "TRUE or FALSE")
  expect_error(predict(fits$setar, 1e6, paths = 1e6), class = "tsnl_limit_error")
  expect_error(tsnl_bootstrap(fits$ar, 3:4), "draws must be", class = "tsnl_option_error")
  expect_error(tsnl_causality_test(fits$subset_var, 1), "no series '1'")
  expect_error(tsnl_load(tempfile()), class = "tsnl_file_error")
})

test_that("a warning is an R condition of its own class, every time, and stays in the notes", {
  rising <- 1.1^(1:60) + sin(1:60)
  for (time in 1:2) {
    expect_warning(fit <- tsnl_ar(rising, 1), "explosive", class = "tsnl_explosive_warning")
  }
  expect_match(fit$notes, "explosive")
  expect_warning(
    suppressWarnings(tsnl_setar(lynx10, 2, thresholds = 1.8), "tsnl_explosive_warning"),
    class = "tsnl_small_regime_warning"
  )
})

test_that("a wrong argument name is an error", {
  expect_error(tsnl_setar(lynx10, 2, thDelay = 1), "unused argument")
  expect_error(tsnl_ar(lynx10), "lags.* is missing")
  expect_error(tsnl_expar(lynx10, 2, n_points = 9), "has no option 'n_points'")
  for (method in c(predict, forecast, simulate, summary, confint, vcov, update, augment)) {
    expect_error(method(fits$ar, newxreg = 1), "no argument `newxreg`", class = "tsnl_option_error")
  }
  expect_error(predict(fits$ar, h = 3), "no argument `h`.* n.ahead")
  expect_error(update(fits$ar, 3), "needs a name")
  expect_error(confint(fits$ar, "L9.y"), "`parm` must name")
  expect_error(confint(fits$ar, level = 95), "between 0 and 1")
})

test_that("a function says which kind of object it needs", {
  expect_error(tsnl_irf(lm_of(lynx10)), "fitted by tsnl; got an object of class lm")
  expect_error(tsnl_causality_test(fits$ar, "y"), "tsnl_subset_var")
  expect_error(tsnl_limit_cycle(fits$ar), "tsnl_expar")
  expect_error(predict(fits$ar, transform = log), "such as tsnl_log")
})

test_that("a damaged record is refused", {
  fit <- fits$ar
  fit$record <- sub("nonrobust", "HC1", fit$record)
  expect_error(predict(fit), "damaged or was edited", class = "tsnl_file_error")
})

test_that("the Python side is installed only from a path or a git URL", {
  for (source in list("tsnl", "tsnl==0.1", "-e .", "no/such.whl", tempdir(), NA, c("a", "b"))) {
    expect_error(install_tsnl(source), "never installed by its bare", class = "tsnl_setup_error")
  }
  expect_error(install_tsnl(), "must be a git URL")
  requirement <- asNamespace("tsnl")$pip_requirement
  expect_identical(requirement("https://example.org/tsnl@v1"), "git+https://example.org/tsnl@v1")
  expect_identical(requirement("git@example.org:a/tsnl"), "git+ssh://git@example.org/a/tsnl")
})

test_that("data given to the maker of a transformation are refused", {
  expect_error(tsnl_log(lynx), "tsnl_log()(x)", fixed = TRUE, class = "tsnl_option_error")
  expect_error(tsnl_difference(lynx), "`periods` must be one number")
})

test_that("other packages' names are answered with ours", {
  expect_error(tsnl_setar(lynx10, m = 2), "lags = 2", class = "tsnl_option_error")
  expect_error(tsnl_setar(lynx10, 2, thDelay = 1), "`delay = 2` for `thDelay = 1`")
  expect_error(tsnl_setar(lynx10, 2, th = 3), "`thresholds`")
  expect_error(tsnl_setar(lynx10, 2, nthresh = 2), "`n_regimes = 3` for `nthresh = 2`")
  expect_error(tsnl_setar(lynx10, 2, nthresh = 1 + 1), "`n_regimes` is `nthresh + 1`", fixed = TRUE)
  expect_error(tsnl_expar(lynx10, p = 2), "lags = 2")
  expect_error(tsnl_subset_var(growth, p = 2), "lags = 2")
  expect_error(tsnl_subset_var(growth, 2, type = "both"), "`trend = .*ct.* both")
  expect_error(tsnl_hansen_test(lynx10, 2, nboot = 9), "`draws`")
  expect_error(tsnl_johansen_test(growth, K = 2), "lagged differences")
  expect_error(tsnl_johansen_test(growth, 1, type = "trace"), "`table`")
  expect_error(tsnl_vecm(growth, 1, r = 2), "`rank = 2`", class = "tsnl_option_error")
  expect_error(tsnl_vecm(growth, 1, include = "none"), '"n"`, `"c"` or `"ct"`.*"rc"` or `"rt"')
  expect_error(tsnl_vecm(growth, 1, LRinclude = "const"), '"rc"')
  expect_error(tsnl_unit_root(gdp, type = "drift"), '`trend = "c"` for drift')
  expect_error(tsnl_tvecm(growth, 1, ngridTh = 300), "every threshold")
  expect_error(tsnl_identify(fits$subset_var, SR = diag(3)), "`b`")
  expect_error(tsnl_local_projections(growth, 1, season = 4), "`seasonal`")
  expect_error(tsnl_irf(fits$subset_var, impulse = "realgdp"), "`impulses`")
  expect_error(tsnl_irf(fits$subset_var, n.ahead = 4), "`steps`")
  expect_error(update(fits$setar, m = 3), "lags = 3")
  expect_error(tsnl_ar(lynx10, 2, colour = 1), "no argument `colour`. The arguments are endog")
  expect_warning(tsnl_setar(lynx10, 2, d = 2), "`d` is taken as `delay`")
  expect_same(tsnl_setar(lynx10, lag = 2, del = 2)$params, fits$setar$params)
})

test_that("vars' `cause` is not taken for `caused`", {
  full <- tsnl_subset_var(growth, 2, mask = colnames(growth))
  passing_on <- function(...) tsnl_causality_test(...)
  for (test in c(tsnl_causality_test, tsnl_inst_causality_test, passing_on)) {
    expect_error(test(full, cause = "realinv"), "`causing`", class = "tsnl_option_error")
  }
  expect_same(
    tsnl_causality_test(full, causing = "realinv")$statistic,
    tsnl_causality_test(full, c("realgdp", "realcons"), "realinv")$statistic
  )
})

test_that("messages spell values as R does", {
  expect_error(tsnl_vecm(growth, 1, alpha = matrix(1:4)), "got a 4 by 1 matrix")
  expect_error(tsnl_hansen_seo_test(rates, 1, beta = 1), "such as c(1, -1)", fixed = TRUE)
  expect_error(tsnl_bootstrap(fits$ar, 3:4), "got c(3, 4)", fixed = TRUE)
})
