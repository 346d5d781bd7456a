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

// riskSet is what a tie's sums need. Risks are measured against the greatest so far, so that none overflows
// and no total vanishes.
type riskSet struct {
	// carry turns the risks before the last tie's end into this tie's measure.
	carry float64
	// hazard is Σ 1/total over the tie's events, and ownHazard their share in it.
	hazard, ownHazard float64
	// The weighted sums of a column before and within the tie make two rows, whose products are
	// those of the events' means: these are the Cholesky factor of Σ (1, share)(1, share)′/total².
	before, within, withinAlone float64
}

func (ties hazards) evaluate(linear, residuals, weights []float64) (float64, correction) {
	risks, sets := linear, make([]riskSet, len(ties))
	value, before, highest, done := 0.0, 0.0, math.Inf(-1), 0
	for g, tie := range ties {
		set := &sets[g]
		set.carry = 1
		if top := slices.Max(linear[done:tie.to]); !(top <= highest) {
			set.carry, highest = math.Exp(highest-top), top
		}
		for before *= set.carry; done < tie.from; done++ {
			risks[done] = math.Exp(linear[done] - highest)
			before += risks[done]
		}
		within := 0.0
		for ; done < tie.to; done++ {
			value += linear[done] - highest
			risks[done] = math.Exp(linear[done] - highest)
			within += risks[done]
		}
		value -= set.addEvents(tie.to-tie.from, before, within)
		before += within
	}
	clear(weights[done:])
	clear(residuals[done:])
	earlier := 0.0 // the hazard up to a time
	for g, tie := range slices.Backward(ties) {
		for ; done > tie.from; done-- {
			weights[done-1] = risks[done-1] * (earlier + sets[g].ownHazard)
			residuals[done-1] = 1 - weights[done-1]
		}
		for earlier += sets[g].hazard; done > 0 && (g == 0 || done > ties[g-1].to); done-- {
			weights[done-1] = risks[done-1] * earlier
			residuals[done-1] = -weights[done-1]
		}
		earlier *= sets[g].carry
	}
	return value, func(products []float64, columns, tiles [][]float64) {
		ties.meanProducts(products, columns, tiles, risks, sets)
	}
}

// addEvents takes an equal share of the tie's own risk away after each event, and returns Σ log total.
func (s *riskSet) addEvents(events int, before, within float64) (logs float64) {
	var squares, cross, withinSquares float64
	for left := events; left > 0; left-- {
		share := float64(left) / float64(events)
		inverse := 1 / (before + share*within)
		logs, s.hazard, s.ownHazard = logs-math.Log(inverse), s.hazard+inverse, s.ownHazard+share*inverse
		squares, cross, withinSquares = squares+inverse*inverse, cross+share*inverse*inverse, withinSquares+share*share*inverse*inverse
	}
	s.before = math.Sqrt(squares)
	s.within, s.withinAlone = cross/s.before, math.Sqrt(max(0, withinSquares-cross/squares*cross))
	return logs
}

// meanProducts adds up the products of the columns' means over each event's risk set.
func (ties hazards) meanProducts(products []float64, columns, tiles [][]float64, risks []float64, sets []riskSet) {
	sums, rows, done := make([]float64, len(columns)), make([][]float64, len(columns)), 0
	for first := 0; first < len(ties); first += kernel.TileRows / 2 {
		some := ties[first:min(first+kernel.TileRows/2, len(ties))]
		for j, x := range columns {
			before, i, row := sums[j], done, tiles[j][:0]
			for g, tie := range some {
				set := &sets[first+g]
				for before *= set.carry; i < tie.from; i++ {
					before += risks[i] * x[i]
				}
				within := 0.0
				for ; i < tie.to; i++ {
					within += risks[i] * x[i]
				}
				if row = append(row, set.before*before+set.within*within); tie.to-tie.from > 1 {
					row = append(row, set.withinAlone*within)
				}
				before += within
			}
			sums[j], rows[j] = before, row
		}
		kernel.AddDots(products, rows, rows, 0, &kernel.Prefetch{})
		done = some[len(some)-1].to
	}
}
