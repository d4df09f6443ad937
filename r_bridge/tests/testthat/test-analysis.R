test_that("tests of linearity are htests, with the values of the regressions behind them", {
  lagged <- embed(as.vector(lynx10), 3)[, 2:3]
  wider <- lm_of(lynx10, lagged * lagged[, 2])
  test <- tsnl_smooth_transition_test(lynx10, 2, delay = 2, order = 1)
  own <- anova(lm_of(lynx10), wider)[2, ]
  expect_s3_class(test, "htest")
  expect_same(test$statistic, c(F = own$F))
  expect_same(test$parameter, c(df1 = own$Df, df2 = own$Res.Df))
  expect_same(test$p.value, own$`Pr(>F)`)
  expect_output(print(test), "data:  lynx10.*Null hypothesis")

  test <- tsnl_hansen_test(lynx10, 2, delay = 2, draws = 19, rng = 1)
  expect_same(unname(test$statistic), nobs(fits$ar) * (fits$ar$ssr / fits$setar$ssr - 1))
  expect_equal(nrow(tsnl_tsay_test(lynx10, 2, delay = "auto")$table), 2)
})

test_that("a Wald test is the F test of the regression", {
  own <- anova(lm_of(lynx10))
  expect_same(unname(tsnl_wald_test(fits$ar, c("L1.y = 0", "L2.y = 0"))$statistic), own$F[1])
  expect_same(
    tsnl_wald_test(fits$ar, c(0, 1, 1), value = 1, use_f = FALSE)$p.value,
    tsnl_wald_test(fits$ar, "L1.y + L2.y = 1", use_f = FALSE)$p.value
  )
})

test_that("causality in a full VAR is the F test of one equation", {
  fit <- tsnl_subset_var(growth, 2, mask = colnames(growth))
  rows <- embed(growth, 3)
  own <- anova(lm(rows[, 1] ~ rows[, c(4, 6, 7, 9)]), lm(rows[, 1] ~ rows[, 4:9]))
  expect_same(unname(tsnl_causality_test(fit, "realgdp", "realcons")$statistic), own$F[2])
  companion <- rbind(cbind(fit$coefs[1, , ], fit$coefs[2, , ]), diag(1, 3, 6))
  expect_same(sort(Mod(1 / tsnl_roots(fit))), sort(Mod(eigen(companion)$values)))
})

# On these data tsnl rightly warns of dropped paths and of changing variance.
without_doubts <- function(code) suppressWarnings(code, classes = "tsnl_estimation_warning")

test_that("the responses of an autoregression are its moving-average weights", {
  responses <- tsnl_irf(fits$ar, 6, kind = "unit", shock = c(1, -2))
  weights <- c(1, ARMAtoMA(coef(fits$ar)[-1], lag.max = 6))
  expect_same(responses$irf[responses$shock == -2], -2 * weights)
  expect_gt(with_null_device(plot(responses)), 5)
})

test_that("histories are named, and come back, as times of the data", {
  responses <- tsnl_irf(fits$setar, 2, given = "history", histories = c(1900, 1850), paths = 20)
  expect_setequal(responses$history, c(1850, 1900))
  expect_error(tsnl_irf(fits$setar, histories = 1900.3), "`histories` must be a time")
})

for_each_fit("it has responses, diagnostics and a bootstrap", function(fit) {
  responses <- without_doubts(tsnl_irf(fit, 2, paths = 4, rng = 1))
  expect_equal(nrow(responses), 3 * length(fit$series)^2)
  expect_equal(nrow(tsnl_diagnostics(fit)), 4 * length(fit$series) + 2 * (fit$model == "STAR"))
  boot <- without_doubts(tsnl_bootstrap(fit, 5, rng = 1))
  expect_identical(colnames(boot$params), names(coef(fit)))
  printed <- boot$report$tables$Coefficients[c("lower", "upper")]
  expect_same_numbers(confint(boot, names(coef(fit))), printed)
  expect_same(vcov(boot), cov(boot$params))
  expect_output(print(boot), "Draws: +5")
  expect_identical(tsp(predict(boot, 2, paths = 20)$se), tsp(predict(fit, 2, paths = 20)$se))
})

test_that("a bootstrap covers the threshold, and repeats under set.seed()", {
  draw <- function() {
    set.seed(3)
    tsnl_bootstrap(fits$setar, 9)
  }
  boot <- draw()
  expect_identical(draw()$structure, boot$structure)
  expect_same_numbers(confint(boot, "threshold1"), quantile(boot$structure, c(0.025, 0.975)))
  expect_s3_class(forecast(boot, 2, paths = 18), "forecast")
})

test_that("intervals are corrected, but for those of a bootstrap that 0.1.0 saved", {
  boot <- tsnl_bootstrap(fits$ar, 39, rng = 1)
  expect_equal(confint(boot), confint(boot, level = 0.95 + 1e-12), tolerance = 1e-8)
  percentiles <- t(apply(boot$params, 2, quantile, c(0.025, 0.975)))
  expect_gt(max(abs(confint(boot) - percentiles)), 1e-3)
  old <- boot
  old$interval <- old$arguments$interval <- NULL
  expect_same_numbers(confint(old), percentiles)
  expect_same(predict(old, 2, paths = 78, rng = 1)$se, predict(boot, 2, paths = 78, rng = 1)$se)
  chosen <- tsnl_bootstrap(tsnl_ar(log10(lynx), "auto", maxlags = 4), 9, rng = 1)
  expect_identical(rownames(confint(chosen, dropped = TRUE)), c("const", paste0("L", 1:4, ".y")))
})

test_that("responses are selected and scaled, with several bands", {
  responses <- without_doubts(tsnl_irf(
    fits$subset_var, 4,
    draws = 19, alpha = c(0.1, 0.32), r = 1,
    impulses = "realinv", impact = 0.25, cumulative = "realgdp", joint = TRUE
  ))
  own <- responses[responses$response == "realinv" & responses$horizon == 0, ]
  expect_same_numbers(own[c("irf", "lower", "upper")], rep(0.25, 6))
  expect_identical(own$alpha, c(0.1, 0.32))
  expect_match(attr(responses, "size"), "0.25")
  expect_warning(tsnl_irf(fits$subset_var, 2), "search dropped", class = "tsnl_estimation_warning")
  expect_gt(with_null_device(plot(responses)), 5)
})

test_that("profiles are least at the estimates", {
  curve <- profile(fits$setar)
  expect_equal(curve$value[which.min(curve$statistic)], fits$setar$thresholds)
  ends <- tsnl_threshold_confint(fits$setar, 0.8)
  expect_true(ends[1] <= fits$setar$thresholds && fits$setar$thresholds < ends[2])
  expect_equal(min(profile(fits$expar, 2000)$ssr), fits$expar$ssr, tolerance = 1e-6)
})

test_that("variance shares sum to one", {
  shares <- without_doubts(tsnl_fevd(fits$subset_var, 3, draws = 9, rng = 1))
  expect_same_numbers(tapply(shares$fevd, shares[c("horizon", "response")], sum), rep(1, 9))
  expect_gt(with_null_device(plot(shares, responses = "realinv")), 5)
})
