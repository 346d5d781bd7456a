package private

import (
	"context"
	"os"
	"strconv"
	"strings"

	localpb "github.com/screend/screend/gen/screend/local/v1"
	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/format/layout"
	"github.com/screend/screend/internal/format/npy"
	"github.com/screend/screend/internal/format/source"
)

func (s *Service) runArray(ctx context.Context, req *localpb.RunRequest, request *pb.CreateJobRequest, p *progress) (*pb.Result, error) {
	matrix, err := s.openArray(req.Array)
	if err != nil {
		return nil, err
	}
	return s.runHere(ctx, request, matrix, p.set)
}

// openArray declines what it cannot read: pushing the array then gives the answer, or says what is wrong.
func (s *Service) openArray(a *localpb.Array) (block.Matrix, error) {
	// A fork has other values at the same addresses, and the id of a parent that has gone may be reused.
	if a.Process != int64(s.parent) || os.Getppid() != s.parent {
		return nil, declined("process %d is not the server's parent", a.Process)
	}
	labelled := naming{prefix: a.NamePrefix, first: a.FirstNumber}
	if len(a.Names) > 0 {
		if labelled.names = strings.Split(string(a.Names), "\x00"); int64(len(labelled.names)) != a.Columns+1 {
			return nil, declined("the array has %d names for %d columns", len(labelled.names)-1, a.Columns)
		}
	}
	all, err := npy.Strided{
		Memory: process(s.parent), Dtype: a.Dtype, Address: a.Address, Samples: int(a.Samples), Columns: a.Columns,
		SampleStride: a.SampleStride, ColumnStride: a.ColumnStride, FitsInt8: a.FitsInt8, Names: labelled.namesOf,
	}.Matrix()
	if err != nil {
		return nil, declined("the array %v", err)
	}
	picker := layout.NewPicker(source.Request{})
	for _, position := range a.LeftOut {
		picker.SetAside(position)
	}
	return layout.Blank(picker.Features(all), a.Missing), nil
}

// naming gives an array's columns the names that the client knows them by.
type naming struct {
	names  []string
	prefix string
	first  int64
}

func (m naming) namesOf(columns block.Range) []string {
	if m.names != nil {
		return m.names[columns.Start:columns.End]
	}
	if m.first == 0 && m.prefix == "x" { // as blocks have it anyway
		return nil
	}
	// The names share one string, since making each would cost as much as scanning a short column.
	text, ends := make([]byte, 0, 16*(columns.End-columns.Start)), make([]int, 0, columns.End-columns.Start)
	for position := columns.Start; position < columns.End; position++ {
		text = strconv.AppendInt(append(text, m.prefix...), m.first+position, 10)
		ends = append(ends, len(text))
	}
	names, all, start := make([]string, len(ends)), string(text), 0
	for i, end := range ends {
		names[i], start = all[start:end], end
	}
	return names
}
