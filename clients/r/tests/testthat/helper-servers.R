# The skips serve a copy of the package that is checked away from the repository.
# check.sh fails on any of them.
need_server <- function() {
  found <- nzchar(Sys.getenv("SCREEND_BINARY")) || nzchar(screend:::installed_binary())
  testthat::skip_if_not(found, "screend is not on the PATH")
}

need_cli <- function() {
  need_server()
  testthat::skip_if_not(nzchar(Sys.which("screenctl")), "screenctl is not on the PATH")
}

repository_file <- function(...) {
  root <- Sys.getenv("SCREEND_TEST_ROOT", testthat::test_path("../../../.."))
  testthat::skip_if_not(file.exists(file.path(root, "go.mod")), "the repository is not at hand")
  normalizePath(file.path(root, ...), mustWork = TRUE)
}

# Starts a screend that lasts as long as the calling test.
local_server <- function(..., listen = "127.0.0.1:0", envir = parent.frame()) {
  need_server()
  log_file <- withr::local_tempfile(.local_envir = envir)
  process <- processx::process$new(
    screend:::find_binary(), c("--listen", listen, "--exit-with-stdin", ...),
    stdin = "|", stdout = "|", stderr = log_file
  )
  withr::defer(process$kill(), envir)
  list(process = process, address = screend:::await_address(process, "screend", log_file))
}

# The same, in a folder that holds its token, an authority and a client certificate.
local_secure_server <- function(envir = parent.frame()) {
  withr::local_dir(withr::local_tempdir(.local_envir = envir), .local_envir = envir)
  certify <- function(name, ...) {
    processx::run("openssl", c(
      "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes",
      "-subj", paste0("/CN=", name), "-keyout", paste0(name, ".key"), "-out", paste0(name, ".pem"),
      ...
    ))
  }
  certify("ca")
  certify("other")
  signed <- c("-CA", "ca.pem", "-CAkey", "ca.key", "-addext", "basicConstraints=CA:FALSE")
  certify("server", signed, "-addext", "subjectAltName=IP:127.0.0.1")
  certify("client", signed)
  writeLines(c("# for tests", "", strrep("secret", 6)), "token")
  local_server("--tls-cert", "server.pem", "--tls-key", "server.key", "--tls-client-ca", "ca.pem",
               "--token-file", "token", envir = envir)
}

jobs_on <- function(server) screend:::call_server(screend:::as_server(server), "ListJobs")$jobs

# Runs R code in a process of its own, with the package attached.
local_r <- function(code, envir = parent.frame()) {
  need_server()
  folder <- withr::local_tempdir(.local_envir = envir)
  script <- file.path(folder, "script.R")
  writeLines(c("library(screend, warn.conflicts = FALSE)", code), script)
  process <- processx::process$new(
    file.path(R.home("bin"), "Rscript"), script, stdout = "|", stderr = "",
    env = c("current", R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep),
            R_TESTS = "", TMPDIR = folder)
  )
  withr::defer(process$kill(), envir)
  process
}

next_line <- function(process) {
  line <- character()
  eventually(function() {
    length(line <<- process$read_output_lines(1)) > 0 || !process$is_incomplete_output()
  })
  line
}

eventually <- function(condition, seconds = 60) {
  deadline <- Sys.time() + seconds
  while (!condition()) {
    if (Sys.time() > deadline) stop("gave up waiting")
    Sys.sleep(0.02)
  }
  TRUE
}

# Calls `action` with the method's name before each call to a server.
local_spy <- function(action, envir = parent.frame()) {
  home <- asNamespace("screend")
  suppressMessages(trace("call_once", bquote(.(action)(method)), where = home, print = FALSE))
  withr::defer(suppressMessages(untrace("call_once", where = home)), envir)
}
