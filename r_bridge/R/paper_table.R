#' Tables for a paper
#'
#' `tsnl_table()` sets estimates side by side, with their standard errors in brackets. Each model
#' has a column for each of its equations and regimes. `tsnl_latex()` gives a whole summary. LaTeX
#' needs the booktabs package; a table that is too wide or too long is cut into parts that fit.
#'
#' @param models A fit, or a list of fits whose names head their columns. A test, or each in a list
#'   of tests, gets a row. A matrix or a data frame, such as an `impact` or a backtest's accuracy,
#'   is set as it is.
#' @param ... Must be empty. The arguments after it need their full names.
#' @param digits The number of decimals.
#' @param stars Whether to mark p-values below 0.1, 0.05 and 0.01; or the levels to mark.
#' @param statistics The last rows, from `"sample"`, `"nobs"`, `"sigma"`, `"r2"`, `"ssr"`,
#'   `"n_params"`, `"llf"`, `"aic"`, `"bic"` and `"hqic"`.
#' @param equations,terms Those to show, in this order; by default all.
#' @param labels Words to show, named by the terms, series or other names that they replace.
#' @param notes Further lines to put beneath the table.
#' @param caption,label With either, the LaTeX is a numbered, floating table. The caption is plain
#'   text.
#' @param width That of LaTeX's text, in ems.
#' @param x For `tsnl_latex()`, a fit or the result of [tsnl_identify()]. Otherwise a table.
#' @param format `"text"`, `"latex"`, `"html"`, `"markdown"`, or `"csv"`, which is unrounded.
#' @return `tsnl_table()` gives a list of class `tsnl_table` with the text in each format, which
#'   `format()` picks and knitr chooses by itself. `tsnl_latex()` gives text.
#' @examples
#' fits <- list(AR = tsnl_ar(log10(lynx), 2), SETAR = tsnl_setar(log10(lynx), 2, delay = 2))
#' table <- tsnl_table(fits, stars = TRUE, caption = "Two models of lynx", label = "tab:lynx")
#' table
#' writeLines(format(table, "latex"))
#' @export
tsnl_table <- function(models, ..., digits = 3, stars = FALSE,
                       statistics = c("nobs", "sigma", "llf", "aic", "bic"), equations = NULL,
                       terms = NULL, labels = NULL, notes = NULL, caption = NULL, label = NULL,
                       width = 32) {
  layout <- c("caption", "label", "width")
  arguments <- own_arguments(except = "models")
  arguments$labels <- if (length(labels)) as.list(labels)
  options <- arguments[!names(arguments) %in% layout]
  options$latex <- arguments[layout]
  found <- call_python("table", .arguments = c(table_contents(models), options))
  structure(found, class = "tsnl_table")
}

table_contents <- function(models) {
  if (is.matrix(models) || is.data.frame(models)) {
    return(list(frame = table_columns(models)))
  }
  entries <- if (is_bare_list(models)) models else list(models)
  if (length(entries) && all(vapply(entries, inherits, NA, "tsnl_test"))) {
    return(list(models = lapply(entries, test_row)))
  }
  wanted <- "fits, or tests, or a matrix or data frame such as the `impact` of identified shocks"
  list(models = lapply(entries, function(fit) check_fit(fit, wanted = wanted)$record))
}

test_row <- function(test) {
  prepared(
    name = test$method, null = test$null, statistic = unname(test$statistic), pvalue = test$p.value,
    # A test that 0.1.0 saved has its distribution only in the statistic's name.
    distribution = c(test[["distribution"]], sub("statistic", "", names(test$statistic)))[1],
    df = I(as.double(test$parameter))
  )
}

table_columns <- function(table) {
  rows <- if (is.matrix(table) || is.character(attr(table, "row.names"))) rownames(table)
  columns <- lapply(as.data.frame(table), function(column) {
    if (is.object(column)) column <- format(column, trim = TRUE, justify = "none")
    I(if (is.character(column)) enc2utf8(column) else column)
  })
  prepared(
    names = I(enc2utf8(names(columns))), columns = unname(columns),
    counts = I(vapply(columns, is.integer, NA, USE.NAMES = FALSE)),
    rows = if (length(rows)) I(enc2utf8(rows))
  )
}

#' @rdname tsnl_table
#' @export
tsnl_latex <- function(x, caption = NULL, label = NULL, digits = NULL, width = 32) {
  options <- own_arguments(except = "x")
  scheme <- if (inherits(x, "tsnl_shocks")) x$scheme
  ask_fit(model_of(x), "summary_latex", .arguments = c(list(scheme = scheme), options))
}

#' @rdname tsnl_table
#' @export
format.tsnl_table <- function(x, format = "text", ...) {
  refuse_dots(...)
  if (length(format) != 1 || !format %in% names(x)) {
    abort("option", "`format` must be one of ", toString(names(x)), ".")
  }
  x[[format]]
}

#' @export
print.tsnl_table <- function(x, ...) {
  writeLines(x$text)
  invisible(x)
}

#' @exportS3Method knitr::knit_print
knit_print.tsnl_table <- function(x, ...) {
  kind <- if (knitr::is_latex_output()) "latex" else if (knitr::is_html_output()) "html"
  if (is.null(kind)) {
    return(knitr::asis_output(x$markdown))
  }
  # The class is rmarkdown's for a package that the document must load.
  needs <- structure(list(name = "booktabs"), class = "latex_dependency")
  knitr::raw_block(x[[kind]], kind, meta = if (kind == "latex") list(needs))
}
