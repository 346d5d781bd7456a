package plot

import (
	"fmt"
	"math"
	"strconv"
)

const mostTicks = 7

type tick struct {
	value float64
	label string
}

// evenTicks are multiples of 1, 2 or 5 times a power of ten.
func evenTicks(low, high float64) []tick {
	least := (high - low) / (mostTicks - 0.5)
	power := math.Pow(10, math.Floor(math.Log10(least)))
	step := power
	for _, multiple := range []float64{2, 5, 10} {
		if step < least {
			step = multiple * power
		}
	}
	var ticks []tick
	for i := range mostTicks {
		if v := (math.Ceil(low/step) + float64(i)) * step; v <= high {
			ticks = append(ticks, tick{v, strconv.FormatFloat(v, 'g', 14, 64)})
		}
	}
	return ticks
}

// ratioTicks are round ratios, placed at their logarithms from low to high.
func ratioTicks(low, high float64) (ticks []tick) {
	add := func(value float64, label string) {
		if low <= value && value <= high {
			ticks = append(ticks, tick{value, label})
		}
	}
	from, to := low/math.Ln10, high/math.Ln10
	switch decades := to - from; {
	case decades < 0.8:
		for _, t := range evenTicks(math.Exp(low), math.Exp(high)) {
			add(math.Log(t.value), t.label)
		}
	case decades < mostTicks:
		multiples := []float64{1, 2, 5}
		if decades > 3 {
			multiples = multiples[:1]
		}
		for i := range mostTicks + 1 {
			power := math.Floor(from) + float64(i)
			for _, multiple := range multiples {
				add(math.Log(multiple)+power*math.Ln10, scientific(multiple, power))
			}
		}
	default:
		for _, t := range evenTicks(from, to) {
			add(t.value*math.Ln10, scientific(1, t.value))
		}
	}
	return ticks
}

// scientific writes multiple × 10^power, which a float64 need not hold.
func scientific(multiple, power float64) string {
	if math.Abs(power) > 4 {
		return fmt.Sprintf("%ge%+.0f", multiple, power)
	}
	return strconv.FormatFloat(multiple*math.Pow(10, power), 'g', 6, 64)
}
