package cli

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/client"
	"github.com/screend/screend/internal/fault"
)

func (j *jobCommands) finishCommand() *cobra.Command {
	var columns *int64
	var pass *int32
	var format string
	command := &cobra.Command{
		Use:   "finish JOB --columns N",
		Short: `End a pass; print "done", or "again" if the columns must be pushed once more`,
		Args:  needs(1, 1),
		RunE: j.connected(func(ctx context.Context, server *client.Client, args []string) error {
			if pass == nil {
				current, err := server.Get(ctx, args[0])
				if err != nil {
					return err
				}
				pass = &current.Pass
			}
			after, err := server.Finish(ctx, args[0], int(*pass), *columns)
			if err != nil {
				return err
			}
			return j.doneOrAgain(format, after)
		}),
	}
	command.Flags().Var(whole(&columns), "columns", "how many columns all producers together pushed (required)")
	command.Flags().Var(whole(&pass), "pass", "the pass to end, from 1 (default: the current one)")
	addFormatFlag(command.Flags(), &format, formatText, formatJSON)
	cobra.CheckErr(command.MarkFlagRequired("columns"))
	return command
}

func (j *jobCommands) waitCommand() *cobra.Command {
	var pass *int32
	var timeout time.Duration
	var format string
	command := &cobra.Command{
		Use:   "wait JOB",
		Short: `Wait for the result, or for the end of a pass; print "done" or "again" as finish does`,
		Args:  needs(1, 1),
		RunE: j.connected(func(ctx context.Context, server *client.Client, args []string) error {
			if timeout < 0 || pass != nil && *pass < 1 {
				return fault.New(fault.InvalidOption, "--pass counts from 1, and --timeout from 0; give no less")
			}
			ctx, giveUp := context.WithCancelCause(ctx)
			defer giveUp(nil)
			if timeout > 0 {
				defer time.AfterFunc(timeout, func() {
					giveUp(fmt.Errorf("the wait ran out after %v, and the job goes on; wait again, or raise --timeout", timeout))
				}).Stop()
			}
			after, err := server.Wait(ctx, args[0], int(valueOf(pass)))
			if err != nil {
				return cmp.Or(context.Cause(ctx), err)
			}
			return j.doneOrAgain(format, after)
		}),
	}
	command.Flags().Var(whole(&pass), "pass", "the pass whose end to wait for, from 1 (default: the last)")
	command.Flags().DurationVar(&timeout, "timeout", 0, "fail after this long (default: never)")
	addFormatFlag(command.Flags(), &format, formatText, formatJSON)
	return command
}

func (j *jobCommands) doneOrAgain(format string, after *pb.Job) error {
	if after.Done {
		spellWarnings(after.Result)
		return j.answer(format, "done", after)
	}
	return j.answer(format, "again", after)
}
