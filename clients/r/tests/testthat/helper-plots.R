drawn_text <- function(fit, ...) {
  path <- withr::local_tempfile(fileext = ".pdf")
  withr::with_pdf(path, compress = FALSE, useKerning = FALSE, {
    margins <- graphics::par("mai")
    testthat::expect_silent(plot(fit, ...))
    testthat::expect_identical(graphics::par("mai"), margins)
  })
  lines <- readLines(path, warn = FALSE, encoding = "latin1")
  sub(".*? \\((.*)\\) Tj$", "\\1", grep(" Tj$", lines, value = TRUE), perl = TRUE)
}

# Where the plot puts its marks: first on the selective intervals, then on the naive ones.
drawn_marks <- function(fit, ...) {
  withr::local_pdf(NULL)
  marks <- list()
  record <- function(x) marks[[length(marks) + 1]] <<- x
  home <- asNamespace("graphics")
  suppressMessages(trace("points", bquote(.(record)(x)), where = home, print = FALSE))
  withr::defer(suppressMessages(untrace("points", where = home)))
  plot(fit, ...)
  list(selective = marks[[1]], naive = marks[[2]], log = graphics::par("xlog"))
}
