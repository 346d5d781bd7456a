# Runs a job to its result, and deletes it however the call ends.
run_job <- function(server, request, features, progress) {
  job <- NULL
  on.exit(if (!is.null(job)) delete_job(server, job$id))
  # With an id, a retry makes no second job.
  request$request_id <- random_token()
  job <- do.call(call_server, c(list(server, "CreateJob"), request))$job
  check_release(job, request)
  sender <- new_sender(server, features)
  bar <- new_progress(progress)
  on.exit(bar$clear(), add = TRUE, after = FALSE)
  while (!job$done) {
    sender(job, bar)
    job <- call_server(server, "FinishPass",
                       job_id = job$id, pass = job$pass, columns = length(features$positions))$job
  }
  job$result
}

# One quick try: a job that stays behind expires, and must not hide the result or the real error.
delete_job <- function(server, id) {
  server$retry_for <- 0
  server$curl_options$timeout <- 5
  tryCatch(call_server(server, "DeleteJob", job_id = id), screend_error = function(error) NULL)
}

# Returns a function that sends one pass. Blocks shrink for good if the server finds them too large.
new_sender <- function(server, features, block_bytes = 2^22) {
  blocks <- 0
  function(job, bar) {
    sent <- 0
    while (sent < length(features$positions)) {
      span <- next_span(features, sent, block_bytes)
      pieces <- block_pieces(features, span)
      # Left to itself, R lets spent blocks pile up to about the size of x.
      if ((blocks <<- blocks + 1) %% 8 == 0) gc(full = FALSE)
      refusal <- push_block(server, job, features, pieces)
      if (is.null(refusal)) {
        sent <- sent + length(span)
        bar$update(job$pass, sent, length(features$positions))
      } else {
        if (length(span) == 1) stop(refusal)
        block_bytes <<- span_bytes(features, span) / 2
      }
    }
  }
}

push_block <- function(server, job, features, pieces) {
  tryCatch({
    call_server(server, "Push", job_id = job$id, pass = job$pass, pieces = pieces)
    NULL
  }, screend_limit_exceeded = identity, screend_invalid_data = function(error) {
    stop(with_position(error, features))
  })
}

# The server's message counts features from 0, and the user counts columns of x from 1.
with_position <- function(error, features) {
  pattern <- "^(.*\" \\(index )([0-9]+)(\\).*)$"
  parts <- regmatches(error$message, regexec(pattern, error$message))[[1]]
  if (length(parts) > 0) {
    error$message <- paste0(parts[2], features$positions[as.double(parts[3]) + 1], parts[4])
  }
  error
}

# Draws on standard error, once a job has run for half a second. Pass 0 is the reading of files.
new_progress <- function(enabled, delay = 0.5) {
  due <- seconds() + delay
  drawn <- 0
  update <- function(pass, sent, total) {
    if (!enabled || total == 0 || seconds() < due) return()
    filled <- min(floor(30 * sent / total), 30)
    line <- sprintf("%s [%s%s] %3.0f%% of %s", if (pass > 0) paste("pass", pass) else "reading",
                    strrep("=", filled), strrep(" ", 30 - filled), 100 * sent / total,
                    counted(total, if (pass > 0) "column" else "byte"))
    line <- formatC(line, width = -drawn)
    message("\r", line, appendLF = FALSE)
    drawn <<- nchar(line)
    due <<- seconds() + 0.1
  }
  clear <- function() if (drawn > 0) message("\r", strrep(" ", drawn), "\r", appendLF = FALSE)
  list(update = update, clear = clear)
}
