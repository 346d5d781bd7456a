# Puts every source's columns in the order of x's samples, with NA where a source lacks one.
align_sources <- function(data, sources) {
  given <- Filter(function(source) is.null(source$taken), sources)
  if (is.null(data$ids)) check_same_ids(given)
  matches <- lapply(sources, match_rows, data = data)
  check_one_order(sources, matches)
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

# `rows` is NULL where a source is in x's order already.
match_rows <- function(source, data) {
  if (!is.null(source$taken)) return(list())
  if (is.null(source$ids) || is.null(data$ids)) return(match_by_position(source, data))
  ours <- if (is.null(source$x_key)) as_utf8(data$ids) else source$x_key$ids
  theirs <- as_utf8(source$ids)
  if (identical(ours, theirs)) return(list())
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

match_by_position <- function(source, data) {
  size <- NROW(source$columns[[1]])
  if (size != data$samples) {
    fail_data("`x` has ", counted(data$samples, "sample"), " but `", source$label, "` has ", size,
              "; give one value for each sample, or name the samples in both",
              orientation_hint(size == data$columns))
  }
  ids <- if (is.null(data$ids)) source$ids else data$ids
  numbered <- if (is.null(data$ids)) data$numbered else source$numbered
  if (numbered && is_shuffled_numbering(ids)) {
    fail_data("`x` and `", source$label, "` number their rows in different orders; give both ",
              "the same row names to pair by name, or remove the names to pair by position")
  }
  unused <- !is.null(source$ids) && !identical(source$ids, as.character(seq_len(size)))
  list(notes = if (unused) {
    note("matched-by-position", "`", source$label, "` names its samples but `x` does not, so ",
         "they were paired by position.")
  })
}

# What sorting one data frame, but not the other, leaves behind.
is_shuffled_numbering <- function(ids) {
  numbers <- as.character(seq_along(ids))
  !is.null(ids) && setequal(ids, numbers) && any(ids != numbers)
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

check_same_ids <- function(sources) {
  named <- Filter(function(source) length(source$ids) > 0, sources)
  distinct <- named[!duplicated(lapply(named, function(source) as_utf8(source$ids)))]
  if (length(distinct) > 1) {
    fail_data("`", distinct[[1]]$label, "` and `", distinct[[2]]$label, "` name their samples ",
              "differently, and `x` has no row names to match them to; give `x` row names, or ",
              "put all three in one order")
  }
}

# Once one source is reordered, another without ids could follow either it or x.
check_one_order <- function(sources, matches) {
  moved <- vapply(matches, function(matched) !is.null(matched$rows), NA)
  bare <- vapply(sources, function(source) is.null(source$ids) && is.null(source$taken), NA)
  if (any(moved) && any(bare)) {
    fail_data("`", sources[moved][[1]]$label, "` is not in the order of `x`, so the order of `",
              sources[bare][[1]]$label, "`, which has no sample names, is unclear; add them")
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
