# Checks of arguments that only R can make. Python checks their values.

# Marks a list that is ready to cross as it is.
prepared <- function(...) {
  structure(list(...), class = "tsnl_prepared")
}

# `arguments`, checked once so that they can be kept and sent again.
prepare_all <- function(arguments, plain = plain_argument) {
  do.call(prepared, Map(plain, arguments, names(arguments)))
}

# Elsewhere the names of a vector are an accident, as those that quantile() gives.
by_name_arguments <- c("cov_kwds", "own_lags", "mask", "keep", "exclude", "optional", "beta")

plain_argument <- function(value, name) {
  if (is.null(value) || inherits(value, "tsnl_prepared")) {
    return(if (length(value)) value[names(value)])
  }
  if (name %in% by_name_arguments && !is.null(names(value)) && is.atomic(value)) {
    value <- as.list(value)
  }
  if (is.data.frame(value)) {
    value <- as.matrix(value)
  }
  if (is_bare_list(value)) {
    return(plain_list(value, name))
  }
  bare_vector(value, name)
}

is_bare_list <- function(value) {
  is.list(value) && !is.object(value)
}

plain_list <- function(value, name) {
  keys <- names(value)
  if (anyDuplicated(keys) || !all(nzchar(keys))) {
    abort("option", "Either all elements of `", name, "` have names, each its own, or none has.")
  }
  if (length(value)) {
    stats::setNames(lapply(value, plain_argument, name), if (length(keys)) enc2utf8(keys))
  }
}

bare_vector <- function(value, name) {
  if (!(is.numeric(value) || is.logical(value) || is.character(value))) {
    abort(
      "option", "`", name, "` must hold numbers, text, TRUE or FALSE; got an object of class ",
      class(value)[1], "."
    )
  }
  if (anyNA(value)) {
    abort("option", "`", name, "` has a missing value. Give it a value, or leave it out.")
  }
  bare <- as.vector(unclass(value))
  if (is.character(bare)) {
    bare <- enc2utf8(bare)
  }
  if (length(dim(value)) > 1) {
    labels <- lapply(unname(dimnames(value)), function(side) if (length(side)) enc2utf8(side))
    return(array(bare, dim(value), if (length(labels)) labels))
  }
  if (inherits(value, "AsIs")) I(bare) else bare
}

# The arguments of the calling function, by name, but for `...` and `except`.
own_arguments <- function(except = NULL) {
  known <- names(formals(sys.function(sys.parent())))
  # The names as they were typed: R has already matched any that begin one of ours.
  typed <- match.call(function(...) NULL, sys.call(sys.parent()), envir = parent.frame(2))
  check_spellings(typed, known)
  if ("..." %in% known && eval(quote(...length()), parent.frame())) {
    refuse_argument(eval(quote(...names()), parent.frame())[1], known, typed)
  }
  wanted <- setdiff(known, c("...", ambiguous_spellings, except))
  lapply(stats::setNames(nm = wanted), get, envir = parent.frame(), inherits = FALSE)
}

# `arguments`, with a seed from R's generator if they have an `rng` that is NULL.
with_seed <- function(arguments) {
  if ("rng" %in% names(arguments) && is.null(arguments[["rng"]])) {
    # Fits inside a backtest share its seed.
    seed <- connection$seed
    arguments[["rng"]] <- if (is.null(seed)) sample.int(.Machine$integer.max, 1) else seed
  }
  arguments
}

# A method must take `...`, where a misspelt argument would otherwise vanish.
refuse_dots <- function(...) {
  if (...length()) {
    refuse_argument(...names()[1], names(formals(sys.function(sys.parent()))))
  }
}

# `given` is a list of arguments, to be passed on to a function that has those `known`.
check_known <- function(given, known) {
  keys <- if (is.null(names(given))) character(length(given)) else names(given)
  for (key in setdiff(keys, setdiff(known, c("...", ambiguous_spellings)))) {
    refuse_argument(key, known, given)
  }
  given
}

# `given` is the call or the list that has the argument, so that advice can use its value.
refuse_argument <- function(name, known, given = list()) {
  named <- length(name) && !is.na(name) && nzchar(name)
  known <- setdiff(known, c("...", ambiguous_spellings))
  advice <- if (named) our_spelling(name, known, as.list(given)[[name]])
  if (length(advice)) {
    advice <- paste(advice, collapse = " ")
    abort("option", "tsnl has no argument `", name, "`, so it is an unused argument. ", advice)
  }
  abort(
    "option",
    if (named) paste0("There is no argument `", name, "`.") else "An argument needs a name.",
    " The arguments are ", toString(known), "."
  )
}

check_fit <- function(fit, class = "tsnl_fit", wanted = "a model fitted by tsnl") {
  if (!inherits(fit, class)) {
    abort("option", "This needs ", wanted, "; got an object of class ", class(fit)[1], ".")
  }
  fit
}

check_level <- function(level, name = "level") {
  if (!is.numeric(level) || length(level) != 1 || is.na(level) || level <= 0 || level >= 1) {
    abort("option", "`", name, "` must be one number between 0 and 1, such as 0.95.")
  }
  level
}

check_family <- function(fit, family) {
  check_fit(fit, family, paste0("a fit of ", family, "()"))
}
