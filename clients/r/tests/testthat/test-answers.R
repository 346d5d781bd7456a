test_that("the diabetes answer matches the dense constraints' reference", {
  need_server()
  fit <- quietly(read.csv(repository_file("examples", "diabetes.csv")), "progression",
                 k = 2, level = 0.9)
  table <- fit$coefficients
  expect_identical(table$name, c("bmi", "ltg"))
  expect_identical(table$index, c(3L, 9L))
  expect_identical(fit$sigma_source, "full-fit")
  expect_close(fit$sigma, 54.15423932805569)
  expect_close(table$estimate, c(7.276000538243516, 56.056387027820776))
  expect_close(table$p_value, c(1.1325834415075377e-22, 7.176997054331003e-19))
  expect_close(table$ci_lower, c(6.2032424391007375, 46.983465944924546))
  expect_close(table$ci_upper, c(8.348758118206913, 65.12924122266736))
})

for (method in c("screen", "screen-lasso", "screen-nnls", "omp", "lasso", "nnls")) {
  test_that(paste("every kind of x gives the command line's answer under", method), {
    need_cli()
    data <- planted()
    data$x[5, 3] <- NA
    table <- data.frame(data$x, y = data$y)
    plain <- run_cli(table, "--method", method)
    noised <- run_cli(table, "--method", method, "--randomize", "0.25", "--seed", "7")
    for (x in list(data$x, as.data.frame(data$x), sparse(data$x))) {
      expect_cli_answer(quietly(x, data$y, method = method), plain)
      expect_cli_answer(quietly(x, data$y, method = method, randomize = 0.25, seed = 7), noised)
    }
  })
}

test_that("each option means what its flag does", {
  need_cli()
  data <- planted(p = 200)
  table <- data.frame(data$x, batch = rep(c("b", "a", "c", NA), 20), y = data$y)
  expect_cli_answer(
    quietly(table, "y", k = 4, covariates = "batch", null = 0.5, level = 0.8, target = "marginal"),
    run_cli(table, "-k4", "--covariates=batch", "--null=0.5", "--level=0.8", "--target=marginal")
  )
  expect_cli_answer(
    quietly(table, "y", k = 6, method = "screen-lasso", lambda = 9, sigma = 2, exclude = "batch",
            intercept = FALSE, standardize = FALSE, one_pass = TRUE, contenders = 8),
    run_cli(table, "-k6", "--method=screen-lasso", "--lambda=9", "--sigma=2", "--exclude=batch",
            "--no-intercept", "--no-standardize", "--one-pass", "--contenders=8")
  )
  table$y <- ifelse(table$y > 0, "sick", "healthy")
  expect_cli_answer(
    quietly(table, "y", k = 3, covariates = "batch", intercept = FALSE),
    run_cli(table, "-k3", "--covariates=batch", "--no-intercept")
  )
})

test_that("only the default k shrinks to fit", {
  need_server()
  expect_identical(quietly(mtcars[1:4], "mpg")$k, 3)
  expect_identical(quietly(mtcars[1:4], "mpg", k = NULL)$k, 3)
  expect_refusal(screen(mtcars[1:4], "mpg", k = 10), "10", "no_answer")
  expect_refusal(screen(mtcars, "mpg", k = 10, method = "lasso"), "lasso", "invalid_option")
})

test_that("seeds survive exactly, and R's own stream is left alone", {
  need_server()
  stop_private_server()
  withr::local_seed(1)
  before <- .Random.seed
  fresh <- quietly(mtcars, "mpg", k = 2, randomize = 0.5)
  expect_identical(.Random.seed, before)
  expect_same_fit(quietly(mtcars, "mpg", k = 2, randomize = 0.5, seed = fresh$seed), fresh)
  withr::local_options(RProtoBuf.int64AsString = TRUE)
  for (seed in c(0, 2^31, 2^53 - 1)) {
    fit <- quietly(mtcars, "mpg", k = 2, randomize = 0.5, seed = seed)
    expect_identical(fit$seed, seed)
  }
  expect_output(print(fit), "9007199254740991")
})

test_that("wrong options are refused, never rounded or dropped", {
  wrong <- list(
    k = 2.5, k = 2^32 + 2, k = NA, k = 1:2, seed = 2^53, seed = -1, seed = 0.5, sigma = "1",
    method = "ridge", target = NA, one_pass = NA, intercept = "no", exclude = 99, server = 1
  )
  for (i in seq_along(wrong)) {
    expect_refusal(do.call(screen, c(list(mtcars, "mpg"), wrong[i])), names(wrong)[i])
  }
  expect_refusal(screen(mtcars, "mpg", sigam = 1), "did you mean \"sigma\"")
  expect_refusal(screen(mtcars, "mpg", 2, "omp", 1), "must be named")
  expect_refusal(screen(mtcars), "`y` is needed")
})

test_that("calls meant for graphics::screen() still work", {
  withr::local_pdf(NULL)
  split.screen(c(1, 3))
  withr::defer(close.screen(all.screens = TRUE))
  screen(2)
  expect_equal(graphics::screen(), 2)
  screen(n = 3, new = FALSE)
  expect_equal(screen(), 3)
  screen(1, FALSE)
  expect_equal(graphics::screen(), 1)
})

test_that("the engine's messages name arguments, not flags", {
  need_server()
  expect_refusal(screen(mtcars, "mpg", level = 95), "^`level` is 95")
  expect_refusal(screen(mtcars, "mpg", seed = 1), "add `randomize = 0.25`,")
  expect_refusal(screen(mtcars, "mpg", 2, "lasso"), "^`k` .* `method = \"screen-lasso\"`$")
  fit <- quietly(cbind(mtcars, "a\" `k=1`" = 2 * mtcars$mpg), "mpg", k = 1, sigma = 1)
  expect_match(fit$warnings, "x60k=1.x60\" .*; `exclude` it", all = FALSE)
  expect_identical(
    respelled(c("`null_value`, `no_intercept`, `no_standardize` or `one_pass`", "`k=2` `k=3", "")),
    c("`null`, `intercept = FALSE`, `standardize = FALSE` or `one_pass = TRUE`", "`k = 2` `k=3", "")
  )
})
