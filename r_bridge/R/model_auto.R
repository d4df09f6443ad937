# Written by `make generate` from the family's folder. Edit it there.

#' A forecast that chooses for itself, for one series or a panel
#'
#' It decides on logs, seasons and differences. It then pools a shrunk autoregression, an ARMA(2, 1)
#' and, for a trending series, the Theta method, all of which discount outliers, turbulent spells
#' and the distant past. The subset, threshold, smooth and exponential autoregressions join where
#' cross-validation supports them. In a panel, each series also draws on the others.
#'
#' @param endog One series, or several in columns, oldest row first. See [tsnl-package] for the
#'   classes.
#' @param exog Regressors, with one row for each row of `endog`. Forecasts need their future values.
#' @param transform One of `"auto"`, `"none"`, `"log"`, `"diff"`, `"log,diff"`. The scale on which
#'   every series is modelled. Forecasts are always in the data's units.
#' @param seasonal `"auto"` tests each series for the seasons that its dates imply. `TRUE` takes
#'   them from the dates with no test, and a number gives how many. Without calendar dates, the
#'   first row is season 1.
#' @param missing One of `"raise"`, `"drop"`. Refuse a missing value, or leave its row out and let
#'   its forecast stand in for it.
#' @param weights A weight for each row, on top of those that the members set. Zero leaves a row
#'   out.
#' @param volatility One of `"constant"`, `"adaptive"`, `"garch"`. The error model of forecasts: one
#'   variance, a scale that follows the size of recent errors, or a GARCH(1, 1). It leaves the
#'   coefficients as they are.
#' @param rng A seed. By default it is drawn from R's generator, so [set.seed()] governs it.
#' @param ... Not used. A name from tsDyn or vars is answered with tsnl's.
#' @return A [tsnl_fit] that also has:
#' * `choices`: For each series: the choices on logs, seasons and differences, with their evidence.
#' * `members`: Each member's `weight` in the pool, and for a searched model its gain in validation.
#' @examples
#' fit <- tsnl_auto(log10(lynx))
#' summary(fit)
#' @export
tsnl_auto <- function(endog, exog = NULL, transform = "auto", seasonal = "auto", missing = "raise",
                      weights = NULL, volatility = "adaptive", rng = NULL, ...) {
  fit_model("Auto", own_arguments(), match.call())
}
