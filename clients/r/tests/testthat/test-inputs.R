test_that("indices are positions in x, and default names agree with them", {
  need_server()
  data <- planted()
  x <- unname(data$x)
  fit <- quietly(cbind(x, -x[, 3]), data$y, k = 2, exclude = 1:2)
  expect_identical(fit$coefficients$index, c(7L, 3L))
  expect_identical(fit$coefficients$name, c("V7", "V3"))
  expect_identical(fit$coefficients$duplicates[[2]], data.frame(index = 31L, name = "V31"))
  expect_identical(quietly(cbind(y = data$y, data$x), "y", k = 2)$coefficients$index, c(8L, 4L))
  x[2, 5] <- Inf
  expect_refusal(screen(x, data$y, exclude = 1:2), "\"V5\" \\(index 5\\)", "invalid_data")
})

test_that("features may lie in rows", {
  need_server()
  data <- planted()
  data$x[, 20] <- 0
  expected <- quietly(data$x, data$y, k = 3, covariates = "g2", exclude = "g11")
  for (x in list(data$x, cbind(y = data$y, data$x))) {
    y <- if (ncol(x) > 30) "y" else data$y
    for (turned in list(t(x), as.data.frame(t(x)), sparse(t(x)))) {
      if (is.data.frame(turned)) names(turned) <- seq_along(turned)
      fit <- quietly(turned, y, k = 3, covariates = "g2", exclude = "g11", features_in_rows = TRUE)
      expect_same_fit(fit, expected)
    }
  }
  expect_refusal(screen(t(data$x), data$y), "features_in_rows")
})

test_that("NA of every type is missing", {
  need_server()
  data <- planted()
  counts <- round(data$x)
  counts[2, 3] <- NaN
  counts[4, 7] <- NA
  expected <- quietly(counts, replace(data$y, 9, NaN), k = 3)
  expect_identical(c(expected$imputed_cells, expected$dropped_samples), c(2, 1))
  storage.mode(counts) <- "integer"
  for (x in list(counts, as.data.frame(counts), sparse(counts))) {
    expect_same_fit(quietly(x, replace(data$y, 9, NA), k = 3), expected)
  }
  expect_same_fit(quietly(counts > 0, data$y, k = 3), quietly((counts > 0) + 0, data$y, k = 3))
  for (missing in list(NA, NA_integer_, NA_character_, factor(NA))) {
    expect_identical(quietly(data.frame(data$x, missing), data$y, sigma = 1)$constant_columns, 1)
  }
})

test_that("integers keep their values on either side of a byte's range", {
  need_server()
  data <- planted()
  for (extreme in c(-129, -128, 127, 128)) {
    doubles <- round(10 * data$x)
    doubles[1, 3] <- extreme
    integers <- array(as.integer(doubles), dim(doubles), dimnames(doubles))
    expect_same_fit(quietly(integers, data$y, k = 10), quietly(doubles, data$y, k = 10))
  }
})

test_that("covariates are coded as lm() codes them", {
  need_server()
  data <- planted()
  others <- data.frame(
    batch = rep(c("b", "a", "c", "a", NA), 16), arm = factor(rep(1:2, 40), 0:2),
    old = rep(c(TRUE, FALSE), each = 40), dose = sqrt(1:80)
  )
  for (intercept in c(TRUE, FALSE)) {
    fit <- quietly(data$x, data$y, k = 2, covariates = others, intercept = intercept)
    model <- if (intercept) y ~ . else y ~ . - 1
    reference <- lm(model, data.frame(y = data$y, data$x[, c(3, 7)], others))
    expect_close(coef(fit)[c("g3", "g7")], coef(reference)[c("g3", "g7")])
    expect_identical(fit$dropped_samples, 16L)
  }
  expect_same_fit(quietly(data$x, data$y, covariates = others$batch),
                  quietly(data.frame(data$x, others[1]), data$y, covariates = "batch"))
  expect_refusal(screen(data$x, data$y, covariates = c(1:79, "8o")), "numbers as text.*8o")
  expect_refusal(screen(data$x, data$y, covariates = paste0("s", 1:80)), "80 categories")
  expect_refusal(screen(data$x, data$y, covariates = Sys.Date() + 1:80), "Date")
})

test_that("a response with two values is coded 0 and 1, with a warning", {
  need_server()
  data <- planted()
  high <- data$y > 0
  expected <- quietly(data$x, as.double(high), k = 1)
  labelled <- factor(high, labels = c("well", "ill"))
  for (y in list(high, high + 1, ifelse(high, "b", "a"), labelled)) {
    fit <- quietly(data$x, y, k = 1)
    expect_identical(grep("approximate", fit$warnings), which(fit$warning_codes == "two-values"))
    expect_match(fit$warnings, "`family = \"binomial\"`", all = FALSE)
    expect_same_fit(fit, expected)
  }
  expect_match(fit$warnings, "0 for \"well\" and 1 for \"ill\"", all = FALSE)
  expect_refusal(screen(iris, "Species"), "3 distinct values")
})

test_that("a response taken from x by hand is not also a feature", {
  need_server()
  expect_same_fit(quietly(mtcars, mtcars["mpg"], k = 2), quietly(mtcars, "mpg", k = 2))
})

test_that("unusable x is refused with its cure", {
  expect_refusal(screen(iris, "Sepal.Width"), "\"Species\".*`exclude`", "invalid_data")
  expect_refusal(screen(as.matrix(iris), 1:150), "character.*`exclude`")
  expect_refusal(screen(data.frame(a = I(diag(3))), 1:3), "\"a\"")
  expect_refusal(screen(list(1, 2), 1:2), "must be a matrix")
  expect_refusal(screen(mtcars[0, ], "mpg"), "no samples")
  expect_refusal(screen(mtcars["mpg"], "mpg"), "no columns left")
  expect_refusal(screen(mtcars, "mgp2"), "not a column")
  expect_refusal(screen(mtcars, "mpg", exclude = "Disp"), "did you mean \"disp\"")
  expect_refusal(screen(mtcars, "mpg", covariates = "mpg"), "twice")
  expect_refusal(screen(cbind(a = 1:3, a = 4:6), "a"), "several")
  expect_refusal(screen(mtcars, 1:31), "32 samples but `y` has 31")
  expect_refusal(screen(mtcars, mtcars[1:2]), "`response`")
})

test_that("names in any encoding come back as they went, in any locale", {
  need_server()
  data <- planted()
  bytes <- "na\xefve"
  Encoding(bytes) <- "bytes"
  names <- c(iconv("caf\u00e9", "UTF-8", "latin1"), "\u57fa\u56e0", "bad\xff", bytes)
  colnames(data$x)[c(3, 7, 11, 12)] <- names
  for (locale in c("C", "C.UTF-8")) {
    withr::local_locale(LC_CTYPE = locale)
    fit <- quietly(data$x, data$y, k = 30)
    expect_identical(fit$coefficients$name, colnames(data$x)[fit$coefficients$index])
    expect_output(print(fit), "bad<ff>")
    expect_false(3 %in% quietly(data$x, data$y, exclude = "caf\u00e9")$coefficients$index)
    infinite <- replace(data$x, cbind(1, 3), Inf)
    error <- expect_refusal(screen(infinite, data$y), NULL, "invalid_data")
    expect_true(grepl("caf\u00e9", conditionMessage(error), fixed = TRUE))
  }
})

test_that("no piece of a large x is larger than a block", {
  need_server()
  x <- matrix(sin(seq_len(2e6)^2), 500)
  y <- x[, 3999] + cos(1:500)
  for (kind in list(x, as.data.frame(x), sparse(x))) {
    log <- withr::local_tempfile()
    utils::Rprofmem(log, threshold = 7e6)
    fit <- quietly(kind, y, k = 1, sigma = 1)
    utils::Rprofmem(NULL)
    expect_identical(grep("^[0-9]", readLines(log), value = TRUE), character())
    expect_identical(fit$coefficients$index, 3999L)
  }
})
