package reference

import (
	"math"
	"testing"

	pb "github.com/screend/screend/gen/screend/v1"
)

func TestSigmaFromTheFullFit(t *testing.T) {
	forMethods(t, methods, func(t *testing.T, method pb.Method) {
		for seed := range trials(12) {
			g := seeded(seed)
			x := g.correlated(100, 20, 0.7)
			p := g.pose(append(x, plus(x[0], 2, x[5])), method, 4).withContenders(4 + 4*seed)
			p.covariates, p.y[3] = g.correlated(100, seed%3, 0), math.NaN()
			g.addOddColumns(&p)
			p.options.Sigma, p.options.Lambda, p.options.NoIntercept = nil, nil, g.chance(0.3)
			if seed%4 == 0 {
				p = p.randomized(0.25)
			}
			if got, _ := matchDense(t, p); got.SigmaSource != pb.SigmaSource_SIGMA_SOURCE_FULL_FIT {
				t.Errorf("%v: sigma is from %v", p, got.SigmaSource)
			}
		}
	})
}

func TestTheFullFitNeedsTwiceAsManySamplesAsColumns(t *testing.T) {
	for columns, want := range map[int]pb.SigmaSource{
		20: pb.SigmaSource_SIGMA_SOURCE_FULL_FIT,
		21: pb.SigmaSource_SIGMA_SOURCE_REFITTED_CV,
	} {
		g := seeded(columns)
		p := g.pose(g.correlated(42, columns, 0), screen, 3)
		p.options.Sigma = nil
		if got := p.run(t).SigmaSource; got != want {
			t.Errorf("%v: sigma is from %v, want %v", p, got, want)
		}
	}
}

// An estimated sigma also sets the default lambda and the added noise.
func TestSigmaFromRefittedCrossValidation(t *testing.T) {
	forMethods(t, methods, func(t *testing.T, method pb.Method) {
		for seed := range trials(12) {
			p := seeded(seed).messy(method).withContenders(8 + 4*seed)
			p.options.Sigma = nil
			if seed%3 == 0 {
				p = p.randomized(0.5)
			}
			if got, _ := matchDense(t, p); got != nil && got.SigmaSource != pb.SigmaSource_SIGMA_SOURCE_REFITTED_CV {
				t.Fatalf("%v: sigma is from %v", p, got.SigmaSource)
			}
		}
	})
}

func TestCoverageWithSigmaEstimatedFromFarMoreColumnsThanSamples(t *testing.T) {
	g := seeded(0)
	p := g.pose(g.correlated(100, 1000, 0), screen, 3)
	p.options.Sigma = nil
	s := simulate(t, p, 4, trials(800))
	t.Logf("coverage %.3f, naive %.3f, mean sigma %.3f", s.covered, s.naiveCovered, s.meanSigma)
	// Signals that a half's screening misses count as noise, so sigma errs upwards.
	if s.covered < 0.88 || s.meanSigma < 0.97 || s.meanSigma > 1.25 {
		t.Error("want coverage of at least 0.88, and sigma a little over 1")
	}
}

// Ties at each half's cut, and rare covariates and columns that vanish on one half.
func TestRefittedSigmaOnRareVariants(t *testing.T) {
	for seed := range trials(30) {
		g := seeded(seed)
		p := g.rareVariants(screen, g.between(30, 70), 100, 300).withContenders(8 + seed)
		p.options.Sigma, p.covariates = nil, pick(p.x, upTo(seed%3))
		matchDense(t, p)
	}
}
