# Genotypes in several formats, and a table of variables in another order, which lacks two samples.
local_files <- function(envir = parent.frame()) {
  withr::local_dir(withr::local_tempdir(.local_envir = envir), .local_envir = envir)
  ids <- paste0("s", 1:80)
  withr::with_seed(3, {
    x <- matrix(sample(0:2, 2400, replace = TRUE), 80, dimnames = list(ids, paste0("g", 1:30)))
    table <- data.frame(IID = ids, age = sample(30:70, 80, replace = TRUE),
                        site = sample(c("a", "b", "c"), 80, replace = TRUE), w = 1 + 1:80 %% 3,
                        trait = round(x[, 4] - x[, 20] + rnorm(80), 3), died = 1:80 %% 4 > 0)
    writeLines(paste(ids, ids, 0, 0, 1, table$trait), "g.fam")
    table <- table[sample(80, 78), ]
  })
  writeLines(paste(7, colnames(x), 0, 100 + 1:30, "A", "C"), "g.bim")
  writeBin(as.raw(c(108, 27, 1, colSums(matrix(c(3, 2, 0)[x + 1], 4) * 4^(0:3)))), "g.bed")
  dir.create("tenx")
  Matrix::writeMM(Matrix::Matrix(t(x) + 0, sparse = TRUE), "tenx/matrix.mtx")
  writeLines(paste(colnames(x), colnames(x), "Gene Expression", sep = "\t"), "tenx/features.tsv")
  writeLines(ids, "tenx/barcodes.tsv")
  tables <- list(x = x, left = x[, 1:10], right = x[, 11:30], trait = table["trait"],
                 covariates = table[c("age", "site")], table = table[-1])
  for (name in names(tables)) utils::write.csv(tables[[name]], paste0(name, ".csv"))
  list(x = x, table = table)
}

cli_on <- function(...) {
  output <- processx::run("screenctl", c("run", ..., "--format", "json"))
  flattened(jsonlite::fromJSON(output$stdout, simplifyVector = FALSE))
}

model_flags <- c("--y", "table.csv", "--response", "trait", "--covariates", "age,site",
                 "--weights", "w")

# The command line nests a variant's fields.
flattened <- function(cli) {
  cli$coefficients <- lapply(cli$coefficients, function(row) {
    c(row[names(row) != "variant"], row$variant)
  })
  cli
}

test_that("each format gives the command line's answer, with variables in a file or in memory", {
  need_cli()
  table <- local_files()$table
  named <- function(column) stats::setNames(table[[column]], table$IID)
  for (paths in list("x.csv", "g.bed", "tenx", c("left.csv", "right.csv"))) {
    cli <- cli_on(paths, model_flags)
    for (y in list("table.csv", table)) {
      expect_cli_answer(
        quietly(paths, y, response = "trait", covariates = c("age", "site"), weights = "w"), cli
      )
    }
    for (y in list("trait.csv", named("trait"))) {
      expect_cli_answer(
        quietly(paths, y, covariates = table[c("age", "site")], weights = named("w")), cli
      )
    }
  }
  fit <- quietly("g.bed")
  expect_cli_answer(fit, cli_on("g.bed"))
  expect_match(printed(fit), "g20")
  expect_cli_answer(quietly("x.csv", "g4", covariates = "g1*", exclude = "g2*"),
                    cli_on("x.csv", "--response", "g4", "--covariates", "g1*", "--exclude", "g2*"))
})

test_that("tables in memory are each matched to a path by their own ids", {
  need_cli()
  data <- local_files()
  table <- data$table
  on_path <- function(...) quietly("x.csv", ..., k = 2)
  expected <- on_path("table.csv", response = "trait", covariates = c("age", "site"), weights = "w")
  y <- data.frame(table[c("IID", "trait")], row.names = NULL)
  others <- data.frame(table[78:1, c("IID", "age", "site")], row.names = NULL)
  w <- stats::setNames(table$w, table$IID)
  for (id in list(NULL, "IID")) {
    for (weights in list(w, rev(w))) {
      fit <- on_path(y, covariates = others, weights = weights, id = id)
      expect_same_fit(fit, expected)
      expect_false("matched-by-position" %in% fit$warning_codes)
    }
  }
  expect_same_fit(on_path(table, response = "trait", covariates = c("age", "site"),
                          weights = rev(w)), expected)
  sorted <- data.frame(table, row.names = NULL)[order(table$age), ]
  fit <- on_path(sorted[c("IID", "trait")], covariates = sorted[c("age", "site")],
                 weights = sorted$w)
  expect_same_fit(fit, expected)
  expect_match(fit$warnings, "`weights` does not name its samples.*order of `y`", all = FALSE)
  expect_refusal(on_path("trait.csv", covariates = others, weights = w, id = "IID"), "differently")
})

test_that("numeric ids among a path's covariates are pointed out", {
  x <- local_files()$x
  table <- data.frame(eid = 1000 + 80:1, age = sqrt(1:80))
  y <- data.frame(trait = x[, 4] + cos(1:80), row.names = NULL)
  y$unused <- x[, 1:2]
  expect_match(quietly("x.csv", y, covariates = table)$warnings, "covariate.*\"eid\"", all = FALSE)
})

test_that("Parquet gives the command line's answer", {
  need_cli()
  path <- repository_file("internal", "format", "columnar", "testdata", "cohort.parquet")
  expect_cli_answer(quietly(path, "g4", k = 3), cli_on(path, "--response", "g4", "-k", "3"))
})

test_that("a Surv in memory goes with a path", {
  need_cli()
  skip_if_not_installed("survival")
  data <- local_files()
  y <- survival::Surv(data$table$age, data$table$died)
  rownames(y) <- data$table$IID
  expect_same_fit(quietly("x.csv", y, k = 2), quietly(data$x, y, k = 2))
})

test_that("a matrix in memory takes its variables from files", {
  need_cli()
  data <- local_files()
  cli <- cli_on("x.csv", model_flags)
  frame <- data.frame(IID = rownames(data$x), data$x, row.names = NULL)
  by_name <- function(x) {
    quietly(x, "table.csv", response = "trait", covariates = c("age", "site"), weights = "w")
  }
  expect_cli_answer(by_name(data$x), cli)
  expect_same_fit(by_name(frame), by_name(data$x))
  expect_same_fit(quietly(data$x, data$table["trait"], covariates = "covariates.csv"),
                  quietly("x.csv", "trait.csv", covariates_from = "covariates.csv"))
  colnames(data$x)[4] <- "trait.csv"
  expect_same_fit(quietly(data$x, "trait.csv"), quietly(data$x[, -4], data$x[, 4]))
})

test_that("the readers' options have the command line's names", {
  need_cli()
  data <- local_files()
  turned <- data.frame(gene = colnames(data$x), replace(t(data$x) / 2, 94, -999))
  utils::write.table(turned, "turned.txt", sep = "|", dec = ",", row.names = FALSE)
  utils::write.table(data$table[c("trait", "IID")], "y.txt", sep = "|", dec = ",",
                     row.names = FALSE)
  fit <- quietly("turned.txt", "y.txt", id = "IID", features_in_rows = TRUE, feature_names = "gene",
                 missing = -999, delimiter = "|", decimal = "comma", encoding = "windows-1252")
  expect_identical(fit$imputed_cells, 1)
  expect_cli_answer(fit, cli_on(
    "turned.txt", "--y", "y.txt", "--id", "IID", "--features-in-rows", "--feature-names", "gene",
    "--missing=-999", "--delimiter", "|", "--decimal", "comma", "--encoding", "windows-1252"
  ))
})

test_that("a remote server is sent the files", {
  need_cli()
  local_files()
  bed <- normalizePath("g.bed")
  server <- remote_server(local_secure_server()$address, token_file = "token", tls_ca = "ca.pem",
                          tls_cert = "client.pem", tls_key = "client.key")
  expect_cli_answer(quietly(bed, server = server), cli_on(bed))
})

test_that("what cannot be read is refused with its cure", {
  need_cli()
  x <- local_files()$x
  expect_refusal(screen("absent.csv", "g1"), "cannot open .*absent.csv", "invalid_data")
  expect_refusal(screen("x.csv", "table.csv"), "name the response with `response`")
  expect_refusal(screen("x.csv", 1:7), "80 samples but \"y\" has 7")
  expect_refusal(screen(g1 ~ ., data = "x.csv"), "no formula")
  expect_refusal(screen(x, "g1", missing = -999), "`missing` is for reading a file")
})
