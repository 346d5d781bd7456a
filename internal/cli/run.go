package cli

import (
	"context"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/cli/report"
	"github.com/screend/screend/internal/client"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/input"
	"github.com/screend/screend/internal/job"
)

// analysis is the flags that define a job.
type analysis struct {
	files   input.Options
	options pb.Options
}

func (a *analysis) addFlags(flags *pflag.FlagSet) {
	flags.SortFlags = false
	addResponseFlags(flags, &a.files)
	addDataFlags(flags, &a.files)
	addModelFlags(flags, &a.options)
}

// open checks the options before it reads anything.
func (c *console) open(ctx context.Context, a *analysis, data []string) (*input.Dataset, error) {
	if err := job.CheckOptions(&a.options, a.files.Weights != "", a.files.Event != ""); err != nil {
		return nil, err
	}
	a.files.Data, a.files.NoIntercept, a.files.Progress = data, a.options.NoIntercept, c.bar.Reading
	dataset, err := interruptibly(ctx, input.Open, a.files)
	if err != nil {
		return nil, err
	}
	dataset.Request.Options = &a.options
	return dataset, nil
}

// interruptibly returns at an interrupt even if a reader is blocked on a pipe.
// Temporary files have no names, so nothing is lost by not waiting.
func interruptibly(ctx context.Context, open func(context.Context, input.Options) (*input.Dataset, error), o input.Options) (*input.Dataset, error) {
	type outcome struct {
		dataset *input.Dataset
		err     error
	}
	done := make(chan outcome, 1)
	go func() {
		dataset, err := open(ctx, o)
		done <- outcome{dataset, err}
	}()
	select {
	case <-ctx.Done():
		return nil, ctx.Err()
	case opened := <-done:
		return opened.dataset, opened.err
	}
}

type runFlags struct {
	analysis
	output     output
	connection client.Config
}

func (c *console) runCommand() *cobra.Command {
	var f runFlags
	command := &cobra.Command{
		Use:   "run DATA...",
		Short: "Select columns and print their intervals",
		Long: `Select columns of DATA and print intervals that allow for the selection.

DATA is a text table (- for standard input), a .npy, Parquet, Arrow, PLINK .bed or MatrixMarket
file, or a 10x folder. Several files are read side by side, as one matrix. Without --server the
work is done in this process.`,
		Example: `  screenctl run examples/diabetes.csv --response progression -k 4
  screenctl run expression.csv.gz --y patients.csv --response age --covariates sex --randomize 0.25
  screenctl run chr*.bed --y cohort.pheno --response asthma --family binomial --threshold 5e-8 --plot hits.svg`,
		Args: needs(1, -1),
		RunE: c.action(func(ctx context.Context, data []string) error { return c.run(ctx, &f, data) }),
	}
	f.addFlags(command.Flags())
	f.output.addFlags(command.Flags())
	f.connection.AddFlags(command.Flags())
	return command
}

func (c *console) run(ctx context.Context, f *runFlags, data []string) error {
	if err := f.output.check(); err != nil {
		return err
	}
	engine := job.Run
	if to := f.connection; to.Address != "" {
		server, err := client.Dial(to)
		if err != nil {
			return err
		}
		defer server.Close()
		// A wrong address or token should not wait for a long file to be parsed.
		if _, err := server.List(ctx); err != nil {
			return err
		}
		engine = server.Run
	} else if to.TLS || to.CAFile+to.CertFile+to.KeyFile+to.TokenFile != "" {
		return fault.New(fault.InvalidOption, "the TLS and token flags are for a server; name one with --server")
	}
	dataset, err := c.open(ctx, &f.analysis, data)
	if err != nil {
		return err
	}
	defer dataset.Close()
	result, err := engine(ctx, dataset.Request, dataset.Matrix, c.bar.Pass)
	if err != nil {
		if ctx.Err() == nil {
			// How the samples were matched may be why there is no answer.
			c.warn(dataset.Request.Notes...)
		}
		return err
	}
	dataset.Review(ctx, result)
	spellWarnings(result)
	model := report.Model{
		Response: dataset.Response, ResponseFile: dataset.ResponseFile, Covariates: dataset.Covariates,
		Weights: f.files.Weights, Event: f.files.Event, Options: &f.options,
	}
	return c.present(result, model, f.output)
}
