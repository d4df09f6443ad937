#' Time-series models whose structure has to be searched for
#'
#' Test for nonlinearity ([linearity]), fit a model ([tsnl_ar()], [tsnl_setar()], [tsnl_semtar()],
#' [tsnl_star()], [tsnl_expar()], [tsnl_var()], [tsnl_subset_var()], [tsnl_partitioned_var()],
#' [tsnl_tvar()], [tsnl_stvar()], [tsnl_vecm()], [tsnl_tvecm()]), read it and forecast with the
#' usual methods ([tsnl_fit]), and see whether it beats a plain autoregression ([tsnl_backtest()]).
#' [tsnl_auto()] chooses and pools models for a forecast, and [TSNL()] puts any model in fable.
#' Run [install_tsnl()] once first.
#'
#' @section Data:
#' A series is a numeric vector, `ts`, matrix, data frame, `zoo`, `xts` or tsibble, oldest row
#' first. The keys of a tsibble with one measurement are the series of a system. A data
#' frame may have one column of class `Date`, `POSIXct`, `yearmon` or `yearqtr`; row names such as
#' `"1990-01-31"` count as dates too. Residuals and forecasts come back in the same kind of object,
#' with its dates and names. Factors, gaps and dates out of order are errors, and so are missing
#' values unless `missing = "drop"`. Holidays in daily data are not gaps.
#'
#' @section Randomness:
#' Whatever is random takes its seed from R's generator, so [set.seed()] makes it repeatable.
#' `rng = n` fixes the seed instead, leaves R's generator alone, and gives the numbers that the
#' Python package gives with the same `rng`.
#'
#' @section Conditions:
#' Errors have the class `tsnl_error` and one of `tsnl_data_error`, `tsnl_option_error`,
#' `tsnl_estimation_error`, `tsnl_limit_error`, `tsnl_file_error` and `tsnl_setup_error`. Warnings
#' have the class `tsnl_warning` and one of `tsnl_boundary_warning`, `tsnl_small_regime_warning`,
#' `tsnl_explosive_warning` and `tsnl_estimation_warning`.
#'
#' @importFrom stats coef confint df.residual fitted hatvalues logLik model.matrix nobs predict
#' @importFrom stats residuals simulate update vcov
"_PACKAGE"

#' @importFrom generics accuracy
#' @export
generics::accuracy

#' @importFrom generics augment
#' @export
generics::augment

#' @importFrom generics forecast
#' @export
generics::forecast

#' @importFrom generics glance
#' @export
generics::glance

#' @importFrom generics tidy
#' @export
generics::tidy
