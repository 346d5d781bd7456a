fenced <- function(lines, language) {
  starts <- which(lines == paste0("```", language))
  ends <- which(lines == "```")
  lapply(starts, function(start) lines[(start + 1):(ends[ends > start][1] - 1)])
}

test_that("the manual's examples run, and print what it shows", {
  for (package in c("generics", "survival")) skip_if_not_installed(package)
  page <- readLines(repository_file("docs", "r.md"))
  examples <- repository_file("examples")
  withr::local_envvar(SCREEND_SERVER = local_secure_server()$address)
  file.symlink(examples, "examples")
  withr::local_pdf(NULL)
  withr::local_preserve_seed()
  session <- new.env(parent = globalenv())
  printed <- lapply(fenced(page, "r"), function(code) {
    capture.output(suppressWarnings(classes = "screend_warning", {
      source(exprs = parse(text = code), local = session, echo = FALSE, print.eval = TRUE)
    }))
  })
  expect_identical(printed[[1]], fenced(page, "text")[[1]])
  expect_match(printed[[4]], "^gene7 ", all = FALSE)
  expect_identical(printed[[5]], "[1] \"NO_ANSWER\"")
  expect_match(printed[[6]], "^bmi ", all = FALSE)
})

test_that("the package's copy of the API is current", {
  expect_identical(readLines(system.file("screend.proto", package = "screend")),
                   readLines(repository_file("proto", "screend", "v1", "screend.proto")))
  expect_identical(readLines(system.file("local.proto", package = "screend")),
                   readLines(repository_file("proto", "screend", "local", "v1", "local.proto")))
})
