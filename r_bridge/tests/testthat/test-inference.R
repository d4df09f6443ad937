test_that("under a variance for each regime, inference is that of lm on the regime's rows", {
  fit <- update(fits$setar, cov_type = "regime")
  rows <- embed(c(lynx10), 3)
  for (regime in 1:2) {
    own <- lm(rows[, 1] ~ rows[, 2:3], subset = c(fit$regimes) == regime)
    at <- 3 * regime - 2:0
    for (ends in list(
      confint(fit, at, 0.9), lmtest::coefci(fit, at, 0.9), confint(lmtest::coeftest(fit), at, 0.9),
      tidy(fit, TRUE, 0.9)[at, c("conf.low", "conf.high")]
    )) {
      expect_same_numbers(ends, confint(own, level = 0.9))
    }
    for (table in list(coef(summary(fit)), lmtest::coeftest(fit), tidy(fit)[-1])) {
      expect_same_numbers(table[at, ], coef(summary(own)))
    }
    expect_same(parameters::model_parameters(fit)$p[at], unname(coef(summary(own))[, 4]))
  }
  expect_same(lmtest::coefci(fits$ar), confint(fits$ar))
  expect_same(lmtest::coefci(fits$subset_var), confint(fits$subset_var))
})

test_that("a fit that was applied to data can change its covariance", {
  applied <- tsnl_apply(update(fits$setar, cov_type = "regime"), lynx10)
  expect_same(vcov(update(applied, cov_type = "HC1")), vcov(fits$setar, "HC1"))
})

test_that("gamma has no p-value in other packages' tables either", {
  fit <- suppressWarnings(tsnl_star(lynx10, 2, delay = 2))
  expect_same_numbers(unclass(lmtest::coeftest(fit)), coef(summary(fit)))
  expect_same(parameters::model_parameters(fit)$p, tidy(fit)$p.value)
})

test_that("the names of restrictions and of an impact are not ignored", {
  weights <- c(L2.y = 1, L1.y = 0, const = 0)
  for (given in list(weights, t(weights), c(0, 0, 1))) {
    test <- tsnl_wald_test(fits$ar, given)
    expect_same(unname(test$statistic), coef(summary(lm_of(lynx10)))[3, 3]^2)
  }
  fit <- tsnl_var(growth, 1)
  expect_error(tsnl_irf(fit, impact = c(realinv = 1)), "tsnl_identify")
  expect_same(tsnl_irf(fit, 0, impulses = "realgdp", impact = c(realgdp = 2))$irf[1], 2)
})

test_that("a time in another zone is the same instant", {
  hours <- as.POSIXct("2020-01-01", "America/New_York") + 3600 * seq_along(lynx10)
  first <- function(start) {
    as.data.frame(tsnl_backtest(zoo::zoo(c(lynx10), hours), list(a = "naive"), start))$time[1]
  }
  expect_equal(first(.POSIXct(hours[100], "UTC")), hours[100])
  expect_equal(first(format(hours[100])), hours[100])
})

test_that("Auto's measures of error are in the data's units", {
  fit <- tsnl_auto(AirPassengers)
  errors <- AirPassengers - fitted(fit)
  expect_same(c(deviance(fit), sigma(fit)^2 * fit$df_resid), rep(sum(errors^2), 2))
  expect_same(glance(fit)$sigma, sqrt(mean(errors^2)))
  expect_equal(sd(errors / fit$volatility), 1, tolerance = 0.2)
})

test_that("a table takes tests, and names the class that it cannot take", {
  test <- tsnl_wald_test(fits$ar, "L2.y = -0.7")
  own <- coef(summary(lm_of(lynx10)))[3, ]
  ratio <- ((own[[1]] + 0.7) / own[[2]])^2
  cells <- read.csv(text = format(tsnl_table(list(one = test, two = test)), "csv"))
  expect_identical(cells[[1]], c("one", "two"))
  expect_identical(cells$distribution[1], "F(1, 109)")
  expect_same_numbers(cells[1, c(2, 4)], c(ratio, pf(ratio, 1, 109, lower.tail = FALSE)))
  test$distribution <- NULL # As 0.1.0 saved it.
  expect_output(print(tsnl_table(test)), "L2.y = -0.7 .* F\\(1, 109\\)")
  expect_error(tsnl_table(tsnl_identify(tsnl_var(growth, 1))), "`impact`.* class tsnl_shocks")
})
