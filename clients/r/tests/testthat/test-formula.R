test_that("a formula gives the command line's answer", {
  need_cli()
  data <- study()
  table <- data.frame(data$x, y = data$samples$size, data$samples[c("age", "w", "status")])
  cli <- run_cli(table, "-k3", "--covariates=age", "--weights=w", "--exclude=status,g20")
  expect_cli_answer(quietly(y ~ . - status - g20 | age, data = table, k = 3, weights = w), cli)
  expect_cli_answer(quietly(y ~ . - g20 | age, table, 3, weights = "w", exclude = "status"), cli)
  expect_cli_answer(quietly(as.matrix(table), y ~ . - (status + g20) | age, 3, weights = table$w),
                    cli)
  table$y <- data$samples$time
  expect_cli_answer(
    quietly(survival::Surv(y, status) ~ . | age + w, data = table, k = 3),
    run_cli(table, "-k3", "--covariates=age,w", "--family=cox", "--event=status")
  )
})

test_that("the response and the covariates are any terms of lm()", {
  need_server()
  data <- study()
  table <- data.frame(data$x, data$samples[c("age", "batch", "w", "time")])
  table$age[5] <- table$batch[6] <- NA
  names(table)[3] <- "g 3"
  outside <- cos(1:300)
  for (terms in c("age * batch", "poly(w, 2) + log(age) + outside", "batch:w + I(age > 50)",
                  "0 + batch + age", "factor(w):batch + age - 1", "0 + I(age > 50)",
                  "cbind(age, log(w), outside^2)", "C(factor(w), contr.poly, 1) + batch",
                  "0 + I(age > 50) + batch")) {
    fit <- quietly(as.formula(paste("log(time) ~ `g 3` + g7 |", terms)), data = table, sigma = 1)
    reference <- lm(as.formula(paste("log(time) ~ `g 3` + g7 +", terms)), table)
    names(reference$coefficients) <- gsub("`", "", names(coef(reference)))
    expect_close(coef(fit), coef(reference)[names(coef(fit))])
    expect_identical(c(fit$p, nobs(fit)), c(2, nobs(reference)))
  }
})

test_that("`id` names the samples of a formula's data", {
  need_server()
  data <- with_ids()
  table <- data.frame(data$x, y = data$y, who = names(data$y), row.names = NULL)
  expect_same_fit(quietly(y ~ ., table, id = "who", weights = rev(data$dose)),
                  quietly(data$x, data$y, weights = data$dose))
})

test_that("features are added and removed from left to right", {
  need_server()
  features <- function(formula) sort(names(coef(quietly(formula, data = mtcars[1:6]))))
  expect_identical(features(log(mpg) ~ . | I(hp / wt)), c("cyl", "disp", "drat"))
  expect_identical(features(mpg ~ . - hp - wt - cyl + hp), c("disp", "drat", "hp"))
  expect_identical(features(mpg ~ hp + wt | I(hp^2)), c("hp", "wt"))
  other <- list(hp = cos(1:32))
  expect_identical(features(log(mtcars$mpg) ~ . | other$hp + mtcars[, 7] + sqrt(mtcars$wt)),
                   c("cyl", "disp", "drat", "hp"))
  expect_same_fit(quietly(mpg ~ . - 1, mtcars), quietly(mtcars, "mpg", intercept = FALSE))
  expect_same_fit(quietly(mpg ~ 0 + ., mtcars), quietly(mtcars, "mpg", intercept = FALSE))
  data <- planted(p = 3000)
  expect_same_fit(quietly(reformulate(colnames(data$x), "y"), cbind(data$x, y = data$y), sigma = 1),
                  quietly(data$x, data$y, sigma = 1))
})

test_that("what a formula cannot mean is refused", {
  refused <- function(formula, pattern, ...) expect_refusal(screen(formula, mtcars, ...), pattern)
  refused(mpg ~ log(wt) + hp, "\"log\\(wt\\)\" is not one")
  refused(mpg ~ . | wt | hp, "one `\\|`")
  refused(mpg ~ dips, "did you mean \"disp\"")
  refused(~ ., "needs a response")
  refused(mpgg ~ ., "mpgg")
  refused(mpg ~ . | agee, "agee")
  refused(mpg ~ . | ., "cannot use")
  refused(mpg ~ . | offset(wt), "\"offset\"")
  refused(mpg ~ . | survival::strata(am), "\"strata\"")
  refused(mpg ~ . | mpg, "twice")
  refused(mpg ~ ., "takes the place", covariates = "wt")
  refused(mpg[-1] ~ ., "31 values")
  refused(cbind(mpg, wt) ~ ., "one value for each sample")
  turned <- rev(stats::setNames(mtcars$mpg, rownames(mtcars)))
  refused(turned ~ ., "another order")
  expect_refusal(screen(mpg ~ .), "needs `data`")
  expect_refusal(screen(mtcars, "mpg", data = mtcars), "goes with a formula")
})
