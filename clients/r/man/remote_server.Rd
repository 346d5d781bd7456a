\name{remote_server}
\alias{remote_server}
\alias{print.screend_server}
\title{Say how to reach a running screend}
\description{
Describes a server for the \code{server} argument of \code{\link{screen}}. It makes no connection.
}
\usage{
remote_server(address, token = NULL, token_file = NULL,
              tls = FALSE, tls_ca = NULL, tls_cert = NULL, tls_key = NULL,
              insecure = FALSE, retry_for = 120)
}
\arguments{
\item{address}{\code{"HOST:PORT"} or \code{"unix:PATH"}. Loopback addresses never use a proxy.}
\item{token, token_file}{A bearer token, or a file whose first token is used.}
\item{tls}{Whether to use TLS. Any of the next three arguments implies it.}
\item{tls_ca}{A PEM file of the authorities to trust. The default is the system's.}
\item{tls_cert, tls_key}{PEM files of a client certificate and its key.}
\item{insecure}{Whether a token may go to another machine without TLS.}
\item{retry_for}{Seconds for which to retry a server that is busy, or goes away during a job.}
}
\value{
A \code{screend_server}. It never prints its token, but a saved copy holds it.
}
\examples{
remote_server("localhost:7411", tls = TRUE)
}
