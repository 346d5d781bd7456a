package job_test

import (
	"bytes"
	"maps"
	"slices"
	"strings"
	"testing"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/job"
	"github.com/screend/screend/internal/stream"
)

func forManyPassOptions(t *testing.T, test func(*testing.T, *pb.CreateJobRequest)) {
	for name, o := range map[string]*pb.Options{
		"screen":       {},
		"randomized":   {Randomize: new(0.25), Seed: new(int64(5))},
		"omp":          {Method: pb.Method_METHOD_OMP, K: new(int32(8))},
		"long omp":     {Method: pb.Method_METHOD_OMP, K: new(int32(22))},
		"lasso":        {Method: pb.Method_METHOD_LASSO, Lambda: new(1.5), Sigma: new(1.0)},
		"screen-lasso": {Method: pb.Method_METHOD_SCREEN_LASSO, Lambda: new(1.5), NoStandardize: true},
		"screen-nnls":  {Method: pb.Method_METHOD_SCREEN_NNLS, NoIntercept: true},
		"column":       {Condition: pb.Condition_CONDITION_COLUMN, K: new(int32(5))},
		"threshold":    {Threshold: new(0.001), Randomize: new(0.25), Seed: new(int64(5))},
		"contrast":     {Method: pb.Method_METHOD_OMP, Contrast: []*pb.Contrast{{Terms: []*pb.ContrastTerm{{Column: "x0", Weight: 1}, {Column: "x1", Weight: -2}}}}},
		"empirical":    {Family: pb.Family_FAMILY_EMPIRICAL, Randomize: new(0.25), Seed: new(int64(5))},
		"binomial":     {Family: pb.Family_FAMILY_BINOMIAL, Condition: pb.Condition_CONDITION_COLUMN},
		"cox":          {Family: pb.Family_FAMILY_COX, K: new(int32(8)), Randomize: new(0.25), Seed: new(int64(5))},
	} {
		t.Run(name, func(t *testing.T) { test(t, request(o)) })
	}
}

func encoded(put map[string]func() []byte) map[string][]byte {
	records := map[string][]byte{}
	for key, encode := range put {
		records[key] = encode()
	}
	return records
}

func TestAJobRestoredAfterEveryStepGivesTheSameAnswer(t *testing.T) {
	forManyPassOptions(t, func(t *testing.T, req *pb.CreateJobRequest) {
		records := map[string][]byte{}
		var j *job.Job
		store := func(next *job.Job) {
			put, remove := next.Changes(j)
			maps.Copy(records, encoded(put))
			maps.DeleteFunc(records, func(key string, _ []byte) bool { return slices.Contains(remove, key) })
			j = must(job.Restore(records))
		}
		for store(must(job.New(req))); !j.Done(); store(must(j.FinishPass(t.Context(), columns))) {
			for _, b := range slices.Backward(blocks()) {
				store(must(push(j, b)))
			}
		}
		if j.Pass() < 2 || len(records) != 1 {
			t.Errorf("%d passes left %d records", j.Pass(), len(records))
		}
		requireSame(t, j.Describe().Result, run(t, req))
	})
}

func TestSummariesScannedElsewhereGiveTheSameAnswer(t *testing.T) {
	forManyPassOptions(t, func(t *testing.T, req *pb.CreateJobRequest) {
		j := must(job.New(req))
		for ; !j.Done(); j = must(j.FinishPass(t.Context(), columns)) {
			for _, b := range blocks() {
				var wire bytes.Buffer
				must(0, stream.WriteQuery(&wire, j.Query()))
				scan := stream.NewScan(must(stream.ReadQuery(&wire, 1<<20)), nil)
				must(0, scan.Add(b))
				must(0, stream.WriteSummary(&wire, scan.Summary()))
				j = must(j.With(must(stream.ReadSummary(&wire, j.Query()))))
			}
		}
		requireSame(t, j.Describe().Result, run(t, req))
	})
}

func TestAPushWritesOnlyWhatItChanged(t *testing.T) {
	all := blocks()
	before := must(push(must(job.New(request(&pb.Options{Sigma: new(1.0)}))), all[:5]...))
	put, remove := must(push(before, all[5])).Changes(before)
	// The last block brings its own contenders, and a duplicate of column 0.
	for key := range put {
		if key != "summary" && key != "c/0/0" && (!strings.HasPrefix(key, "c/0/2") || len(key) != len("c/0/200")) {
			t.Errorf("%q was written again", key)
		}
	}
	if len(put) != 2+len(remove) {
		t.Errorf("wrote %d records and removed %d", len(put), len(remove))
	}
}

func TestALostOrCutRecordIsReported(t *testing.T) {
	put, _ := must(push(must(job.New(request(&pb.Options{}))), blocks()[0])).Changes(nil)
	whole := encoded(put)
	for key, record := range whole {
		records := maps.Clone(whole)
		records[key] = record[:len(record)-1]
		_, err := job.Restore(records)
		requireFault(t, err, fault.StorageDamaged, "delete the job")
		delete(records, key)
		_, err = job.Restore(records)
		requireFault(t, err, fault.StorageDamaged, "delete the job")
	}
}
