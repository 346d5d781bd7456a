package input

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"regexp"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/format/columnar"
	"github.com/screend/screend/internal/format/layout"
	"github.com/screend/screend/internal/format/mtx"
	"github.com/screend/screend/internal/format/npy"
	"github.com/screend/screend/internal/format/plink"
	"github.com/screend/screend/internal/format/source"
	"github.com/screend/screend/internal/format/text"
)

const headBytes = 512

type opener = func(context.Context, source.Request) (*source.File, error)

type format struct {
	detect func(path string, head []byte) bool
	open   opener
	text   bool
}

// binaryFormats are tried in order. A file that none claims is text.
var binaryFormats = []format{
	{detect: npy.Detect, open: npy.Open},
	{detect: plink.Detect, open: plink.Open},
	{detect: mtx.Detect, open: mtx.Open},
	{detect: columnar.Detect, open: columnar.Open},
}

var textFormat = format{open: text.Open, text: true}

// blanking makes a format read some numbers as missing.
func (f format) blanking(codes []float64) format {
	open := f.open
	f.open = func(ctx context.Context, r source.Request) (*source.File, error) {
		file, err := open(ctx, r)
		if err != nil {
			return nil, err
		}
		for i := range file.Taken {
			file.Taken[i].Blank(codes...)
		}
		file.Matrix = layout.Blank(file.Matrix, codes)
		return file, nil
	}
	return f
}

func detect(path string) (format, error) {
	if path == standardInput {
		return textFormat, nil
	}
	info, err := stat(path)
	if err != nil {
		return format{}, err
	}
	if !info.IsDir() && !info.Mode().IsRegular() {
		return textFormat, nil // a pipe, whose first bytes could not be put back
	}
	head, err := headOf(path, info)
	if err != nil {
		return format{}, err
	}
	for _, f := range binaryFormats {
		if f.detect(path, head) {
			return f, nil
		}
	}
	if info.IsDir() {
		return format{}, fault.New(fault.InvalidData, "%q is a folder, with neither Parquet files nor a 10x matrix.mtx; name the files in it", path)
	}
	return textFormat, nil
}

// isPipe says that a path can be read only once.
func isPipe(path string) bool {
	info, err := stat(path)
	return path == standardInput || err == nil && !info.IsDir() && !info.Mode().IsRegular()
}

// stat lets the prefix of a PLINK fileset stand for its .bed.
func stat(path string) (fs.FileInfo, error) {
	info, err := os.Stat(path)
	if err != nil {
		if bed, bedErr := os.Stat(path + ".bed"); bedErr == nil {
			return bed, nil
		}
		return nil, unreadable(path, err)
	}
	return info, nil
}

// headOf is empty for a folder and for a fileset's prefix.
func headOf(path string, info fs.FileInfo) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, unreadable(path, err)
	}
	if file == nil {
		return nil, nil
	}
	defer file.Close()
	if info.IsDir() {
		return nil, nil
	}
	head, err := io.ReadAll(io.LimitReader(file, headBytes))
	if err != nil {
		return nil, unreadable(path, err)
	}
	return head, nil
}

func unreadable(path string, err error) error {
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = cause.Err
	}
	return fault.New(fault.InvalidData, "cannot open %q: %v; check its name and permissions", path, err)
}

// openVariables opens a table that is not DATA.
func openVariables(ctx context.Context, request source.Request, data []string, ofPlink opener) (*source.File, error) {
	kind, err := detect(request.Path)
	if err != nil {
		return nil, err
	}
	if kind.text && request.Path != standardInput && plink.IsPhenotypes(request.Path, genotyped(ctx, data)) {
		return ofPlink(ctx, request)
	}
	return kind.open(ctx, request)
}

var plinkExport = regexp.MustCompile(`\.t?raw(\.gz|\.zst)?$`)

// genotyped is nil unless the first DATA is PLINK's. It gives a fileset's samples, by which
// a phenotype file without a header is known. Opening DATA reports any error later.
func genotyped(ctx context.Context, data []string) *source.File {
	if len(data) > 0 && plinkExport.MatchString(data[0]) {
		return &source.File{}
	}
	if len(data) == 0 || !isFileset(data[0]) {
		return nil
	}
	// Naming a response keeps the reader from asking for a phenotype that may be missing.
	file, _ := plink.Open(ctx, source.Request{Path: data[0], TakeAll: true, Response: "SEX"})
	return file
}

// responseInData names the response when there is no --y.
func responseInData(o Options) (string, error) {
	switch {
	case len(o.Data) == 0:
		return "", fault.New(fault.InvalidOption, "a job needs a response; give `y` FILE, or DATA and `response` NAME")
	case o.Response != "":
		return o.Response, nil
	case isFileset(o.Data[0]):
		return plink.FamPhenotype, nil
	default:
		return "", fault.New(fault.InvalidOption, "there is no response; name a column of DATA with `response` NAME, or give a file with `y` FILE")
	}
}
