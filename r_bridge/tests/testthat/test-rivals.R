air <- window(AirPassengers, start = 1955)
months <- seq(as.Date("1955-01-01"), by = "month", length.out = length(air))

test_that("a rival gets the frequency of the dates, whatever their class", {
  models <- list(snaive = function(y, h) forecast::snaive(y, h), own = "seasonal-naive")
  forms <- list(
    list(zoo::zoo(c(air), months), months[70]),
    list(zoo::as.zoo(air), c(1960, 10)),
    list(xts::xts(c(air), months + 27), months[70]),
    list(data.frame(month = months, passengers = c(air)), months[70]),
    list(tsibble::as_tsibble(air), c(1960, 10)),
    list(c(air), 70, period = 12),
    list(zoo::zoo(c(air), months[1] + 0:71), months[1] + 69)
  )
  for (form in forms) {
    backtest <- do.call(tsnl_backtest, c(form, list(models = models, steps = 2, window = 30)))
    scores <- accuracy(backtest)[-1]
    expect_equal(scores[1:2, ], scores[3:4, ], ignore_attr = TRUE, tolerance = 1e-7)
  }
})

test_that("the ts has the months of the data, and so has exog", {
  seen <- new.env()
  model <- function(y, exog, future_exog) {
    list2env(list(y = y, exog = exog, future = future_exog), seen)
    0
  }
  data <- data.frame(month = months, passengers = c(air))
  tsnl_backtest(data, list(own = model), months[72], window = 20, exog = zoo::zoo(1:72, months))
  expect_equal(seen$y, window(air, c(1959, 4), c(1960, 11)))
  expect_equal(tsp(seen$exog), tsp(seen$y))
  expect_equal(seen$future, ts(72, start = c(1960, 12), frequency = 12))
  weeks <- zoo::zoo(c(air), months[1] + 7 * 1:72)
  found <- tsnl_backtest(weeks, list(own = function(y) frequency(y)), end(weeks))
  expect_equal(as.data.frame(found)$forecast, 52)
})

test_that("a function that was written for a data frame still gets one, with a warning", {
  data <- data.frame(month = months, a = c(air), b = rev(air))
  models <- list(
    by_name = function(y) c(a = mean(y$a), b = mean(y$b)),
    by_apply = function(y) sapply(y[-1], mean)
  )
  for (model in models) {
    expect_warning(
      found <- tsnl_backtest(data, list(own = model, mean = "mean"), months[71]), "as_ts = FALSE"
    )
    expect_same(accuracy(found)$rmse_ratio, rep(1, 4))
  }
})

test_that("a tsnl fit keeps the weekdays that a ts would lose", {
  days <- as.Date("2021-01-04") + 0:170
  open <- days[!format(days, "%u") %in% 6:7][-c(20, 47)]
  data <- zoo::zoo(c(lynx10), open[1:114])
  model <- list(ar = function(y) tsnl_ar(y, 1, seasonal = TRUE))
  found <- expect_no_warning(tsnl_backtest(data, model, open[113]))
  expect_same(as.data.frame(found)$forecast[2], predict(model$ar(data[-114]))$pred[[1]])
})

normal_crps <- function(y, mean, sd) {
  z <- (y - mean) / sd
  sd * (z * (2 * pnorm(z) - 1) + 2 * dnorm(z) - 1 / sqrt(pi))
}

test_that("the intervals of other packages' models are scored", {
  models <- list(
    auto = function(y) forecast::auto.arima(y, max.p = 2, max.q = 0),
    ets = function(y, h) forecast::forecast(forecast::ets(y, "ANN"), h),
    arima = function(y) arima(y, c(1, 0, 1))
  )
  table <- as.data.frame(tsnl_backtest(lynx10, models, 1933, steps = 2))
  for (name in names(models)) {
    y <- window(lynx10, end = 1932)
    made <- if (name == "ets") models$ets(y, 2) else models[[name]](y)
    ahead <- if (name == "ets") made else forecast::forecast(made, 2)
    sd <- c(ahead$upper[, "95%"] - ahead$mean) / qnorm(0.975)
    own <- table[table$model == name & table$origin == 1932, ]
    expect_equal(own$crps, normal_crps(own$actual, c(ahead$mean), sd), tolerance = 1e-7)
    expect_equal(own$pit, pnorm(own$actual, c(ahead$mean), sd), tolerance = 1e-7)
  }
})

test_that("each series of a system has its own intervals", {
  naive <- function(y, h) {
    each <- lapply(stats::setNames(nm = colnames(y)), function(name) forecast::naive(y[, name], h))
    structure(list(forecast = each), class = "mforecast")
  }
  found <- tsnl_backtest(growth, list(theirs = naive, ours = "naive"), c(2009, 1), steps = 2)
  scores <- accuracy(found)[-1]
  expect_equal(scores[1:6, ], scores[7:12, ], ignore_attr = TRUE, tolerance = 1e-7)
  expect_equal(accuracy(found, pooled = TRUE)$crps_ratio, rep(1, 4), tolerance = 1e-7)
})

test_that("intervals are put back from logs, and from differences at the first step only", {
  models <- list(own = function(y, h) forecast::naive(y, h))
  table <- as.data.frame(tsnl_backtest(lynx, models, 1933, steps = 2, transform = tsnl_log()))
  ahead <- forecast::naive(log(window(lynx, end = 1932)), 2)
  sd <- c(ahead$upper[, 2] - ahead$mean) / qnorm(0.975)
  expect_equal(table$pit[1:2], plnorm(table$actual[1:2], ahead$mean, sd), tolerance = 1e-4)
  expect_same(table$forecast[1:2], exp(c(ahead$mean)))
  expect_warning(
    found <- tsnl_backtest(lynx10, models, 1933, steps = 2, transform = tsnl_difference()),
    "first step only"
  )
  table <- as.data.frame(found)
  ahead <- forecast::naive(diff(window(lynx10, end = 1932)), 1)
  sd <- c(ahead$upper[, 2] - ahead$mean) / qnorm(0.975)
  expect_equal(table$pit[1:2], c(pnorm(table$error[1], 0, sd), NA), tolerance = 1e-7)
})

test_that("a bootstrap is scored by its own forecasts, and goes on between fits", {
  drawn <- function(y) tsnl_bootstrap(tsnl_ar(y, 2), draws = 20)
  table <- as.data.frame(tsnl_backtest(lynx10, list(own = drawn), 1933, refit = FALSE, rng = 3))
  first <- tsnl_bootstrap(tsnl_ar(window(lynx10, end = 1932), 2), draws = 20, rng = 3)
  expect_same(table$forecast[1], c(predict(first, rng = 3)$pred))
  expect_false(anyNA(table$crps))
})

test_that("a missing value is not scored", {
  holed <- replace(lynx10, c(40, 114), NA)
  model <- list(ar = function(y) tsnl_ar(y, 2, missing = "drop"))
  expect_equal(accuracy(tsnl_backtest(holed, model, 1931))$n, 3)
})
