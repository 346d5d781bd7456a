remote_server <- function(address, token = NULL, token_file = NULL,
                          tls = FALSE, tls_ca = NULL, tls_cert = NULL, tls_key = NULL,
                          insecure = FALSE, retry_for = 120) {
  place <- parse_address(address)
  files <- tls_files(tls_ca, tls_cert, tls_key)
  tls <- check_flag(tls, "tls") || length(files) > 0
  token <- choose_token(token, token_file)
  protected <- any(tls, place$local, check_flag(insecure, "insecure"))
  if (!is.null(token) && !protected) {
    fail_option("the token would travel to ", quoted(address), " in clear text; set `tls` or ",
                "`tls_ca`, or `insecure = TRUE` if the network is trusted")
  }
  if (!is_number(retry_for) || retry_for < 0) {
    fail_option("`retry_for` must be a number of seconds, 0 or more")
  }
  structure(class = "screend_server", list(
    address = address, authority = place$authority, tls = tls, retry_for = retry_for,
    token = hidden(token), alive = always,
    curl_options = c(place$curl_options, files, if (place$local) list(proxy = "", noproxy = "*")),
    advice = paste("check that it is running there, and whether it wants",
                   if (tls) "a client certificate" else "TLS")
  ))
}

print.screend_server <- function(x, ...) {
  cat("screend at ", quoted(x$address), if (x$tls) ", with TLS",
      if (!is.null(x$token)) ", with a token", "\n", sep = "")
  invisible(x)
}

as_server <- function(server) {
  if (is.null(server)) return(private_server())
  if (inherits(server, "screend_server")) return(server)
  if (!is_string(server)) fail_option("`server` must be an address, or made by remote_server()")
  remote_server(server)
}

always <- function() TRUE

# Inside a function, the token stays out of str() and of tracebacks.
hidden <- function(token) if (!is.null(token)) function() token

parse_address <- function(address) {
  if (!is_string(address)) fail_option("`address` must be one string")
  socket <- sub("^unix:(//)?", "", address)
  if (startsWith(address, "unix:") && nzchar(socket)) {
    return(list(authority = "localhost", local = TRUE,
                curl_options = list(unix_socket_path = path.expand(socket))))
  }
  if (!grepl("^(\\[[[:xdigit:]:.]+\\]|[[:alnum:]_.-]+):[0-9]{1,5}$", address)) {
    fail_option(quoted(address), " is not an address; write HOST:PORT or unix:PATH")
  }
  loopback <- "^(localhost|127(\\.[0-9]{1,3}){3}|\\[::1\\]):"
  list(authority = address, local = grepl(loopback, address, ignore.case = TRUE))
}

tls_files <- function(ca, cert, key) {
  if (is.null(cert) != is.null(key)) fail_option("give both `tls_cert` and `tls_key`, or neither")
  files <- list(
    cainfo = readable_file(ca, "tls_ca"),
    sslcert = readable_file(cert, "tls_cert"),
    sslkey = readable_file(key, "tls_key")
  )
  # libcurl would go on trusting the system's folder of authorities beside the file.
  if (!is.null(ca) && .Platform$OS.type == "unix") files$capath <- "/dev/null"
  Filter(length, files)
}

readable_file <- function(path, name) {
  if (is.null(check_string(path, name))) return(NULL)
  if (!utils::file_test("-f", path) || file.access(path, 4) != 0) {
    fail_option("`", name, "` is ", quoted(path), ", which is not a file that can be read")
  }
  normalizePath(path)
}

choose_token <- function(token, token_file) {
  if (!is.null(token_file)) {
    if (!is.null(token)) fail_option("give `token` or `token_file`, not both")
    lines <- as_utf8(readLines(readable_file(token_file, "token_file"), warn = FALSE))
    lines <- trimws(sub("^\ufeff", "", lines))
    token <- sub("\\s.*", "", c(lines[nzchar(lines) & !startsWith(lines, "#")], "")[1])
  }
  if (is.null(check_string(token, "token"))) return(NULL)
  if (!grepl("\\A[!-~]+\\z", token, perl = TRUE, useBytes = TRUE)) {
    fail_option("the token is empty or malformed; use printable ASCII without spaces")
  }
  token
}
