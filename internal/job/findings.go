package job

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/family"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/method"
	"github.com/screend/screend/internal/method/linalg"
	"github.com/screend/screend/internal/polytope"
	"github.com/screend/screend/internal/topk"
)

// finding is a selected column or a contrast: all that inference needs but its allowed values.
type finding struct {
	topk.Label
	contrast       bool
	variant        *pb.Variant
	duplicates     []topk.Label
	duplicateCount int64

	score float64
	noise float64 // what was added to the statistic before selecting, in σ
	family.Statistic
}

// findings has the family estimate a selection's fit, and adds any warnings to that selection.
func (p *problem) findings(ctx context.Context, t *method.Task, s *method.Selection) ([]finding, error) {
	fit := s.Fit
	scores, err := p.Dots(fit.Members, p.y)
	if err != nil {
		return nil, err
	}
	along, noises, err := p.along(fit, t.Response)
	if err != nil {
		return nil, err
	}
	working := &family.Fit{Design: p.Design, Y: p.y, Sigma: t.Sigma, Columns: t.Columns, Scores: scores, Basis: fit.Basis, Direction: fit.Direction}
	findings := make([]finding, len(fit.Targets))
	for j, target := range fit.Targets {
		f := &findings[j]
		if j < len(fit.Members) {
			c := fit.Members[j]
			*f = finding{Label: c.Label, variant: c.Variant, duplicates: c.Duplicates, duplicateCount: c.DuplicateCount}
			f.score, working.Members = scores[j]*p.Weight(c.Print.Norm), append(working.Members, c.Column)
		} else {
			f.Label = topk.Label{Index: int64(target.Contrast), Name: method.ContrastName(p.options.Contrast[target.Contrast])}
			f.contrast, f.score = true, along[j]
		}
		f.noise = noises[j] / t.Sigma
		slope := family.Slope{Name: f.Name, Spread: target.Spread, Along: along[j], Coordinates: target.Coordinates}
		for _, term := range target.Terms {
			slope.Terms = append(slope.Terms, family.Term(term))
		}
		slope.Lower, slope.Upper = p.reach(s.Allowed[j], t.Sigma, f.noise)
		working.Slopes = append(working.Slopes, slope)
	}
	statistics, warnings, err := p.response.Statistics(ctx, working)
	if err != nil {
		return nil, err
	}
	for j := range findings {
		findings[j].Statistic = statistics[j]
	}
	p.warnOfTheResponse(fit.Members, scores, &s.Warnings)
	s.Warnings.Extend(warnings...)
	return findings, nil
}

// along gives each direction's product with y, and with the noise that the response adds to it.
func (p *problem) along(fit *method.Fit, response []float64) (along, noises []float64, err error) {
	if along, err = fit.Along(p.y); err != nil || p.options.Randomize == nil {
		return along, make([]float64, len(along)), err
	}
	if noises, err = fit.Along(response); err == nil {
		floats.Sub(noises, along)
	}
	return along, noises, err
}

// reach is the values of a statistic that can have a part in its pivot, in σ from the one observed.
func (p *problem) reach(allowed polytope.Allowed, sigma, noise float64) (lower, upper float64) {
	if allowed.Mirror != 0 {
		return math.Inf(-1), math.Inf(1)
	}
	blur := 8*math.Sqrt(p.options.GetRandomize()) + math.Abs(noise)
	return allowed.Lower/sigma - blur, allowed.Upper/sigma + blur
}

func (p *problem) warnOfTheResponse(members []*topk.Contender, scores []float64, warnings *fault.Warnings) {
	whole := linalg.Norm(p.y)
	for j, member := range members {
		// With one degree of freedom, every column is the response.
		if math.Abs(scores[j]) >= (1-1e-12)*whole && p.Kept()-p.Rank() > 1 {
			warnings.Add(fault.ResponseCopy, "Column %q is the response itself, up to its units; `exclude` it.", member.Name)
		}
	}
}
