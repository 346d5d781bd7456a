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

# `reference` is a fit by lm(), glm() or coxph().
expect_fit_of <- function(fit, reference, scale = 1) {
  table <- fit$coefficients
  expect_close(table$estimate, coef(reference)[table$name], 1e-6)
  expect_close(table$std_error, scale * sqrt(diag(vcov(reference)))[table$name], 1e-6)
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
  tables <- c("coefficients", "contrasts")
  for (field in setdiff(names(cli), c(tables, "warnings", "warning_codes"))) {
    testthat::expect_equal(fit[[field]], cli[[field]], tolerance = 1e-9, label = field)
  }
  testthat::expect_setequal(fit$warning_codes, as.character(cli$warning_codes))
  testthat::expect_gt(length(cli$coefficients), 0)
  for (table in tables) expect_cli_rows(fit[[table]], cli[[table]])
}

expect_cli_rows <- function(table, rows) {
  testthat::expect_identical(nrow(table), length(rows))
  if (length(rows) == 0) return()
  column <- function(field) unlist(lapply(rows, function(row) c(row[[field]], NA)[1]))
  testthat::expect_identical(setdiff(names(rows[[1]]), names(table)), character())
  testthat::expect_equal(table$index, column("index") + 1)
  texts <- names(Filter(is.character, table))
  for (field in texts) testthat::expect_identical(table[[field]], column(field))
  for (field in setdiff(names(table), c("index", "duplicates", texts))) {
    # A limit of 0 is reached from the estimate, so its rounding is on the estimate's scale.
    origin <- if (startsWith(field, "v_")) table$estimate else 0
    expect_close(table[[field]] - origin, as.double(column(field)) - origin, label = field)
  }
}

# Columns g1 to g20, of which g3 and g7 drive each kind of outcome. Text holds the values exactly.
study <- function(n = 300) {
  withr::with_seed(2, {
    x <- matrix(round(64 * rnorm(n * 20)) / 64, n, dimnames = list(NULL, paste0("g", 1:20)))
    age <- sample(30:70, n, replace = TRUE)
    risk <- x[, 3] - 0.8 * x[, 7] + (age - 50) / 40
    w <- sample(1:4, n, replace = TRUE) / 2
    list(x = x, samples = data.frame(
      age, w, batch = factor(sample(c("a", "b", "c"), n, replace = TRUE)),
      size = round(64 * (risk + rnorm(n) / sqrt(w))) / 64, ill = rbinom(n, 1, plogis(risk - 1)),
      time = ceiling(40 * rexp(n, exp(risk))), status = rbinom(n, 1, 0.7)
    ))
  })
}

printed <- function(value, ...) {
  paste(trimws(utils::capture.output(print(value, ...))), collapse = " ")
}
