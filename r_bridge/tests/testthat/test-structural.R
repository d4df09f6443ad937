policy <- cbind(gdp = gdp, unemp = rates[, "unemp"], rate = rates[, "tbilrate"])
system <- tsnl_var(policy, 2)
lower <- ifelse(lower.tri(diag(3), diag = TRUE), NA, 0)
banded <- function(...) suppressWarnings(tsnl_irf(..., steps = 2, draws = 19, rng = 1))

test_that("a recursive order is Cholesky's factor, however it is written", {
  errors <- residuals(system)
  factor <- t(chol(crossprod(errors) / (nrow(errors) - 7)))
  expect_same_numbers(tsnl_identify(system)$impact, factor)
  named <- `dimnames<-`(lower, list(colnames(policy), c("demand", "labour", "policy")))
  shocks <- tsnl_identify(system, b = named[3:1, ])
  expect_equal(unname(shocks$impact), unname(factor), tolerance = 1e-7)
  expect_identical(shocks$names, colnames(named))
  expect_same(tsp(shocks$shocks), tsp(errors))
  expect_output(print(shocks), "Free entries")
  expect_equal(tsnl_fevd(shocks, 4)$fevd, tsnl_fevd(system, 4)$fevd, tolerance = 1e-6)
  band <- banded(shocks, impulses = "labour", impact = c(rate = 0.25))
  expect_same_numbers(subset(band, horizon == 0 & response == "rate")$lower, 0.25)
  expect_same(tsnl_identify(system, c("rate", "gdp", "unemp"))$impact["rate", "gdp"], 0)
})

test_that("long-run and spare restrictions give the known values", {
  data <- cbind(gdp = gdp / 4, unemp = rates[, "unemp"])
  shocks <- tsnl_identify(tsnl_var(data, 8), long_run = TRUE)
  expect_equal(c(shocks$impact), c(0.644656, -0.004239, -0.428543, 0.229781), tolerance = 1e-5)
  expect_identical(shocks$long_run[1, 2], 0)
  expect_type(attr(banded(shocks), "explosive"), "double")
  test <- tsnl_overidentification_test(tsnl_identify(system, b = diag(NA, 3)))
  expect_same_numbers(test$statistic, -nobs(system) * log(det(cor(residuals(system)))))
  expect_error(tsnl_identify(system, b = matrix(NA, 3, 3)), "do not identify")
  expect_error(tsnl_irf(shocks, kind = "unit"), "identified already")
  expect_error(tsnl_irf(system, pooled = TRUE), "by their signs")
  expect_error(tsnl_identify(fits$ar), class = "tsnl_option_error")
})

test_that("signs keep their seed, and an instrument is placed by its dates", {
  shocks <- tsnl_identify(system, signs = list(policy = c(rate = "+", gdp = "-")), rotations = 50)
  first <- tsnl_irf(unserialize(serialize(shocks, NULL)), 0)
  expect_same_numbers(first$irf, shocks$impact[, "policy"])
  expect_null(shocks$a)
  expect_true(first$highest[1] <= 0 && first$lowest[3] >= 0)
  by_matrix <- tsnl_identify(
    system, signs = cbind(policy = c(-1, NA, 1)), rotations = 50, rng = shocks$scheme$rng
  )
  expect_same(by_matrix$impact, shocks$impact)
  errors <- window(residuals(system), 1980, 2000)
  proxy <- errors[, "rate"] + sin(seq_len(nrow(errors))) / 4
  found <- tsnl_identify(system, instrument = proxy, target = "rate", shocks = "policy")
  expect_same_numbers(found$impact, cov(errors, proxy) / cov(errors[, "rate"], proxy))
  expect_gt(found$first_stage_f, 10)
})

test_that("each regime has its own order", {
  shocks <- tsnl_identify(fits$tvar, rev(colnames(growth)))
  expect_same_numbers(shocks$impact[c("1:realinv", "2:realinv"), "realgdp"], c(0, 0))
  expect_identical(unique(tsnl_fevd(shocks, 1, given = "regime", rng = 1)$regime), 1:2)
})

test_that("the history sums to the data", {
  parts <- tsnl_historical_decomposition(tsnl_identify(system, long_run = TRUE))
  own <- subset(parts, response == "unemp")
  total <- tapply(own$contribution + own$baseline / 3, own$time, sum)
  expect_same_numbers(total, policy[-(1:2), "unemp"])
  expect_same(unique(own$time), c(time(policy))[-(1:2)])
  expect_gt(with_null_device(plot(parts, "rate")), 8)
})

test_that("forecasts meet their conditions", {
  ahead <- predict(system, 4, conditions = list(rate = c(1, NA, 2), unemp = 9))
  expect_same(c(ahead$pred[c(1, 3), "rate"], ahead$pred[, "unemp"]), c(1, 2, 9, 9, 9, 9))
  expect_identical(c(ahead$se[, "rate"] > 0), c(FALSE, TRUE, FALSE, TRUE))
  dated <- ts(cbind(rate = c(NA, 2), unemp = 9), start = 2010, frequency = 4)
  expect_same(forecast(system, 4, conditions = dated)$forecast$rate$mean[3], 2)
  expect_same(predict(system, 4, conditions = list(rate = dated[, 1]))$pred[[3, "rate"]], 2)
  expect_error(predict(system, 2, conditions = list(rate = 1:3)), "outside the 2 periods")
  expect_error(predict(system, 2, conditions = 1:2), "must name their series")
})

test_that("connectedness is that of the generalized shares, and of each window's own fit", {
  found <- tsnl_connectedness(system)
  shares <- subset(tsnl_fevd(system, 10, "generalized"), horizon == 10 & response != impulse)
  expect_same(found$total, 100 * sum(shares$fevd) / 3)
  expect_output(print(found), "To others")
  grouped <- tsnl_connectedness(system, groups = list(real = c("gdp", "unemp"), money = "rate"))
  expect_same(grouped$from_others[["money"]], found$from_others[["rate"]])
  by_series <- tsnl_connectedness(system, groups = c(gdp = "real", unemp = "real", rate = "money"))
  expect_same(by_series$table, grouped$table)
  rolling <- tsnl_connectedness(system, window = 100, stride = 50)
  expect_same(end(rolling$total), end(policy))
  last <- tsnl_connectedness(tsnl_var(tail(as.data.frame(policy), 102), 2))
  expect_same(c(rolling$total)[101], last$total)
  expect_gt(min(with_null_device(plot(found)), with_null_device(plot(rolling))), 4)
})

test_that("local projections are regressions, in the form of tsnl_irf()", {
  high <- policy[, "unemp"] > 6
  found <- tsnl_local_projections(policy, 1, 2, impulses = "gdp", responses = "rate", state = high)
  now <- which(high[1:199]) + 1
  expected <- coef(lm(policy[now + 2, "rate"] ~ policy[now, "gdp"] + policy[now - 1, ]))[[2]]
  expect_same(subset(found, horizon == 2 & regime)$irf, expected)
  words <- ifelse(high, "slack", "tight")
  for (state in list(words, factor(words), window(words, 1959.25))) {
    named <- tsnl_local_projections(policy, 1, 2, impulses = "gdp", state = state)
    expect_same(subset(named, horizon == 2 & regime == "slack" & response == "rate")$irf, expected)
  }
  itself <- tsnl_local_projections(policy, 1, 0, impulses = "gdp", instrument = policy[, "gdp"])
  expect_same(itself$irf, tsnl_irf(tsnl_var(policy, 1), 0, impulses = "gdp", impact = 1)$irf)
  both <- tsnl_overlay(LP = found, VAR = tsnl_irf(system, 2, impulses = "gdp", impact = 1))
  expect_identical(nrow(both), 15L)
  expect_gt(with_null_device(plot(both, "rate")), with_null_device(plot(found)))
  expect_warning(tsnl_overlay(LP = found, VAR = tsnl_irf(system, 2)), "standard deviation")
})

test_that("tables hold the estimates in every format", {
  table <- tsnl_table(
    fits[c("ar", "setar")],
    digits = 2, stars = TRUE, labels = c(y = "Lynx"), caption = "5% of lynx", notes = "Logs."
  )
  slope <- coef(summary(lm_of(lynx10)))[2, ]
  expect_output(print(table), sprintf("Lynx, lag 1 +%.2f\\*{3}.*\\(%.2f\\)", slope[1], slope[2]))
  expect_match(format(table, "latex"), "\\caption{5\\% of lynx}", fixed = TRUE)
  expect_match(unlist(table[c("text", "latex", "html", "markdown")]), "Logs.")
  expect_same(as.numeric(read.csv(text = format(table, "csv"))$ar[4]), slope[[1]])
  expect_error(format(table, "docx"), "must be one of")
  expect_match(tsnl_table(tsnl_identify(system)$impact, digits = 1)$text, "gdp +3.1 +0.0 +0.0")
  frame <- data.frame(h = 1:2, model = factor(c("a", "b")), n = c(3L, NA), x = c(1, 2))
  expect_match(tsnl_table(frame, digits = 1)$text, "1 +a +3 +1.0\n2 +b +2.0")
  expect_match(tsnl_latex(tsnl_identify(system), label = "tab:b"), "label{tab:b}", fixed = TRUE)
  expect_no_match(tsnl_latex(fits$setar, digits = 2), "bootstrap")
})

test_that("knitr takes the format of the document", {
  skip_if_not_installed("knitr")
  table <- tsnl_table(fits$ar)
  knitr::opts_knit$set(rmarkdown.pandoc.to = "latex")
  on.exit(knitr::opts_knit$delete("rmarkdown.pandoc.to"))
  expect_match(knitr::knit_print(table), "toprule")
  knitr::opts_knit$set(rmarkdown.pandoc.to = "docx")
  expect_match(knitr::knit_print(table), "| const", fixed = TRUE)
})
