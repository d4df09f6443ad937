errors_of <- function(backtest, model) {
  table <- as.data.frame(backtest)
  table$error[table$model == model]
}

test_that("R's functions and models compete with tsnl's, on equal terms", {
  ols <- function(x) ar.ols(x, FALSE, 2, demean = FALSE, intercept = TRUE)
  models <- list(
    fit = function(y) tsnl_ar(y, 2),
    model = ols,
    prediction = function(y, steps) predict(tsnl_ar(y, 2), steps),
    forecast = function(y, h) forecast::naive(y, h),
    naive = "naive"
  )
  backtest <- tsnl_backtest(lynx10, models, start = 1929, steps = 2, window = 50)
  expect_equal(backtest$origins, 1928:1933)
  expect_same(errors_of(backtest, "model"), errors_of(backtest, "fit"))
  expect_same(errors_of(backtest, "prediction"), errors_of(backtest, "fit"))
  expect_same(errors_of(backtest, "forecast"), errors_of(backtest, "naive"))
  expect_same(errors_of(backtest, "fit")[1], lynx10[109] - by_lm(lynx10[59:108]))
  scores <- accuracy(backtest)
  expect_identical(is.na(scores$crps), scores$model == "prediction")
  expect_output(print(backtest), "Diebold-Mariano")
  expect_gt(with_null_device(plot(backtest, "mae")), 5)
})

test_that("scores and tests are those of the errors", {
  models <- list(ar = function(y) tsnl_ar(y, 2), naive = "naive")
  backtest <- tsnl_backtest(lynx10, models, start = 1900, refit = FALSE, levels = NULL)
  errors <- lapply(names(models), errors_of, backtest = backtest)
  expect_same(accuracy(backtest)$rmse, vapply(errors, function(own) sqrt(mean(own^2)), 0))
  own <- forecast::dm.test(errors[[1]], errors[[2]])
  expect_same(tsnl_diebold_mariano_test(backtest, "ar", "naive")$p.value, unname(own$p.value))
  expect_same(errors_of(tsnl_combine(backtest), "equal"), (errors[[1]] + errors[[2]]) / 2)
  expect_identical(accuracy(unserialize(serialize(backtest, NULL))), accuracy(backtest))
})

test_that("functions can get the data in the form that they came in, and nothing later", {
  days <- as.Date("2020-01-01") + seq_along(lynx10)
  data <- data.frame(day = days, lynx = as.vector(lynx10))
  seen <- new.env()
  model <- function(y, exog, future_exog) {
    list2env(list(y = y, exog = exog, future = future_exog), seen)
    0
  }
  backtest <- tsnl_backtest(
    data, list(own = model), format(days[113]),
    exog = cbind(t = 1:114), as_ts = FALSE
  )
  expect_identical(seen$y, data[1:113, ])
  expect_equal(seen$exog, cbind(t = 1:113))
  expect_equal(seen$future, cbind(t = 114))
  expect_identical(as.data.frame(backtest)$time, days[113:114])
})

test_that("a fit with exog on a rolling window is the fit by hand, whatever the data's class", {
  weekly <- ts(as.vector(gdp), start = c(2000, 3), frequency = 52)
  last <- length(gdp)
  rows <- last - 60:1
  by_hand <- predict(tsnl_ar(gdp[rows], 1, exog = rates[rows, ]), exog = t(rates[last, ]))
  model <- list(ar = function(y, exog) tsnl_ar(y, 1, exog = exog))
  for (data in list(gdp, weekly, as.vector(gdp))) {
    start <- time(data)[last - 1]
    backtest <- tsnl_backtest(data, model, start, window = 60, exog = as.data.frame(rates))
    expect_same(as.data.frame(backtest)$forecast[2], by_hand$pred)
  }
})

test_that("a system is scored by variable, with single-series models run by column", {
  models <- list(
    ar = function(y) tsnl_ar(y, 2),
    var = function(y) tsnl_subset_var(y, 2, mask = "own"),
    numbers = function(y) rev(apply(y, 2, by_lm))
  )
  backtest <- tsnl_backtest(growth, models, c(2009, 1), by_column = "ar", levels = NULL)
  expect_same(errors_of(backtest, "var"), errors_of(backtest, "ar"))
  expect_same(errors_of(backtest, "numbers"), errors_of(backtest, "ar"))
  expect_identical(unique(accuracy(backtest)$variable), colnames(growth))
})

test_that("failures and warnings in R code are reported with their origin", {
  models <- list(naive = "naive", own = function(y) {
    if (end(y)[1] == 1931) stop("not this year")
    if (end(y)[1] == 1932) warning("a doubt")
    1
  })
  expect_warning(
    expect_warning(backtest <- tsnl_backtest(lynx10, models, 1930), "1931: not this year"),
    "1932: a doubt"
  )
  expect_equal(backtest$failures, data.frame(model = "own", origin = 1931, cause = "not this year"))
  expect_equal(accuracy(backtest)$n, c(4, 4))
})

test_that("what is no forecast from the training data is refused", {
  run <- function(model) tsnl_backtest(lynx10, list(own = model), 1930)
  expect_error(run(lm_of), "class lm")
  expect_error(run(function(y) NULL), "class NULL")
  expect_error(run(function(y) NA_real_), "missing")
  expect_error(run(function(y) arima(lynx10, c(1, 0, 0))), "start at 1935")
  expect_error(run(function(y) tsnl_ar(lynx10, 2)), "not the training data")
  expect_error(run(fits$ar), "named list of functions")
  expect_error(tsnl_backtest(lynx10, list(a = "naive", a = "mean"), 1930), "each its own")
  expect_error(tsnl_backtest(lynx10, list(a = "naive"), "soon"), "`start` must be a time")
  expect_error(tsnl_backtest(lynx10, list(a = "naive"), NULL), "`start` must be a time")
  expect_error(tsnl_backtest(lynx10, list(a = "naive"), 1990), "^start=1990 lies .* forecast\\.$")
})

test_that("rng is the seed of the fits inside", {
  seeds <- new.env()
  model <- function(y) {
    fit <- tsnl_subset_var(y, 1)
    seeds$used <- c(seeds$used, fit$search$seed)
    fit
  }
  tsnl_backtest(growth, list(var = model), c(2009, 2), rng = 7)
  expect_equal(seeds$used, c(7, 7))
  expect_false(tsnl_subset_var(growth, 1)$search$seed == 7)
})

test_that("forecasts of other periods are refused, but rows of the data are a naive rule", {
  run <- function(model, data = lynx10, start = 1930) {
    as.data.frame(tsnl_backtest(data, list(m = model), start))$forecast
  }
  early <- function(y) predict(tsnl_ar(window(y, end = end(y)[1] - 1), 2))$pred
  expect_error(run(early), "start at 1929")
  expect_same(run(function(y) window(y, end(y))), run("naive"))
  hourly <- zoo::zoo(c(lynx10), as.POSIXct("2020-01-01", "UTC") + 3600 * seq_along(lynx10))
  at <- function(hours) function(y) zoo::zoo(0, end(y) + 3600 * hours)
  start <- zoo::index(hourly)[110]
  expect_warning(expect_length(run(at(1), hourly, start), 5), "pass as_ts = FALSE")
  expect_error(run(at(73), hourly, start), "not the next period")
  expect_error(run(at(0), hourly, start), "not the next period")
})

test_that("a dummy that is still zero costs no origin", {
  war <- ts(cbind(war = as.numeric(time(lynx10) == 1931)), start = 1821)
  models <- list(ar = function(y, exog) tsnl_ar(y, 2, exog = exog))
  expect_warning(found <- tsnl_backtest(lynx10, models, 1930, exog = war), "2 of 5 origins")
  expect_identical(nrow(found$failures), 0L)
})
