package private

import (
	"context"
	"path/filepath"
	"slices"
	"strings"
	"time"

	localpb "github.com/screend/screend/gen/screend/local/v1"
	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/client"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/format/source"
	"github.com/screend/screend/internal/input"
	"github.com/screend/screend/internal/job"
)

// runFiles is screenctl's run command. The request has the options, and the client's notes.
func (s *Service) runFiles(ctx context.Context, req *localpb.RunRequest, request *pb.CreateJobRequest, p *progress) (*pb.Result, error) {
	o, err := optionsOf(req.Files)
	if err != nil {
		return nil, err
	}
	if err := job.CheckOptions(request.Options, o.Weights != "", o.Event != ""); err != nil {
		return nil, err
	}
	if len(o.Data) == 0 {
		return nil, fault.New(fault.InvalidOption, "there is no matrix; give at least one path")
	}
	engine := s.runHere
	if to := req.Remote; to != nil {
		server, err := client.Dial(client.Config{
			Address: to.Server, Token: to.Token, TLS: to.Tls, CAFile: to.TlsCa, CertFile: to.TlsCert, KeyFile: to.TlsKey,
			RetryFor: max(time.Duration(min(to.RetryFor, 1e9)*float64(time.Second)), 1), // 0 would be the default
		})
		if err != nil {
			return nil, err
		}
		defer server.Close()
		// A wrong address or token should not wait for a long file to be parsed.
		if _, err := server.List(ctx); err != nil {
			return nil, err
		}
		engine = server.Run
	}
	o.NoIntercept, o.Progress = request.Options.NoIntercept, func(done, total int64) { p.set(0, done, total) }
	dataset, err := input.Open(ctx, o)
	if err != nil {
		return nil, err
	}
	defer dataset.Close()
	whole := dataset.Request
	whole.Options, whole.Notes, whole.NoteCodes = request.Options, append(request.Notes, whole.Notes...), append(request.NoteCodes, whole.NoteCodes...)
	result, err := engine(ctx, whole, dataset.Matrix, p.set)
	if err != nil {
		return nil, err
	}
	dataset.Review(ctx, result)
	input.ReviewVariants(result)
	return result, nil
}

// Match reads variables for a matrix that the client holds.
func (s *Service) Match(ctx context.Context, req *localpb.MatchRequest) (*localpb.MatchResponse, error) {
	if err := checkRelease(req.Release); err != nil {
		return nil, err
	}
	o, err := optionsOf(req.Files)
	if err != nil {
		return nil, err
	}
	samples, err := heldOf(req.Samples)
	if err != nil {
		return nil, err
	}
	matched, err := input.Match(ctx, o, samples)
	if err != nil {
		return nil, err
	}
	reply := &localpb.MatchResponse{Response: valid(matched.Response), Covariates: allValid(matched.Covariates)}
	reply.Notes, reply.NoteCodes = matched.Notes.Split()
	for _, v := range matched.Variables {
		reply.Variables = append(reply.Variables, &localpb.Variable{Name: valid(v.Name), Numbers: v.Numbers, Text: allValid(v.Text)})
	}
	return reply, nil
}

func valid(text string) string { return strings.ToValidUTF8(text, "\uFFFD") }

func allValid(texts []string) []string {
	for i, text := range texts {
		texts[i] = valid(text)
	}
	return texts
}

func optionsOf(f *localpb.Files) (o input.Options, err error) {
	if f == nil {
		return o, fault.New(fault.InvalidOption, "the request names no files")
	}
	for _, path := range slices.Concat(f.Data, []string{f.Y, f.CovariatesFrom}) {
		if path != "" && dependsOnProcess(path) {
			return o, fault.New(fault.InvalidOption, "%q would mean another file to the server, which reads it; give the path of a file on disk", path)
		}
	}
	o = input.Options{
		Data: f.Data, Y: f.Y, Response: f.Response, ID: f.Id, Weights: f.Weights, Event: f.Event,
		Covariates: f.Covariates, Exclude: f.Exclude, CovariatesFrom: f.CovariatesFrom, Missing: f.Missing,
		FeatureNames: f.FeatureNames, FeaturesInRows: f.FeaturesInRows,
		Text: source.TextOptions{Delimiter: f.Delimiter, Decimal: f.Decimal, Encoding: f.Encoding},
		Held: map[string]input.Held{},
	}
	if f.HeldY != nil {
		o.Y = "y"
		o.Held[o.Y], err = heldOf(f.HeldY)
	}
	if f.HeldCovariates != nil && err == nil {
		o.CovariatesFrom = "covariates"
		o.Held[o.CovariatesFrom], err = heldOf(f.HeldCovariates)
	}
	return o, err
}

func dependsOnProcess(path string) bool {
	return !filepath.IsAbs(path) || slices.ContainsFunc([]string{"/dev/std", "/dev/fd/", "/proc/self/"}, func(start string) bool {
		return strings.HasPrefix(filepath.Clean(path), start)
	})
}

func heldOf(t *localpb.Table) (input.Held, error) {
	held := input.Held{Samples: int(t.GetSamples()), IDs: t.GetIds()}
	if held.Samples < 1 || held.IDs != nil && len(held.IDs) != held.Samples {
		return held, fault.New(fault.InvalidData, "a table has %d samples and %d ids; give it samples, and an id for each or for none", held.Samples, len(held.IDs))
	}
	for _, v := range t.Variables {
		if max(len(v.Numbers), len(v.Text)) != held.Samples || min(len(v.Numbers), len(v.Text)) > 0 {
			return held, fault.New(fault.InvalidData, "%q has %d values for %d samples; give one for each", v.Name, len(v.Numbers)+len(v.Text), held.Samples)
		}
		variable := source.Variable{Name: v.Name, Numbers: v.Numbers, Text: v.Text, Levels: v.Levels}
		if first := slices.IndexFunc(v.Text, func(cell string) bool { return cell != "" }); first >= 0 {
			variable.FirstText, variable.FirstTextAt = v.Text[first], variable.Place(first)
		}
		held.Variables = append(held.Variables, variable)
	}
	return held, nil
}
