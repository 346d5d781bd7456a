"""The entries under a table: what its numbers mean, and everything that they depend on."""

from collections.abc import Iterator

from screend._figures import null_ratio
from screend._records import Findings
from screend._warnings import printable
from screend._wording import conditioning, counted, has_exact_law, shown_columns, terms_of

_SIGMA_ORIGINS = {"full-fit": "from the fit on all columns", "refitted-cv": "by refitted cross-validation"}


def estimate_label(result: Findings) -> str:
    return (terms_of(result).ratio or "estimate").capitalize()


def legend(result: Findings) -> Iterator[tuple[str, str]]:
    has_sigma = result.sigma_source != "family"
    if result.coefficients:
        yield from _meanings(result)
    if result.weighted:
        yield "Model", "Samples are weighted."
    if has_sigma:
        yield "Sigma", _sigma(result)
    if result.lambda_ is not None:
        yield "Lambda", f"{result.lambda_:.6g}, the penalty in |y - Xb|^2 / 2 + lambda |b|_1."
    if result.randomize is not None:
        noise = f"plus noise of variance {result.randomize:g}"
        seen = f"the response {noise} sigma^2" if has_sigma else f"each z score {noise}"
        yield "Randomized", f"Selection saw {seen}. Repeat it with seed={result.seed}."
    yield "Data", _data_changes(result)
    for warning in result.warnings:
        yield "Warning", printable(warning)


def _meanings(result: Findings) -> Iterator[tuple[str, str]]:
    fit, ratio, _ = terms_of(result)
    model = "without the other" if result.target == "marginal" else "in the model of all"
    estimate = f"The {fit} {ratio or 'slope'} per unit of the column, {model} selected columns."
    null, sums = f"a slope of {result.null_value:.15g}", "the slopes"
    if ratio:
        estimate += " The attributes and to_pandas() give its logarithm."
        null = f"{'an' if ratio[0] in 'aeiou' else 'a'} {ratio} of {null_ratio(result.null_value)}"
        sums = f"the log {ratio}s, shown as a ratio"
    yield estimate_label(result), estimate
    yield "Adjusted", "The estimate with the winner's curse removed: as likely too high as too low."
    yield "Intervals", f"{_exactness(result)} The naive ones overstate the evidence."
    yield "Condition", conditioning(result)
    yield "p-values", f"Two-sided, against {null}."
    if result.contrasts:
        yield (
            "Contrasts",
            f"Each is that sum of {sums}. Its interval holds if it was chosen without seeing the estimates.",
        )
    for label, c in shown_columns(result):
        if c.duplicate_count:
            rest = c.duplicate_count - len(c.duplicates)
            twins = [printable(twin.name) for twin in c.duplicates] + [f"and {rest:,} more"] * (rest > 0)
            yield "Duplicates", f"{label} also stands for {', '.join(twins)}."


def _exactness(result: Findings) -> str:
    after = f"after {counted(result.passes, 'pass')} over the data"
    if has_exact_law(result):
        if result.exact:
            return f"Exact given the selection and sigma, {after}."
        return "An envelope from one pass: valid given the selection, but perhaps wider than the exact ones."
    reason = f"the law of the {result.family} family is an approximation"
    if result.family == "gaussian":
        reason = "they assume normal noise, and may be far off, as the warning says"
    if result.exact:
        return f"Approximate, {after}: {reason}."
    return f"Approximate, and an envelope from one pass, so perhaps wider than after two: {reason}."


def _sigma(result: Findings) -> str:
    meaning = "the noise's standard deviation" + " at a weight of 1" * result.weighted
    origin = _SIGMA_ORIGINS.get(result.sigma_source)
    source = f"estimated {origin}, so coverage is approximate; sigma= sets it" if origin else "as given"
    return f"{result.sigma:.6g}, {meaning}, {source}."


def _data_changes(result: Findings) -> str:
    needed = "the time, the event or a covariate" if result.family == "cox" else "the response or a covariate"
    if result.weighted:
        needed = "the response, a covariate or a weight above 0"
    changes = (
        (result.dropped_samples, "sample", f"Dropped {{}} lacking {needed}."),
        (result.imputed_cells, "missing cell", "Filled in {} with the column's mean."),
        (result.constant_columns, "constant column", "Skipped {}."),
    )
    sentences = [sentence.format(counted(count, noun)) for count, noun, sentence in changes if count]
    return " ".join(sentences) or "Nothing was dropped or filled in."
