package cli

import (
	"context"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/screend/screend/internal/client"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/format/source"
	"github.com/screend/screend/internal/input"
	"github.com/screend/screend/internal/job"
)

type pushFlags struct {
	files      input.Options
	firstIndex *int64
	pass       *int32
	format     string
}

func (j *jobCommands) pushCommand() *cobra.Command {
	var f pushFlags
	command := &cobra.Command{
		Use:   "push JOB DATA...",
		Short: "Send files' columns to a job, and print how many they have",
		Long: `Send files' columns to a job, and print how many they have.

Each producer needs its own range of indices, from --first-index up; ranges may leave gaps.
Every column of DATA but the ids is a feature, so --exclude any response or covariate in it.
Give --features-in-rows and --id where they apply: with no --y, push cannot infer them.
A push is safe to repeat: it sends only what the pass lacks.`,
		Args: needs(2, -1),
		RunE: j.connected(func(ctx context.Context, server *client.Client, args []string) error {
			f.files.Data, f.files.Progress = args[1:], j.bar.Reading
			return j.push(ctx, server, args[0], f)
		}),
	}
	flags := command.Flags()
	flags.SortFlags = false
	flags.Var(whole(&f.firstIndex), "first-index", "the job's index for the first column (default 0)")
	flags.Var(whole(&f.pass), "pass", "the pass that the columns are for, from 1 (default: the current one)")
	addDataFlags(flags, &f.files)
	addFormatFlag(flags, &f.format, formatText, formatJSON)
	return command
}

func (j *jobCommands) push(ctx context.Context, server *client.Client, id string, f pushFlags) error {
	if valueOf(f.firstIndex) < 0 || f.pass != nil && *f.pass < 1 {
		return fault.New(fault.InvalidOption, "--first-index counts from 0, and --pass from 1; give no less")
	}
	// Asking first finds a wrong id before a long parse, and ties the push to the pass in which it began.
	before, err := server.Get(ctx, id)
	if err != nil {
		return err
	}
	if f.pass == nil {
		f.pass = &before.Pass
	}
	dataset, err := interruptibly(ctx, input.OpenFeatures, f.files)
	if err != nil {
		return err
	}
	defer dataset.Close()
	if dataset.Matrix.Samples() != int(before.Samples) {
		j.warn(dataset.Request.Notes...)
		return otherSamples(dataset, f.files, before.Samples)
	}
	reply, err := server.Push(ctx, client.Batch{
		JobID: id, Pass: int(*f.pass), SampleKey: dataset.Request.SampleKey,
		FirstIndex: valueOf(f.firstIndex), Matrix: dataset.Matrix, Progress: j.bar.Pass,
	})
	j.warn(dataset.Request.Notes...)
	if err != nil {
		// From a server, only the words tell this refusal from others.
		if strings.Contains(err.Error(), job.ErrOtherSamples.Error()) {
			return otherSamples(dataset, f.files, before.Samples)
		}
		return err
	}
	columns := dataset.Matrix.Columns()
	if skipped := columns - reply.ColumnsAdded; skipped > 0 {
		j.warn(fmt.Sprintf("The job already had %d of these %d indices, and kept what it had. Unless this push is a repeat, give it a --first-index of its own.",
			skipped, columns))
	}
	j.bar.Stop()
	if f.format == formatJSON {
		_, err = fmt.Fprintf(j.out, "{\"pass\": %d, \"columns\": %d, \"columns_added\": %d, \"columns_received\": %d}\n",
			*f.pass, columns, reply.ColumnsAdded, reply.ColumnsReceived)
	} else {
		_, err = fmt.Fprintln(j.out, columns)
	}
	return err
}

func otherSamples(dataset *input.Dataset, given input.Options, samples int32) error {
	return fault.New(fault.InvalidData, "%s, which are not the job's %d samples in the job's order; "+
		"put every file's samples in one order, and create the job with one of those files as DATA%s%s", dataset.Samples, samples,
		source.If(!given.FeaturesInRows, "; or give --features-in-rows if its samples are its columns"),
		source.If(given.ID == "", "; or give --id if its ids were missed"))
}
