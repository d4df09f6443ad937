#' Summarise a fitted model
#'
#' @param object A fitted model.
#' @param x Its summary.
#' @param digits Significant digits to print.
#' @param ... For `print()`, passed to [printCoefmat()].
#' @return A list with the usual table in `coefficients`, and with `facts` about the sample and the
#'   search, `tables` of the structure, and `notes`.
#' @examples
#' fit <- tsnl_ar(log10(lynx), lags = "auto", cov_type = "HC1")
#' summary(fit)
#' coef(summary(fit))
#' @export
summary.tsnl_fit <- function(object, ...) {
  refuse_dots(...)
  described <- ask_fit(object, "summary")
  report <- c(described$report, described["lists_coefficients"])
  report$facts[["Sample"]] <- sample_span(object)
  report$call <- object$call
  report$coefficients <- coefficient_table(object)
  structure(report, class = "summary.tsnl_fit")
}

coefficient_table <- function(fit) {
  table <- ask_fit(fit, "coefficients")
  letter <- if (all(is.finite(fit$test_df))) "t" else "z"
  colnames(table) <- c("Estimate", "Std. Error", sprintf(c("%s value", "Pr(>|%s|)"), letter))
  table
}

#' @rdname summary.tsnl_fit
#' @export
print.summary.tsnl_fit <- function(x, digits = max(3, getOption("digits") - 3), ...) {
  cat(x$title, "\n\n", sep = "")
  if (!is.null(x$call)) {
    # A call made by do.call() holds the data themselves.
    cat("Call:\n", paste0(utils::head(deparse(x$call), 5), "\n"), "\n", sep = "")
  }
  print_facts(x$facts)
  print_tables(x$tables, digits)
  if (x$lists_coefficients && nrow(x$coefficients)) {
    cat("\nCoefficients:\n")
    stats::printCoefmat(x$coefficients, digits = digits, ...)
  }
  print_notes(x$notes)
  invisible(x)
}

print_report <- function(report, digits) {
  cat(report$title, "\n\n", sep = "")
  print_facts(report$facts)
  print_tables(report$tables, digits)
  print_notes(report$notes)
}

print_facts <- function(facts) {
  if (length(facts)) {
    labels <- paste0(names(facts), ":")
    writeLines(formatDL(labels, facts, width = getOption("width"), indent = max(nchar(labels)) + 3))
  }
}

print_tables <- function(tables, digits) {
  for (position in seq_along(tables)) {
    heading <- names(tables)[position]
    cat("\n", if (length(heading) && nzchar(heading)) paste0(heading, ":\n"), sep = "")
    print_table(tables[[position]], digits)
  }
}

print_table <- function(table, digits) {
  shown <- format(table, digits = digits)
  shown[is.na(table)] <- ""
  print(shown, row.names = is.character(attr(table, "row.names")))
}

print_notes <- function(notes) {
  if (length(notes)) {
    cat("\n")
    writeLines(strwrap(paste("-", notes), exdent = 2))
  }
}
