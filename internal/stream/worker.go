package stream

import (
	"github.com/zeebo/xxh3"

	"github.com/screend/screend/internal/adjust"
	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/noise"
	"github.com/screend/screend/internal/topk"
)

// batchColumns bounds the views that a worker makes of a block of very short columns.
const batchColumns = 1 << 12

// worker is one core's share of a scan.
type worker struct {
	query   *Query
	meter   *adjust.Meter
	census  Census
	ranks   ranker
	bands   enforcer
	races   racer
	sifter  sifter
	columns []block.Column

	digesting bool
}

// panel is the columns that a worker's meter has loaded.
type panel struct {
	*adjust.Panel
	columns []block.Column
	block   *block.Block // nil for columns held in memory, which are never ranked
	at      int          // the first column's place among those given
	places  []int        // of those given in the block; nil if they are all of it
}

// place is a column's in the block.
func (p *panel) place(i int) int {
	if p.places == nil {
		return p.at + i
	}
	return p.places[p.at+i]
}

func newWorker(q *Query, heaps []*sharedHeap, fields []field) *worker {
	return &worker{
		query: q,
		meter: q.meters.Get().(*adjust.Meter),
		ranks: newRanker(q, heaps),
		bands: newEnforcer(q),
		races: racer{fields: fields},

		digesting: q.Digest,
	}
}

func (w *worker) scanBlock(b *block.Block) error {
	samples, end := w.query.Samples(), block.Span(b).End
	for rest := b; ; {
		cut := min(rest.FirstIndex+batchColumns, end)
		batch := block.Slice(rest, samples, block.Range{Start: rest.FirstIndex, End: cut})
		w.columns = block.AppendColumns(w.columns[:0], batch, samples)
		err := w.scan(batch, w.columns)
		clear(w.columns)
		if err != nil || cut == end {
			return err
		}
		rest = block.Slice(rest, samples, block.Range{Start: cut, End: end})
	}
}

func (w *worker) scan(b *block.Block, columns []block.Column) error {
	if w.query.sifts(b) {
		return w.sift(b, columns)
	}
	return w.scanExactly(b, columns, nil)
}

func (w *worker) scanExactly(b *block.Block, columns []block.Column, places []int) error {
	lead, _ := w.query.probes()
	return eachPanel(w.meter, columns, func(at int, columns []block.Column) error {
		loaded, err := w.meter.Load(columns, lead)
		if err != nil {
			return explain(err, &panel{block: b, at: at, places: places})
		}
		p := panel{loaded, columns, b, at, places}
		w.count(p)
		w.ranks.rank(w.query, w.meter, p)
		w.bands.enforce(w.query, w.meter, p)
		w.races.race(w.query, w.meter, p)
		return nil
	})
}

func (w *worker) count(p panel) {
	for i := range p.columns {
		w.census.Imputed += int64(p.Missing[i])
		if p.Norm[i] == 0 {
			w.census.Constant++
		}
	}
	if !w.digesting {
		return
	}
	for i := range p.columns {
		index, c := p.block.FirstIndex+int64(p.place(i)), &p.columns[i]
		if w.query.DigestSums && (c.Encoding == block.Float64 || c.Encoding == block.Float32) {
			w.census.Digest += digestOf(index, p.Marks[i])
		} else {
			w.census.Digest += digest(index, c)
		}
	}
}

func digestOf(index int64, mark uint64) uint64 { return noise.Mix(noise.Mix(uint64(index)) ^ mark) }

// digest is stored with unfinished jobs, so it must never change.
func digest(index int64, c *block.Column) uint64 {
	hash := noise.Mix(uint64(index)) ^ xxh3.Hash(c.Data)
	if len(c.Rows) > 0 {
		hash = noise.Mix(hash) ^ xxh3.Hash(c.Rows)
	}
	return noise.Mix(hash)
}

// fingerprint is that of the n-th column projected on the space's print vectors.
func fingerprint(dots []float64, n int, norm float64) topk.Fingerprint {
	f := topk.Fingerprint{Norm: norm}
	copy(f.Dots[:], dots[n*len(f.Dots):])
	return f
}

func sum(terms []Term, dots []float64) float64 {
	total := 0.0
	for _, t := range terms {
		total += t.Factor * dots[t.Vector]
	}
	return total
}
