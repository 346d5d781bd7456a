package cli

import (
	"github.com/spf13/pflag"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/input"
)

func addResponseFlags(flags *pflag.FlagSet, o *input.Options) {
	flags.Var(parsed{"file", func(path string) error {
		if o.Y != "" && o.Y != path {
			o.ReplacedY = append(o.ReplacedY, o.Y)
		}
		o.Y = path
		return nil
	}}, "y", "the `file` that holds the response and covariates (default: DATA)")
	flags.StringVar(&o.Response, "response", "", "the response's column `name`; not needed if --y has one column of values")
	flags.StringSliceVar(&o.Covariates, "covariates", nil, "`names` of columns that are always in the model, as in age,sex or 'PC*'")
	flags.StringVar(&o.CovariatesFrom, "covariates-from", "", "a `file` of covariates, joined by id: all its columns, or those that --covariates names")
	flags.StringVar(&o.Weights, "weights", "", "the `name` of a column of weights: a sample's noise has variance sigma^2 / weight")
	flags.StringVar(&o.Event, "event", "", "the `name` of the column that is 1 for an event and 0 for a censored time, with --family cox")
}

func addDataFlags(flags *pflag.FlagSet, o *input.Options) {
	flags.StringSliceVar(&o.Exclude, "exclude", nil, "`names` of columns to ignore, in which * stands for any text")
	flags.StringSliceVar(&o.Missing, "missing", nil, "`codes` that stand for a missing value in every file, as in -999,ND")
	flags.StringVar(&o.ID, "id", "", "the `name` of the column of sample ids (default: detected)")
	flags.BoolVar(&o.FeaturesInRows, "features-in-rows", false, "each row of DATA is a feature, and each column a sample")
	flags.StringVar(&o.FeatureNames, "feature-names", "", "the `column` that names the features when they are in rows (default: the first of text)")
	flags.StringVar(&o.Text.Delimiter, "delimiter", "", "the `mark` between cells of text files: comma, semicolon, tab, space or a character (default: detected)")
	flags.StringVar(&o.Text.Decimal, "decimal", "", "the decimal `mark` of text files: point or comma (default: detected)")
	flags.StringVar(&o.Text.Encoding, "encoding", "", "the `name` of text files' encoding, such as windows-1252 (default: detected)")
}

func addModelFlags(flags *pflag.FlagSet, o *pb.Options) {
	flags.VarP(whole(&o.K), "k", "k", "columns to screen, or steps of omp (default 10)")
	flags.Var(number(&o.Threshold), "threshold", "in place of -k, select every column whose z test has at most this `p`-value, as in 5e-8")
	flags.Var(enum(&o.Method), "method", "screen, screen-lasso, screen-nnls, omp, lasso or nnls (default screen)")
	flags.Var(enum(&o.Family), "family", "gaussian; empirical for skewed noise; binomial for cases and controls; cox for survival (default gaussian)")
	flags.Var(number(&o.Lambda), "lambda", "the lasso's penalty on unit-norm columns (default sigma * sqrt(2 log p))")
	flags.Var(number(&o.Sigma), "sigma", "the noise's standard deviation (default: estimated)")
	flags.Var(number(&o.Level), "level", "the intervals' coverage (default 0.95)")
	flags.Float64Var(&o.NullValue, "null", 0, "the `slope` that p-values test against; for binomial and cox, the ratio's logarithm (default 0)")
	flags.BoolVar(&o.NoIntercept, "no-intercept", false, "fit no intercept")
	flags.BoolVar(&o.NoStandardize, "no-standardize", false, "select on the columns as they are, not scaled to unit norm")
	flags.BoolVar(&o.OnePass, "one-pass", false, "read the data once; intervals may be a little wider than the exact ones")
	flags.Var(whole(&o.Contenders), "contenders", "how many of the best columns to keep in memory (default max(4096, 4k))")
	flags.Var(number(&o.Randomize), "randomize", "select on the response plus noise of variance `gamma` * sigma^2; 0.25 gives short intervals")
	flags.Var(whole(&o.Seed), "seed", "the seed of that noise (default: a fresh one, which is reported)")
	flags.Var(enum(&o.Target), "target", "partial: slopes in the selected model; marginal: each column's own (default partial, or marginal with --condition column)")
	flags.Var(enum(&o.Condition), "condition", "set: on the whole selection; column: on each column's own, for short intervals of marginal slopes (default set, or column with --threshold)")
	flags.Var(contrasts(&o.Contrast), "contrast", "also report a sum of the selected slopes, as in a=1,b=-1; may be repeated")
}
