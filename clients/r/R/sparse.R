sparse_reader <- function(x, features_in_rows) {
  loadNamespace("Matrix")
  counts <- if (features_in_rows) row_counts(x) else diff(x@p)
  entries <- if (features_in_rows) row_entries else column_entries
  list(
    column = function(j) as.vector(if (features_in_rows) x[j, ] else x[, j]),
    encode = function(positions) {
      found <- entries(x, positions)
      list(
        encoding = "ENCODING_SPARSE", data = x@x[found$at],
        sparse_rows = found$samples, sparse_counts = counts[positions]
      )
    },
    bytes = 4 + 12 * counts
  )
}

# Where some columns' values lie in x@x, and their samples counted from 0.
column_entries <- function(x, columns) {
  at <- sequence(x@p[columns + 1] - x@p[columns], from = x@p[columns] + 1L)
  list(at = at, samples = x@i[at])
}

# The same for rising rows, without the copy that t(x) would make.
row_entries <- function(x, rows) {
  start <- entries_before(x, rows[1] - 1L)
  counts <- entries_before(x, rows[length(rows)]) - start
  at <- sequence(counts, from = start + 1L)
  by_row <- order(match(x@i[at] + 1L, rows), na.last = NA, method = "radix")
  list(at = at[by_row], samples = rep.int(seq_along(counts) - 1L, counts)[by_row])
}

# The offset in x@i at which each column reaches `row` (from 0), by bisecting all at once.
entries_before <- function(x, row) {
  low <- x@p[-length(x@p)]
  high <- x@p[-1]
  while (length(open <- which(low < high)) > 0) {
    middle <- low[open] + (high[open] - low[open]) %/% 2L
    below <- x@i[middle + 1L] < row
    low[open[below]] <- middle[below] + 1L
    high[open[!below]] <- middle[!below]
  }
  low
}

row_counts <- function(x, step = 2^20) {
  counts <- integer(nrow(x))
  total <- x@p[length(x@p)]
  for (start in seq(1, by = step, length.out = ceiling(total / step))) {
    counts <- counts + tabulate(x@i[start:min(start + step - 1, total)] + 1L, nrow(x))
  }
  counts
}
