test_that("TLS, the client certificate and the token are each needed", {
  address <- local_secure_server()$address
  connect <- function(token = strrep("secret", 6), ca = "ca.pem", client = "client") {
    remote_server(address, token, tls = TRUE, tls_ca = ca,
                  tls_cert = if (!is.null(client)) paste0(client, ".pem"),
                  tls_key = if (!is.null(client)) paste0(client, ".key"))
  }
  run <- function(server) quietly(mtcars, "mpg", server = server)
  expect_same_fit(run(connect()), run(NULL))
  expect_refusal(run(connect(token = "wrong")), "token", "unauthenticated")
  expect_refusal(run(connect(ca = "other.pem")), "certificate", "tls_failed")
  expect_refusal(run(connect(ca = NULL)), "certificate", "tls_failed")
  expect_refusal(run(connect(client = NULL)), "certificate")
  expect_refusal(run(connect(client = "other")), "certificate|TLS")
  expect_refusal(run(address), "TLS", "unavailable")
  expect_false(any(grepl("secret", capture.output(print(connect()), str(connect())))))
  # The server refuses this before it has read the request.
  tall <- matrix(0, 3e6)
  expect_refusal(screen(tall, tall, server = connect(token = "wrong")), "token", "unauthenticated")
})

test_that("a token is not sent in clear text, or with a header inside it", {
  not_loopback <- sub("127.0.0.1", "0.0.0.0", local_server()$address, fixed = TRUE)
  expect_refusal(remote_server(not_loopback, token = "t"), "clear text")
  expect_s3_class(remote_server(not_loopback, token = "t", insecure = TRUE), "screend_server")
  expect_refusal(remote_server(not_loopback, token = "t\n", tls = TRUE), "malformed")
  expect_refusal(remote_server(paste0("http://", not_loopback)), "HOST:PORT")
})

test_that("loopback traffic ignores proxies", {
  address <- local_server()$address
  # A screend is no proxy, so a call that went through it would fail.
  proxy <- paste0("http://", address)
  withr::local_envvar(http_proxy = proxy, all_proxy = proxy, no_proxy = NA, NO_PROXY = NA)
  for (server in list(NULL, address, sub("127.0.0.1", "localhost", address, fixed = TRUE))) {
    expect_identical(quietly(mtcars, "mpg", server = server)$n, 32L)
  }
})

test_that("errors carry the server's words, and no job stays behind", {
  address <- local_server()$address
  quietly(mtcars, "mpg", server = address)
  error <- expect_refusal(screen(mtcars, "mpg", k = 11, server = address), "11", "no_answer")
  expect_identical(error[c("reason", "status")], list(reason = "NO_ANSWER", status = 9L))
  expect_length(jobs_on(address), 0)
  local_spy(function(method) {
    if (method != "FinishPass") return()
    expect_length(jobs_on(address), 1)
    tools::pskill(Sys.getpid(), tools::SIGINT)
    Sys.sleep(10)
  })
  outcome <- tryCatch(screen(mtcars, "mpg", server = address), interrupt = function(e) "stopped")
  expect_identical(outcome, "stopped")
  expect_length(jobs_on(address), 0)
})

test_that("blocks shrink to the server's message limit", {
  address <- local_server("--max-message-size", "2MiB")$address
  data <- planted(p = 6000)
  expected <- quietly(data$x, data$y, sigma = 1)
  expect_same_fit(quietly(data$x, data$y, sigma = 1, server = address), expected)
  fit <- quietly(sparse(t(data$x)), data$y, sigma = 1, features_in_rows = TRUE, server = address)
  expect_same_fit(fit, expected)
})

test_that("a busy server is retried, but not for ever", {
  server <- remote_server(local_server("--max-jobs", "1")$address)
  other <- call_server(server, "CreateJob", y = mtcars$mpg)$job$id
  hasty <- remote_server(server$address, retry_for = 0.1)
  expect_refusal(screen(mtcars, "mpg", server = hasty), NULL, "server_busy")
  tries <- 0
  local_spy(function(method) {
    if (method == "CreateJob" && (tries <<- tries + 1) == 3) delete_job(server, other)
  })
  expect_identical(quietly(mtcars, "mpg", server = server)$n, 32L)
  expect_identical(tries, 3)
})

test_that("a job outlives a restart of the server", {
  folder <- withr::local_tempdir()
  address <- paste0("unix:", file.path(folder, "s"))
  here <- environment()
  start <- function() local_server("--state-dir", folder, listen = address, envir = here)
  expect_refusal(screen(mtcars, "mpg", server = address), "running", "unavailable")
  server <- start()
  expected <- quietly(mtcars, "mpg")
  tries <- 0
  local_spy(function(method) {
    if (method != "FinishPass") return()
    tries <<- tries + 1
    if (tries == 1) server$process$kill()
    if (tries == 3) start()
  })
  expect_same_fit(quietly(mtcars, "mpg", server = address), expected)
  expect_gte(tries, 3)
})

test_that("a push whose bytes were shifted on the way is refused", {
  server <- remote_server(local_server()$address)
  data <- planted()
  job <- call_server(server, "CreateJob", y = data$y)$job
  pieces <- block_pieces(new_features(new_data(data$x, FALSE), NULL), 1:30)
  sent <- NULL
  local_spy(function(method) sent <<- dynGet("body"))
  call_server(server, "Push", job_id = job$id, pass = 1, pieces = pieces)
  body <- sent
  expect_identical(utils::tail(body, nchar(job$id)), charToRaw(job$id))
  repeated <- c(body[1:1000], body[-(1:992)])[seq_along(body)]
  expect_refusal(call_once(server, "Push", repeated), NULL, "invalid_block")
})

test_that("a repeat of CreateJob makes no second job", {
  address <- local_server()$address
  repeated <- FALSE
  local_spy(function(method) {
    if (method != "CreateJob" || repeated) return()
    repeated <<- TRUE
    call <- parent.frame()
    call_once(call$server, method, call$body)
  })
  expect_identical(quietly(mtcars, "mpg", server = address)$n, 32L)
  expect_length(jobs_on(address), 0)
})

test_that("Ctrl-C during a call is an interrupt, never an error to retry", {
  server <- local_server()
  # The stopped server keeps R waiting inside curl, where the signal then arrives.
  waiting_r <- function(call, envir = parent.frame()) {
    r <- local_r(envir = envir, c(
      sprintf("server <- remote_server('%s')", server$address),
      sprintf("pause <- function(signal) tools::pskill(%d, signal)", server$process$get_pid()),
      "say <- function(text) { writeLines(text); flush(stdout()) }",
      "wait <- quote(if (endsWith(url, 'Push') && pause(tools::SIGSTOP)) say('waiting'))",
      "curl <- asNamespace('curl')",
      "name <- suppressMessages(trace('curl_fetch_memory', wait, print = FALSE, where = curl))",
      call, "say('went on')"
    ))
    expect_identical(next_line(r), "waiting")
    Sys.sleep(0.3)
    r$interrupt()
    Sys.sleep(0.3)
    server$process$resume()
    r
  }
  call <- "screen(mtcars, 'mpg', server = server)"
  r <- waiting_r(sprintf("tryCatch(%s, interrupt = function(e) say('interrupted'))", call))
  expect_identical(next_line(r), "interrupted")
  r <- waiting_r(sprintf("try(%s)", call))
  expect_identical(next_line(r), character())
  r$wait()
  expect_gt(r$get_exit_status(), 0)
  expect_length(jobs_on(server$address), 0)
})
