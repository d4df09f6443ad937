# What modelsummary and texreg ask of a fit. None of their packages is needed to load this one.

# The parameters that a table of coefficients leaves out, under their labels.
structure_values <- function(fit) {
  numbered <- function(label, values) {
    if (is.numeric(values) && length(values)) {
      stats::setNames(c(values), if (length(values) > 1) paste(label, seq_along(values)) else label)
    }
  }
  planes <- if (length(fit[["hyperplanes"]])) t(fit$hyperplanes)
  gamma <- if (!any(startsWith(names(coef(fit)), "gamma"))) fit[["gamma"]]
  labels <- if (length(planes)) sprintf("Hyperplane %d, %s", col(planes), rownames(planes))
  beta <- if (length(fit[["beta"]])) fit$beta else matrix(0, 0, 0)
  weights <- sprintf("Beta %s, %s", colnames(beta)[col(beta)], rownames(beta)[row(beta)])
  c(
    stats::setNames(c(beta), weights),
    numbered("Threshold", fit[["thresholds"]]), numbered("Gamma", gamma),
    stats::setNames(c(planes, numeric()), labels)
  )
}

#' @exportS3Method parameters::model_parameters
model_parameters.tsnl_fit <- function(model, ci = 0.95, vcov = NULL, ...) {
  table <- tidy(model)
  untested <- names(coef(model)) %in% untested_terms(model)
  if (is.matrix(vcov)) {
    table$std.error <- sqrt(diag(vcov))
  }
  statistic <- replace(table$estimate / table$std.error, untested, NA)
  reach <- stats::qt((1 + c(ci, NA)[1]) / 2, model$test_df) * table$std.error
  # modelsummary refuses a term that repeats, unless its `shape` sets the equations apart.
  apart <- "response" %in% dynGet("shape", NULL)["group_name"][[1]]
  found <- data.frame(
    Parameter = if (apart || is.null(table$response)) table$term else with_equation(table),
    Coefficient = table$estimate, SE = table$std.error, CI_low = table$estimate - reach,
    CI_high = table$estimate + reach, t = statistic, df_error = model$test_df,
    p = 2 * stats::pt(-abs(statistic), model$test_df), row.names = NULL
  )
  found$Response <- table$response
  structure(found, class = c("parameters_model", "data.frame"))
}

with_equation <- function(table) {
  paste(table$response, "~", table$term)
}

#' @exportS3Method performance::model_performance
model_performance.tsnl_fit <- function(model, ...) {
  fit <- glance(model)
  rmse <- if (length(model$series) == 1) sqrt(mean(values_of(residuals(model))^2, na.rm = TRUE))
  found <- data.frame(AIC = fit$AIC, BIC = fit$BIC, RMSE = c(rmse, NA)[1])
  structure(found, class = c("performance_model", "data.frame"))
}

#' @exportS3Method modelsummary::glance_custom
glance_custom.tsnl_fit <- function(x, ...) {
  values <- lapply(as.list(structure_values(x)), format, digits = 4)
  variable <- if (length(x[["thresholds"]])) threshold_label(x)
  shared <- c(list(nobs = x$nobs), logLik = x$llf, "Threshold variable" = variable)
  data.frame(c(shared, values), check.names = FALSE)
}

threshold_label <- function(fit) {
  if (inherits(fit, "tsnl_tvecm")) {
    return("ec1")
  }
  weights <- fit[["threshold_weights"]]
  weights <- weights[weights != 0]
  if (length(weights) == 1) {
    return(names(weights))
  }
  gsub("+ -", "- ", paste(signif(weights, 4), names(weights), collapse = " + "), fixed = TRUE)
}

# A column for each equation.
texreg_columns <- function(model, ...) {
  table <- tidy(model)
  fit <- glance(model)
  facts <- c(
    structure_values(model),
    "Log Likelihood" = fit$logLik, AIC = fit$AIC, BIC = fit$BIC, "Num. obs." = fit$nobs
  )
  facts <- facts[!is.na(facts)]
  columns <- lapply(model$series, function(name) {
    own <- if (is.null(table$response)) table else table[table$response == name, ]
    texreg::createTexreg(
      own$term, own$estimate, own$std.error, own$p.value,
      gof.names = names(facts), gof = unname(facts), gof.decimal = names(facts) != "Num. obs.",
      model.name = if (is.null(table$response)) character() else name
    )
  })
  if (length(columns) == 1) columns[[1]] else columns
}

# texreg's generic is of S4, for which NAMESPACE has no delayed registration.
.onLoad <- function(libname, pkgname) { # nolint: object_name_linter.
  register <- function(...) {
    where <- new.env()
    for (class in model_functions()) {
      methods::setOldClass(class, where = where)
      methods::setMethod(texreg::extract, class, texreg_columns, where = where)
    }
  }
  setHook(packageEvent("texreg", "onLoad"), register)
  if (isNamespaceLoaded("texreg")) {
    register()
  }
}
