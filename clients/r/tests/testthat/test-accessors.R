test_that("tidy(), glance(), nobs() and sigma() agree with the fields", {
  need_server()
  skip_if_not_installed("generics")
  fit <- quietly(mtcars, "mpg", k = 2, level = 0.9, contrast = list(both = c(wt = 1, cyl = 1)))
  table <- generics::tidy(fit)
  expect_identical(table$term, c("wt", "cyl", "both"))
  expect_identical(table$p.value, c(fit$coefficients$p_value, fit$contrasts$p_value))
  expect_identical(cbind(table$conf.low, table$conf.high)[1:2, ], unname(confint(fit)))
  expect_false("conf.low" %in% names(generics::tidy(fit, conf.int = FALSE)))
  expect_refusal(generics::tidy(fit, conf.level = 0.95), "level 0.9;")
  expect_identical(c(nobs(fit), sigma(fit)), c(32, fit$sigma))
  data <- study()
  logistic <- quietly(data$x, data$samples$ill, k = 1, family = binomial)
  ratios <- generics::tidy(logistic, exponentiate = TRUE)
  expect_identical(c(ratios$estimate, ratios$conf.low, ratios$std.error),
                   with(logistic$coefficients, c(exp(estimate), exp(ci_lower), std_error)))
  expect_refusal(sigma(logistic), "no sigma")
  nothing <- quietly(mtcars, "mpg", threshold = 1e-200)
  expect_identical(generics::tidy(nothing), table[0, ])
  all <- do.call(rbind, lapply(list(fit, logistic, nothing), generics::glance))
  expect_equal(all[c("nobs", "selected", "events", "sigma")], data.frame(
    nobs = c(32, 300, 32), selected = 2:0, events = c(NA, 93, NA), sigma = fit$sigma * c(1, NA, 1)
  ))
})

test_that("accessors without an answer say so", {
  need_server()
  fit <- quietly(mtcars, "mpg", k = 2)
  for (name in c("residuals", "fitted", "vcov", "predict", "deviance", "df.residual", "weights",
                 "logLik", "anova", "model.frame", "model.matrix", "variable.names")) {
    expect_refusal(match.fun(name)(fit), paste0("^", name, "\\(\\) has no answer"), "no_answer")
  }
  expect_refusal(resid(fit), "residuals", "no_answer")
  expect_refusal(AIC(fit), "logLik", "no_answer")
})

test_that("update() repeats the call with changes, and with the same noise", {
  need_server()
  suppressWarnings(classes = "screend_warning", {
    cars <- mtcars
    fit <- screen(cars, "mpg", k = 3, randomize = 0.5)
    expect_same_fit(update(fit, level = 0.8),
                    screen(cars, "mpg", k = 3, randomize = 0.5, seed = fit$seed, level = 0.8))
    expect_same_fit(update(fit, randomize = NULL, k = NULL, threshold = 0.01),
                    screen(cars, "mpg", threshold = 0.01))
    expect_refusal(update(fit, . ~ . - wt), "only a formula")
    fit <- screen(mpg ~ . - qsec, data = cars, k = 2, weights = gear)
    fit <- update(fit, log(.) ~ . - wt | . + am)
    expected <- screen(log(mpg) ~ . - qsec - wt | am, data = cars, k = 2, weights = gear)
    expect_same_fit(fit, expected)
    expect_same_fit(update(fit, ~ .), expected)
    for (placed in list(screen(mpg ~ ., cars, 2), screen(cars, mpg ~ ., 2))) {
      expect_same_fit(update(placed, ~ . - wt, data = cars[1:25, ]),
                      screen(mpg ~ . - wt, data = cars[1:25, ], k = 2))
    }
    expect_identical(update(fit, k = 1, evaluate = FALSE)$k, 1)
  })
})

test_that("the stored call holds neither data nor a token", {
  token_file <- withr::local_tempfile(lines = strrep("secret", 6))
  address <- local_server("--token-file", token_file)$address
  data <- planted(p = 2000)
  server <- remote_server(address, token_file = token_file)
  fit <- do.call(quietly, list(data$x, data$y, k = 1, server = server))
  saved <- serialize(fit, NULL)
  expect_lt(length(saved), 1e4)
  expect_length(grepRaw("secret", saved), 0)
  expect_error(update(fit), "`x` was not kept")
  expect_same_fit(update(fit, x = data$x, server = server), fit)
  fit <- screen(data$x, data$y, k = 1,
                server = remote_server(address, "secretsecretsecretsecretsecretsecret"))
  expect_false(any(grepl("secret", deparse(getCall(fit)))))
})
