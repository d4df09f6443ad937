#' Local projections
#'
#' Impulse responses from a regression for each horizon. Each series, `steps` or fewer periods
#' later, is regressed on the impulse, on the series before it in the order, and on the lags of all
#' series. A shock that is observed goes first in `endog`.
#'
#' @inheritParams tsnl_var
#' @param lags The lags among the controls.
#' @param steps The last horizon.
#' @param ... Must be empty. The arguments after it need their full names.
#' @param impulses,responses The series to shock and to follow; by default all.
#' @param order The recursive order; by default, that of the columns.
#' @param instrument An instrument for the one impulse, in place of an order. It may have gaps.
#' @param state Each period's state, such as `TRUE` in a recession. Every coefficient differs by it.
#' @param delay The state that counts is that of this many periods before the impulse. Use 0 for a
#'   model's `regimes`, which are set by the past already.
#' @param impact What an impulse moves its own series by at once; `NULL` for one standard deviation.
#' @param cumulative,alpha,joint As in [tsnl_irf()].
#' @param corrected Whether bands and tests are centered on the estimate less its bias.
#' @param cov_type `"HC3"`, which with lags among the controls allows for the overlap of horizons
#'   too; or Newey and West's `"HAC"`, for an instrument that is autocorrelated.
#' @param hac_lags The lags of `"HAC"`; by default one more than the horizon.
#' @param common_rows Whether every horizon uses only the rows that the last one can use.
#' @param rng The seed behind joint bands and tests. By default it is drawn from R's generator.
#' @return A data frame like that of [tsnl_irf()], with `se` and `nobs`. An instrument adds
#'   `first_stage_f`. A state adds `regime`, and tests that the responses are equal in all states:
#'   `pvalue` at each horizon, and `joint_pvalue` at all.
#' @examples
#' data <- tsnl_data("us_macro")[, c("unemp", "tbilrate")]
#' direct <- tsnl_local_projections(data, 4, 12, impulses = "tbilrate")
#' iterated <- tsnl_irf(tsnl_var(data, 4), 12, impulses = "tbilrate", impact = 1)
#' plot(tsnl_overlay(projections = direct, VAR = iterated))
#' @export
tsnl_local_projections <- function(endog, lags, steps = 20, ..., impulses = NULL, responses = NULL,
                                   order = NULL, instrument = NULL, state = NULL, delay = 1,
                                   impact = 1, cumulative = FALSE, alpha = 0.05, joint = FALSE,
                                   corrected = TRUE, cov_type = "HC3", hac_lags = NULL,
                                   common_rows = FALSE, trend = "c", seasonal = FALSE, exog = NULL,
                                   missing = "raise", rng = NULL) {
  arguments <- with_seed(own_arguments())
  labels <- if (is.factor(state) || is.character(state)) levels(factor(state))
  if (!is.null(labels)) {
    codes <- match(as.vector(state), labels)
    state <- if (is.factor(state)) codes else replace(is.na(state), TRUE, codes)
  }
  arguments$endog <- read_required(endog, "endog")
  beside <- list(exog = exog, instrument = instrument, state = state)
  form <- form_of(arguments$endog)
  arguments[names(beside)] <- Map(read_series, beside, names(beside), list(form))
  arguments["state_names"] <- list(if (length(labels)) I(labels))
  found <- new_responses(call_python("projections", .arguments = arguments))
  if (is.logical(state)) {
    found$regime <- as.logical(found$regime)
  }
  found
}

#' Put the responses of several models in one table
#'
#' `plot()` and `autoplot()` of the result draw a line for each model in the same panels.
#'
#' @param ... Results of [tsnl_irf()] or [tsnl_local_projections()], by the names for the legend. If
#'   each has one impulse, they share a panel whatever it is called.
#' @return Their rows together, with the column `model`.
#' @examples
#' fits <- lapply(c(short = 2, long = 9), tsnl_ar, endog = log10(lynx))
#' plot(do.call(tsnl_overlay, lapply(fits, tsnl_irf)))
#' @export
tsnl_overlay <- function(...) {
  tables <- lapply(list(...), check_fit, "tsnl_responses", "the result of tsnl_irf()")
  if (!length(names(tables)) || !all(nzchar(names(tables))) || anyDuplicated(names(tables))) {
    abort("option", "Give each model a name of its own, as in tsnl_overlay(VAR = a, LP = b).")
  }
  sizes <- vapply(tables, function(one) any(grepl("deviation", attr(one, "size"))), NA)
  if (length(unique(sizes)) > 1) {
    warn("other", "Only some impulses are of one standard deviation. Give them the same `impact`.")
  }
  summed <- lapply(tables, function(one) unlist(strsplit(c(attr(one, "cumulated"), ""), ", ")))
  plain <- Map(function(one, own) setdiff(one$response, own), tables, summed)
  if (any(unlist(summed) %in% unlist(plain))) {
    warn("other", "Some of these responses are cumulated, and others of the same series are not.")
  }
  columns <- unique(unlist(lapply(tables, names)))
  rows <- do.call(rbind, unname(Map(function(one, name) {
    one <- as.data.frame(one)
    one[setdiff(columns, names(one))] <- NA
    data.frame(model = name, one[columns])
  }, tables, names(tables))))
  if (all(lengths(lapply(tables, function(one) unique(one$impulse))) == 1)) {
    rows$impulse <- rows$impulse[1]
  }
  attrs <- list(alpha = unique(unlist(lapply(tables, attr, "alpha"))))
  attrs$cumulated <- if (length(unlist(summed))) toString(unique(unlist(summed)))
  new_responses(list(table = rows, attrs = attrs))
}
