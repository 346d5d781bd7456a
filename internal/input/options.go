package input

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/format/source"
	"github.com/screend/screend/internal/format/text"
)

const standardInput = "-"

// Options are the command line's arguments about files and their columns.
type Options struct {
	Data                []string
	Y, Response, ID     string
	Weights, Event      string
	Covariates, Exclude []string
	// CovariatesFrom is a file of covariates: all its columns, unless Covariates names some.
	CovariatesFrom string
	// Missing lists codes that stand for a missing value, in every file.
	Missing        []string
	FeatureNames   string
	FeaturesInRows bool
	// NoIntercept gives the first text covariate a column for every level.
	NoIntercept bool
	Text        source.TextOptions
	// Progress is as in source.Request.
	Progress func(doneBytes, totalBytes int64)
	// ReplacedY lists files that were given for Y before it.
	ReplacedY []string
	// AllSamples keeps the samples that Y lacks, so that DATA has those that OpenFeatures finds.
	AllSamples bool
	// Held has tables that are in memory, under the names that stand for their paths in Y and CovariatesFrom.
	Held map[string]Held

	patterns []string // as in source.Request
}

func (o *Options) findPatterns() {
	o.patterns = slices.DeleteFunc(slices.Concat(o.Covariates, o.Exclude), func(name string) bool { return !strings.Contains(name, "*") })
}

// wanted names the model's variables, with the response if it has a name.
func (o Options) wanted() []string { return withFirst(o.Response, o.others()) }

// others names the variables besides the response, each once.
func (o Options) others() []string {
	names := slices.Clone(o.Covariates)
	for _, name := range []string{o.Weights, o.Event} {
		if name != "" && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

func (o Options) dataRequest() source.Request {
	return source.Request{
		Exclude: o.Exclude, Patterns: o.patterns, Missing: source.ParseMissing(o.Missing...), ID: o.ID,
		FeaturesInRows: o.FeaturesInRows, FeatureNames: o.FeatureNames, Text: o.Text, Progress: o.Progress,
	}
}

// check finds what it can without reading, so that the last of many files is not missed an hour in.
func (o Options) check() error {
	if err := text.CheckOptions(o.Text); err != nil {
		return err
	}
	for i, name := range o.Covariates {
		switch {
		case name == "":
			return fault.New(fault.InvalidOption, "`covariates` has an empty name; remove the stray comma")
		case name == o.Response:
			return responseIsCovariate(name)
		case slices.Contains(o.Covariates[:i], name):
			return fault.New(fault.InvalidOption, "`covariates` names %q twice; name it once", name)
		}
	}
	if o.Weights != "" && o.Weights == o.Response {
		return fault.New(fault.InvalidOption, "%q is the response, so it cannot also be the `weights`; name another column", o.Weights)
	}
	if o.Event != "" && (o.Event == o.Response || o.Event == o.Weights || slices.Contains(o.Covariates, o.Event)) {
		return fault.New(fault.InvalidOption, "%q is the `event`, so it can have no other part in the model; the response is the time", o.Event)
	}
	if slices.Contains(o.Exclude, "") {
		return fault.New(fault.InvalidOption, "`exclude` has an empty name; remove the stray comma")
	}
	if o.ID != "" && slices.Contains(o.wanted(), o.ID) {
		return fault.New(fault.InvalidOption, "%q cannot be both the ids and a variable of the model; name another column for one of them", o.ID)
	}
	if paths := append([]string{o.Y, o.CovariatesFrom}, o.Data...); len(paths)-len(without(paths, []string{standardInput})) > 1 {
		return fault.New(fault.InvalidOption, `standard input can be read only once; give "-" for one file only`)
	}
	return checkDistinct(o.Data)
}

func checkDistinct(paths []string) error {
	var seen []os.FileInfo
	for _, path := range without(paths, []string{standardInput}) {
		info, err := stat(path)
		if err != nil {
			return err
		}
		if slices.ContainsFunc(seen, func(earlier os.FileInfo) bool { return os.SameFile(earlier, info) }) {
			return fault.New(fault.InvalidOption, "%q is given twice as DATA; give each file once", path)
		}
		seen = append(seen, info)
	}
	return nil
}

func responseIsCovariate(name string) error {
	return fault.New(fault.InvalidOption, "%q is the response, so it cannot also be a covariate; take it out of `covariates`", name)
}

// without never removes an empty name, which matches nothing.
func without(names, unwanted []string) []string {
	set := setOf(unwanted)
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool { return set[name] })
}

// withFirst puts a name, unless it is empty, before others.
func withFirst(name string, others []string) []string {
	if name == "" {
		return others
	}
	return append([]string{name}, others...)
}

func (o Options) replaced() string {
	return fmt.Sprintf("`y` was given more than once, so %s was not read.%s", examples(o.ReplacedY),
		source.If(o.CovariatesFrom == "", " A second file, of covariates, goes with `covariates_from`."))
}
