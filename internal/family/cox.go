package family

import (
	"cmp"
	"math"
	"slices"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/kernel"
)

// hazards is Cox's partial likelihood, with Efron's rule for ties. Samples come by falling
// time, with events after the censored, so all before a tie's end are at risk.
type hazards []tie

// tie is a run of samples whose events share a time.
type tie struct{ from, to int }

// newCox is Cox regression. Selection sees the martingale residuals of the covariates alone, and weighs
// all samples alike, by the share with an event: a sample's own hazard depends on its outcome.
func newCox(d Data) (Family, error) {
	g := &regression{order: keptSamples(d.Keep)}
	happened, err := eventCode(d, &g.working.Warnings)
	if err != nil {
		return nil, err
	}
	if i := slices.IndexFunc(g.order, func(sample int) bool { return d.Y[sample] < 0 }); i >= 0 {
		return nil, badData("the response is a time, but is negative (%g) at sample %d (counting from 1); correct the value, or mark it missing",
			d.Y[g.order[i]], g.order[i]+1)
	}
	slices.SortStableFunc(g.order, func(a, b int) int { return cmp.Or(cmp.Compare(d.Y[b], d.Y[a]), cmp.Compare(d.Event[a], d.Event[b])) })
	var ties hazards
	for i, sample := range g.order {
		if d.Event[sample] != happened {
			continue
		}
		if g.scarce++; len(ties) == 0 || d.Y[g.order[ties[len(ties)-1].from]] != d.Y[sample] {
			ties = append(ties, tie{from: i})
		}
		ties[len(ties)-1].to = i + 1
	}
	share := float64(g.scarce) / float64(len(g.order))
	g.likelihood, g.scale, g.working.Events = ties, math.Sqrt(share), new(int32(g.scarce))
	covariates, err := g.fitCovariates(d, false, share)
	if err != nil {
		return nil, err
	}
	g.working.Response = make([]float64, len(d.Y))
	for i, sample := range g.order {
		g.working.Response[sample] = covariates.residuals[i] / g.scale
	}
	return g, nil
}

// eventCode is the value that marks an event, as R's Surv would take it.
func eventCode(d Data, warnings *fault.Warnings) (float64, error) {
	switch least, most, twoValued := extent(d.Event, d.Keep); {
	case least == 0 && most == 0:
		return 0, badData("none of the usable samples has an event; check that `event` is 1 for an event and 0 for a censored time")
	case twoValued && (least == 0 || least == 1) && most == 1:
		return 1, nil
	case twoValued && (least == 1 || least == 2) && most == 2:
		warnings.Add(fault.ResponseCoded, "An event of 2 was taken to mark an event, and 1 a censored time.")
		return 2, nil
	default:
		return 0, badData("`event` has values from %g to %g; code an event as 1 and a censored time as 0", least, most)
	}
}

// mix is how the weighted sums of a column before a tie, and within it, make two rows whose
// products are those of the tie's risk sets' means: the Cholesky factor of Σ (1, f)(1, f)′/total².
type mix struct{ before, within, withinAlone float64 }

func (ties hazards) evaluate(linear, residuals, weights []float64) (float64, correction) {
	const leastTotal = 1e-150 // its square must not underflow
	atRisk := ties[len(ties)-1].to
	highest, risks := slices.Max(linear[:atRisk]), linear[:atRisk]
	mixes, hazard, ownHazard := make([]mix, len(ties)), make([]float64, len(ties)), make([]float64, len(ties))
	value, before, done := 0.0, 0.0, 0
	for g, tie := range ties {
		for ; done < tie.from; done++ {
			risks[done] = math.Exp(linear[done] - highest)
			before += risks[done]
		}
		within := 0.0
		for ; done < tie.to; done++ {
			value += linear[done] - highest
			risks[done] = math.Exp(linear[done] - highest)
			within += risks[done]
		}
		var squares, cross, withinSquares float64
		for left := tie.to - tie.from; left > 0; left-- {
			share := float64(left) / float64(tie.to-tie.from)
			total := before + share*within
			if !(total > leastTotal) {
				return math.Inf(-1), nil
			}
			value -= math.Log(total)
			inverse := 1 / total
			hazard[g], ownHazard[g] = hazard[g]+inverse, ownHazard[g]+share*inverse
			squares, cross, withinSquares = squares+inverse*inverse, cross+share*inverse*inverse, withinSquares+share*share*inverse*inverse
		}
		root := math.Sqrt(squares)
		mixes[g] = mix{root, cross / root, math.Sqrt(max(0, withinSquares-cross/squares*cross))}
		before += within
	}
	clear(weights[atRisk:])
	clear(residuals[atRisk:])
	earlier := 0.0 // the hazard before a tie's time
	for g, tie := range slices.Backward(ties) {
		for ; done > tie.to; done-- {
			weights[done-1] = risks[done-1] * earlier
			residuals[done-1] = -weights[done-1]
		}
		for ; done > tie.from; done-- {
			weights[done-1] = risks[done-1] * (earlier + ownHazard[g])
			residuals[done-1] = 1 - weights[done-1]
		}
		earlier += hazard[g]
	}
	for i := range done {
		weights[i] = risks[i] * earlier
		residuals[i] = -weights[i]
	}
	return value, func(products []float64, columns, tiles [][]float64) {
		ties.meanProducts(products, columns, tiles, risks, mixes)
	}
}

// meanProducts adds up the products of the columns' means over each event's risk set.
func (ties hazards) meanProducts(products []float64, columns, tiles [][]float64, risks []float64, mixes []mix) {
	sums, rows, done := make([]float64, len(columns)), make([][]float64, len(columns)), 0
	for first := 0; first < len(ties); first += kernel.TileRows / 2 {
		some := ties[first:min(first+kernel.TileRows/2, len(ties))]
		for j, x := range columns {
			before, i, row := sums[j], done, tiles[j][:0]
			for g, tie := range some {
				for ; i < tie.from; i++ {
					before += risks[i] * x[i]
				}
				within, m := 0.0, mixes[first+g]
				for ; i < tie.to; i++ {
					within += risks[i] * x[i]
				}
				if row = append(row, m.before*before+m.within*within); tie.to-tie.from > 1 {
					row = append(row, m.withinAlone*within)
				}
				before += within
			}
			sums[j], rows[j] = before, row
		}
		kernel.AddDots(products, rows, rows, 0, &kernel.Prefetch{})
		done = some[len(some)-1].to
	}
}
