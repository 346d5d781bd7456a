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

test_that("numeric ids match their text", {
  need_server()
  data <- planted()
  rownames(data$x) <- paste0(1:80, "00000")
  table <- data.frame(patient = 1e5 * (80:1), y = rev(data$y))
  expect_same_fit(quietly(data$x, table, id = "patient"), quietly(data$x, data$y))
  expect_same_fit(quietly(data$x, table, response = "y"), quietly(data$x, data$y))
  expect_refusal(screen(data$x, table[2:1], response = "y"), "\"patient\".*`id`")
})

test_that("columns of ids are matched as read.csv() leaves them", {
  need_server()
  data <- planted()
  dose <- sqrt(1:80)
  expected <- quietly(data$x, data$y, covariates = dose)
  turn <- c(41:80, 1:40)
  for (ids in list(paste0("s", 1:80), 1000 + 1:80, 1:80)) {
    x <- data.frame(eid = ids, data$x)
    table <- data.frame(eid = ids[turn], y = data$y[turn], dose = dose[turn])
    expect_same_fit(quietly(x, table, covariates = "dose"), expected)
    expect_same_fit(quietly(x, table, covariates = "dose", exclude = "eid"), expected)
    expect_same_fit(quietly(x, table[1:2], covariates = table[80:1, -2]), expected)
    expect_same_fit(quietly(x[80:1, ], table[turn, ], covariates = "dose"), expected)
    expect_same_fit(quietly(cbind(x, y = data$y), "y", covariates = table[-2]), expected)
    saved <- function(frame) cbind(X = 1:80, frame)
    expect_same_fit(quietly(saved(x), saved(table), covariates = "dose"), expected)
    expect_refusal(screen(x, table[1:2], covariates = dose), "unclear")
    x$eid[2] <- x$eid[1]
    expect_refusal(screen(x, table, response = "y"), "more than once")
  }
})

test_that("ids under another name or in another place are matched or refused", {
  need_server()
  data <- with_ids()
  expected <- quietly(data$x, data$y)
  x <- data.frame(X = rownames(data$x), data$x, row.names = NULL)
  table <- data.frame(y = rev(data$y), sample = rev(x$X), row.names = NULL)
  expect_same_fit(quietly(x, table, exclude = "X"), expected)
  expect_same_fit(quietly(x, rev(data$y)), expected)
  expect_same_fit(quietly(data$x, table), expected)
  expect_refusal(screen(x, data.frame(sample = toupper(x$X), y = 1:80 / 7)), "no sample id")
  x <- data.frame(x[-1], eid = 1000 + 1:80)
  table <- data.frame(y = table$y, eid = rev(x$eid))
  expect_refusal(screen(x, table, response = "y"), "\"eid\".*different orders.*`id`")
  expect_same_fit(quietly(x, table, id = "eid"), expected)
})

test_that("ids that cannot be checked are pointed out", {
  need_server()
  data <- planted()
  x <- data.frame(sample = paste0("s", 1:80), data$x)
  expect_refusal(screen(x, data$y), "`id`.*paired by position")
  expect_warning(screen(x, data$y, k = 1, exclude = "sample"), "by position, not by column")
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
  expect_refusal(screen(frame, data$y, id = "smaple"), "smaple")
})
