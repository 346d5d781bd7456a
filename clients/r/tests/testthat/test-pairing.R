pairing_codes <- function(fit) {
  intersect(c("id-column", "matched-by-position", "unmatched-samples"), fit$warning_codes)
}

words <- function(text) strsplit(text, " ")[[1]]

labelled <- function(values, name, labels, kept_as, form) {
  table <- stats::setNames(data.frame(values[seq_along(labels)]), name)
  if (labels[1] == "-") return(as.matrix(table))
  column <- c(id = "sample", feature = "eid")[kept_as]
  if (!is.na(column)) return(cbind(stats::setNames(data.frame(as.integer(labels)), column), table))
  if (identical(labels, rownames(table))) labels <- if (form == "r-names") labels
  if (form == "r" && !anyDuplicated(labels)) return(`rownames<-`(table, labels))
  values <- `rownames<-`(as.matrix(table), labels)
  if (name == "y") values[, 1] else values
}

test_that("samples are paired as the shared cases say", {
  need_server()
  cases <- utils::read.csv(repository_file("testdata", "pairing.csv"), colClasses = "character")
  xs <- c(0.5, -1.25, 2.5, 0.75, -3.5, 1.5, 4.25, -0.25)
  ys <- c(1.5, -2.25, 7.5, 0.25, -4.5, 3.75, 5.5, -1.75)
  for (case in split(cases, cases$case)) {
    for (form in intersect(c("r", "r-names"), words(sub("^$", "r r-names", case$only)))) {
      run <- function() {
        quietly(labelled(xs, "g", words(case$x), case$kept_as, form),
                labelled(ys, "y", words(case$y), case$kept_as, form),
                k = 1, sigma = 1, id = if (case$kept_as == "id") "sample")
      }
      if (case$pairs == "refused") {
        expect_refusal(run(), "sample")
        next
      }
      fit <- run()
      rows <- as.integer(words(case$pairs))
      expect_close(fit$coefficients$estimate, coef(lm(ys[rows] ~ xs[which(rows > 0)]))[[2]],
                   label = case$case)
      expect_identical(pairing_codes(fit), words(case$codes), label = paste(case$case, form))
    }
  }
})

test_that("residuals numbered after a sort are pointed out, and the cures work", {
  need_server()
  data <- study()
  before <- data.frame(data$x, data$samples[c("size", "age")])
  d <- before[order(before$age), ]
  x <- d[1:20]
  expected <- quietly(x, resid(lm(size ~ age, d)), k = 2)
  fresh <- resid(lm(d$size ~ d$age))
  earlier <- resid(lm(size ~ age, before))
  expect_identical(pairing_codes(quietly(x, fresh, k = 2)), "id-column")
  expect_same_fit(quietly(x, earlier, k = 2), expected)
  for (cured in list(stats::setNames(fresh, rownames(x)), earlier[rownames(x)])) {
    fit <- quietly(x, cured, k = 2)
    expect_same_fit(fit, expected)
    expect_length(pairing_codes(fit), 0)
  }
  expect_identical(pairing_codes(quietly(d, "size", covariates = fresh)), "id-column")
  expect_identical(pairing_codes(quietly(d, "size", weights = abs(fresh))), "id-column")
  expect_identical(pairing_codes(quietly(d, "age", event = fresh > 0, family = "cox")), "id-column")
  times <- survival::Surv(d$age, fresh > 0)
  expect_identical(pairing_codes(quietly(x, `rownames<-`(times, NULL))), "matched-by-position")
  expect_identical(pairing_codes(quietly(x, `rownames<-`(times, 1:300))), "id-column")
  container <- SummarizedExperiment::SummarizedExperiment(t(as.matrix(x)))
  expect_identical(pairing_codes(quietly(container, fresh)), "id-column")
  expect_same_fit(quietly(unname(fresh) ~ ., x, k = 2), expected)
  expect_refusal(screen(fresh ~ ., x), "unname")
  expect_refusal(screen(g1 ~ . | fresh, x), "unname")
  expect_refusal(screen(g1 ~ . | g2:fresh, x), "unname")
  expect_refusal(screen(resid(lm(size ~ age, d)) ~ ., before), "unname")
})
