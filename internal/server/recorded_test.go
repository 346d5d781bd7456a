package server_test

import (
	"archive/tar"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"math/rand/v2"
	"os"
	"path"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/klauspost/compress/zstd"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/server"
	"github.com/screend/screend/internal/server/servertest"
)

// recordedProblems are the jobs in testdata/release-*.tar.zst. Add to them, but never change one.
func recordedProblems() map[string]*servertest.Problem {
	problems := map[string]*servertest.Problem{}
	add := func(name string, width int, options *pb.Options, changes ...func(*pb.Options)) {
		options = proto.CloneOf(options)
		for _, change := range changes {
			change(options)
		}
		problems[name] = recordedProblem(width, options)
	}
	const wide, narrow = 30, 5 // sigma comes from cross-validation, or from the full fit
	given := func(o *pb.Options) { o.Sigma = new(30.0) }
	randomized := func(o *pb.Options) { o.Randomize, o.Seed = new(0.25), new(int64(7)) }
	for name, options := range map[string]*pb.Options{
		"screen":       {K: new(int32(4))},
		"screen-lasso": {K: new(int32(4)), Method: pb.Method_METHOD_SCREEN_LASSO},
		"screen-nnls":  {K: new(int32(4)), Method: pb.Method_METHOD_SCREEN_NNLS},
		"omp":          {K: new(int32(4)), Method: pb.Method_METHOD_OMP},
		"lasso":        {Method: pb.Method_METHOD_LASSO},
		"nnls":         {Method: pb.Method_METHOD_NNLS},
	} {
		options.Contenders = new(int32(4))
		width := wide
		if name == "nnls" { // which would fit so many columns exactly
			width = 2 * narrow
		}
		add(name, width, options, given)
		add(name+"-estimated", width, options)
		add(name+"-full-fit", narrow, options)
		add(name+"-randomized", width, options, randomized)
		if strings.HasPrefix(name, "screen") {
			add(name+"-one-pass", width, options, func(o *pb.Options) { o.OnePass, o.Contenders = true, new(int32(12)) })
		}
	}
	add("defaults", wide, &pb.Options{})
	add("marginal", wide, &pb.Options{K: new(int32(3)), Contenders: new(int32(4)), Target: pb.Target_TARGET_MARGINAL, Level: new(0.9), NullValue: 0.1})
	add("raw", wide, &pb.Options{K: new(int32(3)), Contenders: new(int32(4)), NoIntercept: true, NoStandardize: true}, given, randomized)
	return problems
}

// recordedProblem has whole numbers only, so as to be the same on every machine. It has a dropped sample,
// a redundant covariate, a missing cell, a constant column, and a copy of a winner in a later block.
func recordedProblem(width int, options *pb.Options) *servertest.Problem {
	const samples, blocks = 48, 4
	random := rand.NewPCG(2, 2)
	draw := func(count int) []float64 {
		values := make([]float64, count)
		for i := range values {
			values[i] = float64(random.Uint64() % 100)
		}
		return values
	}
	y, age, x := draw(samples), draw(samples), draw(samples*width*blocks)
	column := func(j int) []float64 { return x[j*samples:][:samples] }
	for i := range y {
		y[i] += 2*column(1)[i] + column(width + 2)[i] + column(3 * width)[i] - column(2*width + 1)[i]
		column(3)[i], column(2*width + 3)[i] = 5, column(1)[i]
	}
	y[5], column(width + 2)[9] = math.NaN(), math.NaN()
	p := &servertest.Problem{Request: &pb.CreateJobRequest{
		Y: y, Covariates: []*pb.Covariate{{Name: "age", Values: age}, {Name: "years", Values: age}},
		Options: options, Notes: []string{"A note from the caller."},
	}}
	for first := 0; first < width*blocks; first += width {
		b := &block.Block{FirstIndex: int64(first), Columns: int32(width), Encoding: block.Float64, Data: block.Bytes(x[first*samples:][:width*samples])}
		for j := range width {
			b.Names = append(b.Names, fmt.Sprint("gene", first+j))
		}
		p.Blocks = append(p.Blocks, b)
	}
	return p
}

// The archive has a state directory in which each problem was left halfway through each of its passes,
// and finished. Beside it, answers/PROBLEM/STAGE.json is that job as the same release went on to finish it.
func TestJobsOfTheFirstReleaseFinishWithItsAnswers(t *testing.T) {
	archive, dir, problems := unpack(t, "testdata/release-0.1.0.tar.zst"), t.TempDir(), recordedProblems()
	must(t, os.CopyFS(dir, archive))
	s := servertest.Start(t, func(c *server.Config) { c.StateDir = dir + "/state" })
	answers, _ := fs.Glob(archive, "answers/*/*.json")
	if jobs, _ := fs.Glob(archive, "state/*.job"); len(answers) == 0 || len(answers) != len(jobs) {
		t.Fatalf("there are %d answers for %d jobs", len(answers), len(jobs))
	}
	for _, name := range answers {
		t.Run(strings.TrimSuffix(strings.TrimPrefix(name, "answers/"), ".json"), func(t *testing.T) {
			text, err := fs.ReadFile(archive, name)
			must(t, err)
			var want pb.Job
			must(t, protojson.Unmarshal(text, &want))
			got := resume(t.Context(), t, s.API, want.Id, problems[path.Base(path.Dir(name))]).Result
			if len(got.Warnings) < len(want.Result.Warnings) || got.Warnings[0] != want.Result.Warnings[0] {
				t.Errorf("warned %q, want %q", got.Warnings, want.Result.Warnings)
			}
			if got.Exact != want.Result.Exact {
				t.Errorf("exact is %v", got.Exact)
			}
			want.Result.Warnings = nil // their wording may change
			// A limit is found as a distance from the estimate. Where it is 0, as in NNLS, its own digits are only rounding.
			for _, c := range slices.Concat(got.Coefficients, want.Result.Coefficients) {
				c.VLower, c.VUpper = c.VLower-c.Estimate, c.VUpper-c.Estimate
			}
			compareMessages(t, "result", got.ProtoReflect(), want.Result.ProtoReflect())
		})
	}
}

func unpack(t *testing.T, path string) fs.FS {
	packed, err := os.Open(path)
	must(t, err)
	defer packed.Close()
	plain, err := zstd.NewReader(packed)
	must(t, err)
	defer plain.Close()
	files := fstest.MapFS{}
	for archive := tar.NewReader(plain); ; {
		header, err := archive.Next()
		if errors.Is(err, io.EOF) {
			return files
		}
		must(t, err)
		if header.Typeflag == tar.TypeReg {
			data, err := io.ReadAll(archive)
			must(t, err)
			files[header.Name] = &fstest.MapFile{Data: data}
		}
	}
}

// resume finishes a job that has the first two blocks of its pass.
func resume(ctx context.Context, t *testing.T, api servertest.API, id string, p *servertest.Problem) *pb.Job {
	found, err := api.GetJob(ctx, &pb.GetJobRequest{JobId: id})
	must(t, err)
	job := found.Job
	for unsent := p.Blocks[2:]; !job.Done; unsent = p.Blocks {
		must(t, errorOf(api.Send(ctx, id, job.Pass, unsent...)))
		reply, err := api.FinishPass(ctx, &pb.FinishPassRequest{JobId: id, Pass: job.Pass, Columns: p.Columns()})
		must(t, err)
		job = reply.Job
	}
	return job
}

// compareMessages checks every field that want has.
func compareMessages(t *testing.T, where string, got, want protoreflect.Message) {
	for field, w := range want.Range {
		g, where := got.Get(field), where+"."+field.TextName()
		switch {
		case !field.IsList():
			compareValues(t, where, g, w)
		case g.List().Len() != w.List().Len():
			t.Errorf("%s has %d entries, want %d", where, g.List().Len(), w.List().Len())
		default:
			for i := range w.List().Len() {
				compareValues(t, fmt.Sprintf("%s[%d]", where, i), g.List().Get(i), w.List().Get(i))
			}
		}
	}
}

func compareValues(t *testing.T, where string, got, want protoreflect.Value) {
	same := got.Equal(want)
	switch w := want.Interface().(type) {
	case protoreflect.Message:
		compareMessages(t, where, got.Message(), w)
		return
	case float64:
		same = servertest.Near(got.Float(), w)
	}
	if !same {
		t.Errorf("%s is %v, want %v", where, got, want)
	}
}
