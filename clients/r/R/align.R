# Puts every source's columns in the order of x's samples, with NA where a source lacks one, as
# "Matching samples" in docs/cli.md says.
align_sources <- function(data, sources) {
  matches <- lapply(sources, match_rows, data = data)
  positional <- vapply(matches, function(matched) isTRUE(matched$positional), NA)
  moved <- vapply(matches, function(matched) !is.null(matched$rows), NA)
  check_one_order(sources[positional], sources[moved])
  columns <- Map(sources, matches, f = function(source, matched) {
    Map(source$columns, names(source$columns), f = function(column, name) {
      if (!is.atomic(column) || length(column) != NROW(column)) {
        fail_data(quoted(name), " in `", source$label, "` must hold one value for each sample")
      }
      if (is.null(matched$rows)) column else column[matched$rows]
    })
  })
  list(
    columns = unlist(unname(columns), recursive = FALSE),
    notes = unlist(lapply(matches, `[[`, "notes"))
  )
}

# The labels of x's rows or a source's, and whether R made them up or a named column holds them.
row_labels <- function(side, size, key) {
  automatic <- is.null(side$ids) && isTRUE(side$numbered)
  ids <- if (automatic) as.character(seq_len(size)) else if (!is.null(key)) key$ids else side$ids
  list(ids = if (!is.null(ids)) as_utf8(ids), size = size, automatic = automatic,
       counting = identical(unname(ids), as.character(seq_len(size))),
       named = !is.null(key) && key$at > 0 && !key$automatic)
}

# `rows` is NULL where a source is in x's order already.
match_rows <- function(source, data) {
  if (!is.null(source$taken)) return(list())
  ours <- row_labels(data, data$samples, source$x_key)
  theirs <- row_labels(source, NROW(source$columns[[1]]), source$key)
  if (!is.null(ours$ids) && identical(ours$ids, theirs$ids)) return(list())
  if (says_nothing(ours, theirs) || says_nothing(theirs, ours)) {
    return(match_by_position(ours, theirs, source, data))
  }
  matched <- match_by_id(ours$ids, theirs$ids, source, data)
  if (may_be_row_numbers(ours, theirs) || may_be_row_numbers(theirs, ours)) {
    matched$notes <- c(row_number_note(source$label), matched$notes)
  }
  matched
}

# Automatic row numbers identify the other side's samples only if all are among them. The names
# 1 to n could have been meant, so for them one is enough.
says_nothing <- function(side, other) {
  if (!side$counting || side$named) return(is.null(side$ids))
  among <- other$ids %in% side$ids
  if (side$automatic) other$automatic || !all(among) || anyDuplicated(other$ids) else !any(among)
}

# Dropping missing values leaves gaps in them.
may_be_row_numbers <- function(side, other) {
  numbers <- match(side$ids, seq(0, max(side$size, other$size)))
  !side$named && !anyNA(numbers) && !is.unsorted(numbers)
}

# Row numbers from before a sort are ids, those from after it are not, and they look the same.
row_number_note <- function(label) {
  note("id-column", "`x` and `", label, "` were matched by name, not by position, though the ",
       "names of one may be just row numbers. If their rows were in the same order already, the ",
       "result is wrong: give `", label, "` the sample names of `x`, as its names or row names. ",
       "If the numbers do identify the samples, index `", label, "` by those names first.")
}

match_by_id <- function(ours, theirs, source, data) {
  check_ids(ours, "x")
  check_ids(theirs, source$label)
  rows <- match(ours, theirs)
  found <- sum(!is.na(rows))
  if (found == 0) {
    fail_data("no sample id is in both `x` (", examples_of(ours), ") and `", source$label, "` (",
              examples_of(theirs), "); make them agree, or remove the names to pair by position",
              orientation_hint(any(source$ids %in% data$names)))
  }
  list(rows = rows, notes = c(
    unmatched_note(ours[is.na(rows)], "x", source$label),
    unmatched_note(setdiff(theirs, ours), source$label, "x")
  ))
}

match_by_position <- function(ours, theirs, source, data) {
  if (theirs$size != ours$size) {
    fail_data("`x` has ", counted(ours$size, "sample"), " but `", source$label, "` has ",
              theirs$size, "; give one value for each sample, or name the samples in both",
              orientation_hint(theirs$size == data$columns))
  }
  has_ids <- vapply(list(ours, theirs), function(side) !is.null(side$ids) && !side$counting, NA)
  labels <- c("x", source$label)
  list(positional = TRUE, notes = if (any(has_ids)) {
    note("matched-by-position", "`", labels[has_ids], "` names its samples but `",
         labels[!has_ids], "` does not, so they were paired by position. Check that the orders ",
         "agree, or give both the same names.")
  })
}

check_ids <- function(ids, label) {
  blank <- which(is.na(ids) | !nzchar(ids))
  if (length(blank) > 0) {
    fail_data("sample ", blank[1], " of `", label, "` has no id; name every sample or none")
  }
  if (anyDuplicated(ids)) {
    fail_data("`", label, "` has the sample id ", quoted(ids[anyDuplicated(ids)]),
              " more than once; make the ids unique")
  }
}

# Pairing by position needs one order: a source without ids could follow either x or one that moved.
check_one_order <- function(positional, moved) {
  named <- Filter(function(source) length(source$ids) > 0, positional)
  distinct <- named[!duplicated(lapply(named, function(source) as_utf8(source$ids)))]
  if (length(distinct) > 1) {
    fail_data("`", distinct[[1]]$label, "` and `", distinct[[2]]$label, "` name their samples ",
              "differently, and `x` has no row names to match them to; give `x` row names, or ",
              "put all three in one order")
  }
  if (length(moved) > 0 && length(positional) > 0) {
    fail_data("`", moved[[1]]$label, "` is not in the order of `x`, so the order of `",
              positional[[1]]$label, "`, which has no sample names, is unclear; add them")
  }
}

unmatched_note <- function(ids, from, other) {
  if (length(ids) == 0) return(NULL)
  note("unmatched-samples", "Left out ", counted(length(ids), "sample"), " of `", from,
       "` with no match in `", other, "`, such as ", examples_of(ids), ".")
}

orientation_hint <- function(plausible) {
  if (plausible) ". If `x` lies the other way, change `features_in_rows`"
}
