#' Diebold and Yilmaz's connectedness
#'
#' The shares of forecast variance that pass between the series of a system, in percent.
#'
#' @param fit A fitted system, such as that of [tsnl_var()].
#' @param steps The forecast horizon, which is the number of responses that are summed.
#' @param ... For `plot()`, passed on. Elsewhere it must be empty.
#' @param groups A list of each group's series, or a vector of each series' group, with names. The
#'   measures are then between groups.
#' @param window Estimate again on each run of this many fitted rows.
#' @param stride The rows from one window to the next. The last ends with the data.
#' @param search Whether to search again in each window, and not keep the whole sample's structure.
#' @param kind `"generalized"` or `"orthogonal"`, as in [tsnl_fevd()].
#' @param x The result. Its plot is a heat map or, with `window`, the total over time.
#' @return A list of class `tsnl_connectedness`, with `total`, `to_others`, `from_others` and `net`.
#'   With `window` these are series, dated by each window's end. Without, there are also the `table`
#'   of what each row gets from each column, the same with its `margins`, and the net `pairwise`.
#' @examples
#' fit <- tsnl_var(100 * abs(diff(log(EuStockMarkets))), lags = 2)
#' tsnl_connectedness(fit)
#' plot(tsnl_connectedness(fit, window = 250, stride = 20))
#' @export
tsnl_connectedness <- function(fit, steps = 10, ..., groups = NULL, window = NULL, stride = 1,
                               search = FALSE, kind = "generalized") {
  if (!is.null(groups)) {
    groups <- lapply(as.list(groups), as.character)
  }
  found <- ask_fit(check_var(fit), "connectedness", .arguments = own_arguments(except = "fit"))
  form <- replace(fit$form, "flat", TRUE)
  found <- lapply(found, function(part) if (is_timed(part)) dress(part, form) else part)
  found$report$facts[["Sample"]] <- sample_span(fit)
  structure(found, class = "tsnl_connectedness")
}

#' @export
print.tsnl_connectedness <- function(x, digits = max(3, getOption("digits") - 4), ...) {
  print_report(x$report, digits)
  invisible(x)
}

#' @rdname tsnl_connectedness
#' @export
plot.tsnl_connectedness <- function(x, ...) {
  if (is.null(x[["table"]])) {
    total <- c(values_of(x$total))
    time <- time_of(x$total)[!is.na(total)]
    total <- total[!is.na(total)]
    empty_plot(time, total, list(xlab = "End of the window", ylab = "Total connectedness, %"), ...)
    graphics::lines(time, total, col = line_colours(1))
    return(invisible(x))
  }
  count <- nrow(x$table)
  others <- t(replace(x$table, diag(count) == 1, NA))[, rev(seq_len(count))]
  restore <- graphics::par(mar = c(7, 7, 3, 1))
  on.exit(graphics::par(restore))
  title <- sprintf("From column to row; darker is more. Total: %.1f%%", x$total)
  defaults <- list(
    xlab = "", ylab = "", main = title, axes = FALSE, zlim = c(0, max(others, na.rm = TRUE)),
    col = grDevices::hcl.colors(64, "Blues", rev = TRUE)
  )
  cells <- list(seq_len(count), seq_len(count), others)
  do.call(graphics::image, c(cells, utils::modifyList(defaults, list(...))))
  size <- min(0.8, min(graphics::par("pin")) / count / graphics::par("cin")[2])
  for (side in 1:2) {
    graphics::mtext(dimnames(others)[[side]], side, 0.3, at = seq_len(count), las = 2, cex = size)
  }
  invisible(x)
}
