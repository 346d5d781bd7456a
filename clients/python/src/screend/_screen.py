"""The one call that most users need."""

from collections.abc import Iterable
from typing import Any, Unpack

from screend._access import AccessKeywords, File
from screend._alignment import aligned
from screend._coding import job_request
from screend._errors import InputError, option_error
from screend._ids import check_ids, note_id_features
from screend._inputs import Input
from screend._job import Job, access_of
from screend._local import run_in_place
from screend._matching import read_variables
from screend._namesakes import copies
from screend._options import Condition, Contrasts, Family, Method, Options, Target, options_message
from screend._paths import is_paths, reading_rules, solve_files
from screend._result import Result
from screend._variables import Model, gather
from screend._warnings import Note


def screen(
    X: Any,
    y: Any = None,
    k: int | None = None,
    method: Method = "screen",
    sigma: float | None = None,
    level: float = 0.95,
    *,
    lambda_: float | None = None,
    null: float = 0.0,
    covariates: Any = None,
    exclude: Any = None,
    names: Iterable[Any] | None = None,
    layer: str | None = None,
    intercept: bool = True,
    standardize: bool = True,
    one_pass: bool = False,
    contenders: int | None = None,
    randomize: float | None = None,
    seed: int | None = None,
    target: Target | None = None,
    condition: Condition | None = None,
    threshold: float | None = None,
    contrast: Contrasts | None = None,
    family: Family = "gaussian",
    weights: Any = None,
    event: Any = None,
    progress: bool | None = None,
    response: str | None = None,
    covariates_from: File | None = None,
    id: str | None = None,  # noqa: A002
    features_in_rows: bool = False,
    feature_names: str | None = None,
    missing: Any = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    **access: Unpack[AccessKeywords],
) -> Result:
    """Selects columns of X, and gives their slopes p-values and intervals that allow for the selection.

    Args:
        X: Samples in rows and features in columns: a NumPy, HDF5, Zarr, xarray or Dask array, a CPU tensor,
            a pandas, Polars or Arrow table, a SciPy sparse matrix, an AnnData, a function that returns blocks
            of columns (it is called once a pass), or an iterator of such blocks (which implies one_pass).
            Or the path of any file that screenctl reads, or a list of paths to read side by side.
        y: The response, or the name of its column in X or in an AnnData's obs. Samples that lack it are
            dropped. For "cox", the time, or a structured array of a boolean event and a time.
            Or the path of a table that holds it. A PLINK fileset needs none if its .fam has a phenotype.
        k: Columns to screen, or steps of OMP. Default 10, or fewer if the data allow no more.
            Plain "lasso" and "nnls" take none.
        method: "screen", "screen-lasso", "screen-nnls", "omp", "lasso" or "nnls".
        sigma: The noise's standard deviation. Default: estimated, which makes coverage approximate.
        level: The intervals' coverage.
        lambda_: The penalty in |y - Xb|^2 / 2 + lambda |b|_1 on unit-norm columns. Default sigma sqrt(2 log p).
        null: The slope that p-values test against.
        covariates: Always in the model and never selected: names of columns of X, a vector, a matrix,
            a table, a dict of vectors, or a path. Text and categorical ones are dummy-coded.
        exclude: Names of columns of X that are not features.
        names: A name for each column of X. Default: a table's own, or else x0, x1, ...
        layer: The layer of an AnnData to screen. Default: its X.
        intercept: Whether to fit an intercept.
        standardize: Whether to select on columns scaled to unit norm. Results are in raw units either way.
        one_pass: Read X once, for intervals that contain the exact ones.
        contenders: How many of the best columns a pass keeps whole. Default max(4096, 4k), memory allowing.
        randomize: Select on y plus noise of variance randomize * sigma^2, for much shorter intervals. Try 0.25.
        seed: The seed of that noise. Default: a fresh one, given in the result.
        target: "partial" for slopes in the model of all selected columns, "marginal" for each column's own.
            Default "partial", but "marginal" with threshold or condition="column".
        condition: "set" conditions on the whole selection. "column" conditions only on each column's own
            being selected, for much shorter intervals. Default "set", but "column" with threshold.
        threshold: In place of k, select every column whose p-value is at most this, such as 5e-8. It takes one pass.
        contrast: Sums of slopes to report as well: a dict of name to weight, or a list of such dicts.
        family: "gaussian"; "empirical" for noise of any shape; "binomial" for cases and controls; or "cox" for
            survival times. The last two give log odds ratios and log hazard ratios.
        weights: Values, or the name of a column. A sample's noise has variance sigma^2 / weight; 0 drops it.
        event: For "cox": values, or the name of a column; true or 1 for an event, and false or 0 where censored.
        progress: Whether to show a progress bar. Default: in terminals and notebooks, on slow passes.
        response: The response's name, where the table y has several columns.
        covariates_from: A file of covariates: all its columns, or those that covariates names.
        id, features_in_rows, feature_names, missing, delimiter, decimal, encoding: How to read files, as
            screenctl's flags of these names say. missing is a code, such as -999, or a list of codes.
        server: "HOST:PORT" or "unix:PATH". Default: a private server, started on first use.
        token, token_file: A bearer token, or a file that holds one.
        tls, tls_ca: Use TLS, trusting the public authorities or those in a PEM file.
        tls_cert, tls_key: A client certificate and its key, as PEM files.
        insecure: Allow a token to leave the machine without TLS.
        retry_for: Seconds to keep trying a server that is busy or has gone away. Default 120.

    Warns:
        ScreendWarning: For each of the result's warnings.

    Raises:
        InputError: The data or the options cannot be used.
        ScreendError: The server failed, refused, or could not be reached.
    """
    options = Options(k=k, method=method, sigma=sigma, level=level, lambda_=lambda_, null=null, target=target)
    options |= Options(intercept=intercept, standardize=standardize, one_pass=one_pass, contenders=contenders)
    options |= Options(randomize=randomize, seed=seed, condition=condition, threshold=threshold)
    options |= Options(contrast=contrast, family=family)
    texts = {"response": response, "id": id, "feature_names": feature_names}
    texts |= {"delimiter": delimiter, "decimal": decimal, "encoding": encoding}
    files = reading_rules(texts, covariates_from, features_in_rows, missing)
    model = Model(y, covariates, weights, event)
    if is_paths(X):
        if names is not None or layer is not None:
            raise option_error("names and layer are for an X in memory; a file names its own columns")
        return solve_files(X, model, exclude, files, options, progress, access)
    given = Input(X, names, exclude, layer)
    model, notes = read_variables(model, given, files)
    return solve(given, model, options, progress, access, notes)


def solve(
    given: Input,
    model: Model,
    options: Options,
    progress: bool | None,
    access: AccessKeywords,
    earlier_notes: Iterable[Note] = (),
) -> Result:
    """Afterwards, `given.exclude` names every column that is not a feature."""
    message = options_message(options)
    message.one_pass |= given.one_shot
    notes = list(earlier_notes)
    variables = gather(model, given.matrix, classes=options.get("family") == "binomial")
    if given.matrix is not None:
        check_ids(given.matrix, variables, given.exclude, notes)
    variables = aligned(variables, given.matrix, notes)
    given.exclude.update(variable.name for variable in variables if variable.is_column)
    if given.matrix is not None:
        given.exclude.update(list(copies(given.matrix, variables, given.exclude, notes)))
        note_id_features(given.matrix, given.exclude, notes)
    source = given.source()
    request = job_request(variables, message, notes)
    request.widest_encoding = source.widest_encoding
    if access_of(access).private and (result := run_in_place(source, request, variables[0].index, progress)):
        return result
    try:
        job = Job._start(request, variables[0].index, access)
    except InputError as error:
        if given.one_shot and "one_pass" in str(error):
            cause = "X is an iterator, which allows only one pass; a function that returns the blocks allows more"
            raise option_error(f"{error} ({cause})") from None
        raise
    with job:
        return job._run(source, progress)
