package input

import (
	"context"
	"errors"

	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/format/source"
	"github.com/screend/screend/internal/format/spool"
)

// mostOpenParts bounds the files that stay open, each with its buffers and descriptors.
const mostOpenParts = 8

// joined is several files' columns, one file after another.
type joined struct {
	parts []block.Matrix
	// shelf holds the parsed values of the text files that do not stay open.
	shelf      *spool.Spool
	shelfNames spool.Names
}

// add takes over a file's matrix. Once too many are open, a text file is moved to
// the shelf so as not to be parsed again, and any other is reopened for each pass.
func (j *joined) add(ctx context.Context, m block.Matrix, kind format, request source.Request) error {
	switch {
	case len(j.parts) < mostOpenParts:
		j.parts = append(j.parts, m)
		return nil
	case kind.text && m.Encoding() == block.Float64:
		return errors.Join(j.shelve(ctx, m), m.Close())
	default:
		request.Progress = nil
		j.parts = append(j.parts, &reopened{kind, request, m.Samples(), m.Columns(), m.Encoding()})
		return m.Close()
	}
}

func (j *joined) shelve(ctx context.Context, m block.Matrix) error {
	// Blocks come in any order and names must not, so the copy goes a window at a time.
	const window = 1 << 15
	if j.shelf == nil {
		j.shelf = spool.New(block.Float64)
	}
	base := j.shelfNames.Len()
	for start := int64(0); start < m.Columns(); start += window {
		names := make([]string, min(window, m.Columns()-start))
		want := block.Want{Columns: block.Ranges{{Start: start, End: start + int64(len(names))}}, Labels: true}
		if err := m.Read(ctx, want, func(b *block.Block) error {
			copy(names[b.FirstIndex-start:], b.Names)
			return j.shelf.PutColumns(0, base+b.FirstIndex, m.Samples(), b.Data)
		}); err != nil {
			return err
		}
		for _, name := range names {
			if err := j.shelfNames.Append(name); err != nil {
				return err
			}
		}
	}
	j.parts = append(j.parts, j.shelf.Matrix(m.Samples(), block.Range{Start: base, End: base + m.Columns()}, &j.shelfNames))
	return nil
}

func (j *joined) Samples() int { return j.parts[0].Samples() }

func (j *joined) Columns() int64 {
	var columns int64
	for _, part := range j.parts {
		columns += part.Columns()
	}
	return columns
}

func (j *joined) Encoding() block.Encoding {
	widest := j.parts[0].Encoding()
	for _, part := range j.parts {
		if block.Wider(part.Encoding(), widest) {
			widest = part.Encoding()
		}
	}
	return widest
}

func (j *joined) Read(ctx context.Context, want block.Want, visit func(*block.Block) error) error {
	var offset int64
	for _, part := range j.parts {
		if own := within(want.Columns, offset, part.Columns()); len(own) > 0 {
			err := part.Read(ctx, block.Want{Columns: own, Labels: want.Labels}, func(b *block.Block) error {
				b.FirstIndex += offset
				defer func() { b.FirstIndex -= offset }()
				return visit(b)
			})
			if err != nil {
				return err
			}
		}
		offset += part.Columns()
	}
	return nil
}

// within is the indices that fall in a part, renumbered from its first column.
func within(all block.Ranges, offset, columns int64) block.Ranges {
	var own block.Ranges
	for _, r := range all {
		own = own.Insert(block.Range{Start: max(r.Start-offset, 0), End: min(r.End-offset, columns)})
	}
	return own
}

func (j *joined) Close() error {
	err := j.shelfNames.Close()
	if j.shelf != nil {
		err = errors.Join(err, j.shelf.Close())
	}
	for _, part := range j.parts {
		err = errors.Join(err, part.Close())
	}
	return err
}

// reopened is a file that is open only while it is read.
type reopened struct {
	kind     format
	request  source.Request
	samples  int
	columns  int64
	encoding block.Encoding
}

func (r *reopened) Samples() int             { return r.samples }
func (r *reopened) Columns() int64           { return r.columns }
func (r *reopened) Encoding() block.Encoding { return r.encoding }
func (r *reopened) Close() error             { return nil }

func (r *reopened) Read(ctx context.Context, want block.Want, visit func(*block.Block) error) error {
	file, err := r.kind.open(ctx, r.request)
	if err != nil {
		return err
	}
	m := file.Matrix
	defer m.Close()
	if m.Samples() != r.samples || m.Columns() != r.columns || m.Encoding() != r.encoding {
		return fault.New(fault.DataChanged, "%q changed while it was being read; run again once it is complete", r.request.Path)
	}
	return m.Read(ctx, want, visit)
}
