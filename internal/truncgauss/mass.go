package truncgauss

import "math"

const logSqrt2Pi = 0.918938533204672741780329736406

// logMass is the log of the integral of exp(-z*t - t*t/2) from 0 to width: the
// normal probability of [z, z+width] over the density at z. The width is given
// apart because z+width may round to z.
func logMass(z, width float64) float64 {
	half := width / 2
	middle := z + half
	switch {
	case half*(math.Abs(middle)+1) < 0.25:
		return math.Log(width) - half*(z+half/2) + math.Log(meanOverMiddle(middle, half))
	case z >= 0:
		return math.Log(mills(z) - math.Exp(-width*middle)*mills(z+width))
	case z+width <= 0:
		return -width*middle + logMass(-(z+width), width)
	default:
		return z*z/2 + logSqrt2Pi + logAcrossZero(-z, z+width)
	}
}

// logAcrossZero is the log normal probability of [-below, above], both positive.
func logAcrossZero(below, above float64) float64 {
	return math.Log((math.Erf(below/math.Sqrt2) + math.Erf(above/math.Sqrt2)) / 2)
}

// meanOverMiddle is the mean normal density on a short interval over that at its
// middle: the sum of He_n(middle) half^n / (n+1)! over even n, with He_n Hermite's.
func meanOverMiddle(middle, half float64) float64 {
	slope, curve := middle*half, half*half
	sum, even, odd := 1.0, 1.0, slope
	for n := 2.0; n <= 16; n += 2 {
		even = (slope*odd - curve*even) / n
		odd = (slope*even - curve*odd) / (n + 1)
		sum += even / (n + 1)
	}
	return sum
}

// mills is the normal survival function over the density, for z >= 0.
func mills(z float64) float64 {
	if z < 12 {
		x := z / math.Sqrt2
		return math.SqrtPi / math.Sqrt2 * math.Exp(x*x) * math.Erfc(x)
	}
	fraction := z // Laplace's continued fraction
	for n := 12.0; n > 0; n-- {
		fraction = z + n/fraction
	}
	return 1 / fraction
}

// logAdd is log(exp(a) + exp(b)).
func logAdd(a, b float64) float64 {
	high, low := max(a, b), min(a, b)
	if math.IsInf(high, 0) {
		return high
	}
	return high + math.Log1p(math.Exp(low-high))
}
