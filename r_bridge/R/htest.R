# What a statistic is called: by a part of its test's name, or else by its distribution.
test_symbols <- c(
  "Hansen's" = "sup-F", "Lo and Zivot" = "sup-LR", "Hansen and Seo" = "sup-LM", Seo = "sup-Wald",
  Johansen = "trace", "Engle-Granger" = "tau", "Enders-Siklos" = "Phi",
  "Likelihood-ratio test of restrictions" = "LR", "Sign-flip" = "objective"
)
distribution_symbols <- c(F = "F", t = "t", normal = "z", chi2 = "X-squared")

# A test from Python as R's own kind of test, with its further values as further components.
new_htest <- function(test, data) {
  named <- vapply(names(test_symbols), grepl, NA, test$name, fixed = TRUE)
  usual <- distribution_symbols[names(distribution_symbols) == test$distribution]
  symbol <- c(test_symbols[named], usual, "statistic")[[1]]
  df_names <- if (length(test$df) == 2) c("df1", "df2") else "df"
  htest <- list(
    statistic = stats::setNames(test$statistic, symbol),
    parameter = if (length(test$df)) stats::setNames(test$df, df_names),
    p.value = test$pvalue,
    method = test$name,
    data.name = deparse(data, nlines = 1),
    null = test$null,
    details = test$details,
    table = test$table,
    notes = as.character(test$notes)
  )
  own <- setdiff(names(test), c("name", "pvalue", "df", names(htest)))
  structure(c(htest, test[own]), class = c("tsnl_test", "htest"))
}

#' @export
print.tsnl_test <- function(x, digits = getOption("digits"), ...) {
  shown <- c("statistic", "parameter", "p.value", "method", "data.name")
  print(structure(unclass(x)[shown], class = "htest"), digits = digits, ...)
  short <- max(3, digits - 3)
  details <- vapply(x$details, function(value) toString(format(value, digits = short)), "")
  print_facts(c("Null hypothesis" = x$null, details))
  if (!is.null(x$table)) {
    cat("\n")
    print_table(x$table, short)
  }
  further <- list("Critical values" = x[["critical_values"]])
  if (!is.null(x[["alpha"]])) {
    further <- list("Restricted beta" = x$beta, "Restricted alpha" = x$alpha)
  }
  print_tables(Filter(length, further), short)
  print_notes(x$notes)
  invisible(x)
}

# These print their summaries, which R's default would replace by a list of their components.
#' @export
summary.tsnl_test <- function(object, ...) {
  object
}

#' @export
summary.tsnl_shocks <- summary.tsnl_test

#' @export
summary.tsnl_bootstrap <- summary.tsnl_test

#' @export
summary.tsnl_connectedness <- summary.tsnl_test

# `data` and `fit_name` are the user's expressions.
test_data <- function(name, arguments, data) {
  sent <- read_data_arguments(with_seed(arguments))
  new_htest(call_python("data_test", .arguments = c(list(test_name = name), sent)), data)
}

test_fit <- function(fit, name, arguments, fit_name) {
  new_htest(call_method(fit, name, arguments), fit_name)
}
