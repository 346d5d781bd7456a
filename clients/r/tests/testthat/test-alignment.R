test_that("samples are matched by name", {
  need_server()
  data <- with_ids()
  expected <- quietly(data$x, unname(data$y), covariates = unname(data$dose))
  turn <- c(41:80, 1:40)
  for (x in list(data$x, as.data.frame(data$x), sparse(data$x))) {
    expect_same_fit(quietly(x, data$y[turn], covariates = rev(data$dose)), expected)
  }
  table <- data.frame(y = data$y, dose = data$dose)[turn, ]
  expect_same_fit(quietly(data$x, table, covariates = "dose"), expected)
  expect_same_fit(quietly(data$x, table["y"], covariates = as.matrix(table["dose"])), expected)
  from_file <- data.frame(sample = rownames(table), table, row.names = NULL)
  expect_same_fit(quietly(data$x, from_file, response = "y", covariates = "dose"), expected)
  x <- data.frame(data$x, sample = rownames(data$x), row.names = NULL)
  expect_same_fit(quietly(x, from_file, id = "sample", covariates = "dose"), expected)
})

test_that("numeric ids match their text, but only when named", {
  need_server()
  data <- planted()
  rownames(data$x) <- paste0(1:80, "00000")
  table <- data.frame(patient = 1e5 * (80:1), y = rev(data$y))
  expect_same_fit(quietly(data$x, table, id = "patient"), quietly(data$x, data$y))
  expect_refusal(screen(data$x, table, response = "y"), "looks like the sample ids")
})

test_that("unmatched samples are left out and counted", {
  need_server()
  data <- with_ids()
  fit <- quietly(data$x, c(data$y[-(1:2)], stranger = 1), sigma = 1)
  expect_same_fit(fit, quietly(data$x[-(1:2), ], data$y[-(1:2)], sigma = 1))
  expect_match(fit$warnings, "2 samples of `x`", all = FALSE)
  expect_match(fit$warnings, "1 sample of `y`.*stranger", all = FALSE)
  expect_warning(screen(unname(data$x), data$y, k = 1), "paired by position")
})

test_that("an order that cannot be settled is refused", {
  data <- with_ids()
  renamed <- function(names) stats::setNames(data$y, names)
  expect_refusal(screen(data$x, renamed(paste0("t", 1:80))), "\"s1\".*\"t1\"")
  expect_refusal(screen(data$x, renamed(paste0("s", c(1:79, 5)))), "\"s5\" more than once")
  expect_refusal(screen(data$x, renamed(c(NA, paste0("s", 2:80)))), "sample 1 of `y` has no id")
  expect_refusal(screen(data$x, rev(data$y), covariates = unname(data$dose)), "unclear")
  expect_refusal(screen(unname(data$x), data$y, covariates = rev(data$dose)), "differently")
  frame <- data.frame(data$x, row.names = NULL)
  expect_refusal(screen(frame, renamed(80:1)), "different orders")
  expect_refusal(screen(frame[80:1, ], data.frame(y = unname(data$y))), "different orders")
  expect_refusal(screen(frame, data$y, id = "smaple"), "smaple")
})
