// Package input turns the files named on the command line into a matrix, and a
// response and covariates in the order of its samples.
package input

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/format/source"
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
}

// Close frees the matrix and any temporary copy of it.
func (d *Dataset) Close() error {
	if d.Matrix == nil {
		return nil
	}
	return d.Matrix.Close()
}

// Open reads the response and covariates, and opens the features. Without DATA,
// the samples are those of the --y table.
func Open(ctx context.Context, o Options) (*Dataset, error) {
	o.Data = oncePerFileset(o.Data)
	if err := o.check(); err != nil {
		return nil, err
	}
	f := &files{Options: o}
	if err := f.findResponse(ctx); err != nil {
		return nil, err
	}
	dataset, err := f.open(ctx, f.model)
	if err != nil {
		return nil, err
	}
	dataset.Response, dataset.ResponseFile = f.Response, describe(f.Y)
	dataset.Covariates, dataset.Weights, dataset.Event = f.Covariates, f.Weights, f.Event
	if !f.table.has(f.Response) {
		dataset.ResponseFile = describe(f.data.taken[f.Response].path)
	}
	return dataset, nil
}

// OpenFeatures opens DATA alone, for a job that has its response already. The
// request holds only the sample key, the encoding and the notes.
func OpenFeatures(ctx context.Context, o Options) (*Dataset, error) {
	o.Data = oncePerFileset(o.Data)
	if err := o.check(); err != nil {
		return nil, err
	}
	f := &files{Options: o}
	return f.open(ctx, func() (*pb.CreateJobRequest, error) { return &pb.CreateJobRequest{}, nil })
}

// files is the state of one opening. The table or the data may be nil, but not both.
type files struct {
	Options
	table *table
	data  *data
	notes fault.Warnings
}

// findResponse opens the table, if there is one, and settles the response's name.
func (f *files) findResponse(ctx context.Context) (err error) {
	if f.Y == "" {
		if f.Response, err = responseInData(f.Options); slices.Contains(f.Covariates, f.Response) {
			return responseIsCovariate(f.Response)
		}
	} else if f.table, err = openTable(ctx, f.Options); err == nil {
		f.Response = f.table.response
		fromFiles(&f.notes, f.table.file.Notes)
		f.table.noteGuess(&f.notes)
		for _, name := range []string{f.Response, f.Event} {
			codeCases(f.table.used[name], f.Y, &f.notes)
		}
	}
	if err == nil && f.table != nil && slices.Contains(f.others(), f.Response) && !madeUpName.MatchString(f.Response) {
		return fault.New(fault.InvalidOption, "%q is the only column of %s, so it is the response and cannot also be a covariate, a weight or an event; name another with `response`%s",
			f.Response, describe(f.Y), f.table.hint)
	}
	return err
}

func (f *files) open(ctx context.Context, model func() (*pb.CreateJobRequest, error)) (_ *Dataset, err error) {
	dataset := &Dataset{}
	if len(f.Data) > 0 {
		if f.data, err = f.openData(ctx); err != nil {
			return nil, err
		}
		defer func() {
			if err != nil {
				err = errors.Join(err, f.data.matrix.Close())
			}
		}()
		fromFiles(&f.notes, f.data.notes)
	}
	if err := f.checkNames(); err != nil {
		return nil, err
	}
	if dataset.Request, err = model(); err != nil {
		return nil, err
	}
	dataset.Request.Notes, dataset.Request.NoteCodes = f.notes.Split()
	if f.data == nil {
		if f.table.kind >= likelyIDs {
			dataset.Request.SampleKey = f.table.key()
		}
		return dataset, nil
	}
	if dataset.Matrix, err = f.data.features(); err != nil {
		return nil, err
	}
	dataset.Request.SampleKey, dataset.Request.WidestEncoding = f.data.key(), dataset.Matrix.Encoding()
	dataset.Samples = f.data.summary()
	return dataset, nil
}

func (f *files) request() source.Request {
	request := f.dataRequest()
	request.Take = f.fromData()
	if !f.table.has(f.Response) {
		request.Response = f.Response
	}
	if f.table != nil {
		f.table.guide(&request)
	}
	return request
}

// fromData names the variables that the table does not supply.
func (f *files) fromData() []string {
	names := slices.DeleteFunc(f.others(), f.table.supplies)
	if f.table.has(f.Response) {
		return names
	}
	return withFirst(f.Response, names)
}

// checkNames refuses a name that is in no file.
func (f *files) checkNames() error {
	for _, name := range f.fromData() {
		if f.data == nil || f.data.taken[name].path == "" {
			return f.noSuchColumn(name)
		}
	}
	for _, name := range withFirst(f.ID, f.Exclude) {
		soughtInTable := f.table != nil && (name == f.ID || !madeUpName.MatchString(name))
		if _, absent := f.absenceInTable(name); (!soughtInTable || absent) && (f.data == nil || f.data.lacks(name)) {
			return f.noSuchColumn(name)
		}
	}
	return nil
}

func (f *files) absenceInTable(name string) (nearest string, absent bool) {
	if f.table != nil {
		for _, a := range f.table.file.Absent {
			if a.Name == name {
				return a.Nearest, true
			}
		}
	}
	return "", false
}

func (f *files) noSuchColumn(name string) error {
	var places []string
	nearest, _ := f.absenceInTable(name)
	cure := "check its spelling against the header"
	if f.table != nil {
		places = append(places, describe(f.Y))
		cure = fmt.Sprintf("%s has %s", describe(f.Y), list(f.table.names(), 8))
	}
	if f.data != nil {
		places = append(places, f.data.describe())
		nearest = cmp.Or(nearest, f.data.absent[name])
	}
	if nearest != "" {
		cure = fmt.Sprintf("did you mean %q?", nearest)
	}
	return fault.New(fault.InvalidOption, "there is no column %q in %s; %s", name, strings.Join(places, " or "), cure)
}
