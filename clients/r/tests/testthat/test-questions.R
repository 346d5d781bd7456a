test_that("conditions, thresholds and contrasts give the command line's answer", {
  need_cli()
  data <- planted()
  table <- data.frame(data$x, y = data$y)
  own <- quietly(table, "y", k = 4, condition = "column")
  expect_cli_answer(own, run_cli(table, "-k4", "--condition=column"))
  expect_match(printed(summary(own)), "mirror.*each column's own selection")
  expect_match(drawn_text(own), "the column's own selection", all = FALSE)
  hits <- quietly(table, "y", threshold = 1e-3)
  expect_cli_answer(hits, run_cli(table, "--threshold=1e-3"))
  expect_match(printed(hits), "at p <= 0.001")
  expect_cli_answer(
    quietly(table, "y", k = 3, contrast = list(c(g1 = 1), c(g3 = 1, g7 = -0.5), c(g11 = 2L))),
    run_cli(table, "-k3", "--contrast=g1=1", "--contrast=g3=1,g7=-0.5", "--contrast=g11=2")
  )
  expect_refusal(screen(table, "y", threshold = 0.01, target = "partial"), "`target = \"partial\"`")
  expect_refusal(screen(table, "y", threshold = 0.01, k = 2), "`k`")
})

test_that("a contrast is named, printed and plotted", {
  need_server()
  data <- planted()
  long <- strrep("n", 300)
  colnames(data$x)[7] <- long
  weights <- stats::setNames(c(1, -1), c("g3", long))
  fit <- quietly(data$x, data$y, k = 3, contrast = list(gap = weights))
  expect_close(fit$contrasts$estimate, sum(weights * coef(fit)[names(weights)]))
  expect_match(printed(fit), "contrast +estimate.* gap ")
  expect_true("gap" %in% drawn_text(fit))
  expect_identical(quietly(data$x, data$y, contrast = c(g3 = 2))$contrasts$name, "g3=2")
  for (wrong in list(c(1, -1), "g3=1", list(g3 = 1, g11 = -1), c(g3 = NA_real_), c(g3 = 1, 2))) {
    expect_refusal(screen(data$x, data$y, contrast = wrong), "`contrast`", "invalid_option")
  }
})

test_that("many hits stay readable", {
  need_server()
  data <- planted(p = 400)
  fit <- quietly(data$x, data$y, threshold = 0.9, sigma = 1)
  hits <- nrow(fit$coefficients)
  expect_gt(hits, 300)
  expect_lt(length(capture.output(fit)), 70)
  expect_match(printed(fit), paste("and", hits - 50, "more"))
  expect_length(grep("^g[0-9]", capture.output(print(fit, rows = Inf))), hits)
  expect_length(grep("^g[0-9]", drawn_text(fit)), 50)
  expect_match(drawn_text(fit, rows = 5), paste("first 5 of", hits), all = FALSE)
  expect_refusal(print(fit, rows = 0), "`rows`")
  expect_output(print(quietly(data$x, data$y, threshold = 1e-200)), "Nothing was selected")
})

test_that("every warning has its code, in the result and in the condition", {
  data <- with_ids()
  need_server()
  y <- ifelse(data$y > 0, "ill", "well")[-1]
  batch <- stats::setNames(rep(c("a", "b"), 40), rownames(data$x))
  signalled <- list()
  fit <- withCallingHandlers(screen(data$x, y, k = 1, covariates = batch), warning = function(w) {
    signalled[[w$code]] <<- conditionMessage(w)
    invokeRestart("muffleWarning")
  })
  expect_identical(unlist(signalled), stats::setNames(fit$warnings, fit$warning_codes))
  expect_identical(fit$warning_codes[1:4],
                   c("unmatched-samples", "response-coded", "covariate-coded", "two-values"))
  expect_identical(quietly(unname(data$x), data$y, k = 1)$warning_codes, "matched-by-position")
  expect_identical(quietly(data$x, data$y, k = 1)$warning_codes, character())
})
