quarters <- tsibble::yearquarter(zoo::as.Date(zoo::as.yearqtr(time(macro))))
economy <- tsibble::as_tsibble(data.frame(quarter = quarters, macro), index = "quarter")
past <- economy[1:190, ]
y <- window(macro[, "unemp"], end = time(macro)[190])
fit_of <- function(mable, column = 1, row = 1) mable[[column]][[row]]$fit$fit

test_that("a tsibble of any calendar goes in, and comes back", {
  for (series in list(lynx10, y, log(AirPassengers))) {
    data <- tsibble::as_tsibble(series)
    seasonal <- frequency(series) > 1
    fit <- tsnl_ar(data, 2, seasonal = seasonal)
    expected <- predict(tsnl_ar(series, 2, seasonal = seasonal), 3)$pred
    ahead <- predict(fit, 3)$pred
    expect_s3_class(ahead, "tbl_ts")
    expect_equal(ahead$index, tsibble::new_data(data, 3)$index)
    expect_same(ahead$value, c(expected))
    expect_equal(forecast(fit, 3)$mean, expected)
  }
  start <- as.Date("2001-02-04")
  indexes <- list(
    tsibble::yearweek(start, 7) + 0:113, start + 0:113, 1:114,
    tsibble::yearquarter(start, fiscal_start = 2) + 0:113,
    tsibble::yearquarter(start, fiscal_start = 7) + 0:113
  )
  for (index in indexes) {
    data <- tsibble::tsibble(when = index, y = c(lynx10), index = "when")
    expect_equal(predict(tsnl_ar(data, 2), 2)$pred$when, tsibble::new_data(data, 2)$when)
  }
  expect_error(tsnl_ar(past[-9, c("quarter", "unemp")], 2), "gap")
})

test_that("the keys of a tsibble are the series of a system", {
  long <- tsibble::as_tsibble(growth)
  fit <- tsnl_var(long, 1)
  expect_same(coef(fit), coef(tsnl_var(growth[, fit$series], 1)))
  one <- tsnl_ar(long[long$key == "realgdp", ], 2)
  expect_same(coef(one), coef(tsnl_ar(gdp, 2)), ignore_attr = TRUE)
  long$more <- 1
  expect_error(tsnl_var(long, 1), "TSNL()", fixed = TRUE)
})

test_that("each key gets its own model, with the distribution of its forecasts", {
  long <- tsibble::as_tsibble(macro[, c("tbilrate", "unemp")])
  fits <- fabletools::model(
    long,
    ar = TSNL(value, "ar", lags = 2), tar = TSNL(value, "SETAR", lags = 2)
  )
  ahead <- forecast(fits, h = 3, rng = 1)
  for (key in fits$key) {
    own <- list(ar = tsnl_ar(macro[, key], 2), tar = tsnl_setar(macro[, key], 2))
    for (model in names(own)) {
      expected <- predict(own[[model]], 3, rng = 1)
      rows <- ahead[ahead$key == key & ahead$.model == model, ]
      expect_same(rows$.mean, c(expected$pred))
      expect_equal(quantile(rows$value, 0.975), c(expected$upper), tolerance = 2e-3)
    }
  }
  expect_identical(unique(stats::family(ahead$value)), c("normal", "sample"))
  expect_identical(format(fits$tar), rep("<SETAR(1,2)>", 2))
  expect_output(fabletools::report(fits[1, c("key", "tar")]), "regime2.const")
  expect_same(glance(fits)$AIC[3], AIC(own$ar))
  expect_same(tidy(fits[2, c("key", "ar")])$estimate, unname(coef(own$ar)))
  expect_same(accuracy(fits)$RMSE[3], sqrt(own$ar$sigma2))
})

test_that("transformations, regressors and fable's terms are those of its own regression", {
  fits <- fabletools::model(
    past,
    ours = TSNL(log(unemp) ~ tbilrate + trend() + season(), "ar", lags = 0)
  )
  design <- function(t) data.frame(x = economy$tbilrate[t], t = t, s = factor((t - 1) %% 4))
  reference <- lm(log(y) ~ x + t + s, design(1:190))
  expect_same(unname(coef(fit_of(fits))), unname(coef(reference)))
  ahead <- forecast(fits, economy[191:195, ])
  expect_same(median(ahead$unemp), unname(exp(predict(reference, design(191:195)))))
  expect_same(augment(fits)$.fitted, unname(exp(fitted(reference))))
  expect_same(augment(fits)$.innov, unname(residuals(reference)))
  expect_error(forecast(fits, economy[193:195, ]), "must start in 2006 Q3")
  none <- fabletools::model(past, TSNL(unemp ~ 0 + tbilrate, "ar", lags = 1))
  expect_named(coef(fit_of(none)), c("L1.unemp", "tbilrate"))
})

test_that("fable's terms go on into the future as they do in its own regression", {
  fits <- fabletools::model(
    past,
    ours = TSNL(unemp ~ trend(knots = quarters[90]) + fourier(K = 1), "ar", lags = 0),
    theirs = fable::TSLM(unemp ~ trend(knots = quarters[90]) + fourier(K = 1))
  )
  expect_same(forecast(fits["ours"], h = 5)$.mean, forecast(fits["theirs"], h = 5)$.mean)
})

test_that("an exogenous threshold variable is read from new data too", {
  fits <- fabletools::model(past, TSNL(unemp ~ threshold(infl), "setar", lags = 2))
  own <- tsnl_setar(y, 2, threshold_variable = past$infl)
  expected <- predict(own, 3, exog = economy$infl[191:193], method = "skeleton")$pred
  expect_same(forecast(fits, economy[191:193, ], method = "skeleton")$.mean, c(expected))
})

test_that("refit keeps the coefficients unless asked, and stream goes on", {
  fits <- fabletools::model(past, TSNL(log(unemp) ~ infl, "ar", lags = 2))
  whole <- tsnl_ar(log(economy$unemp), 2, exog = economy$infl)
  kept <- fabletools::refit(fits, economy)
  expect_identical(coef(fit_of(kept)), coef(fit_of(fits)))
  expect_equal(nrow(augment(kept)), 203)
  again <- fabletools::refit(fits, economy, reestimate = TRUE)
  expect_same(unname(coef(fit_of(again))), unname(coef(whole)))
  future <- tsibble::new_data(economy, 1)
  future$infl <- 2
  expected <- sum(coef(fit_of(fits)) * c(1, log(economy$unemp[203:202]), 2))
  expect_same(median(forecast(kept, future)$unemp), exp(expected))
  streamed <- fabletools::stream(fits, economy[191:203, ])
  expect_same(median(forecast(streamed, future)$unemp), exp(expected))
})

test_that("generate draws from the model, or takes the innovations that it is given", {
  fits <- fabletools::model(past, TSNL(unemp, "setar", lags = 2))
  set.seed(1)
  drawn <- fabletools::generate(fits, h = 2, times = 400)
  expected <- predict(fit_of(fits), 2, rng = 1)
  means <- tapply(drawn$.sim, drawn$quarter, mean)
  expect_lt(max(abs(means - expected$pred$unemp) / expected$se$unemp), 4 / sqrt(400))
  expect_lt(abs(sd(drawn$.sim[drawn$quarter == quarters[192]]) / expected$se$unemp[2] - 1), 0.2)
  set.seed(1)
  expect_identical(fabletools::generate(fits, h = 2, times = 400)$.sim, drawn$.sim)
  future <- economy[191:203, "quarter"]
  future$.innov <- tail(augment(fabletools::refit(fits, economy))$.innov, 13)
  expect_same(fabletools::generate(fits, future, times = 2)$.sim, rep(economy$unemp[191:203], 2))
  expect_false(anyNA(forecast(fits, h = 2, bootstrap = TRUE, times = 20)$.mean))
})

test_that("a model that takes logs itself has its innovations resampled in logs", {
  fits <- fabletools::model(tsibble::as_tsibble(AirPassengers), TSNL(value))
  rows <- augment(fits)
  expect_same(rows$.innov, log(rows$value / rows$.fitted))
  set.seed(1)
  drawn <- forecast(fits, h = 1, bootstrap = TRUE, times = 200)$value
  spread <- sqrt(distributional::variance(drawn)) / mean(drawn)
  expect_lt(abs(spread / sd(rows$.innov, na.rm = TRUE) - 1), 0.3)
  expect_lt(length(capture.output(fabletools::report(fits))), 50)
})

test_that("a system has a joint distribution", {
  fits <- fabletools::model(past, TSNL(vars(unemp, infl), "var", lags = 2))
  own <- tsnl_var(past[c("quarter", "unemp", "infl")], 2)
  expected <- as.matrix(predict(own, 2)$pred[-1])
  expect_same(forecast(fits, h = 2, rng = 1)$.mean, expected)
  drawn <- fabletools::generate(fits, h = 2, times = 3, method = "skeleton")
  expect_same(drawn$infl, rep(expected[, "infl"], 3))
  expect_same(tail(residuals(fits)$infl, 1), tail(residuals(own)$infl, 1))
})

test_that("mistakes are named at once, and a key that fails costs no other", {
  expect_error(TSNL(y, "arima"), "must be one of ar, auto")
  expect_error(TSNL(y, "setar", m = 2), "lags")
  long <- tsibble::as_tsibble(cbind(flat = y * 0, unemp = y))
  expect_warning(fits <- fabletools::model(long, best = TSNL(value)), "constant")
  expect_identical(format(fits$best), c("<NULL model>", "<Auto>"))
  expect_equal(forecast(fits[2, ], h = 2)$.mean, c(predict(tsnl_auto(y), 2)$pred), tolerance = 5e-3)
  expect_error(fabletools::model(past, TSNL(unemp ~ lag(infl)), .safely = FALSE), "lagged column")
  expect_warning(fabletools::model(past[-9, ], TSNL(unemp, "ar")), "fill_gaps")
})
