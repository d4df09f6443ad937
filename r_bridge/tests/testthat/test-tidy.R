days <- as.Date("2020-01-01") + seq_along(lynx10)
daily <- tsnl_ar(data.frame(day = days, lynx = c(lynx10)), 2)

test_that("a dated data frame gives dated forecasts", {
  months <- seq(as.Date("1949-01-01"), by = "month", length.out = 146)
  fit <- tsnl_ar(data.frame(month = months[1:144], y = c(log(AirPassengers))), 2)
  ahead <- forecast(fit, 2)
  parts <- c("x", "fitted", "residuals", "mean", "lower", "upper")
  expect_equal(ahead[parts], forecast(tsnl_ar(log(AirPassengers), 2), 2)[parts])
  expect_identical(tidy(ahead)$time, months[145:146])
  ahead <- forecast(daily, 2)
  expect_output(print(ahead), "2020-04-25")
  expect_same(as.data.frame(ahead)[["Hi 95"]], predict(daily, 2)$upper$lynx)
  expect_gt(with_null_device(plot(ahead)), 5)
  drawn <- ggplot2::layer_data(ggplot2::autoplot(ahead), 4)
  expect_same_numbers(drawn[c("x", "y")], cbind(as.double(days[114] + 1:2), c(ahead$mean)))
})

test_that("forecasts, bootstraps and backtests are tidied", {
  table <- tidy(forecast(fits$subset_var, 2), conf.level = 0.8)
  expected <- predict(fits$subset_var, 2, level = 0.8)
  expect_same(table$conf.low, c(expected$lower))
  expect_identical(table$response, rep(colnames(growth), each = 2))
  expect_equal(table$time, rep(c(2009.75, 2010), 3))
  expect_error(tidy(forecast(fits$ar), conf.level = 0.5), "0.8, 0.95")
  for (fit in fits[c("setar", "tvar", "ar")]) {
    drawn <- tsnl_bootstrap(fit, 9, rng = 1, interval = "percentile")
    table <- tidy(drawn, conf.level = 0.9)
    expect_same(table$estimate, unname(c(coef(fit), fit$thresholds)))
    expect_same(table$std.error[seq_along(coef(fit))], unname(sqrt(diag(vcov(drawn)))))
    expect_same_numbers(table[c("conf.low", "conf.high")], confint(drawn, level = 0.9))
  }
  backtest <- tsnl_backtest(lynx10, list(naive = "naive"), 1930)
  expect_same(tidy(backtest)$rmse, sqrt(mean(augment(backtest)$error^2)))
})

test_that("a fit's accuracy is that which the forecast package finds", {
  for (fit in list(fits$setar, tsnl_ar(gdp, 2), daily)) {
    expect_same(accuracy(fit), forecast::accuracy(forecast(fit, 1)))
  }
  expect_same(accuracy(fits$tvar)[, "RMSE"], sqrt(colMeans(residuals(fits$tvar)^2)))
})

test_that("autoplot draws the numbers of a fit and of its responses", {
  expect_same(ggplot2::layer_data(ggplot2::autoplot(fits$setar), 2)$y, c(fitted(fits$setar)))
  expect_length(unique(ggplot2::layer_data(ggplot2::autoplot(fits$tvar), 3)$PANEL), 3)
  # Both warn of the paths that the search dropped, which the plots mark.
  responses <- suppressWarnings(
    tsnl_irf(fits$subset_var, 3, draws = 9, alpha = c(0.1, 0.32), rng = 1),
    classes = "tsnl_warning"
  )
  shares <- suppressWarnings(tsnl_fevd(fits$subset_var, 2), classes = "tsnl_warning")
  plot <- ggplot2::autoplot(responses, "realinv", "realgdp")
  own <- responses[responses$response == "realinv" & responses$impulse == "realgdp", ]
  expect_setequal(ggplot2::layer_data(plot, 2)$ymax, own$upper)
  for (object in list(daily, shares, forecast(fits$ar), responses)) {
    expect_no_warning(with_null_device(print(ggplot2::autoplot(object))))
  }
})

test_that("modelsummary shows thresholds and equations", {
  cells <- function(...) {
    expect_no_warning(modelsummary::modelsummary(..., output = "data.frame", fmt = 6))
  }
  table <- cells(fits[c("ar", "setar", "semtar", "star", "tvar")], statistic = "p.value")
  expect_identical(table$setar[table$term == "Threshold"], "3.31")
  expect_identical(table$setar[table$term == "Threshold variable"], "L2.y")
  expect_identical(table$setar[table$term == "Log.Lik."], sprintf("%.3f", logLik(fits$setar)))
  expect_true(all(c("Gamma", "Hyperplane 1, offset") %in% table$term))
  shown <- function(column, term) as.double(gsub("[()]", "", table[[column]][table$term == term]))
  expected <- unname(coef(summary(fits$tvar))["realinv:regime2.const", c(1, 4)])
  expect_equal(shown("tvar", "realinv ~ regime2.const"), round(expected, 6))
  wide <- cells(fits$tvar, shape = term ~ response)
  expect_true(all(colnames(growth) %in% sub(".* ", "", names(wide))))
  expect_true("regime2.const" %in% wide$term)
  table <- cells(list(ar = fits$ar), vcov = "HC1")
  expect_equal(shown("ar", "const")[2], round(sqrt(sandwich::vcovHC(lm_of(lynx10), "HC1")[1]), 6))
})

test_that("texreg shows thresholds, and a column for each equation", {
  text <- expect_no_warning(texreg::screenreg(unname(fits[c("setar", "star", "tvar")])))
  expect_match(text, "Model 1 +Model 2 +realgdp +realcons +realinv")
  expect_match(text, "Threshold +3.31 ")
  expect_match(text, "Gamma +20.00 ")
  expect_same(texreg::extract(fits$tvar)[[3]]@se, tail(unname(sqrt(diag(vcov(fits$tvar)))), 14))
})

test_that("a pool is the mixture of its members", {
  members <- list(a = forecast(fits$ar, 3), b = forecast(tsnl_ar(lynx10, 1), 3))
  pooled <- tsnl_pool(members, c(b = 1, a = 3), rng = 1)
  expect_same(pooled$mean, 0.75 * members$a$mean + 0.25 * members$b$mean)
  expect_same(pooled$fitted, 0.75 * members$a$fitted + 0.25 * members$b$fitted)
  share_below <- function(one) {
    pnorm(c(pooled$upper[, 1]), c(one$mean), c(one$upper[, 2] - one$mean) / qnorm(0.975))
  }
  mixed <- 0.75 * share_below(members$a) + 0.25 * share_below(members$b)
  expect_equal(mixed, rep(0.9, 3), tolerance = 0.01)
  simulated <- forecast(fits$setar, 3)
  expect_same(tsnl_pool(list(pooled, simulated))$mean, (pooled$mean + simulated$mean) / 2)
  systems <- lapply(fits[c("subset_var", "partitioned_var")], forecast, h = 2)
  expect_same(tidy(tsnl_pool(systems))$estimate, rowMeans(sapply(systems, \(x) tidy(x)$estimate)))
  levels <- forecast(fits$ar, 3, transform = tsnl_log(base = 10))
  expect_error(tsnl_pool(list(members$a, levels)), "one scale")
  expect_error(tsnl_pool(fits), "what forecast")
  expect_error(tsnl_pool(members, c(a = 1, c = 1)), "names of `forecasts`")
})

test_that("installation names an old reticulate, and finds the Python beside R", {
  expect_error(check_reticulate(package_version("1.28")), "1.40 or later, and this R has 1.28")
  expect_null(python_beside_r(file.path(tempdir(), "lib", "R")))
  expect_match(utils::citation("tsnl")$year, "^20[0-9]{2}$")
})
