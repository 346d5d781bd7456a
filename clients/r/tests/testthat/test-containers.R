skip_if_not_installed("SummarizedExperiment")

# The same study in each container, with a decoy for its second assay.
containers <- function(data) {
  values <- t(data$x)
  colnames(values) <- rownames(data$samples) <- paste0("s", seq_len(ncol(values)))
  experiment <- function(first) {
    SummarizedExperiment::SummarizedExperiment(list(exprs = first, other = -values),
                                               colData = data$samples)
  }
  list(
    experiment(values), experiment(Matrix::Matrix(values, sparse = TRUE)),
    experiment(Matrix::Matrix(values, sparse = FALSE)),
    experiment(DelayedArray::DelayedArray(values)),
    Biobase::ExpressionSet(Biobase::assayDataNew(exprs = values, other = -values),
                           Biobase::AnnotatedDataFrame(data$samples))
  )
}

test_that("each container gives the command line's answer", {
  need_cli()
  data <- study()
  table <- data.frame(data$x, y = data$samples$size, data$samples[c("age", "w")])
  cli <- run_cli(table, "-k3", "--covariates=age,g20", "--weights=w")
  for (x in containers(data)) {
    fit <- quietly(x, "size", 3, covariates = c("age", "g20"), weights = "w", assay = "exprs")
    expect_cli_answer(fit, cli)
    expect_cli_answer(quietly(size ~ . | age + g20, data = x, k = 3, weights = w, assay = 1), cli)
    turned <- quietly(size ~ . | age + g20, data = x, k = 3, weights = w, assay = "other")
    expect_close(coef(turned), -coef(fit))
  }
})

test_that("a container's samples are found by name, and its mistakes explained", {
  need_server()
  data <- study()
  x <- containers(data)[[1]]
  expected <- quietly(data$x, data$samples$size, covariates = data$samples$batch)
  x$batch <- S4Vectors::Rle(x$batch)
  x$patient <- paste0("p", 1:300)
  fit <- quietly(x, rev(stats::setNames(x$size, colnames(x))), covariates = "batch")
  expect_same_fit(fit, expected)
  expect_match(fit$warnings[fit$warning_codes == "table-layout"], "\"exprs\".*`assay`")
  table <- data.frame(patient = x$patient, size = x$size)[300:1, ]
  expect_same_fit(quietly(x, table, covariates = "batch", id = "patient"), expected)
  expect_same_fit(quietly(survival::Surv(time, status) ~ ., data = x),
                  quietly(x, "time", event = "status", family = "cox"))
  expect_refusal(screen(x, "sise"), "did you mean \"size\"")
  expect_refusal(screen(x, "size", assay = "counts"), "\"exprs\", \"other\"")
  expect_refusal(screen(x, "size", assay = 3), "up to 2")
  expect_refusal(screen(x, "size", features_in_rows = FALSE), "in rows")
  expect_refusal(screen(mtcars, "mpg", assay = 1), "`assay`")
})

test_that("a container's values are never copied or transposed whole", {
  need_server()
  values <- matrix(sin(seq_len(2e6)^2), 4000)
  samples <- data.frame(y = values[3999, ] + cos(1:500), row.names = paste0("s", 1:500))
  kinds <- list(SummarizedExperiment::SummarizedExperiment(list(values), colData = samples),
                Biobase::ExpressionSet(values))
  kinds[[2]]$y <- samples$y
  for (x in kinds) {
    log <- withr::local_tempfile()
    utils::Rprofmem(log, threshold = 7e6)
    fit <- quietly(y ~ ., data = x, k = 1, sigma = 1)
    utils::Rprofmem(NULL)
    expect_identical(grep("^[0-9]", readLines(log), value = TRUE), character())
    expect_identical(fit$coefficients$index, 3999L)
  }
})
