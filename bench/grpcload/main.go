// Command grpcload measures one pass over gRPC, and prints the figures as JSON.
//
//	grpcload discard                      serve, dropping every block
//	grpcload send -server ADDRESS         send generated columns to a running server
//	grpcload send -screend PATH           the same to a fresh screend, adding its peak memory
//	grpcload compare -screend PATH        send to screend and the discarding server in turn
package main

import (
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"os"
)

type settings struct {
	listen, server, screend, stateDir, encoding string
	samples, k, rounds                          int
	columns                                     int64
	names                                       bool
}

func main() {
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "grpcload:", err)
		os.Exit(1)
	}
}

func run(args []string) error {
	var s settings
	flags := flag.NewFlagSet("grpcload discard|send|compare", flag.ExitOnError)
	flags.StringVar(&s.listen, "listen", "127.0.0.1:0", "discard: where to listen, until standard input closes")
	flags.StringVar(&s.server, "server", "", "send: the address of a running server")
	flags.StringVar(&s.screend, "screend", "", "the screend program to start")
	flags.StringVar(&s.stateDir, "state-dir", "", "a state directory for that screend")
	flags.StringVar(&s.encoding, "encoding", "float64", "float64, float32, int8 or genotype")
	flags.IntVar(&s.samples, "samples", 1000, "values in each column")
	flags.Int64Var(&s.columns, "columns", 1_000_000, "columns to send")
	flags.IntVar(&s.k, "k", 10, "columns to select")
	flags.BoolVar(&s.names, "names", false, "name the columns")
	flags.IntVar(&s.rounds, "rounds", 5, "compare: passes to each server")
	if len(args) == 0 {
		flags.Usage()
		return errors.New("name a command")
	}
	_ = flags.Parse(args[1:]) // it exits on an error

	var figures any
	var err error
	switch args[0] {
	case "discard":
		return discard(s.listen)
	case "send":
		figures, err = send(s)
	case "compare":
		figures, err = compare(s)
	default:
		err = fmt.Errorf("%q is not discard, send or compare", args[0])
	}
	if err != nil {
		return err
	}
	return json.NewEncoder(os.Stdout).Encode(figures)
}
