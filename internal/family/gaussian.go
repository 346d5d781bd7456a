package family

import (
	"context"
	"math"

	"github.com/screend/screend/internal/fault"
)

// gaussian is the paper's: normal noise. It checks itself against the empirical law.
type gaussian struct {
	Data
	twoValued bool
}

func newGaussian(d Data) (Family, error) {
	_, _, twoValued := extent(d.Y, d.Keep)
	return gaussian{d, twoValued}, nil
}

func (g gaussian) Working() Working {
	w := Working{Response: g.Y, Weights: g.Weights}
	if g.twoValued {
		w.Warnings.Add(fault.TwoValues, "The response has only two values, but the default assumes normal noise, so the intervals and "+
			"p-values are approximate. Use %s.", g.cure())
	}
	return w
}

func (g gaussian) cure() string {
	if g.twoValued {
		return "`family=binomial`, or `family=empirical` if you need `sigma`, `weights` or another `method`"
	}
	return "`family=empirical`"
}

func (g gaussian) Statistics(ctx context.Context, f *Fit) ([]Statistic, fault.Warnings, error) {
	doubtful, err := tailsDiffer(ctx, f)
	var warnings fault.Warnings
	if len(doubtful) > 0 {
		warnings.Add(fault.NotNormal, "The response is too far from normal for some of these columns, such as %s: their p-values may be "+
			"far too small, and their intervals miss too often. Use %s.", fault.Names(doubtful[:min(len(doubtful), 3)]), g.cure())
	}
	return leastSquares(f), warnings, err
}

// tailsDiffer names the slopes whose statistic is far likelier under the empirical law than under the normal.
func tailsDiffer(ctx context.Context, f *Fit) (names []string, err error) {
	const (
		mostChecked = 200
		tailRatio   = 8
	)
	if len(f.Slopes) == 0 || looksNormal(standardized(f.Y, f.Keep())) {
		return nil, nil
	}
	noise, _, err := noiseOf(ctx, f)
	if err != nil || looksNormal(noise) {
		return nil, err
	}
	// Past where the best of the columns would lie by chance, any two laws differ, and no conclusion does.
	farthest := math.Sqrt(2*math.Log(float64(f.Columns))) + 1
	shape := shapeOf(binned(noise)) // a warning rests on the values seen, with no tails added
	for j := 0; j < len(f.Slopes) && ctx.Err() == nil; j += len(f.Slopes)/mostChecked + 1 {
		z := max(-farthest, min(f.Slopes[j].Along/f.Sigma, farthest))
		if logTail(shape.law(f.Direction(j), z), z)-logTail(nil, z) > math.Log(tailRatio) {
			names = append(names, f.Slopes[j].Name)
		}
	}
	return names, ctx.Err()
}

// looksNormal is Jarque and Bera's test of standardized values, at about 1%. Without it, the
// largest of many normal values would look like a heavy tail to a column with one carrier.
func looksNormal(values []float64) bool {
	var third, fourth float64
	for _, v := range values {
		third, fourth = third+v*v*v, fourth+v*v*v*v
	}
	n := float64(len(values))
	skewness, excess := third/n, fourth/n-3
	return !(n*(skewness*skewness+excess*excess/4)/6 > 12)
}
