# A Surv is a matrix, but stands for one response.
is_surv <- function(value) inherits(value, "Surv")

table_names <- function(value) if (!is_surv(value)) colnames(value)

# Turns a source's Surv response into a time and an event.
split_surv <- function(source) {
  response <- source$columns[[1]]
  if (!is_surv(response)) return(source)
  if (!identical(attr(response, "type"), "right")) {
    fail_data("the response is a Surv of type ", quoted(attr(response, "type")), ", but only ",
              "right-censored times can be used; give Surv(time, event), with a logical `event`")
  }
  values <- unname(unclass(response))
  source$columns <- c(list(time = values[, 1], status = values[, 2]), source$columns[-1])
  source$roles <- c("y", "event", source$roles[-1])
  source$surv <- TRUE
  source
}

surv_family <- function(family) {
  if (!is.null(family) && family != "cox") {
    fail_option("a Surv response does not go with `family = ", quoted(family),
                "`; leave `family` out")
  }
  "cox"
}

# The engine looks for copies of what selection sees, which under cox is neither time nor event.
outcome_copy_notes <- function(table, data, request) {
  if (is.null(request$event)) return(NULL)
  copies <- Filter(x = utils::head(table$index, 10), function(j) {
    likeness <- suppressWarnings(stats::cor(
      as.double(data$column(j)), cbind(request$y, request$event), use = "pairwise.complete.obs"
    ))
    any(abs(likeness) > 1 - 1e-12, na.rm = TRUE)
  })
  if (length(copies) == 0) return(NULL)
  note("response-copy", "The time or the event is itself among the selected columns: ",
       examples_of(column_names(data, copies)), ". Name it in `exclude`.")
}
