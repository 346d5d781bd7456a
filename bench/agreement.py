"""Checks that a fast answer is also the right one. A disagreement ends the benchmark."""

import math
import sys
from pathlib import Path

from timing import Timing


def limits(ours: Timing) -> dict[int, list[float]]:
    return {c["index"]: [float(c["v_lower"]), float(c["v_upper"])] for c in ours.output["coefficients"]}


def require_limits(ours: Timing, theirs: dict[int, list[float]]) -> None:
    """The same columns and limits. An envelope's limits need only contain the others."""
    found = limits(ours)
    if found.keys() != theirs.keys():
        sys.exit(f"we selected {sorted(found)}, the peer {sorted(theirs)}")
    for index, (lower, upper) in found.items():
        same = all(
            math.isclose(a, b, rel_tol=1e-6, abs_tol=1e-9) for a, b in zip((lower, upper), theirs[index], strict=True)
        )
        contains = lower <= theirs[index][0] + 1e-9 and upper >= theirs[index][1] - 1e-9
        if not (same if ours.output["exact"] else contains):
            sys.exit(f"column {index}: our limits are {lower, upper}, the peer's {theirs[index]}")


def require_baseline(ours: Timing, baseline: Timing) -> None:
    require_limits(ours, {int(index): pair for index, pair in baseline.output["limits"].items()})


def require_top_variant(ours: Timing, glm: Path) -> None:
    """PLINK drops missing calls where we fill them in, so only its best variant is sure to be among our ten."""
    with glm.open() as lines:
        header = next(lines).split()
        name, p = header.index("ID"), header.index("P")
        _, best = min((float(row[p]), row[name]) for row in map(str.split, lines) if row[p] != "NA")
    if best not in [c["name"] for c in ours.output["coefficients"]]:
        sys.exit(f"PLINK's best variant, {best}, is not among ours")
