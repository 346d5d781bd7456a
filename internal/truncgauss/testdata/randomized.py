"""Write randomized.csv: python randomized.py > randomized.csv (needs mpmath).

The Go code integrates over the estimate. This integrates over the randomized
estimate instead, at 40 digits, so the two share no formula.
"""

import itertools
import math
from collections.abc import Callable

import mpmath as mp

mp.mp.dps = 40

# lower, upper, and the noise in its own standard deviations
LIMITS = [
    (-0.5, math.inf, 0.7),
    (-2.0, 3.0, -1.2),
    (-4e-7, 6e-7, 0.4),
    (-1e-15, 0.02, -2.0),
    (-1.0, 0.3, 40.0),
    (-math.inf, 1e-3, -300.0),
]
GAMMAS = [1e-4, 0.01, 0.25, 1.0, 1e4]
MEANS = [-1e4, -30.0, -1.0, 0.4, 6.0, 300.0]


def log_integral(log_f: Callable[[mp.mpf], mp.mpf], low: mp.mpf, high: mp.mpf, edge: mp.mpf) -> mp.mpf:
    """Integrate a log-concave function, splitting finely near its peak and near edge."""
    left, right = max(low, -(10**9)), min(high, 10**9)
    for _ in range(200):
        third = (right - left) / 3
        left, right = (left + third, right) if log_f(left + third) < log_f(right - third) else (left, right - third)
    top = log_f(left)
    cuts = {at + sign * mp.mpf(3) ** e for at in (left, edge) for sign in (-1, 1) for e in range(-20, 9)}
    points = sorted({left} | {min(max(cut, low), high) for cut in cuts})
    spans = [span for span in itertools.pairwise(points) if max(map(log_f, span)) > top - 70]
    return top + mp.log(sum(mp.quad(lambda u: mp.exp(log_f(u) - top), s, method="gauss-legendre") for s in spans))


def log_tails(lower: float, upper: float, gamma: float, noise: float, mean: float) -> tuple[float, float]:
    """Return log P(T <= 0) and log P(T > 0), given that T* - noise lies within the limits."""
    total = 1 + mp.mpf(gamma)
    spread = mp.sqrt(gamma / total)

    def side(sign: int) -> mp.mpf:
        def log_f(u: mp.mpf) -> mp.mpf:
            centre = mean + (u - mean) / total
            return -((u - mean) ** 2) / (2 * total) + mp.log(mp.ncdf(sign * centre / spread))

        return log_integral(log_f, mp.mpf(noise) + lower, mp.mpf(noise) + upper, -mp.mpf(gamma) * mean)

    odds = side(-1) - side(1)
    return float(-mp.log1p(mp.exp(-odds))), float(-mp.log1p(mp.exp(odds)))


def main() -> None:
    """Print the table."""
    print("lower,upper,gamma,noise,mean,log_cdf,log_survival")
    for (lower, upper, deviations), gamma in itertools.product(LIMITS, GAMMAS):
        noise = deviations * math.sqrt(gamma)
        # The last mean cancels the pull of distant limits, so that neither tail is small.
        for mean in [*MEANS, 0.5 - noise / gamma]:
            row = (lower, upper, gamma, noise, mean)
            print(*row, *log_tails(*row), sep=",")


if __name__ == "__main__":
    main()
