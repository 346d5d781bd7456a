# A formula reads `response ~ features | covariates`. terms() never sees the features, as it needs
# memory in the square of their number.

is_call_to <- function(value, names) {
  is.call(value) && is.name(value[[1]]) && as.character(value[[1]]) %in% names
}

formula_parts <- function(formula) {
  right <- formula[[length(formula)]]
  barred <- is_call_to(right, "|")
  list(response = if (length(formula) == 3) formula[[2]],
       features = if (barred) right[[2]] else right, covariates = if (barred) right[[3]])
}

# Evaluates the variables into the data's table of samples, and has the model name them there.
# `others` holds `event` and `weights` unevaluated: as in lm(), they may use the data's columns.
with_formula <- function(model, formula, others) {
  data <- model$data
  parts <- formula_parts(formula)
  if (!is.null(model$response) || !is.null(model$others$covariates)) {
    fail_option("a formula takes the place of `response` and `covariates`; write y ~ . | age + sex")
  }
  if (is.null(parts$response)) fail_option("the formula needs a response, as in y ~ . | age")
  rest <- as.call(c(quote(list), parts[c("response", "covariates")], lapply(others, `[[`, "code")))
  mentioned <- c(free_names(rest), member_names(rest, data, environment(formula)))
  scope <- own_source(data, intersect(mentioned, variable_names(data)), "data")
  chosen <- choose_features(parts$features, data, scope$taken)
  covariates <- formula_covariates(parts$covariates, scope$columns, environment(formula),
                                   model$intercept && chosen$intercept, data)
  response <- stats::setNames(
    list(evaluated(parts$response, scope$columns, environment(formula))), deparse1(parts$response)
  )
  variables <- c(response, covariates$columns)
  for (role in names(others)) {
    code <- others[[role]]$code
    if (any(free_names(code) %in% names(scope$columns))) {
      others[[role]] <- deparse1(code)
      variables[deparse1(code)] <- list(evaluated(code, scope$columns, environment(formula)))
    } else {
      others[role] <- list(others[[role]]$value())
    }
  }
  for (name in names(variables)) check_in_order(variables[[name]], name, data)
  data$table[names(variables)] <- variables
  list(data = data, y = names(response), response = NULL, id = model[["id"]],
       others = c(list(covariates = names(covariates$columns)), others),
       excluded = union(model$excluded, which(!chosen$kept)), intercept = covariates$intercept)
}

# Unlike all.vars(), this does not take the w of d$w for a variable.
free_names <- function(code) {
  if (is.name(code)) return(as.character(code))
  if (!is.call(code)) return(NULL)
  unlist(lapply(as.list(code)[if (is_call_to(code, c("$", "@"))) 2 else -1], free_names))
}

# The w of d$w is the data's column w, unless it has other values, as V1 has in pcs$V1.
member_names <- function(code, data, home) {
  if (!is.call(code)) return(NULL)
  if (!is_call_to(code, "$")) return(unlist(lapply(as.list(code)[-1], member_names, data, home)))
  name <- as.character(code[[3]])
  member <- tryCatch(stats::setNames(list(eval(code, home)), name), error = function(error) NULL)
  if (is.null(member) || length(namesakes(data, list(list(columns = member)))) > 0) name
}

evaluated <- function(code, columns, home) {
  tryCatch(eval(code, columns, home), error = function(error) {
    if (inherits(error, "screend_error")) stop(error)
    fail_data("a variable of the formula cannot be evaluated: ", escaped(conditionMessage(error)))
  })
}

# As in lm(), a variable from outside the data is paired by position; its names must not object.
check_in_order <- function(values, name, data) {
  if (NROW(values) != data$samples) {
    fail_data(quoted(name), " in the formula has ", counted(NROW(values), "value"),
              ", but `data` has ", counted(data$samples, "sample"))
  }
  ids <- if (is.null(dim(values))) names(values) else rownames(values)
  ours <- row_labels(data, data$samples, NULL)$ids
  if (!anyDuplicated(ids) && any(match(ids, ours) != seq_along(ids), na.rm = TRUE)) {
    fail_data(quoted(name), " in the formula names the samples of `data` in another order; ",
              "unname() it to pair by position, or give it as `y` or `covariates` without a ",
              "formula to match by name")
  }
}

# The terms of a sum from left to right, and whether each is added. A long sum would overflow
# the stack of a recursion down its left side.
signed_terms <- function(sum, added = TRUE) {
  found <- list()
  while (is_call_to(sum, c("+", "-", "("))) {
    last <- signed_terms(sum[[length(sum)]], xor(added, is_call_to(sum, "-")))
    found[[length(found) + 1]] <- last
    sum <- if (length(sum) == 3) sum[[2]]
  }
  c(if (!is.null(sum)) list(list(term = sum, added = added)), unlist(rev(found), recursive = FALSE))
}

# The dot stands for every column that the rest of the model does not use.
choose_features <- function(features, data, used) {
  signed <- signed_terms(features)
  terms <- lapply(signed, `[[`, "term")
  added <- vapply(signed, `[[`, NA, "added")
  constant <- vapply(terms, function(term) is_number(term) && term %in% 0:1, NA)
  for (term in Filter(Negate(is.name), terms[!constant])) {
    fail_option("the features of a formula are columns of `data`, and ", quoted(deparse1(term)),
                " is not one; add it to `data`, or put it after one `|` if it is a covariate")
  }
  labels <- as_utf8(vapply(terms[!constant], as.character, ""))
  names <- as_utf8(column_names(data, seq_len(data$columns)))
  positions_of(setdiff(labels, "."), names, "formula", "`data`", all = TRUE)
  # Of all the terms that cover a column, the last decides.
  last <- function(wanted) length(labels) + 1 - match(wanted, rev(labels))
  dot <- replace(rep(last("."), data$columns), used, NA)
  kept <- added[!constant][pmax(last(names), dot, na.rm = TRUE)] %in% TRUE
  intercept <- c(TRUE, added[constant] == (unlist(terms[constant]) == 1))
  list(kept = kept, intercept = intercept[length(intercept)])
}

# A plain term keeps its values, to be checked and coded like any covariate. model.matrix() makes
# the columns of the others.
formula_covariates <- function(covariates, columns, home, intercept, data) {
  if (is.null(covariates)) return(list(intercept = intercept))
  special <- c(intersect(all.vars(covariates), "."), intersect(
    setdiff(all.names(covariates), all.vars(covariates)),
    c("|", "offset", "strata", "cluster", "frailty", "tt", "pspline", "ridge")
  ))
  if (length(special) > 0) {
    fail_option("the covariates of a formula cannot use ", quoted(special[1]),
                "; list ordinary terms, as in y ~ . | age + factor(site)")
  }
  terms <- stats::terms(stats::as.formula(call("~", covariates), home))
  intercept <- intercept && attr(terms, "intercept") == 1
  attr(terms, "intercept") <- as.integer(intercept)
  frame <- evaluated(
    as.call(list(stats::model.frame, terms, list2env(columns, parent = home), na.action = NULL)),
    NULL, home
  )
  for (name in names(frame)) check_in_order(frame[[name]], name, data)
  labels <- attr(terms, "term.labels")
  at <- match(labels, rownames(attr(terms, "factors")))
  plain <- vapply(at, function(j) !is.na(j) && is_plain(frame[[j]], intercept), NA)
  found <- as.list(frame)[at[plain]]
  if (!all(plain)) {
    design <- evaluated(as.call(list(stats::model.matrix, terms, frame)), NULL, home)
    made <- design[, attr(design, "assign") %in% which(!plain), drop = FALSE]
    found <- c(found, lapply(table_columns(made), unname))
    names(found) <- make.unique(names(found))
  }
  list(columns = found, intercept = intercept)
}

# lm() gives a factor its own contrasts, and a logical two columns in place of an intercept.
is_plain <- function(values, intercept) {
  is.null(dim(values)) && is.null(attr(values, "contrasts")) && (intercept || !is.logical(values))
}

# As in update.formula(), a dot is what stood in that part before. A part left out stays.
updated_formula <- function(old, new) {
  parts <- Map(formula_parts(old), formula_parts(new), f = function(before, after) {
    if (is.null(after)) return(before)
    do.call(substitute, list(after, list(. = if (is.null(before)) 1 else before)))
  })
  right <- parts$features
  if (!is.null(parts$covariates)) right <- call("|", right, parts$covariates)
  stats::as.formula(call("~", parts$response, right), environment(old))
}
