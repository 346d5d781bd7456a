# The fields of a CreateJobRequest that hold the variables, the first of which is the response.
code_variables <- function(variables, intercept) {
  roles <- variables$roles
  columns <- Map(plain_values, variables$columns, names(variables$columns))
  check_measures(columns[roles == "weights" | (roles == "y" & "event" %in% roles)])
  weights <- unlist(columns[roles == "weights"], use.names = FALSE)
  kept <- !Reduce(`|`, lapply(columns, is.na))
  kept[weights %in% 0] <- FALSE
  if (!any(kept)) {
    fail_data("every sample lacks the response or another variable of the model; check them for ",
              "missing values", if (!is.null(weights)) ", and for weights of 0")
  }
  columns <- lapply(columns, function(values) {
    if (is.factor(values)) droplevels(replace(values, !kept, NA)) else values
  })
  response <- code_outcome(replace(columns[[1]], !kept, NA), names(columns)[1], "response")
  at <- match("event", roles)
  event <- if (!is.na(at)) code_outcome(columns[[at]], names(columns)[at], "event")
  was_text <- vapply(variables$columns, is.character, NA)
  covariates <- code_covariates(columns[roles == "covariates"], intercept)
  notes <- c(variables$notes, response$note, event$note,
             text_notes(columns[roles == "covariates" & was_text]))
  list(
    y = response$values, event = event$values, weights = weights,
    covariates = unname(Map(covariates, names(covariates), f = function(values, name) {
      new_message("Covariate", name = name, values = values)
    })),
    notes = as_utf8(notes), note_codes = names(notes)
  )
}

# Weights and times cannot be coded from categories.
check_measures <- function(columns) {
  for (name in names(Filter(is.factor, columns))) {
    fail_data(quoted(name), " holds categories, but weights and times must be numbers")
  }
}

# Gives doubles or a factor. Empty text is missing, as an empty cell is in a file.
plain_values <- function(values, name) {
  if (holds_numbers(values)) return(as.double(values))
  if (!holds_text(values)) {
    fail_data(quoted(name), " holds ", class(values)[1],
              " values; convert it with as.numeric() or factor()")
  }
  text <- as_utf8(values)
  if (is.character(values)) check_not_numbers(text, name)
  # The radix method sorts alike in every locale.
  levels <- if (is.factor(values)) as_utf8(levels(values)) else sort(text, method = "radix")
  factor(text, setdiff(intersect(levels, text), c("", NA)))
}

# One typo makes read.csv() read a column of measurements as text.
check_not_numbers <- function(text, name) {
  distinct <- setdiff(text, c("", NA))
  numeric <- !is.na(suppressWarnings(as.double(distinct)))
  if (sum(numeric) > max(2, length(distinct) / 2)) {
    fail_data(quoted(name), " holds numbers as text",
              if (!all(numeric)) paste0(", and also ", examples_of(distinct[!numeric])),
              "; convert it with as.numeric(), or with factor() if they are categories")
  }
}

# As in glm(), the second of two levels is the case.
code_outcome <- function(values, name, part) {
  if (!is.factor(values)) return(list(values = values))
  if (nlevels(values) != 2) {
    fail_data("the ", part, " ", quoted(name), " has ", counted(nlevels(values), "distinct value"),
              " (", examples_of(levels(values)), "); recode it as numbers or as two categories")
  }
  list(
    values = as.double(values) - 1,
    note = note("response-coded", "The ", part, " ", quoted(name), " was coded 0 for ",
                quoted(levels(values)[1]), " and 1 for ", quoted(levels(values)[2]), ".")
  )
}

# A factor was meant to be categories; text may not have been.
text_notes <- function(columns) {
  unlist(Map(unname(columns), names(columns), f = function(values, name) {
    note("covariate-coded", "The covariate ", quoted(name), " is text, and was dummy-coded with ",
         counted(nlevels(values), "level"), ", such as ", examples_of(levels(values)), ".")
  }))
}

# As in lm(), a factor's first level is left to the intercept, or else to the first factor.
code_covariates <- function(columns, intercept) {
  coded <- list()
  for (i in seq_along(columns)) {
    name <- as_utf8(names(columns)[i])
    if (is.factor(columns[[i]])) {
      coded <- c(coded, dummies(columns[[i]], name, all_levels = !intercept))
      intercept <- TRUE
    } else {
      coded <- c(coded, stats::setNames(columns[i], name))
    }
  }
  coded
}

dummies <- function(values, name, all_levels) {
  levels <- levels(values)
  most <- min(256, max(2, length(values) %/% 2))
  if (length(levels) > most) {
    fail_data("the covariate ", quoted(name), " has ", length(levels), " categories, and at most ",
              most, " can be dummy-coded here; merge some, or name it in `id` if it holds ids")
  }
  if (!all_levels) levels <- levels[-1]
  columns <- lapply(levels, function(level) as.double(values == level))
  stats::setNames(columns, sprintf("%s=%s", name, levels))
}
