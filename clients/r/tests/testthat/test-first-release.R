# What programs written against release 0.1.0 may rely on. These lists never change.
first_arguments <- list(
  screen = c(
    "x", "y", "k", "method", "...", "response", "covariates", "exclude", "id", "features_in_rows",
    "lambda", "sigma", "level", "null", "intercept", "standardize", "one_pass", "contenders",
    "randomize", "seed", "target", "server", "progress"
  ),
  remote_server = c("address", "token", "token_file", "tls", "tls_ca", "tls_cert", "tls_key",
                    "insecure", "retry_for"),
  as.data.frame.screend_result = c("x", "row.names", "optional", "..."),
  coef.screend_result = c("object", "adjusted", "..."),
  confint.screend_result = c("object", "parm", "level", "..."),
  plot.screend_result = c("x", "units", "xlim", "xlab", "main", "..."),
  print.screend_result = c("x", "digits", "..."),
  print.screend_server = c("x", "..."),
  print.screend_summary = c("x", "digits", "..."),
  summary.screend_result = c("object", "...")
)
first_fields <- c(
  "n", "p", "method", "level", "sigma", "sigma_source", "passes", "exact", "warnings",
  "coefficients", "k", "lambda", "null_value", "target", "contenders", "randomize", "seed",
  "dropped_samples", "imputed_cells", "constant_columns"
)
first_columns <- c(
  "index", "name", "score", "estimate", "std_error", "p_value", "ci_lower", "ci_upper", "v_lower",
  "v_upper", "naive_p_value", "naive_lower", "naive_upper", "adjusted_estimate",
  "randomized_estimate", "duplicates", "duplicate_count"
)

# Each abbreviation that picks one of the names, and the name that it picks.
abbreviations <- function(names) {
  short <- unique(unlist(lapply(names, function(name) substring(name, 1, seq_len(nchar(name))))))
  meant <- stats::setNames(names[pmatch(short, names, duplicates.ok = TRUE)], short)
  meant[!is.na(meant)]
}

test_that("functions keep their arguments, in order and however abbreviated", {
  offered <- c(getNamespaceExports("screend"), getNamespaceInfo("screend", "S3methods")[, 3])
  expect_identical(setdiff(names(first_arguments), offered), character())
  for (name in names(first_arguments)) {
    first <- first_arguments[[name]]
    expect_identical(names(formals(get(name)))[seq_along(first)], first)
    meant <- abbreviations(first[cumsum(first == "...") == 0])
    matched <- vapply(names(meant), FUN.VALUE = "", function(short) {
      names(match.call(get(name), as.call(c(quote(f), stats::setNames(list(1), short)))))[2]
    })
    expect_identical(matched, meant)
  }
})

test_that("results keep their fields, in order and however abbreviated", {
  need_server()
  fit <- quietly(mtcars, "am", method = "screen-lasso", lambda = 0.1, randomize = 0.5, seed = 1)
  expect_kept <- function(value, first) {
    expect_identical(names(value)[seq_along(first)], first)
    meant <- abbreviations(first)
    expect_identical(lapply(names(meant), function(short) do.call(`$`, list(value, short))),
                     lapply(unname(meant), function(name) value[[name]]))
  }
  expect_kept(fit, first_fields)
  expect_kept(summary(fit), first_fields)
  expect_kept(fit$coefficients, first_columns)
  expect_kept(as.data.frame(fit), first_columns)
  expect_identical(fit$target, "partial")
})

test_that("a result that the first release saved still prints and plots", {
  need_server()
  fit <- quietly(mtcars, "mpg", k = 2)
  saved <- structure(fit[first_fields], class = class(fit))
  saved$coefficients <- saved$coefficients[first_columns]
  expect_identical(printed(summary(saved)), printed(summary(fit)))
  expect_identical(drawn_text(saved), drawn_text(fit))
})

# Takes from every reply what release 0.1.0 does not send.
local_first_release <- function(envir = parent.frame()) {
  forget <- function(reply) {
    if (!inherits(reply, "Message") || !"job" %in% names(reply)) return()
    reply$job$release <- ""
    if (!reply$job$done) return()
    for (field in c("warning_codes", "condition", "family")) reply$job$result[[field]] <- NULL
  }
  home <- asNamespace("screend")
  suppressMessages(trace("call_once", exit = bquote(.(forget)(returnValue())), where = home,
                         print = FALSE))
  withr::defer(suppressMessages(untrace("call_once", where = home)), envir)
}

test_that("the first release's server is not asked what it would ignore", {
  address <- local_server()$address
  local_first_release()
  fit <- quietly(mtcars, "am", k = 2, family = gaussian, condition = "set", server = address)
  expect_identical(fit[c("condition", "family")], list(condition = "set", family = "gaussian"))
  expect_identical(unique(fit$warning_codes), "general")
  expect_length(fit$warning_codes, length(fit$warnings))
  newer <- list(condition = "column", threshold = 0.01, contrast = c(wt = 1), family = "empirical",
                weights = "wt")
  for (name in names(newer)) {
    expect_refusal(do.call(screen, c(list(mtcars, "mpg", server = address), newer[name])),
                   paste0("ignore `", name, "`; upgrade"), "invalid_option")
  }
  expect_refusal(screen(mtcars, "mpg", family = "cox", event = "am", server = address), "upgrade")
  expect_length(jobs_on(address), 0)
})
