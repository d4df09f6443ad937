values <- as.vector(lynx10)
count <- length(values)
days <- as.Date("2020-01-01") + seq_len(count + 2)
hours <- as.POSIXct("2021-03-25", "Europe/Berlin") + 3600 * seq_len(count + 2)
months <- zoo::as.yearmon(2000 + seq_len(count + 2) / 12)
weekdays <- Filter(function(day) format(day, "%u") < "6", days[1] + 0:200)[-10]

# Each gives rows `at` of a series with these values.
containers <- list(
  vector = function(x, at) x,
  matrix = function(x, at) cbind(lynx = x),
  monthly = function(x, at) ts(x, start = c(2000, 2 + at[1]), frequency = 12),
  weekly = function(x, at) ts(x, start = c(2000, 2 + at[1]), frequency = 52),
  counted = function(x, at) ts(x, start = at[1]),
  `between years` = function(x, at) ts(x, start = 1900.5 + at[1]),
  `data frame` = function(x, at) data.frame(`log lynx` = x, check.names = FALSE),
  `dated data frame` = function(x, at) data.frame(day = days[at], lynx = x),
  `dates as row names` = function(x, at) data.frame(lynx = x, row.names = format(days[at])),
  `dates as names` = function(x, at) stats::setNames(x, format(days[at])),
  `zoo of months` = function(x, at) zoo::zoo(x, months[at]),
  `zoo of numbers` = function(x, at) zoo::zoo(x, at / 2),
  `zoo of integers` = function(x, at) zoo::zoo(x, at),
  `trading days` = function(x, at) zoo::zoo(x, weekdays[at]),
  xts = function(x, at) xts::xts(cbind(lynx = x), days[at]),
  `hours over a change of clocks` = function(x, at) xts::xts(cbind(lynx = x), hours[at])
)

for (name in names(containers)) {
  test_that(paste(name, "comes back as it went in"), {
    wrap <- containers[[name]]
    fit <- tsnl_ar(wrap(values, seq_len(count)), 2)
    expect_same(fit$data, wrap(values, seq_len(count)))
    expect_same(residuals(fit), wrap(as.vector(residuals(fits$ar)), 3:count))
    expect_same(predict(fit, 2)$pred, wrap(as.vector(predict(fits$ar, 2)$pred), count + 1:2))
    expect_same_numbers(forecast(fit, 2)$mean, predict(fits$ar, 2)$pred)
    early <- tsnl_ar(wrap(values[1:100], 1:100), 2, trend = "ct")
    whole <- tsnl_append(early, wrap(values[101:count], 101:count))
    expect_same(whole$data, fit$data)
    late <- function() tsnl_apply(early, wrap(values[91:count], 91:count))
    if (fit$form$clock$kind == "rows") {
      expect_warning(late(), "start again at their first row. .* use tsnl_append")
    } else {
      expect_same(predict(late())$pred, predict(whole)$pred)
    }
  })
}

test_that("names of rows and columns are kept, in any script", {
  named <- stats::setNames(values, paste0("row", seq_len(count)))
  expect_named(residuals(tsnl_ar(named, 2)), names(named)[-(1:2)])
  panel <- matrix(growth, ncol = 3, dimnames = list(NULL, c("caf\u00e9", "a b", "\u4ef7\u683c")))
  fit <- tsnl_subset_var(panel, 1, mask = "caf\u00e9")
  expect_identical(colnames(predict(fit)$pred), colnames(panel))
  expect_identical(names(coef(fit))[2], "caf\u00e9:L1.caf\u00e9")
})

test_that("integers, and a table of one row or column, are what they seem", {
  expect_identical(coef(tsnl_ar(as.integer(lynx), 2L)), coef(tsnl_ar(as.double(lynx), 2)))
  fit <- tsnl_ar(values, 1, exog = cbind(a = sin(1:count), b = cos(1:count)))
  ahead <- predict(fit, exog = cbind(b = 1, a = 0))
  expect_same(ahead$pred, sum(coef(fit) * c(1, values[count], 0, 1)))
})

test_that("seasons follow the calendar, or else the frequency", {
  late <- window(gdp, c(1960, 3))
  dummies <- outer(cycle(late), 2:4, "==")[-(1:2), ] + 0
  expect_same_numbers(
    coef(tsnl_ar(late, 2, seasonal = TRUE))[c(1, 5:6, 2:4)],
    coef(lm_of(late, dummies))
  )
  expect_length(coef(tsnl_ar(ts(values, frequency = 10), 1, seasonal = TRUE)), 11)
})

test_that("a missing value of any type is an error that names its place", {
  for (x in list(values, as.integer(lynx), lynx10, values > 3)) {
    x[5] <- NA
    expect_error(tsnl_ar(x, 2), "missing value .* at (5|1825) ", class = "tsnl_data_error")
  }
  expect_error(tsnl_ar(c(NA, values), 2), "with na.omit()", fixed = TRUE)
  expect_error(tsnl_ar(values, 2, exog = c(NA, NA, NA, 4:count)), "missing value .* of exog")
  expect_error(tsnl_ar(c(NA_character_, values), 2), "holds text")
  expect_error(tsnl_ar(c(Inf, values), 2), "infinite")
  expect_error(tsnl_ar(data.frame(replace(days[1:count], 3, NA), values), 2), "Row 3 .* no date")
  for (missing in list(NA, NA_integer_, NA_real_, NA_character_, c(1, NA))) {
    expect_error(tsnl_ar(values, missing), "`lags` has a missing", class = "tsnl_option_error")
  }
  expect_error(tsnl_ar(values, 2, seasonal = NA), "`seasonal` has a missing")
  expect_error(tsnl_ar(values, 2, cov_kwds = list(use_t = NA)), "`cov_kwds` has a missing")
})

test_that("factors and other things that are not numbers are refused", {
  codes <- factor(lynx)
  for (x in list(codes, ts(codes), zoo::zoo(codes))) {
    expect_error(tsnl_ar(x, 2), "is a factor", class = "tsnl_data_error")
  }
  expect_error(tsnl_ar(values, 2, exog = data.frame(kind = codes)), "`kind` of `exog` is a factor")
  expect_error(tsnl_ar(values, factor(2)), "class factor")
  for (x in list(as.list(values), days, mean, values + 1i, array(values, c(19, 3, 2)))) {
    expect_error(tsnl_ar(x, 2), "must be a numeric vector", class = "tsnl_data_error")
  }
  expect_error(tsnl_ar(NULL, 2), "is NULL")
  expect_error(tsnl_apply(fits$ar, NULL), "is NULL")
  expect_error(tsnl_ar(numeric(), 2), "no observations")
  expect_error(tsnl_ar(growth, 2), "tsnl_subset_var()", fixed = TRUE)
  twice <- data.frame(a = values, a = rev(values), check.names = FALSE)
  expect_error(tsnl_subset_var(twice, 1), "Two columns")
})

test_that("dates must rise, with no repeat and no gap", {
  dated <- function(at) data.frame(day = days[at], lynx = values)
  expect_error(tsnl_ar(dated(count:1), 2), "out of order.*order\\(\\)", class = "tsnl_data_error")
  expect_error(tsnl_ar(stats::setNames(values, format(days[count:1])), 2), "out of order")
  expect_error(tsnl_ar(dated(c(1, 1:(count - 1))), 2), "2020-01-02 occurs twice")
  expect_error(tsnl_ar(zoo::zoo(values, months[-(5:6)]), 2), "gap .* 2000-05 and 2000-08")
})

test_that("exog on other dates is refused", {
  expect_error(tsnl_ar(gdp, 1, exog = stats::lag(rates, 1)), "misaligned")
  weekly <- containers$weekly(values, 1)
  expect_error(tsnl_ar(weekly, 1, exog = stats::lag(weekly, 1)), "misaligned")
  expect_error(tsnl_ar(weekly, 1, exog = ts(values, frequency = 7)), "another frequency")
  expect_error(tsnl_ar(gdp, 1, exog = 1:10), "misaligned")
})
