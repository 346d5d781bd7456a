// Package cli is the screenctl command.
package cli

import (
	"context"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/screend/screend/internal/cli/progress"
	"github.com/screend/screend/internal/cli/report"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/wire"
)

// Exit codes.
const (
	exitResult      = 0
	exitFailure     = 1
	exitWrongCall   = 2
	exitInterrupted = 130 // as a shell reports SIGINT
)

// console is where a command speaks.
type console struct {
	out, errs io.Writer
	bar       *progress.Bar
	// accepted is set once the arguments have parsed; any error before that is a wrong call.
	accepted bool
}

// Main runs the command and returns its exit code.
func Main(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	c := &console{out: stdout, errs: stderr, bar: progress.Start(stderr)}
	root := c.rootCommand()
	root.SetArgs(append([]string{}, args...))
	command, err := root.ExecuteContextC(ctx)
	c.bar.Stop()
	switch {
	case err == nil:
		return exitResult
	case ctx.Err() != nil:
		fmt.Fprintln(stderr, "screenctl: interrupted")
		return exitInterrupted
	case !c.accepted:
		// This message quotes the user's words, and names no option for us to spell.
		fmt.Fprintf(stderr, "screenctl: %s\nSee '%s --help'.\n", escapeLines(err.Error()), command.CommandPath())
		return exitWrongCall
	}
	fmt.Fprintln(stderr, "screenctl:", escapeLines(withFlags(err.Error())))
	if fault.ReasonOf(err) == fault.InvalidOption {
		return exitWrongCall
	}
	return exitFailure
}

func escapeLines(message string) string {
	lines := strings.Split(strings.TrimSpace(message), "\n")
	for i, line := range lines {
		lines[i] = report.Escape(strings.ReplaceAll(line, "\t", "  "))
	}
	return strings.Join(lines, "\n")
}

func (c *console) rootCommand() *cobra.Command {
	root := group("screenctl", "Select columns of a matrix of any size, with intervals that allow for the selection",
		c.runCommand(), c.jobCommand(), c.versionCommand())
	root.Example = "  screenctl run examples/diabetes.csv --response progression -k 4"
	root.Version = wire.Release
	root.SetVersionTemplate("screenctl {{.Version}}\n")
	root.SilenceErrors, root.SilenceUsage = true, true
	root.SetOut(c.out)
	root.SetErr(c.errs)
	return root
}

// group makes a command that only holds others. Naming none of them is a wrong call.
func group(name, summary string, commands ...*cobra.Command) *cobra.Command {
	var names []string
	for _, command := range commands {
		names = append(names, command.Name())
	}
	command := &cobra.Command{
		Use: name, Short: summary, Args: cobra.ArbitraryArgs, DisableFlagsInUseLine: true,
		RunE: func(_ *cobra.Command, args []string) error {
			if len(args) > 0 {
				return fmt.Errorf("there is no command %q; use one of %s", args[0], strings.Join(names, ", "))
			}
			return fmt.Errorf("name a command: %s", strings.Join(names, ", "))
		},
	}
	command.AddCommand(commands...)
	return command
}

// action adapts a command's body to cobra.
func (c *console) action(body func(ctx context.Context, args []string) error) func(*cobra.Command, []string) error {
	return func(command *cobra.Command, args []string) error {
		c.accepted = true
		return body(command.Context(), args)
	}
}

// needs checks the number of arguments; most is negative for no limit.
func needs(least, most int) cobra.PositionalArgs {
	return func(command *cobra.Command, args []string) error {
		if len(args) < least {
			return fmt.Errorf("an argument is missing; the form is %s", command.UseLine())
		}
		if most >= 0 && len(args) > most {
			return fmt.Errorf("the argument %q is one too many; the form is %s", args[most], command.UseLine())
		}
		return nil
	}
}

func (c *console) warn(warnings ...string) {
	c.bar.Stop()
	for _, warning := range warnings {
		fmt.Fprintln(c.errs, "warning:", report.Escape(withFlags(warning)))
	}
}
