package cli

import (
	"errors"
	"strings"

	"github.com/spf13/pflag"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/cli/plot"
	"github.com/screend/screend/internal/cli/report"
)

const (
	formatTable = "table"
	formatJSON  = "json"
	formatCSV   = "csv"
)

// addFormatFlag makes the first of the formats the default.
func addFormatFlag(flags *pflag.FlagSet, format *string, formats ...string) {
	*format = formats[0]
	flags.Var(choice(format, func(name string) string { return name }, formats...),
		"format", "how to print: "+strings.Join(formats, ", ")+" (default "+formats[0]+")")
}

// output is how to give a result.
type output struct{ format, plot string }

func (o *output) addFlags(flags *pflag.FlagSet) {
	addFormatFlag(flags, &o.format, formatTable, formatJSON, formatCSV)
	flags.StringVar(&o.plot, "plot", "", "also draw the intervals, and where variants lie, in this .svg, .png or .pdf `file`")
}

func (o *output) check() error {
	if o.plot == "" {
		return nil
	}
	return plot.CheckPath(o.plot)
}

// present prints first, so that a plot that fails loses nothing.
func (c *console) present(result *pb.Result, model report.Model, o output) error {
	c.bar.Stop()
	var err error
	switch o.format {
	case formatJSON:
		err = report.JSON(c.out, result)
	case formatCSV:
		err = report.CSV(c.out, result)
	default:
		err = report.Table(c.out, result, model)
	}
	return errors.Join(err, c.warnAndPlot(result, o))
}

func (c *console) warnAndPlot(result *pb.Result, o output) error {
	c.warn(result.Warnings...)
	if o.plot == "" {
		return nil
	}
	return plot.Intervals(result, o.plot)
}
