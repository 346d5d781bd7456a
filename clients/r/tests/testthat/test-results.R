test_that("the accessors agree with the fields", {
  need_server()
  fit <- quietly(mtcars, "mpg", k = 2, level = 0.9)
  reference <- lm(mpg ~ wt + cyl, mtcars)
  expect_equal(coef(fit), coef(reference)[-1])
  expect_identical(unname(coef(fit, adjusted = TRUE)), fit$coefficients$adjusted_estimate)
  expect_identical(dimnames(confint(fit)), dimnames(confint(reference, 2:3, level = 0.9)))
  expect_identical(unname(confint(fit)[, 2]), fit$coefficients$ci_upper)
  expect_identical(confint(fit, "cyl", level = 0.9), confint(fit)[2, , drop = FALSE])
  expect_identical(confint(fit, 2), confint(fit, "cyl"))
  expect_refusal(confint(fit, level = 0.95), "level 0.9;", "invalid_option")
  expect_refusal(confint(fit, "hp"), "\"hp\"")
  expect_refusal(confint(fit, 3), "`parm`")
  written <- read.csv(text = capture.output(write.csv(as.data.frame(fit), row.names = FALSE)))
  expect_equal(written$p_value, fit$coefficients$p_value)
  expect_output(print(summary(fit)), "adjusted +limits")
  expect_true(all(c("wt", "cyl", "Cars") %in% drawn_text(fit, main = "Cars", units = "std_error")))
})

test_that("an empty selection is a result", {
  need_server()
  fit <- quietly(mtcars, "mpg", method = "lasso", lambda = 1e4)
  expect_output(print(fit), "Nothing was selected")
  expect_output(print(summary(fit)), "Nothing was selected")
  expect_length(coef(fit), 0)
  expect_identical(dim(confint(fit)), c(0L, 2L))
  expect_identical(as.data.frame(fit), as.data.frame(quietly(mtcars, "mpg", k = 1))[0, ])
  expect_identical(drawn_text(fit), "Nothing was selected")
})

test_that("a tie shows its infinite interval", {
  need_server()
  fit <- quietly(diag(6)[, 1:4], c(3, 3, 0, 1, 0, 1), k = 1, sigma = 1)
  expect_identical(unname(confint(fit)[1, ]), c(-Inf, Inf))
  expect_identical(coef(fit, adjusted = TRUE), c(V1 = NA_real_))
  expect_output(print(summary(fit)), "[-Inf, Inf]", fixed = TRUE)
  expect_true("V1" %in% drawn_text(fit))
})

test_that("names cannot steer the terminal", {
  need_server()
  data <- planted()
  colnames(data$x)[c(3, 7)] <- c("a\u001b[2J\nb\u202e", strrep("long", 5000))
  fit <- quietly(cbind(data$x, "\033[1m" = data$x[, 3]), data$y, k = 2)
  lines <- capture.output(summary(fit))
  expect_false(any(grepl("\033", lines, fixed = TRUE)))
  expect_match(lines, "a\\u001b[2J\\u000ab\\u202e", fixed = TRUE, all = FALSE)
  expect_lt(max(nchar(lines)), 120)
  expect_match(drawn_text(fit), "u001b", all = FALSE)
})

test_that("numbers print with enough digits to tell them apart", {
  expect_identical(figures(c(1234.5, 999.9, 100, 0.5, 1e-7, 2e10, -Inf, NA), 3),
                   c("1234", "1000", "100", "0.500", "1.00e-07", "2.00e+10", "-Inf", "NA"))
  expect_identical(row_digits(data.frame(estimate = c(0, 2), std_error = 1e-5), 3), c(3, 7))
})

test_that("the progress bar draws and clears", {
  bar <- new_progress(TRUE, delay = 0)
  expect_message(bar$update(2, 1000, 2000), "pass 2 .* 50% of 2,000 columns")
  expect_message(bar$clear(), "^\r +\r$")
})

test_that("each interval carries its own estimate, and the legend says which", {
  need_server()
  fit <- quietly(mtcars, "mpg", k = 3)
  expect_identical(drawn_marks(fit), list(selective = fit$coefficients$adjusted_estimate,
                                          naive = fit$coefficients$estimate, log = FALSE))
  expect_length(grep("^(Adjusted estimate and 95%|Plain estimate and naive)", drawn_text(fit)), 2)
})
