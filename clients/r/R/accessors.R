nobs.screend_result <- function(object, ...) object$n

sigma.screend_result <- function(object, ...) {
  if (has_ratios(object)) {
    fail_option("the ", object$family, " family has no sigma, since its model fixes the variance")
  }
  object$sigma
}

# Left to their defaults, most of these would give NULL, or an error about something else.
no_answer <- function(...) {
  fail("NO_ANSWER", .Generic, "() has no answer for a screend result, which keeps no data and ", # nolint
       "gives each slope its own law; see coef(), confint() and `contrast`, or refit the ",
       "selected columns with lm(), glm() or coxph(), whose intervals ignore the selection")
}

# The names of these methods, and of their arguments, are the generics' own.
# nolint start: object_name_linter.
tidy.screend_result <- function(x, conf.int = TRUE, conf.level = x$level, exponentiate = FALSE,
                                ...) {
  check_level(x, conf.level)
  fields <- c(
    term = "name", estimate = "estimate", std.error = "std_error", p.value = "p_value",
    conf.low = "ci_lower", conf.high = "ci_upper", adjusted.estimate = "adjusted_estimate",
    naive.p.value = "naive_p_value", naive.conf.low = "naive_lower", naive.conf.high = "naive_upper"
  )
  if (!check_flag(conf.int, "conf.int")) fields <- fields[!grepl("conf", names(fields))]
  table <- stats::setNames(rbind(x$coefficients[fields], x$contrasts[fields]), names(fields))
  if (check_flag(exponentiate, "exponentiate")) {
    slopes <- grepl("estimate|conf", names(table))
    table[slopes] <- lapply(table[slopes], exp)
  }
  table
}

glance.screend_result <- function(x, ...) {
  data.frame(
    nobs = x$n, p = x$p, selected = nrow(x$coefficients), events = c(x$events, NA_real_)[1],
    sigma = if (has_ratios(x)) NA_real_ else x$sigma, method = x$method,
    family = c(x$family, "gaussian")[1], target = x$target, condition = c(x$condition, "set")[1],
    level = x$level, passes = x$passes, warnings = length(x$warnings)
  )
}

getCall.screend_result <- function(x, ...) attr(x, "call")

update.screend_result <- function(object, formula., ..., evaluate = TRUE) {
  call <- stats::getCall(object)
  if (is.null(call)) fail_option("this result does not hold its call; call screen() again")
  if (!missing(formula.)) {
    if (!inherits(call[["x"]], "formula") || !inherits(formula., "formula")) {
      fail_option("only a formula can update a formula; name the arguments to change")
    }
    call[["x"]] <- updated_formula(call[["x"]], formula.)
  }
  changes <- match.call(expand.dots = FALSE)$...
  if (sum(nzchar(names(changes))) < length(changes)) fail_option("name the arguments to change")
  # The same noise gives the same selection, as another `level` should.
  call$seed <- if (!"randomize" %in% names(Filter(is.null, changes))) object$seed
  arguments <- as.list(call)
  for (name in names(changes)) arguments[[name]] <- changes[[name]]
  if (evaluate) eval(as.call(arguments), parent.frame()) else as.call(arguments)
}
# nolint end

# The call for update() to repeat. do.call() writes values into a call, and a saved result should
# hold neither the data nor a token.
repeatable_call <- function(call, server) {
  call[[1]] <- quote(screend::screen)
  for (name in names(call)[-1]) {
    value <- call[[name]]
    secret <- name == "server" && !is.null(server$token) && (is.list(value) ||
      any(grepl(server$token(), c(deparse(value), as.character(value)), fixed = TRUE)))
    if (secret || (!is.language(value) && utils::object.size(value) > 2^16)) {
      call[[name]] <- call("stop", paste0("`", name, "` was not kept; give it to update() again"))
    }
  }
  call
}
