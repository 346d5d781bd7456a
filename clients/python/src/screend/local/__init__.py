"""How this package talks to its private server. It is no part of the API."""
