package truncgauss

import "math"

const (
	// valueTolerance is in probits, just above the error of the randomized integral.
	valueTolerance = 1e-12
	rootTolerance  = 1e-14
	maxRefinements = 200
)

// fallingRoot finds the zero of a falling function whose slope is at most about
// 1 in size. A zero beyond the range of float64 is reported as infinite.
func fallingRoot(f func(float64) float64, start float64) float64 {
	near, atNear := start, f(start)
	for step := 2 * max(-8, min(atNear, 8)); math.Abs(atNear) > valueTolerance; step *= 4 {
		far := near + step
		if math.IsInf(far, 0) {
			return far
		}
		atFar := f(far)
		if (atFar > 0) != (atNear > 0) {
			return refine(f, near, atNear, far, atFar)
		}
		near, atNear = far, atFar
	}
	return near
}

// refine narrows a bracket by Anderson and Björck's false position.
func refine(f func(float64) float64, older, atOlder, newer, atNewer float64) float64 {
	for range maxRefinements {
		if math.Abs(atNewer) <= valueTolerance || math.Abs(newer-older) <= rootTolerance*math.Abs(newer) {
			break
		}
		share := atNewer / (atNewer - atOlder)
		if !(share > 0 && share < 1) { // an end is infinite
			share = 0.5
		}
		next := newer + share*(older-newer)
		atNext := f(next)
		switch shrink := 1 - atNext/atNewer; {
		case (atNext > 0) != (atNewer > 0):
			older, atOlder = newer, atNewer
		case shrink > 0.1:
			atOlder *= shrink
		default:
			atOlder /= 2
		}
		newer, atNewer = next, atNext
	}
	return newer
}
