package reference

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	pb "github.com/screend/screend/gen/screend/v1"
)

func contrastOf(weights map[string]float64) *pb.Contrast {
	c := &pb.Contrast{}
	for name, weight := range weights {
		c.Terms = append(c.Terms, &pb.ContrastTerm{Column: name, Weight: weight})
	}
	return c
}

func TestAContrastIsThePapersGeneralEta(t *testing.T) {
	forMethods(t, methods, func(t *testing.T, method pb.Method) {
		compared := 0
		for seed := range trials(24) {
			g := seeded(seed)
			p := g.messy(method).withContenders(g.between(8, 16))
			if seed%3 == 0 {
				p = p.randomized(0.25)
			}
			plain, dense := matchDense(t, p)
			if len(plain.GetCoefficients()) < 2 {
				continue
			}
			weights, eta := map[string]float64{}, make([]float64, len(dense.y))
			for _, c := range pick(plain.Coefficients, g.Perm(len(plain.Coefficients))[:g.between(2, min(4, len(plain.Coefficients)))]) {
				weights[c.Name] = g.NormFloat64()
				floats.AddScaled(eta, weights[c.Name], dense.etas[c.Index])
			}
			p.options.Contrast = []*pb.Contrast{contrastOf(map[string]float64{"absent": 1}), contrastOf(weights)}
			got, want := p.run(t), dense.infer(eta)
			requireSame(t, p, got, plain)
			want.Score = floats.Dot(eta, dense.y) / norm(eta)
			if len(got.Contrasts) != 1 || got.Contrasts[0].Index != 1 || firstDifference(got.Contrasts[0], want, got.Sigma) != "" {
				t.Fatalf("%v:\n got %v\nwant %v", p, got.Contrasts, want)
			}
			if i := slices.Index(got.WarningCodes, "contrast-left-out"); i < 0 || !strings.Contains(got.Warnings[i], `"absent=1"`) {
				t.Fatalf("%v: warnings %q", p, got.Warnings)
			}
			compared++
		}
		if compared < 6 {
			t.Errorf("only %d contrasts were compared", compared)
		}
	})
}

func TestAContrastOfOneColumnIsThatColumnInEveryFamily(t *testing.T) {
	for seed, family := range []pb.Family{pb.Family_FAMILY_EMPIRICAL, pb.Family_FAMILY_BINOMIAL, pb.Family_FAMILY_COX} {
		g := seeded(seed)
		p := g.pose(g.genotypes(120, 300, 0.02), screen, 4)
		p.options.Family, p.options.Sigma = family, nil
		if p.y = generate(120, func() float64 { return math.Floor(g.Float64() + 0.2) }); family == pb.Family_FAMILY_COX {
			p.y, p.event = generate(120, g.ExpFloat64), p.y
		}
		columns := p.run(t).Coefficients
		for _, c := range columns {
			p.options.Contrast = append(p.options.Contrast, contrastOf(map[string]float64{c.Name: 2}))
		}
		for i, got := range p.run(t).Contrasts {
			rescale(got, 0.5)
			got.Score, got.Duplicates, got.DuplicateCount = columns[i].Score, columns[i].Duplicates, columns[i].DuplicateCount
			if field := firstDifference(got, columns[i], 1); field != "" {
				t.Errorf("%v: %s differs:\n got %v\nwant %v", family, field, got, columns[i])
			}
		}
	}
}
