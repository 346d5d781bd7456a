package server_test

import (
	"bytes"
	"errors"
	"io"
	"math"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/job"
	"github.com/screend/screend/internal/server/servertest"
	"github.com/screend/screend/internal/stream"
	"github.com/screend/screend/internal/wire"
)

const fuzzSamples = 6

func fuzzJob(f *testing.F) (*job.Job, *servertest.Problem) {
	p := servertest.NewProblem(1, fuzzSamples, 2, 3)
	p.Request.Y[2] = math.NaN()
	p.Request.Options = &pb.Options{K: new(int32(2)), Sigma: new(1.0), Contenders: new(int32(2))}
	j, err := job.New(p.Request)
	must(f, err)
	return j, p
}

// accepted is false for an error that a user can act on, and fails the test for any other.
func accepted(t *testing.T, err error) bool {
	t.Helper()
	if err != nil && fault.ReasonOf(err) == pb.Reason_REASON_UNSPECIFIED {
		t.Fatal(err)
	}
	return err == nil
}

// finish takes a summary on through storage to the end of its pass.
func finish(t *testing.T, j *job.Job, summary *stream.Summary) *job.Job {
	j, err := j.With(summary)
	if !accepted(t, err) {
		return nil
	}
	put, _ := j.Changes(nil)
	records := map[string][]byte{}
	for key, encode := range put {
		records[key] = encode()
	}
	j, err = job.Restore(records)
	must(t, err)
	if j, err = j.FinishPass(t.Context(), summary.Columns()); !accepted(t, err) {
		return nil
	}
	return j
}

func FuzzPushedBlock(f *testing.F) {
	start, p := fuzzJob(f)
	for _, b := range []*block.Block{
		p.Blocks[1],
		{Columns: 2, Encoding: block.Float32, Data: block.Bytes([]float32{1, 2, 3, 4, 5, 7, 0, 1, 0, float32(math.NaN()), 1, 3})},
		{Columns: 3, Encoding: block.Int8, Data: []byte("one twothree fours"), Variants: []*pb.Variant{{}, {Position: 1}, {}}},
		{Columns: 3, Encoding: block.Genotype, Data: []byte{0x1b, 2, 0xe4, 3, 0x0f, 1}, FirstIndex: block.MaxIndex - 3, Samples: fuzzSamples},
		{
			Columns: 3, Encoding: block.Sparse, Data: block.Bytes([]float64{1, 2, 3}),
			SparseRows: block.Bytes([]uint32{0, 4, 5}), SparseCounts: block.Bytes([]uint32{2, 0, 1}),
		},
	} {
		seed, err := proto.Marshal(&pb.PushRequest{Block: b})
		must(f, err)
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, message []byte) {
		var req pb.PushRequest
		if wire.Decode(message, &req) != nil || req.Block == nil {
			return
		}
		for j := start; j != nil; {
			if j.Done() {
				for _, c := range j.Describe().Result.Coefficients {
					if math.IsNaN(c.CiLower) || math.IsNaN(c.CiUpper) || c.CiLower > c.CiUpper || math.IsNaN(c.Estimate+c.PValue) {
						t.Fatal(c)
					}
				}
				return
			}
			scan := j.NewScan()
			if !accepted(t, scan.Add(req.Block)) {
				return
			}
			j = finish(t, j, scan.Summary())
		}
	})
}

// FuzzQueryAndSummary treats its input as each of the two, as Scan and PushSummary would.
func FuzzQueryAndSummary(f *testing.F) {
	j, p := fuzzJob(f)
	scanAll := func(query *stream.Query) (*stream.Summary, error) {
		scan := stream.NewScan(query, nil)
		for _, b := range p.Blocks {
			if err := scan.Add(b); err != nil {
				return nil, err
			}
		}
		return scan.Summary(), nil
	}
	const anyID = "QUERY-ID-OF-THIS-PROCESS--" // seeds must not depend on a random id
	var jobs []*job.Job
	for !j.Done() {
		jobs = append(jobs, j)
		var query, summary bytes.Buffer
		scanned, err := scanAll(j.Query())
		must(f, err)
		must(f, stream.WriteQuery(&query, j.Query()))
		must(f, stream.WriteSummary(&summary, scanned))
		f.Add(strings.ReplaceAll(query.String(), j.Query().ID, anyID))
		f.Add(strings.ReplaceAll(summary.String(), j.Query().ID, anyID))
		j, err = j.With(scanned)
		must(f, err)
		j, err = j.FinishPass(f.Context(), p.Columns())
		must(f, err)
	}
	f.Fuzz(func(t *testing.T, input string) {
		if query, err := stream.ReadQuery(strings.NewReader(input), 1<<20); accepted(t, err) && query.ScanBytes() < 1<<26 {
			if summary, err := scanAll(query); accepted(t, err) {
				must(t, stream.WriteSummary(io.Discard, summary))
			}
		}
		for _, j := range jobs {
			summary, err := stream.ReadSummary(strings.NewReader(strings.ReplaceAll(input, anyID, j.Query().ID)), j.Query())
			if !errors.Is(err, io.EOF) && accepted(t, err) {
				finish(t, j, summary)
			}
		}
	})
}
