grpc_status <- c(ok = 0L, resource_exhausted = 8L, aborted = 10L, unimplemented = 12L,
                 unavailable = 14L)

# Makes one call, and returns its last response or signals a screend_error. `hear`, if any, is
# given the latest response whenever more arrive.
call_once <- function(server, method, body, hear = NULL) {
  handle <- new_grpc_handle(server, body)
  scheme <- if (server$tls) "https" else "http"
  service <- if (method %in% local_methods) "local.v1.LocalService" else "v1.ScreenService"
  url <- sprintf("%s://%s/screend.%s/%s", scheme, server$authority, service, method)
  decoded <- function(bytes) RProtoBuf::read(descriptor_of(paste0(method, "Response")), bytes)
  reply <- tryCatch(error = identity, if (is.null(hear)) curl::curl_fetch_memory(url, handle) else
    fetch_stream(url, handle, function(bytes) hear(decoded(bytes))))
  if (inherits(reply, "error") && is_interruption(reply)) interrupt_again()
  # After an early refusal libcurl reports a broken stream, though the status did arrive.
  headers <- curl::parse_headers_list(curl::handle_data(handle)$headers)
  status <- strtoi(c(headers[["grpc-status"]], NA)[1], 10L)
  if (!is.na(status) && status != grpc_status[["ok"]]) fail_status(status, headers)
  if (inherits(reply, "error")) fail_transport(server, conditionMessage(reply))
  if (is.na(status)) fail_transport(server, paste("HTTP", reply$status_code, "is not gRPC"))
  decoded(unframed(server, reply$content))
}

# As curl_fetch_memory(), but the content starts at the last frame.
fetch_stream <- function(url, handle, hear) {
  content <- raw()
  reply <- curl::curl_fetch_stream(url, handle = handle, function(bytes) {
    content <<- from_last_frame(c(content, bytes))
    if (is_frame(content)) hear(content[-(1:5)])
  })
  c(reply, list(content = content))
}

frame_bytes <- function(bytes, at = 0) 5 + sum(as.integer(bytes[at + 2:5]) * 256^(3:0))

is_frame <- function(bytes) length(bytes) == frame_bytes(bytes) && bytes[1] == 0

from_last_frame <- function(bytes) {
  at <- 0
  while ((following <- at + frame_bytes(bytes, at)) < length(bytes)) at <- following
  if (at == 0) bytes else bytes[-seq_len(at)]
}

# During a call, curl takes Ctrl-C for itself and reports only this error.
is_interruption <- function(error) {
  grepl("aborted by (an application )?callback|callback aborted", conditionMessage(error),
        ignore.case = TRUE)
}

# What R does on Ctrl-C: offers it to the handlers, then returns to the top level.
interrupt_again <- function() {
  signalCondition(structure(list(), class = c("interrupt", "condition")))
  invokeRestart("abort")
}

new_grpc_handle <- function(server, body) {
  http2_prior_knowledge <- 5L
  handle <- curl::new_handle(
    http_version = http2_prior_knowledge, post = TRUE,
    postfieldsize_large = length(body), postfields = body,
    # Leave upload_buffersize alone: at 1 MiB, libcurl 7.88 sometimes sends part of a body twice.
    # libcurl 7.88 fails on a cleartext HTTP/2 connection that it has used before.
    fresh_connect = TRUE, forbid_reuse = TRUE,
    followlocation = FALSE, httpproxytunnel = TRUE, connecttimeout = 20,
    # The end of a pass may be silent for long, so only keepalives detect a lost server.
    low_speed_time = 0, tcp_keepalive = TRUE
  )
  curl::handle_setopt(handle, .list = server$curl_options)
  headers <- list("content-type" = "application/grpc", te = "trailers")
  if (!is.null(server$token)) headers$authorization <- paste("Bearer", server$token())
  curl::handle_setheaders(handle, .list = headers)
}

# A gRPC frame: 0 for "not compressed", the length, and the pieces of one message.
framed <- function(pieces) {
  size <- piece_bytes(pieces)
  # A connection joins vectors several times faster than c().
  frame <- rawConnection(raw(), "wb")
  on.exit(close(frame))
  writeBin(as.raw(0), frame)
  writeBin(as.integer(size), frame, size = 4, endian = "big")
  for (piece in pieces) writeBin(piece, frame, endian = "little")
  rawConnectionValue(frame)
}

unframed <- function(server, content) {
  frame <- from_last_frame(content)
  if (!is_frame(frame)) fail_transport(server, "the reply was cut short")
  frame[-(1:5)]
}

fail_status <- function(status, headers) {
  unstated <- if (status == grpc_status[["unavailable"]]) "UNAVAILABLE" else "UNSPECIFIED"
  # gRPC itself refuses a message over the limit, so no reason comes with that.
  if (status == grpc_status[["resource_exhausted"]]) unstated <- "LIMIT_EXCEEDED"
  message <- c(headers[["grpc-message"]], paste("the call failed with gRPC status", status))[1]
  fail(c(headers[["screend-reason"]], unstated)[1],
       respelled(escaped(marked_utf8(curl::curl_unescape(message)))), status = status)
}

fail_transport <- function(server, cause) {
  if (grepl("certificate|private key|wrong version number", cause, ignore.case = TRUE)) {
    fail("TLS_FAILED", "no secure connection to ", quoted(server$address), ": ", escaped(cause),
         "; check the `tls` arguments of remote_server()")
  }
  fail("UNAVAILABLE", "no answer from screend at ", quoted(server$address), ": ", escaped(cause),
       "; ", server$advice, status = grpc_status[["unavailable"]])
}

# A server that does not answer the first call is more likely a wrong address than an outage.
is_passing <- function(error, method) {
  if (error$reason == "UNAVAILABLE") return(method != "CreateJob")
  error$reason == "SERVER_BUSY" || error$status %in% grpc_status[c("aborted", "unavailable")]
}

# Repeats a call, with growing pauses, while its failure may pass.
call_server <- function(server, method, ..., job_id = NULL, pieces = NULL) {
  type <- paste0(method, "Request")
  # With the id last, a body that was shifted on its way names no job and is refused.
  body <- framed(c(pieces, list(serialized(type, ...), serialized(type, job_id = job_id))))
  pause <- 0.05
  deadline <- NULL
  repeat {
    reply <- tryCatch(call_once(server, method, body), screend_error = identity)
    if (!inherits(reply, "screend_error")) return(reply)
    if (is.null(deadline)) deadline <- seconds() + server$retry_for
    if (!is_passing(reply, method) || seconds() >= deadline || !server$alive()) stop(reply)
    # The clock gives the jitter, so that the user's random numbers stay as they were.
    jitter <- 0.5 + (seconds() * 997) %% 0.5
    Sys.sleep(max(0, min(pause * jitter, deadline - seconds())))
    pause <- min(2 * pause, 5)
  }
}

seconds <- function() proc.time()[["elapsed"]]
