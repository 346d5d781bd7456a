# The columns of x that are features. The server numbers them from 0 without gaps, and
# `positions` leads from there back to x.
new_features <- function(data, left_out) {
  positions <- seq_len(data$columns)
  if (length(left_out) > 0) positions <- positions[-left_out]
  if (length(positions) == 0) fail_data("`x` has no columns left to select from")
  data$check(positions)
  list(data = data, positions = positions)
}

# Unnamed columns are V1, V2, ..., as in as.data.frame(), so the number is the position in x.
column_names <- function(data, positions) {
  names <- if (is.null(data$names)) character(length(positions)) else data$names[positions]
  unnamed <- is.na(names) | !nzchar(names)
  names[unnamed] <- sprintf("V%d", positions[unnamed])
  names
}

# The server needs names only for its messages and for contrasts, and limits their length.
longest_name <- 200
wire_names <- function(names) substr(as_utf8(names), 1, longest_name)

# Each column's share of a message, with an allowance for its name.
column_bytes <- function(features, span) {
  bytes <- features$data$bytes
  name_bytes <- 32
  name_bytes + if (length(bytes) == 1) rep(bytes, length(span)) else bytes[features$positions[span]]
}

span_bytes <- function(features, span) sum(column_bytes(features, span))

# The features after the first `sent` that fit in a block; at least one.
next_span <- function(features, sent, block_bytes, most_columns = 2^16) {
  ahead <- sent + seq_len(min(most_columns, length(features$positions) - sent))
  ahead[seq_len(max(1, sum(cumsum(column_bytes(features, ahead)) <= block_bytes)))]
}

# The pieces of a PushRequest's block.
block_pieces <- function(features, span) {
  positions <- features$positions[span]
  data <- features$data
  names <- wire_names(column_names(data, positions))
  fields <- data$encode(positions)
  pieces <- list(serialized(
    "Block", first_index = span[1] - 1, columns = length(span), samples = data$samples,
    names = names, encoding = fields$encoding
  ))
  for (field in setdiff(names(fields), "encoding")) {
    pieces <- c(pieces, field_pieces("Block", field, fields[field]))
  }
  field_pieces("PushRequest", "block", pieces)
}
