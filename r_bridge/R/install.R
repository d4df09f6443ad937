#' Set up the Python side of tsnl
#'
#' Installs the Python package that does the computing into a virtual environment of its own, which
#' later sessions find by themselves. Run it once, and again after updating the R package.
#'
#' To use another Python that has tsnl, set the environment variable `RETICULATE_PYTHON` to it
#' before the first fit.
#'
#' @param source The path of tsnl's source folder, wheel or source archive, or its git URL, which
#'   may end in `@tag`. A bare name is refused: on a package index, it could be anybody's package.
#' @param python The Python, 3.11 or later, from which to make the environment. By default the
#'   one that was installed beside R, since another may bring libraries that clash with R's; or else
#'   the newest that reticulate finds. `reticulate::install_python()` installs one.
#' @param envname The name or path of the environment. Only the default is found automatically.
#' @return The path of the environment's Python, invisibly.
#' @examples
#' try(install_tsnl("tsnl-from-an-index"))
#' \dontrun{
#' install_tsnl("~/src/tsnl")
#' }
#' @export
install_tsnl <- function(source, python = NULL, envname = "r-tsnl") {
  requirement <- pip_requirement(if (!missing(source)) source)
  check_reticulate()
  if (!reticulate::virtualenv_exists(envname)) {
    starter <- if (is.null(python)) python_beside_r() else python
    starter <- if (is.null(starter)) reticulate::virtualenv_starter(">=3.11") else starter
    if (is.null(starter)) {
      abort(
        "setup", "tsnl needs Python 3.11 or later, and none was found. Run ",
        "reticulate::install_python(), or pass the path of one as `python`."
      )
    }
    message("Making the environment ", envname, " from ", starter, ".")
    reticulate::virtualenv_create(envname, python = starter, packages = FALSE)
  } else {
    message(
      "The environment ", envname, " exists, and keeps its Python. To make it from another, run ",
      "reticulate::virtualenv_remove(\"", envname, "\") first."
    )
  }
  installed <- reticulate::virtualenv_python(envname)
  # Without the first step, pip would keep an older copy that has the same version number.
  message("Step 1 of 2: installing tsnl from ", requirement, ".")
  run_pip(installed, "--force-reinstall", "--no-deps", requirement)
  message("Step 2 of 2: installing the packages that it needs, which can take some minutes.")
  run_pip(installed, requirement)
  message("tsnl is installed in ", installed, ". If this session has used Python, restart R.")
  invisible(installed)
}

# R checks the version in DESCRIPTION only of packages that it loads with this one.
check_reticulate <- function(found = utils::packageVersion("reticulate")) {
  if (found < "1.40") {
    abort(
      "setup", "tsnl needs reticulate 1.40 or later, and this R has ", format(found), ". Run ",
      "install.packages(\"reticulate\"), and restart R."
    )
  }
}

# conda and Linux distributions keep R in lib/R, and Python in the bin beside that.
python_beside_r <- function(home = R.home()) {
  prefix <- dirname(dirname(home))
  suits <- function(python) {
    code <- "import ensurepip, sys, venv; sys.exit(sys.version_info < (3, 11))"
    file.exists(python) && !system2(python, c("-c", shQuote(code)), stdout = FALSE, stderr = FALSE)
  }
  Find(suits, file.path(prefix, c("bin/python3", "python.exe")))
}

pip_requirement <- function(source) {
  if (is.character(source) && length(source) == 1 && !is.na(source)) {
    if (grepl("^git\\+[a-z]+://", source)) {
      return(source)
    }
    if (grepl("^(https?|ssh|git|file)://", source)) {
      return(paste0("git+", source))
    }
    if (grepl("^git@[^:/]+:", source)) {
      return(paste0("git+ssh://", sub(":", "/", source, fixed = TRUE)))
    }
    is_project <- file.exists(file.path(source, "pyproject.toml"))
    if (is_project || (utils::file_test("-f", source) && grepl("\\.(whl|tar\\.gz)$", source))) {
      return(normalizePath(source))
    }
  }
  abort(
    "setup", "`source` must be a git URL, a folder with tsnl's pyproject.toml, or a .whl or ",
    ".tar.gz file that exists. tsnl is never installed by its bare name from an index."
  )
}

run_pip <- function(python, ...) {
  arguments <- c("-m", "pip", "install", "--disable-pip-version-check", ...)
  if (system2(python, shQuote(arguments)) != 0) {
    abort("setup", "pip could not install tsnl for ", python, "; its messages above say why.")
  }
}
