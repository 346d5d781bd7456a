package stream

import (
	"io"
	"slices"

	statepb "github.com/screend/screend/gen/screend/state/v1"
	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/topk"
)

// ReadSummary reads exactly one summary of a query, as WriteSummary wrote it.
// It returns io.EOF if there is none.
func ReadSummary(r io.Reader, q *Query) (*Summary, error) {
	// Twice the usual size leaves room for unusually long names.
	d := Decoder{R: r, Budget: 2 * q.ScanBytes()}
	s := d.Summary(q, func(_, count int) []*topk.Contender { return d.Contenders(q.Space, count) })
	return s, d.Err
}

// Summary reads a summary's head, and asks for each board's contenders, in any order within the board.
func (d *Decoder) Summary(q *Query, contenders func(board, count int) []*topk.Contender) *Summary {
	var m statepb.Summary
	if d.Message(&m) && m.QueryId != q.ID {
		d.Err = errOtherQuery
	}
	s := &Summary{QueryID: q.ID, Census: d.Census(m.Census), Limits: d.Limits(m.Limits)}
	d.Require(len(s.Limits) == len(q.Limits) && len(m.Boards) == len(q.Rankings), "its shape")
	for range q.Races {
		s.Rivals = append(s.Rivals, d.rivals(q.Places))
	}
	for i, b := range m.Boards {
		if d.Err != nil || !d.Require(int(b.Contenders) <= q.Rankings[i].Keep && finite(b.RestHeight, b.RestWeight) && b.RestWeight >= 0, "a board") {
			return nil
		}
		best := contenders(i, int(b.Contenders))
		d.Require(len(best) == int(b.Contenders) && distinctWithin(best, s.Seen), "a board's columns")
		slices.SortFunc(best, topk.Compare)
		s.Boards = append(s.Boards, topk.Board{Best: best, Rest: topk.Rest{Height: b.RestHeight, Weight: b.RestWeight}})
	}
	if d.Err != nil {
		return nil
	}
	return s
}

func (d *Decoder) rivals(places int) topk.Rivals {
	const each = 1 + len(topk.Rival{}.Dots)
	var m statepb.Rivals
	if !d.Message(&m) || !d.Require(len(m.Numbers)%each == 0 && len(m.Numbers)/each <= places && finite(m.Numbers...), "rivals") {
		return nil
	}
	rivals := make([]topk.Rival, 0, len(m.Numbers)/each)
	for numbers := range slices.Chunk(m.Numbers, each) {
		rivals = append(rivals, topk.Rival{End: numbers[0], Dots: [each - 1]float64(numbers[1:])})
	}
	return topk.BestRivals(rivals, places)
}

func distinctWithin(contenders []*topk.Contender, seen block.Ranges) bool {
	var indices block.Ranges
	for _, c := range slices.SortedFunc(slices.Values(contenders), topk.ByIndex) {
		indices = indices.Insert(block.Range{Start: c.Index, End: c.Index + 1})
	}
	return indices.Count() == int64(len(contenders)) && len(indices.Minus(seen)) == 0
}

// Contenders reads count contenders.
func (d *Decoder) Contenders(space *Space, count int) []*topk.Contender {
	var contenders []*topk.Contender
	meter, nothing := space.NewMeter(), space.NewProbe(nil)
	for range count {
		var m statepb.Contender
		d.Message(&m)
		b := m.Column
		if !d.Require(b.GetColumns() == 1 && block.Validate(b, space.Samples()) == nil && finite(m.Score, m.Height) &&
			len(m.Duplicates) <= topk.NamedDuplicates && m.DuplicateCount >= int64(len(m.Duplicates)), "a column") {
			return nil
		}
		c := &topk.Contender{
			Label:  topk.Label{Index: b.FirstIndex, Name: block.Name(b, 0)},
			Column: block.Column{Encoding: b.Encoding, Data: b.Data, Rows: b.SparseRows},
			Print:  d.fingerprint(m.Print), Score: m.Score, Height: m.Height, DuplicateCount: m.DuplicateCount,
		}
		// A column that no scan would have kept must not reach a job, which could then never finish.
		if panel, err := meter.Load([]block.Column{c.Column}, nothing); !d.Require(err == nil && panel.Norm[0] > 0, "a column's values") {
			return nil
		}
		if len(b.Variants) > 0 {
			c.Variant = b.Variants[0]
		}
		for _, twin := range m.Duplicates {
			c.Duplicates = append(c.Duplicates, topk.Label{Index: twin.Index, Name: twin.Name})
		}
		contenders = append(contenders, c)
	}
	return contenders
}
