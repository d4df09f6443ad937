# The one call into Python. A request and its reply cross as serialized plain lists.

connection <- new.env(parent = emptyenv())

# The names start with a dot because R would match an argument such as `op` to them.
call_python <- function(.operation, ..., .arguments = list(...), .callback = NULL) {
  request <- list(
    version = getNamespaceVersion("tsnl")[["version"]],
    operation = .operation,
    arguments = Map(plain_argument, .arguments, names(.arguments))
  )
  ask_r <- if (!is.null(.callback)) function(bytes) to_bytes(.callback(unserialize(bytes)))
  reply <- unserialize(python_entry()(to_bytes(request), ask_r))
  for (held in reply$warnings) {
    warn(held$class, held$message)
  }
  if (isTRUE(reply$interrupted)) {
    # As after Ctrl-C in R: try() must not catch it and carry on with a loop.
    signalCondition(structure(list(), class = c("interrupt", "condition")))
    invokeRestart("abort")
  }
  if (!is.null(reply$error)) {
    abort(reply$error$class, reply$error$message)
  }
  reply$value
}

to_bytes <- function(value) {
  serialize(value, NULL, version = 2)
}

python_entry <- function() {
  embedded <- getOption("tsnl.embedded")
  if (!is.null(embedded)) {
    return(embedded)
  }
  if (is.null(connection$entry)) {
    connection$entry <- import_entry()
  }
  connection$entry
}

import_entry <- function() {
  if (identical(commandArgs()[1], "rpy2")) {
    # reticulate would start a second Python inside the first, and hang at exit.
    abort("setup", "This R runs inside Python. Run tsnl.r.session() there first.")
  }
  module <- tryCatch(import_module(), error = function(error) {
    causes <- strsplit(conditionMessage(error), "\n")[[1]]
    abort(
      "setup", "The Python side of tsnl cannot be loaded (", causes[1], "). Run ",
      "tsnl::install_tsnl(source), where source is the path or git URL of tsnl, and restart R. ",
      "If another Python has tsnl, set RETICULATE_PYTHON to it."
    )
  })
  module$answer
}

import_module <- function() {
  # Otherwise reticulate would download a Python of its own, which cannot have tsnl.
  if (!nzchar(Sys.getenv("RETICULATE_USE_MANAGED_VENV"))) {
    Sys.setenv(RETICULATE_USE_MANAGED_VENV = "no")
    on.exit(Sys.unsetenv("RETICULATE_USE_MANAGED_VENV"))
  }
  # This also makes reticulate prefer the virtual environment "r-tsnl".
  reticulate::import("tsnl")
  reticulate::import("tsnl.r.entry")
}

need_package <- function(package, purpose) {
  if (!suppressMessages(requireNamespace(package, quietly = TRUE))) {
    abort("setup", "For ", purpose, ", run install.packages(\"", package, "\").")
  }
}

warn <- function(kind, ...) {
  classes <- c(sprintf("tsnl_%s_warning", kind), "tsnl_warning")
  warning(warningCondition(paste0(...), class = classes))
}

abort <- function(kind, ...) {
  stop(errorCondition(paste0(...), class = c(sprintf("tsnl_%s_error", kind), "tsnl_error")))
}
