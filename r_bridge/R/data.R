#' Example data
#'
#' * `"sunspots"`: yearly sunspot numbers, 1700-2008, from the US National Geophysical Data Center.
#' * `"lynx"`: lynx trapped in Canada each year, 1821-1934, as in R's own [lynx].
#' * `"us_macro"`: twelve quarterly US series, 1959-2009, compiled by Skipper Seabold from FRED and
#'   the Bureau of Labor Statistics.
#' * `"eu_stocks"`: four stock indices on 1,860 business days, as in R's own [EuStockMarkets].
#' * `"state_income"`: income per head in 48 US states, 1929-2009, from the Bureau of Economic
#'   Analysis.
#'
#' @param name The data set.
#' @return A `ts`; for `"eu_stocks"`, which has no dates, a `zoo`.
#' @examples
#' head(tsnl_data("us_macro"))
#' @export
tsnl_data <- function(name) {
  data <- call_python("dataset", name = name)
  dress(data$series, form_of_clock(data$clock, flat = TRUE))
}
