package job

import (
	"context"
	"sync/atomic"

	statepb "github.com/screend/screend/gen/screend/state/v1"
	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/fault"
)

// Run does a whole job in this process. progress may be nil, and is called from any goroutine.
func Run(ctx context.Context, req *pb.CreateJobRequest, m block.Matrix, progress func(pass int, doneColumns, totalColumns int64)) (*pb.Result, error) {
	return run(ctx, req, nil, m, progress)
}

func run(ctx context.Context, req *pb.CreateJobRequest, cuts *statepb.Cuts, m block.Matrix, progress func(int, int64, int64)) (*pb.Result, error) {
	if m.Samples() != len(req.GetY()) {
		return nil, fault.New(fault.InvalidData, "the matrix has %d samples but the response has %d; "+
			"check the files, and `features_in_rows`", m.Samples(), len(req.GetY()))
	}
	if progress == nil {
		progress = func(int, int64, int64) {}
	}
	j, err := start(req, cuts, true)
	for err == nil && !j.Done() {
		j, err = j.runPass(ctx, m, progress)
	}
	if err != nil {
		return nil, err
	}
	return j.done.Result, nil
}

func (j *Job) runPass(ctx context.Context, m block.Matrix, progress func(int, int64, int64)) (*Job, error) {
	scan, total := j.NewScan(), m.Columns()
	want := block.Want{Columns: block.Ranges(nil).Insert(block.Range{End: total}), Labels: len(j.state.Query.Rankings) > 0}
	var done atomic.Int64
	progress(j.Pass(), 0, total)
	advance := func(columns int64) { progress(j.Pass(), done.Add(columns), total) }
	var err error
	if rows, ok := m.(block.RowMajor); ok && j.worthSieving(total) {
		err = scan.Sieve(ctx, rows, advance)
	} else {
		err = m.Read(ctx, want, func(b *block.Block) error {
			defer advance(int64(b.Columns))
			return scan.Add(b)
		})
	}
	if err != nil {
		return nil, err
	}
	if j, err = j.With(scan.Summary()); err != nil {
		return nil, err
	}
	return j.FinishPass(ctx, total)
}

// worthSieving reports whether few of the columns will be needed whole. A sieve has
// a digest of its own, so the answer is the same in every pass.
func (j *Job) worthSieving(columns int64) bool {
	const perContender = 8
	return j.state.Query.DigestSums && columns >= perContender*int64(j.problem.Contenders)
}
