test_that("the private server is reused, and replaced if it dies", {
  need_server()
  fit <- quietly(mtcars, "mpg")
  first <- private$process
  forked <- parallel::mccollect(parallel::mcparallel(quietly(mtcars, "mpg")))[[1]]
  expect_same_fit(forked, fit)
  quietly(mtcars, "mpg")
  expect_identical(private$process$get_pid(), first$get_pid())
  first$kill()
  expect_same_fit(quietly(mtcars, "mpg"), fit)
})

test_that("other users cannot use the private server", {
  need_server()
  server <- private_server()
  expect_identical(format(file.mode(private$folder)), "700")
  expect_refusal(screen(mtcars, "mpg", server = server$address), "token", "unauthenticated")
  expect_false(any(grepl(server$token(), private$process$get_cmdline(), fixed = TRUE)))
})

test_that("a shared server's settings do not reach the private one", {
  need_server()
  stop_private_server()
  state <- withr::local_tempfile()
  withr::local_envvar(SCREEND_STATE_DIR = state, SCREEND_TLS_CERT = state)
  expect_identical(quietly(mtcars, "mpg")$n, 32L)
  expect_false(file.exists(state))
})

test_that("the private server dies with a killed R", {
  r <- local_r(c(
    "fit <- suppressWarnings(screen(mtcars, 'mpg'))",
    "writeLines(c(screend:::private$server$address))", "flush(stdout())", "Sys.sleep(600)"
  ))
  server <- remote_server(next_line(r), retry_for = 0)
  reason <- function() tryCatch(jobs_on(server), screend_error = function(error) error$reason)
  expect_identical(reason(), "UNAUTHENTICATED")
  tools::pskill(r$get_pid(), tools::SIGKILL)
  expect_true(eventually(function() reason() == "UNAVAILABLE"))
})

test_that("a folder too deep for a socket falls back to loopback", {
  expect_identical(private_address(strrep("deep/", 30)), "127.0.0.1:0")
})

test_that("a missing or broken program is explained", {
  stop_private_server()
  program <- withr::local_tempfile()
  withr::local_envvar(SCREEND_BINARY = program)
  expect_refusal(screen(mtcars, "mpg"), "SCREEND_BINARY is", "start_failed")
  writeLines(c("#!/bin/sh", "echo out of order >&2"), program)
  Sys.chmod(program, "0700")
  expect_refusal(screen(mtcars, "mpg"), "out of order", "start_failed")
  withr::local_envvar(SCREEND_BINARY = NA, PATH = withr::local_tempdir())
  skip_if(nzchar(system.file("bin", package = "screend")), "the package has its own server")
  expect_refusal(screen(mtcars, "mpg"), "not on the PATH", "start_failed")
})
