// Package input turns the files named on the command line into a matrix, and a
// response and covariates in the order of its samples.
package input

import (
	"context"
	"fmt"
	"maps"
	"slices"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/fault"
)

// Dataset is everything that a job needs but its options.
type Dataset struct {
	// Matrix is nil when no DATA was named.
	Matrix  block.Matrix
	Request *pb.CreateJobRequest
	// Response is the name given or settled on, and ResponseFile describes where it was found.
	Response, ResponseFile string
	// Covariates names them as the files do, before any dummy coding.
	Covariates []string
	// Weights and Event name those columns, or are empty.
	Weights, Event string
	// Samples describes DATA's samples in a clause, as in `"a.csv" has 3 samples and no ids`.
	Samples string

	probe     *probe
	durations map[string]string
}

// Close frees the matrix and any temporary copy of it.
func (d *Dataset) Close() error {
	if d.Matrix == nil {
		return nil
	}
	return d.Matrix.Close()
}

// Open reads the model's variables, and opens the features. Without DATA,
// the samples are those of the --y table.
func Open(ctx context.Context, o Options) (*Dataset, error) { return open(ctx, o, true) }

// OpenFeatures opens DATA alone, for a job that has its response already. The
// request holds only the sample key, the encoding and the notes.
func OpenFeatures(ctx context.Context, o Options) (*Dataset, error) { return open(ctx, o, false) }

// open takes each name with a * for a pattern, and starts again if one is a column's very name and fits others too.
func open(ctx context.Context, o Options, withModel bool) (*Dataset, error) {
	o.Data = oncePerFileset(o.Data)
	if err := o.check(); err != nil {
		return nil, err
	}
	o.findPatterns()
	for {
		f, dataset := &files{Options: o}, &Dataset{Request: &pb.CreateJobRequest{}}
		err := f.open(ctx, dataset, withModel)
		literal := slices.DeleteFunc(f.literal, func(name string) bool { return !slices.Contains(f.matched, name) || !slices.Contains(o.patterns, name) })
		if err == nil && len(literal) == 0 {
			return dataset, nil
		}
		if f.data != nil {
			_ = f.data.matrix.Close()
		}
		if len(literal) == 0 && o.ReplacedY != nil {
			return nil, fmt.Errorf("%w\n%s", err, o.replaced())
		}
		if len(literal) == 0 {
			return nil, err
		}
		if slices.ContainsFunc(append([]string{o.Y, o.CovariatesFrom}, o.Data...), isPipe) {
			return nil, fault.New(fault.InvalidData, "%q is one column's name and a pattern for others, and a pipe cannot be read again to keep those; save it to a file", literal[0])
		}
		o.patterns = without(o.patterns, literal)
	}
}

// files is the state of one opening. It has the table of --y or the data, or both.
type files struct {
	Options
	table, covariates *table
	data              *data
	notes             fault.Warnings
	literal, matched  []string // as in source.Lookup
	ignoreLayout      bool     // as in source.Request
}

func (f *files) open(ctx context.Context, dataset *Dataset, withModel bool) (err error) {
	if withModel {
		if err := f.openTables(ctx); err != nil {
			return err
		}
	}
	if len(f.Data) > 0 {
		if f.data, err = f.openData(ctx); err != nil {
			return err
		}
		fromFiles(&f.notes, f.data.notes)
		f.expand(f.data.takenNames)
	}
	if err := f.checkNames(); err != nil {
		return err
	}
	if withModel {
		if dataset.Request, err = f.model(); err != nil {
			return err
		}
		dataset.Response, dataset.ResponseFile = f.Response, describe(f.variable(f.Response, true).path)
		dataset.Covariates, dataset.Weights, dataset.Event = f.Covariates, f.Weights, f.Event
	}
	if f.data != nil {
		err = f.addFeatures(ctx, dataset)
	} else if f.table.kind >= likelyIDs {
		dataset.Request.SampleKey = f.table.key()
	}
	dataset.Request.Notes, dataset.Request.NoteCodes = f.notes.Split()
	return err
}

func (f *files) addFeatures(ctx context.Context, dataset *Dataset) (err error) {
	if dataset.Matrix, err = f.data.features(); err != nil {
		return err
	}
	dataset.Request.SampleKey, dataset.Request.WidestEncoding = f.data.key(), dataset.Matrix.Encoding()
	dataset.Samples, dataset.durations = f.data.summary(), f.data.durations
	if dataset.Request.Y == nil { // the result, which would say which of them matter, goes to somebody else
		for _, name := range slices.Sorted(maps.Keys(f.data.durations)) {
			if !f.dataRequest().Asked().Excludes(name) {
				noteDuration(&f.notes, name, f.data.durations)
			}
		}
	}
	dataset.probe = &probe{matrix: dataset.Matrix, samples: f.data.roster, y: dataset.Request.Y, idGiven: f.ID != ""}
	return dataset.probe.look(ctx, dataset.probe.edges(), &f.notes)
}
