# Finds the sample ids that x shares with a source, wherever each keeps them.
# A key is something that could be the ids:
#   at, name   its column's position and name, or 0 and NULL for row names
#   ids        its values as text
#   text       whether they are more than whole numbers
#   declared   whether it is the row names, or the column `id`
#   leading    whether it is declared, or the first column after any row numbers
#   counting   whether it holds the row numbers, in any order
#   automatic  whether it is row numbers as write.csv() saves them
#   weakness   from 0 to 2, how likely it is to be only what is left of row numbers
new_key <- function(values, at = 0, name = NULL, declared = TRUE) {
  if (is.null(values) || !(declared || could_be_ids(values))) return(NULL)
  ids <- id_text(values)
  text <- !all(grepl("^[0-9]+$", ids[!is.na(ids)]))
  counting <- setequal(ids, seq_along(ids)) || setequal(ids, seq_along(ids) - 1L)
  automatic <- all(counting, !declared, at == 1, any(name %in% c("", "X", "V1", "...1")))
  list(at = at, name = name, ids = ids, text = text, declared = declared,
       leading = declared || at == 1, counting = counting, automatic = automatic,
       weakness = max(counting, 2 * automatic, 2 * (at == 0 && !text)))
}

# A few repeats are allowed here, so that they are refused later rather than overlooked.
could_be_ids <- function(values) {
  if (!is.atomic(values) || !is.null(dim(values)) || length(values) < 3) return(FALSE)
  distinct <- length(unique(values)) / length(values)
  if (holds_text(values) || inherits(values, "integer64")) return(distinct > 0.5)
  is.numeric(values) && distinct > 0.9 && all(values >= 0 & values == floor(values), na.rm = TRUE)
}

keys_of <- function(row_names, column, names, positions, id_at) {
  if (length(id_at) > 0) return(list(new_key(column(id_at), id_at, names[id_at])))
  columns <- lapply(positions, function(j) new_key(column(j), j, names[j], declared = FALSE))
  keys <- Filter(length, c(list(new_key(row_names)), columns))
  first <- 1 + length(row_number_column(keys))
  lapply(keys, function(key) replace(key, "leading", key$leading || key$at == first))
}

row_number_column <- function(keys) if (any(vapply(keys, `[[`, NA, "automatic"))) 1

# x may be very wide, so only the columns where ids tend to be are read.
data_keys <- function(data, id_at, excluded, other_names, used) {
  likely <- c(1, 2, data$columns, which(data$names %in% other_names), utils::head(excluded, 100))
  likely <- setdiff(likely[likely >= 1 & likely <= data$columns], which(data$names %in% used))
  keys_of(data$ids, data$column, data$names, likely, id_at)
}

# The keys of x and of a source by which to match them, or NULL.
shared_keys <- function(data, keys, label, row_names) {
  pairs <- unlist(recursive = FALSE, lapply(data$keys, function(ours) {
    lapply(keys, function(theirs) key_pair(ours, theirs))
  }))
  pairs <- Filter(length, pairs)
  if (length(pairs) == 0) return(NULL)
  best <- pairs[[which.min(vapply(pairs, `[[`, 0, "doubt"))]]
  if (best$sure) return(best)
  by_name <- !is.null(data$ids) && !is.null(row_names)
  rows <- if (by_name) match(as_utf8(data$ids), as_utf8(row_names)) else seq_len(data$samples)
  if (identical(best$theirs$ids[rows], best$ours$ids)) return(NULL)
  fail_data(key_place(best$ours, "x"), " and ", key_place(best$theirs, label), " look like the ",
            "same sample ids in different orders; to match by them, name them in `id` (under one ",
            "name if both are columns), or else take them out of `", label, "`")
}

key_pair <- function(ours, theirs) {
  both <- function(field) ours[[field]] && theirs[[field]]
  either <- function(field) ours[[field]] || theirs[[field]]
  sizes <- c(length(ours$ids), length(theirs$ids))
  evident <- length(intersect(ours$ids, theirs$ids)) > min(sizes) / 2
  presumed <- both("declared") || all(both("leading"), both("text"))
  # Row numbers of different lengths say nothing of which rows were removed.
  if (!presumed && (!evident || all(both("counting"), sizes[1] != sizes[2]))) return(NULL)
  alike <- identical(ours$name, theirs$name) || !either("counting")
  list(ours = ours, theirs = theirs, sure = any(presumed, both("text"), both("leading") && alike),
       doubt = 8 * (ours$weakness + theirs$weakness) + 4 * (!evident) -
         ours$declared - theirs$declared)
}

key_place <- function(key, label) {
  if (key$at == 0) return(paste0("the names of `", label, "`"))
  paste0("column ", if (is.null(key$name)) key$at else quoted(key$name), " of `", label, "`")
}

# Gives a source its `ids`, and `x_key` if x has them too. A column of ids is no longer a variable.
with_sample_ids <- function(source, data, id = NULL, wanted = NULL) {
  columns <- source$columns
  id_at <- positions_of(intersect(id, names(columns)), names(columns), "id",
                        paste0("`", source$label, "`"))
  spare <- if (length(columns) > 1) which(!names(columns) %in% wanted)
  keys <- keys_of(source$ids, function(j) columns[[j]], names(columns), spare, id_at)
  pair <- shared_keys(data, keys, source$label, source$ids)
  key <- pair$theirs
  if (is.null(key)) key <- Find(function(key) key$declared || (key$leading && key$text), keys)
  if (is.null(key)) return(source)
  if (key$at > 0) source$columns <- columns[-c(key$at, row_number_column(keys))]
  source[c("ids", "numbered", "key", "x_key")] <- list(key$ids, FALSE, key, pair$ours)
  source
}

# Says what was assumed about columns of x that nobody named in `id`.
id_notes <- function(data, sources, excluded) {
  unlist(lapply(sources, function(source) {
    key <- source$x_key
    if (!is.null(key) && !any(key$declared, key$text)) {
      return(note("id-column", "Samples were matched by ", key_place(key, "x"),
                  ", which is not a feature."))
    }
    unused <- Find(function(key) !key$declared && key$at %in% excluded, data$keys)
    if (is.null(c(source$ids, source$taken)) && !is.null(unused)) {
      note("matched-by-position", "`", source$label, "` does not name its samples, so they were ",
           "paired by position, not by ", key_place(unused, "x"), ".")
    }
  }))
}

id_feature_notes <- function(data, not_features) {
  found <- id_like_names(data, not_features)
  if (length(found) == 0) return(NULL)
  note("id-column", "What looks like an id or a row counter was used as a feature, and not to ",
       "match samples: ", examples_of(found), ". Name it in `exclude`, or in `id` and give ",
       "`y` the same ids.")
}

# x may be very wide, so only its ends are looked at.
id_like_names <- function(data, skipped) {
  ends <- function(first, last) {
    c(seq_len(min(first, data$columns)), data$columns + 1 - seq_len(min(last, data$columns)))
  }
  at <- setdiff(ends(100, 100), skipped)
  names <- as_utf8(column_names(data, at))
  pattern <- "^(?i:[ie]?id|name|index|idx|(sample|subject|patient)(id)?|.*[_. ]id)$|[a-z]I[dD]$"
  named <- grepl(pattern, names, perl = TRUE, useBytes = TRUE)
  names[Filter(function(i) looks_like_ids(data$column(at[i]), named[i]),
               which(named | at %in% ends(2, 1)))]
}

# Distinct whole numbers that are named as ids are, or rise, or leave no gap.
looks_like_ids <- function(values, named) {
  if (!holds_numbers(values) || !all(is.finite(values) & values == floor(values))) return(FALSE)
  rows <- length(values)
  distinct <- length(unique(values))
  if (named) return(distinct > min(3, rows - 1))
  distinct >= max(rows, 12) && (!is.unsorted(values) || diff(as.double(range(values))) == rows - 1)
}

# as.character() would write the id 100000 as "1e+05".
id_text <- function(values) {
  text <- as_utf8(values)
  if (is.double(values) && !is.object(values)) {
    whole <- which(values == floor(values))
    text[whole] <- all_digits(values[whole])
  }
  text
}
