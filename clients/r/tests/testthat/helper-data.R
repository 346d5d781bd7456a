# Half zeros, with signals in columns 3, 7 and 11. Text holds the values exactly.
planted <- function(n = 80, p = 30) {
  withr::with_seed(1, {
    x <- matrix(round(64 * rnorm(n * p)) / 64 * rbinom(n * p, 1, 0.5), n, p)
    y <- round(64 * (2 * x[, 3] - 1.5 * x[, 7] + x[, 11] + rnorm(n))) / 64
  })
  colnames(x) <- paste0("g", seq_len(p))
  list(x = x, y = y)
}

with_ids <- function() {
  data <- planted()
  rownames(data$x) <- names(data$y) <- paste0("s", 1:80)
  data$dose <- stats::setNames(sqrt(1:80), names(data$y))
  data
}

sparse <- function(x) {
  at <- which(x != 0 | is.na(x), arr.ind = TRUE)
  Matrix::sparseMatrix(at[, 1], at[, 2], x = as.double(x[at]), dims = dim(x),
                       dimnames = dimnames(x))
}

quietly <- function(...) suppressWarnings(screend::screen(...), classes = "screend_warning")

# Element by element, since a mean difference would hide an error in a small p-value.
expect_close <- function(actual, expected, tolerance = 1e-7, label = "values") {
  testthat::expect_length(actual, length(expected))
  close <- actual == expected | abs(actual / expected - 1) < tolerance |
    (is.na(actual) & is.na(expected))
  testthat::expect(isTRUE(all(close)), paste(label, toString(actual), "!=", toString(expected)))
}

expect_same_fit <- function(actual, expected) {
  testthat::expect_gt(nrow(expected$coefficients), 0)
  testthat::expect_identical(actual[c("n", "p")], expected[c("n", "p")])
  testthat::expect_identical(actual$coefficients$name, expected$coefficients$name)
  fields <- c("estimate", "p_value", "ci_lower", "ci_upper", "v_lower", "v_upper")
  expect_close(unlist(actual$coefficients[fields]), unlist(expected$coefficients[fields]))
}

expect_refusal <- function(code, pattern, reason = "error") {
  testthat::expect_error(code, pattern, class = paste0("screend_", reason))
}

run_cli <- function(table, ...) {
  path <- withr::local_tempfile(fileext = ".csv")
  utils::write.csv(table, path, row.names = FALSE)
  output <- processx::run("screenctl", c("run", path, "--response", "y", "--format", "json", ...))
  jsonlite::fromJSON(output$stdout, simplifyVector = FALSE)
}

expect_cli_answer <- function(fit, cli) {
  testthat::expect_identical(setdiff(names(cli), names(fit)), character())
  for (field in setdiff(names(cli), c("coefficients", "warnings"))) {
    testthat::expect_equal(fit[[field]], cli[[field]], tolerance = 1e-9, label = field)
  }
  testthat::expect_gt(length(cli$coefficients), 0)
  column <- function(field) {
    unlist(lapply(cli$coefficients, function(row) c(row[[field]], NA)[1]))
  }
  table <- fit$coefficients
  testthat::expect_identical(setdiff(names(cli$coefficients[[1]]), names(table)), character())
  testthat::expect_identical(table$name, column("name"))
  testthat::expect_equal(table$index, column("index") + 1)
  for (field in setdiff(names(table), c("index", "name", "duplicates"))) {
    # A limit of 0 is reached from the estimate, so its rounding is on the estimate's scale.
    origin <- if (startsWith(field, "v_")) table$estimate else 0
    expect_close(table[[field]] - origin, as.double(column(field)) - origin, label = field)
  }
}
