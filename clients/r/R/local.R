# Jobs that the private server does by itself, on this process's memory or on files.

answer_of <- function(job, server, progress) {
  is_private <- isTRUE(server$private)
  if (!is.null(job$files)) {
    return(reading_files(run_whole(job$request, progress, files = job$files,
                                   remote = if (!is_private) remote_message(server))))
  }
  answer <- if (is_private) run_in_place(job$request, job$features, progress)
  if (is.null(answer)) run_job(server, job$request, job$features, progress) else answer
}

# NULL if the matrix must be pushed instead, as in a fork: the server reads only its parent.
run_in_place <- function(request, features, progress) {
  array <- array_message(features)
  if (is.null(array)) return(NULL)
  tryCatch(run_whole(request, progress, array = array), screend_error = function(error) {
    if (!is_declined(error)) stop(with_position(error, features))
  })
}

is_declined <- function(error) error$status %in% grpc_status[["unimplemented"]]

array_message <- function(features) {
  data <- features$data
  array <- data[["array"]]
  address <- if (!is.null(array)) .Call(address_of, array$values)
  if (!isTRUE(address > 0)) return(NULL)
  whole <- !is.double(array$values)
  strides <- (if (whole) 4 else 8) * if (array$by_row) c(data$columns, 1) else c(1, data$samples)
  all <- seq_len(data$columns)
  new_message(
    "Array", process = Sys.getpid(), address = address, dtype = if (whole) "<i4" else "<f8",
    samples = data$samples, columns = data$columns,
    sample_stride = strides[1], column_stride = strides[2],
    left_out = if (length(features$positions) < data$columns) all[-features$positions] - 1,
    name_prefix = "V", first_number = 1,
    names = if (!is.null(data$names)) names_bytes(column_names(data, all)),
    fits_int8 = array$narrow, missing = if (whole && !array$narrow) -2^31 # which is NA
  )
}

# Converting many names takes a good part of a pass, and short ones in ASCII need none.
names_bytes <- function(names) {
  bytes <- writeBin(names, raw(), useBytes = TRUE)
  plain <- all(bytes < as.raw(128)) && all(nchar(names, "bytes") <= longest_name)
  if (plain) bytes else writeBin(wire_names(names), raw(), useBytes = TRUE)
}

run_whole <- function(request, progress, ...) {
  bar <- new_progress(progress)
  on.exit(bar$clear())
  hear <- function(reply) bar$update(reply$pass, as.double(reply$done), as.double(reply$total))
  job <- do.call(serialized, c("CreateJobRequest", request))
  reply <- call_local("Run", job = job, ..., hear = if (progress) hear)
  RProtoBuf::read(descriptor_of("Result"), reply$result)
}

call_local <- function(method, ..., hear = NULL) {
  release <- unname(getNamespaceVersion("screend"))
  body <- framed(list(serialized(paste0(method, "Request"), release = release, ...)))
  call_once(private_server(), method, body, hear)
}

reading_files <- function(code) {
  tryCatch(code, screend_error = function(error) {
    if (is_declined(error)) {
      error$message <- paste("paths need the screend of this package's release; upgrade it, or",
                             "unset SCREEND_BINARY")
    }
    stop(error)
  })
}

remote_message <- function(server) {
  curl <- server$curl_options
  socket <- curl$unix_socket_path
  new_message(
    "Remote", server = if (is.null(socket)) server$address else paste0("unix:", absolute(socket)),
    token = if (!is.null(server$token)) server$token(), tls = server$tls, tls_ca = curl$cainfo,
    tls_cert = curl$sslcert, tls_key = curl$sslkey, retry_for = server$retry_for
  )
}
