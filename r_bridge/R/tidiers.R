#' Tidy tables of a fitted model
#'
#' The methods that broom and the tools built on it look for.
#'
#' @param x A fitted model.
#' @param conf.int Whether to add confidence intervals.
#' @param conf.level Their coverage.
#' @param ... Not used.
#' @return A data frame. `tidy()` has a row for each coefficient, with its equation in `response`
#'   for a system. `glance()` has one row. `augment()` has one for each row used, and in a system
#'   for each series, with `.regime` if the model has regimes.
#' @examples
#' fit <- tsnl_ar(log10(lynx), lags = 2)
#' tidy(fit, conf.int = TRUE)
#' glance(fit)
#' head(augment(fit))
#' @export
tidy.tsnl_fit <- function(x, conf.int = FALSE, conf.level = 0.95, ...) {
  table <- coefficient_table(x)
  colnames(table) <- c("estimate", "std.error", "statistic", "p.value")
  if (conf.int) {
    ends <- confint(x, level = check_level(conf.level, "conf.level"))
    table <- cbind(table, conf.low = ends[, 1], conf.high = ends[, 2])
  }
  data.frame(lapply(x$coefficient_labels, as.character), table, row.names = NULL)
}

#' @rdname tidy.tsnl_fit
#' @export
glance.tsnl_fit <- function(x, ...) {
  single <- !inherits(x, "tsnl_var")
  values <- list(
    model = x$model,
    sigma = if (single) sqrt(x$sigma2),
    logLik = x$llf, AIC = x$aic, BIC = x$bic, HQIC = x$hqic,
    deviance = if (single) x$ssr,
    df.residual = if (single) x$df_resid,
    n_params = x$n_params, nobs = x$nobs
  )
  data.frame(lapply(values, function(value) if (is.null(value)) NA_real_ else value))
}

#' @rdname tidy.tsnl_fit
#' @export
augment.tsnl_fit <- function(x, ...) {
  refuse_dots(...)
  rows <- NROW(x$residuals)
  used <- NROW(x$data) - rows + seq_len(rows)
  table <- data.frame(
    time = rep(time_of(x$data)[used], length(x$series)),
    response = rep(x$series, each = rows),
    .observed = as.vector(values_of(x$data)[used, ]),
    .fitted = as.vector(values_of(fitted(x))),
    .resid = as.vector(values_of(residuals(x)))
  )
  if (!inherits(x, "tsnl_var")) {
    table$response <- NULL
  }
  if (!is.null(x[["regimes"]])) {
    table$.regime <- as.vector(values_of(x[["regimes"]]))
  }
  table
}
