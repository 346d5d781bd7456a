package stream

import (
	"errors"
	"io"
	"math"
	"slices"

	statepb "github.com/screend/screend/gen/screend/state/v1"
	"github.com/screend/screend/internal/adjust"
	"github.com/screend/screend/internal/polytope"
	"github.com/screend/screend/internal/topk"
)

// MaxKeep is the most columns that one ranking keeps.
const MaxKeep = 1 << 20

// ReadQuery reads what WriteQuery wrote, refusing more than about maxBytes.
func ReadQuery(r io.Reader, maxBytes int64) (*Query, error) {
	d := Decoder{R: r, Budget: maxBytes}
	var m statepb.Space
	d.Message(&m)
	if errors.Is(d.Err, io.EOF) {
		d.Err = nil
	}
	kept := 0
	for _, keep := range m.Keep {
		if keep {
			kept++
		}
	}
	d.Require(int(m.BasisVectors) < kept, "its samples")
	weights := d.weights(&m)
	basis := d.vectors(m.BasisVectors, len(m.Keep))
	head, vectors := d.queryFrames(len(m.Keep))
	if d.Err != nil {
		return nil, d.Err
	}
	space := NewSpace(adjust.DesignOf(m.Keep, m.Intercept, weights, basis), topk.Likeness{Sign: m.SameSign, Scale: m.SameScale}, m.Widest)
	q := d.assemble(space, head, vectors)
	return q, d.Err
}

func (d *Decoder) weights(m *statepb.Space) []float64 {
	if !m.Weighted {
		return nil
	}
	vectors := d.vectors(1, len(m.Keep))
	if d.Err != nil {
		return nil
	}
	for i, weight := range vectors[0] {
		d.Require(!m.Keep[i] || weight >= adjust.MinWeight && weight <= adjust.MaxWeight, "a weight")
	}
	return vectors[0]
}

// Query reads a query that was written without its space.
func (d *Decoder) Query(space *Space) *Query {
	head, vectors := d.queryFrames(space.Samples())
	return d.assemble(space, head, vectors)
}

func (d *Decoder) queryFrames(samples int) (*statepb.Query, [][]float64) {
	head := &statepb.Query{}
	d.Message(head)
	return head, d.vectors(head.Vectors, samples)
}

func (d *Decoder) assemble(space *Space, m *statepb.Query, vectors [][]float64) *Query {
	q := &Query{
		Space: space, ID: m.Id, Digest: m.Digest, Vectors: vectors, Lead: int(m.Lead),
		Limits: d.Limits(m.Limits), Places: int(m.Places),
	}
	placed := q.Lead
	for _, tier := range m.Tiers {
		d.Require(tier.Vectors >= 1 && !math.IsNaN(tier.Clearance), "a tier")
		q.Tiers, placed = append(q.Tiers, Tier{int(tier.Vectors), tier.Clearance}), placed+int(tier.Vectors)
	}
	d.Require(q.ID != "" && q.Lead >= 1 && placed == len(vectors), "its vectors")
	for _, r := range m.Rankings {
		d.Require(r.Keep >= 1 && r.Keep <= MaxKeep && finite(r.Size) && !math.IsNaN(r.Bar), "a ranking")
		q.Rankings = append(q.Rankings, Ranking{d.terms(r.Terms, q.Lead), r.Size, int(r.Keep), r.OneSided, r.Bar})
	}
	for _, band := range m.Bands {
		q.Bands = append(q.Bands, d.band(band, len(vectors), len(q.Limits)))
	}
	for _, winner := range m.Winners {
		q.Winners = append(q.Winners, d.fingerprint(winner))
	}
	for _, r := range m.Races {
		terms := d.terms(r.Term, q.Lead)
		if d.Require(len(terms) == 1 && int(r.Winner) < len(q.Winners) && finite(r.Score, r.Bar) && r.Bar >= 0 &&
			m.Places >= 1 && m.Places <= MaxKeep, "a race") {
			q.Races = append(q.Races, Race{int(r.Winner), terms[0], r.Score, r.Bar})
		}
	}
	if d.Err != nil {
		return nil
	}
	return q.Seal()
}

func (d *Decoder) terms(m *statepb.Terms, vectors int) []Term {
	var terms []Term
	d.Require(len(m.GetVectors()) == len(m.GetFactors()) && finite(m.GetFactors()...), "terms")
	for i, vector := range m.GetVectors() {
		if !d.Require(int(vector) < vectors, "a term") {
			return nil
		}
		terms = append(terms, Term{int(vector), m.Factors[i]})
	}
	return terms
}

func (d *Decoder) band(m *statepb.Band, vectors, targets int) Band {
	band := Band{W: d.terms(m.W, vectors), Winners: int(m.Winners)}
	v, lines := d.terms(m.V, vectors), m.Lines
	d.Require(len(v) == len(m.VTargets) && len(m.FloorSizes) == targets && finite(lines...), "a band")
	for i, target := range m.VTargets {
		if !d.Require(int(target) < targets, "a band's target") {
			return Band{}
		}
		band.V = append(band.V, TargetTerm{int(target), v[i]})
	}
	for _, size := range m.FloorSizes {
		if !d.Require(size >= 1 && int(size) <= len(lines)/2, "a floor") {
			return Band{}
		}
		var floor polytope.Floor
		for pair := range slices.Chunk(lines[:2*size], 2) {
			floor = append(floor, polytope.Line{Level: pair[0], Slope: pair[1]})
		}
		band.Floors, lines = append(band.Floors, floor), lines[2*size:]
	}
	return band
}

func (d *Decoder) fingerprint(m *statepb.Fingerprint) topk.Fingerprint {
	f := topk.Fingerprint{Norm: m.GetNorm()}
	copy(f.Dots[:], m.GetDots())
	d.Require(len(m.GetDots()) == len(f.Dots) && finite(f.Dots[:]...) && finite(f.Norm) && f.Norm > 0, "a fingerprint")
	return f
}
