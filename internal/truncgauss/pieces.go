package truncgauss

import "math"

// piece is an interval in which the selection holds.
type piece struct{ lower, upper float64 }

// pieces gives the pivot's own piece and any mirror, as seen towards one side.
func (p Pivot) pieces(side float64) []piece {
	pieces := []piece{{p.Lower, p.Upper}}
	if p.Mirror != 0 {
		far := math.Copysign(math.Inf(1), p.Mirror)
		pieces = append(pieces, piece{min(p.Mirror, far), max(p.Mirror, far)})
	}
	if side < 0 {
		for i, c := range pieces {
			pieces[i] = piece{-c.upper, -c.lower}
		}
	}
	return pieces
}

// logSide is the log of the allowed mass on one side of the observation, over the density there.
func (p Pivot) logSide(mean, side float64) float64 {
	total, pieces := math.Inf(-1), p.pieces(side)
	for s := range p.Law.outwards(mean, side) {
		for _, c := range pieces {
			from, to := max(s.from, c.lower), min(s.to, c.upper)
			if from < to && s.logBound(from, to) > total-2*negligibleFall {
				total = logAdd(total, s.logMass(from, to))
			}
		}
	}
	return total
}

func (s stretch) logMass(from, to float64) float64 {
	root := math.Sqrt(s.curvature)
	slope := s.slope - s.curvature*(from-s.from)
	return s.heightAt(from) + logMass(-slope/root, (to-from)*root) - math.Log(root)
}

// logBound is cheaper than logMass, and no less.
func (s stretch) logBound(from, to float64) float64 {
	if math.IsInf(to, 0) {
		return to
	}
	return s.heightAt(max(from, min(to, s.from+s.slope/s.curvature))) + min(to-from-1, farthest)
}
