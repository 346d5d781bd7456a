test_that("each family gives the command line's answer", {
  need_cli()
  data <- study()
  with_response <- function(name, ...) {
    data.frame(data$x, y = data$samples[[name]], data$samples[c("age", ...)])
  }
  common <- c("-k3", "--covariates=age")
  for (family in c("gaussian", "empirical")) {
    table <- with_response("size", "w")
    expect_cli_answer(quietly(table, "y", 3, covariates = "age", weights = "w", family = family),
                      run_cli(table, common, "--weights=w", "--family", family))
  }
  table <- with_response("ill")
  expect_cli_answer(quietly(table, "y", 3, covariates = "age", family = binomial),
                    run_cli(table, common, "--family=binomial"))
  table <- with_response("time", "status")
  expect_cli_answer(
    quietly(table, "y", 3, covariates = "age", family = "cox", event = "status",
            condition = "column", randomize = 0.25, seed = 3),
    run_cli(table, common, "--family=cox", "--event=status", "--condition=column",
            "--randomize=0.25", "--seed=3")
  )
})

test_that("estimates and standard errors are those of lm(), glm() and coxph()", {
  need_server()
  data <- study()
  data$samples$w[1:3] <- c(0, NA, 0)
  all <- data.frame(data$x, data$samples)
  run <- function(...) quietly(data$x, data$samples, k = 2, covariates = c("age", "batch"), ...)
  weighted <- run(response = "size", weights = "w", sigma = 1)
  reference <- lm(size ~ g3 + g7 + age + batch, all, weights = w)
  expect_fit_of(weighted, reference, 1 / sigma(reference))
  expect_identical(weighted[c("n", "weighted")], list(n = 297L, weighted = TRUE))
  logistic <- run(response = "ill", family = binomial())
  expect_fit_of(logistic, glm(ill ~ g3 + g7 + age + batch, binomial, all, epsilon = 1e-14))
  expect_equal(logistic$events, sum(all$ill))
  cox <- run(response = "time", event = "status", family = "cox")
  expect_fit_of(cox, survival::coxph(survival::Surv(time, status) ~ g3 + g7 + age + batch, all))
  expect_equal(cox$events, sum(all$status))
})

# The slopes at which the deviance, as a function of the first one, has risen by 3.84.
profile_interval <- function(deviance, estimate) {
  rise <- function(slope) deviance(slope) - least - qchisq(0.95, 1)
  least <- deviance(estimate)
  c(uniroot(rise, estimate - 1:0, tol = 1e-7)$root, uniroot(rise, estimate + 0:1, tol = 1e-7)$root)
}

test_that("far from any limit, intervals are close to the profile likelihood's", {
  need_server()
  data <- study(n = 1000)
  all <- data.frame(data$x, data$samples)
  outcome <- survival::Surv(all$time, all$status)
  fits <- list(quietly(data$x, all$ill, k = 2, covariates = all$age, family = binomial),
               quietly(data$x, outcome, k = 2, covariates = all$age))
  deviances <- list(
    function(b) deviance(glm(ill ~ offset(b * g3) + g7 + age, binomial, all)),
    function(b) -2 * survival::coxph(outcome ~ offset(b * g3) + g7 + age, all)$loglik[2]
  )
  for (i in 1:2) {
    expected <- profile_interval(deviances[[i]], coef(fits[[i]])[["g3"]])
    expect_lt(max(abs(confint(fits[[i]])["g3", ] - expected)) / diff(expected), 0.02)
  }
})

test_that("a family is given as to glm(), and a factor's second level is the case", {
  need_server()
  data <- study()
  ill <- data$samples$ill
  expected <- quietly(data$x, ill, k = 2, family = "binomial")
  for (y in list(ill == 1, factor(ill, labels = c("well", "ill")))) {
    expect_same_fit(quietly(data$x, y, k = 2, family = binomial), expected)
  }
  expect_identical(quietly(data$x, ill, family = gaussian)$family, "gaussian")
  expect_refusal(screen(data$x, ill, family = binomial("probit")), "\"probit\"; use `family = b")
  expect_refusal(screen(data$x, ill, family = gaussian("log")), "transform")
  expect_refusal(screen(data$x, ill, family = poisson), "\"empirical\"")
  for (wrong in list("poisson", mean, 1)) {
    expect_refusal(screen(data$x, ill, family = wrong), "`family` must be one of")
  }
})

test_that("a Surv is a time and an event, wherever it is kept", {
  need_server()
  data <- study()
  time <- replace(data$samples$time, 1, NA)
  status <- replace(data$samples$status, 2, NA)
  outcome <- survival::Surv(time, status)
  expected <- quietly(data$x, time, k = 2, family = "cox", event = status)
  expect_identical(expected$dropped_samples, 2L)
  expect_same_fit(quietly(data$x, outcome, k = 2), expected)
  expect_same_fit(quietly(data.frame(data$x, time, status), outcome, k = 2), expected)
  expect_same_fit(quietly(data.frame(data$x, s = outcome), "s", k = 2), expected)
  expect_same_fit(quietly(data$x, data.frame(s = outcome), k = 2), expected)
  for (event in list(status + 1, status == 1, factor(status, labels = c("well", "dead")))) {
    expect_same_fit(quietly(data$x, time, k = 2, family = "cox", event = event), expected)
  }
  leaked <- quietly(cbind(data$x, died = status + 1), outcome, k = 3)
  expect_match(leaked$warnings[leaked$warning_codes == "response-copy"], "\"died\"")
  rownames(data$x) <- rownames(outcome) <- paste0("s", 1:300)
  expect_same_fit(quietly(data$x, outcome[300:1], k = 2), expected)
  expect_refusal(screen(data$x, survival::Surv(time, time + 1, status)), "right-censored")
  expect_refusal(screen(data$x, survival::Surv(time, factor(status))), "right-censored")
  expect_refusal(screen(data$x, outcome, family = binomial), "leave `family` out")
  expect_refusal(screen(data$x, outcome, event = status), "leave `event` out")
  expect_refusal(screen(data$x, time, event = status), "`family = \"cox\"`")
  expect_refusal(screen(data$x, factor(time > 9), event = status, family = "cox"), "numbers")
})

test_that("weights are aligned as covariates are, and 0 drops a sample", {
  need_server()
  data <- with_ids()
  w <- replace(data$dose, 1:2, 0)
  y <- factor(replace(ifelse(data$y > 0, "b", "a"), 1, "other"))
  expect_same_fit(quietly(data$x, y, weights = w, sigma = 1),
                  quietly(data$x[-(1:2), ], y[-(1:2)], weights = w[-(1:2)], sigma = 1))
  expected <- quietly(data$x, data$y, weights = unname(w))
  expect_same_fit(quietly(data$x, data$y, weights = rev(w)), expected)
  expect_same_fit(quietly(cbind(data$x, w), data$y, weights = "w"), expected)
  expect_same_fit(quietly(data$x, data.frame(w, y = data$y)[80:1, ], weights = "w"), expected)
  expect_match(printed(expected), "78 weighted samples.*a weight above 0")
  expect_refusal(screen(data$x, rev(data$y), weights = unname(w)), "unclear")
  expect_refusal(screen(data$x, data$y, weights = 1:3), "`weights` has 3")
  expect_refusal(screen(data$x, data$y, weights = numeric()), "`weights` has 0")
  expect_refusal(screen(data$x, data$y, weights = -w), "negative")
  expect_refusal(screen(data$x, data$y, weights = c("g1", "g2")), "one column")
  expect_refusal(screen(data$x, data$y, weights = factor(w)), "numbers")
})

test_that("ratios are printed and plotted, and logs are returned", {
  need_server()
  data <- study()
  fit <- quietly(data$x, data$samples$ill, k = 2, family = binomial, one_pass = TRUE,
                 contenders = 2)
  text <- printed(summary(fit))
  expect_match(text, paste("with", sum(data$samples$ill), "cases.*odds ratio.*approximate"))
  expect_match(text, intervals(exp(confint(fit)[1, 1]), exp(confint(fit)[1, 2]), 3), fixed = TRUE)
  expect_false(grepl("exact|sigma", text, ignore.case = TRUE))
  expect_identical(as.data.frame(fit)$estimate, unname(coef(fit)))
  expect_equal(drawn_marks(fit), list(selective = exp(fit$coefficients$adjusted_estimate),
                                      naive = exp(fit$coefficients$estimate), log = TRUE))
  expect_false(drawn_marks(fit, units = "std_error")$log)
  expect_refusal(plot(fit, xlim = c(-1, 1)), "above 0")
  outcome <- survival::Surv(data$samples$time, data$samples$status)
  huge <- quietly(data$x / 1e5, outcome, k = 2)
  expect_match(printed(huge), "events.*hazard ratio.*>1e\\+300.*<1e-300")
  expect_match(drawn_text(huge), "Hazard ratio", all = FALSE)
  expect_match(drawn_text(huge), "events. Intervals are approximate", all = FALSE)
  expect_identical(ratios(c(-Inf, 0, Inf, NA), 3), c("0", "1.00", "Inf", "NA"))
})

test_that("a law that is only an approximation is called one", {
  need_server()
  withr::local_seed(1)
  x <- matrix(rbinom(500 * 2000, 1, 0.006), 500)
  y <- exp(1.5 * rnorm(500))
  fit <- quietly(x, y)
  expect_true("not-normal" %in% fit$warning_codes)
  expect_match(printed(fit), "are approximate: they assume normal noise")
  expect_match(printed(quietly(x, y, family = "empirical")), "sigma.*are approximate")
})
