# Times calls from R, one for each line of standard input, "matrix" or "path": calls.R X.npy y.npy
paths <- commandArgs(trailingOnly = TRUE)

# For float64 in Fortran order.
read_npy <- function(path) {
  file <- file(path, "rb")
  on.exit(close(file))
  readBin(file, "raw", 8)
  header <- readChar(file, readBin(file, "integer", size = 2), useBytes = TRUE)
  shape <- as.integer(strsplit(sub(".*\\((.*)\\).*", "\\1", header), ",")[[1]])
  values <- readBin(file, "double", prod(shape))
  if (length(shape) == 2) dim(values) <- shape
  values
}

inputs <- list(matrix = lapply(paths, read_npy), path = as.list(paths))
lines <- file("stdin", "r")
while (length(form <- readLines(lines, 1)) > 0) {
  began <- Sys.time()
  fit <- suppressWarnings(screend::screen(inputs[[form]][[1]], inputs[[form]][[2]], sigma = 1))
  seconds <- as.double(Sys.time() - began, units = "secs")
  rows <- with(fit$coefficients, sprintf('{"index": %d, "v_lower": "%.17g", "v_upper": "%.17g"}',
                                         index - 1L, v_lower, v_upper))
  cat(sprintf('{"seconds": %f, "exact": %s, "coefficients": [%s]}\n',
              seconds, tolower(fit$exact), toString(rows)))
  flush(stdout())
}
