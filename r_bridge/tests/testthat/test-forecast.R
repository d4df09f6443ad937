test_that("an autoregression forecasts as ar.ols() does", {
  own <- predict(ar.ols(lynx10, FALSE, 2, demean = FALSE, intercept = TRUE), lynx10, 5)
  ahead <- predict(fits$ar, n.ahead = 5, level = 0.9)
  expect_same(ahead[c("pred", "se")], own)
  expect_same(ahead$upper, own$pred + qnorm(0.95) * own$se)
})

for_each_fit("forecast() is predict() in the forecast package's class", function(fit) {
  ahead <- predict(fit, 3, level = 0.8, paths = 200, rng = 1)
  whole <- forecast(fit, 3, paths = 200, rng = 1)
  one <- if (inherits(whole, "mforecast")) whole$forecast$realinv else whole
  last <- function(x) if (is.matrix(x)) x[, ncol(x)] else x
  expect_s3_class(one, "forecast")
  expect_same(one$mean, last(ahead$pred))
  expect_same(one$lower[, "80%"], last(ahead$lower))
  expect_same(one$x, last(fit$data))
  expect_same(na.omit(one$residuals), last(residuals(fit)), ignore_attr = "na.action")
  expect_equal(tsp(one$mean)[1], tsp(fit$data)[2] + deltat(fit$data))
  expect_named(predict(fit, 2, method = "skeleton"), "pred")
})

test_that("the forecast package scores, draws and cross-validates them", {
  early <- tsnl_setar(window(lynx10, end = 1924), 2, delay = 2)
  ahead <- forecast::forecast(early, h = 10, rng = 1)
  scores <- forecast::accuracy(ahead, lynx10)
  expect_same(scores["Test set", "RMSE"], sqrt(mean((lynx10 - ahead$mean)^2)))
  expect_same(scores["Training set", "RMSE"], sqrt(early$sigma2))
  expect_output(print(ahead), "Point Forecast +Lo 80")
  expect_gt(with_null_device(plot(ahead)), 5)
  expect_gt(with_null_device(print(forecast::autoplot(ahead))), 0)
  expect_gt(with_null_device(print(forecast::autoplot(forecast(fits$subset_var)))), 0)

  errors <- forecast::tsCV(lynx10, function(y, h) forecast(tsnl_ar(y, 2), h), initial = 108)
  backtest <- tsnl_backtest(lynx10, list(ar = function(y) tsnl_ar(y, 2)), start = 1930)
  expect_same(as.vector(na.omit(errors)), as.data.frame(backtest)$error)
})

for_each_fit("set.seed() governs what is random, unless rng is given", function(fit) {
  draw <- function(seed, ...) {
    set.seed(seed)
    simulate(fit, nobs = 4, anchor = "end", ...)
  }
  expect_identical(draw(1), draw(1))
  expect_false(identical(draw(1), draw(2)))
  expect_identical(draw(1, rng = 5), draw(2, rng = 5))
  expect_equal(tsp(draw(1)), tsp(predict(fit, 4, method = "skeleton")$pred))
})

test_that("a seed of a call's own leaves R's generator alone", {
  set.seed(1)
  before <- .Random.seed
  predict(fits$setar, 3, paths = 50, rng = 1)
  expect_identical(simulate(fits$ar, 2, seed = 3), simulate(fits$ar, 2, seed = 3))
  expect_identical(.Random.seed, before)
})

test_that("several draws are columns, or a list for a system", {
  expect_identical(colnames(simulate(fits$ar, 2)), c("sim_1", "sim_2"))
  drawn <- simulate(fits$subset_var, 2, nobs = 3, anchor = "end", method = "skeleton")
  expect_same(drawn$sim_2, predict(fits$subset_var, 3)$pred)
})

test_that("future exog is matched by dates and names, or by position", {
  fit <- tsnl_ar(window(gdp, end = c(2007, 4)), 1, exog = window(rates, end = c(2007, 4)))
  future <- window(rates, c(2008, 1), c(2008, 2))
  ahead <- predict(fit, 2, exog = rates[, 2:1])$pred
  expect_same(ahead[1], sum(coef(fit) * c(1, tail(c(fit$data), 1), future[1, ])))
  expect_same(predict(fit, 2, exog = as.data.frame(future)[2:1])$pred, ahead)
  expect_same(forecast(fit, exog = unname(future[1:2, ]))$mean, ahead)
  expect_error(predict(fit, 2), "future values of 'tbilrate', 'unemp'", class = "tsnl_data_error")
  expect_error(predict(fit, 2, exog = as.data.frame(rates)), "needs 2 rows")
})

test_that("an exogenous threshold variable is asked for beyond its delay", {
  fit <- tsnl_setar(gdp, 1, thresholds = 6, threshold_variable = rates[, "unemp"])
  expect_equal(as.vector(fit$regimes), 1 + (head(c(rates[, "unemp"]), -1) > 6))
  expect_error(predict(fit, 3), "future values")
  expect_length(predict(fit, 3, exog = c(5, 7))$pred, 3)
})

test_that("a transformation keeps the dates, and forecasts undo it", {
  returns <- c(tsnl_log(), tsnl_difference())
  expect_same(returns(macro[, 1:2]), diff(log(macro[, 1:2])))
  expect_identical(expect_silent(tsnl_log()(c(a = 1, b = NA))), c(a = 0, b = NA))
  expect_output(print(returns), "Log.*then Difference")
  levels <- macro[, "realgdp"]
  for (data in list(levels, as.vector(levels))) {
    fit <- tsnl_ar(returns(data), 1)
    path <- predict(fit, 3, method = "skeleton")$pred
    ahead <- forecast(fit, 3, method = "skeleton", transform = returns, history = data)
    expect_same_numbers(ahead$mean, levels[length(levels)] * exp(cumsum(path)))
  }
  ahead <- predict(fits$ar, 2, transform = tsnl_log(10))
  expect_same(ahead$upper, 10^predict(fits$ar, 2)$upper)
})

test_that("a number, or a list of one for each variable, holds at every step", {
  fit <- tsnl_ar(gdp, 1, exog = rates)
  step <- function(last, x) sum(coef(fit)[c("const", "L1.y", colnames(rates))] * c(1, last, x))
  by_hand <- function(x) Reduce(step, list(x, x, x), gdp[length(gdp)], accumulate = TRUE)[-1]
  held <- list(unemp = 6, tbilrate = 2)
  expect_same(c(predict(fit, 3, held)$pred), by_hand(c(2, 6)))
  expect_same(c(predict(fit, 3, 4)$pred), by_hand(c(4, 4)))
  expect_same(c(tsnl_pool(list(forecast(fit, 3, held)))$mean), by_hand(c(2, 6)))
  expect_length(forecast(fit, exog = held)$mean, 1)
  drawn <- simulate(fit, nobs = 3, anchor = "end", exog = held, method = "skeleton")
  expect_same(c(drawn), by_hand(c(2, 6)))
  for (partial in list(c(unemp = 6), held[1])) {
    expect_error(predict(fit, 3, partial), class = "tsnl_data_error")
  }
})
