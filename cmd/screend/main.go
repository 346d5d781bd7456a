// Command screend serves exact post-selection inference over gRPC.
package main

import (
	"os"

	"github.com/screend/screend/internal/server"
)

func main() { os.Exit(server.Main(os.Args[1:])) }
