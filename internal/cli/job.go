package cli

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"google.golang.org/protobuf/proto"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/cli/report"
	"github.com/screend/screend/internal/client"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/wire"
)

const formatText = "text"

// jobCommands are the commands that drive a job on a server one step at a time.
type jobCommands struct {
	*console
	connection client.Config
}

func (c *console) jobCommand() *cobra.Command {
	j := &jobCommands{console: c, connection: client.Config{Address: wire.DefaultAddress}}
	command := group("job", "Drive a job on a server, so that scripts can be its producers",
		j.createCommand(), j.pushCommand(), j.finishCommand(), j.waitCommand(), j.showCommand(), j.listCommand(), j.deleteCommand())
	j.connection.AddFlags(command.PersistentFlags())
	return command
}

// connected is action for a body that needs the server.
func (j *jobCommands) connected(body func(ctx context.Context, server *client.Client, args []string) error) func(*cobra.Command, []string) error {
	return j.action(func(ctx context.Context, args []string) error {
		server, err := client.Dial(j.connection)
		if err != nil {
			return err
		}
		defer server.Close()
		return body(ctx, server, args)
	})
}

// answer prints the one word that a script needs, or the whole message.
func (j *jobCommands) answer(format string, word any, message proto.Message) error {
	j.bar.Stop()
	if format == formatJSON {
		return report.JSON(j.out, message)
	}
	_, err := fmt.Fprintln(j.out, word)
	return err
}

func (j *jobCommands) createCommand() *cobra.Command {
	var a analysis
	var format, requestID string
	command := &cobra.Command{
		Use:   "create [DATA]",
		Short: "Start a job and print its id",
		Long: `Start a job and print its id.

DATA is any one of the files to be pushed. None of its features is sent: it gives the samples'
order and the widest encoding to expect. Without it, the samples are those of --y, in that order.`,
		Args: needs(0, -1),
		RunE: j.connected(func(ctx context.Context, server *client.Client, data []string) error {
			a.files.AllSamples = true // as a push finds them
			dataset, err := j.open(ctx, &a, data)
			if err != nil {
				return err
			}
			defer dataset.Close()
			j.warn(dataset.Request.Notes...)
			dataset.Request.RequestId = requestID
			created, err := server.Create(ctx, dataset.Request)
			if err != nil {
				return err
			}
			return j.answer(format, report.Escape(created.Id), created)
		}),
	}
	a.addFlags(command.Flags())
	addRequestIDFlag(command.Flags(), &requestID)
	addFormatFlag(command.Flags(), &format, formatText, formatJSON)
	return command
}

func addRequestIDFlag(flags *pflag.FlagSet, id *string) {
	flags.StringVar(id, "request-id", "", "any `text`; repeating the command with it prints the same job, and makes no second one")
}

func (j *jobCommands) showCommand() *cobra.Command {
	var o output
	command := &cobra.Command{
		Use:   "show JOB",
		Short: "Print a job's progress, or its result once it is done",
		Args:  needs(1, 1),
		RunE: j.connected(func(ctx context.Context, server *client.Client, args []string) error {
			if err := o.check(); err != nil {
				return err
			}
			found, err := server.Get(ctx, args[0])
			if err != nil {
				return err
			}
			return j.show(found, o)
		}),
	}
	o.addFlags(command.Flags())
	return command
}

func (j *jobCommands) show(found *pb.Job, o output) error {
	spellWarnings(found.Result)
	switch {
	case found.Result != nil && o.format == formatJSON:
		return errors.Join(report.JSON(j.out, found), j.warnAndPlot(found.Result, o))
	case found.Result != nil:
		return j.present(found.Result, report.Model{Options: found.Options}, o)
	case o.format == formatCSV || o.plot != "":
		return fault.New(fault.WrongPass, "the job has no result yet, as it is in pass %d; push its columns and finish it first", found.Pass)
	case o.format == formatJSON:
		return report.JSON(j.out, found)
	default:
		return report.Job(j.out, found)
	}
}

func (j *jobCommands) listCommand() *cobra.Command {
	var format string
	command := &cobra.Command{
		Use:   "list",
		Short: "List your jobs, oldest first",
		Args:  needs(0, 0),
		RunE: j.connected(func(ctx context.Context, server *client.Client, _ []string) error {
			jobs, err := server.List(ctx)
			if err != nil {
				return err
			}
			if format == formatJSON {
				return report.JSON(j.out, &pb.ListJobsResponse{Jobs: jobs})
			}
			return report.Jobs(j.out, jobs)
		}),
	}
	addFormatFlag(command.Flags(), &format, formatTable, formatJSON)
	return command
}

func (j *jobCommands) deleteCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "delete JOB",
		Short: "Forget a job and everything stored for it",
		Args:  needs(1, 1),
		RunE: j.connected(func(ctx context.Context, server *client.Client, args []string) error {
			return server.Delete(ctx, args[0])
		}),
	}
}
