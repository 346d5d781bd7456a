is_container <- function(x) isS4(x) && inherits(x, c("SummarizedExperiment", "ExpressionSet"))

# Bioconductor's containers hold features in rows, beside a table of the samples.
container_data <- function(x, assay) {
  parts <- if (inherits(x, "ExpressionSet")) expression_set(x) else summarized_experiment(x)
  if (parts$count == 0) fail_data("`x` has no assay")
  if (!is.null(assay)) check_assay(assay, parts)
  data <- new_data(parts$values(c(assay, 1)[1]), features_in_rows = TRUE)
  data[c("names", "ids", "numbered", "table")] <- list(rownames(x), colnames(x), FALSE, parts$table)
  if (is.null(assay) && parts$count > 1 && !isTRUE(parts$has_main)) {
    data$notes <- note("table-layout", "`x` has ", parts$count, " assays, and the first",
                       sprintf(" (%s)", quoted(utils::head(parts$names, 1))),
                       " was used. Choose one with `assay`.")
  }
  data
}

check_assay <- function(assay, parts) {
  choices <- if (is.numeric(assay)) seq_len(parts$count) else if (is_string(assay)) parts$names
  if (length(assay) != 1 || !assay %in% choices) {
    fail_option("`assay` must be a position up to ", parts$count,
                if (length(parts$names) > 0) paste(", or one of", toString(quoted(parts$names))))
  }
}

summarized_experiment <- function(x) {
  plain <- function(column) if (inherits(column, "Rle")) S4Vectors::decode(column) else column
  list(
    count = length(SummarizedExperiment::assays(x, withDimnames = FALSE)),
    names = SummarizedExperiment::assayNames(x),
    # Setting the names on the values could copy them.
    values = function(assay) SummarizedExperiment::assay(x, assay, withDimnames = FALSE),
    table = lapply(as.list(SummarizedExperiment::colData(x)), plain)
  )
}

expression_set <- function(x) {
  names <- union("exprs", Biobase::assayDataElementNames(x))
  list(
    count = length(names), names = names, has_main = TRUE,
    values = function(assay) {
      Biobase::assayDataElement(x, if (is.numeric(assay)) names[assay] else assay)
    },
    table = as.list(Biobase::pData(x))
  )
}

# Matrices that give up their values a block at a time, such as an assay kept in a file.
is_lazy_matrix <- function(x) isS4(x) && inherits(x, c("DelayedMatrix", "denseMatrix"))

lazy_reader <- function(x, features_in_rows) {
  slice <- function(positions) {
    values <- as.matrix(if (features_in_rows) x[positions, , drop = FALSE] else
      x[, positions, drop = FALSE])
    matrix_reader(values, features_in_rows)$column(seq_along(positions))
  }
  list(column = slice, encode = function(positions) float64_fields(slice(positions)))
}
