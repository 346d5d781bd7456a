"""Screens every feature in a Feast store, with producer processes that each push one feature view at a time.

pip install './clients/python[pandas]' feast
python examples/feast/pipeline.py [HOST:PORT]
"""

import os
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

os.environ["FEAST_USAGE"] = "False"  # no telemetry

import pandas as pd
from feast import FeatureStore
from store import create_store

import screend

# Indices may leave gaps, so each view owns a range without knowing the others' widths.
INDICES_PER_VIEW = 1_000_000


def push_view(job: screend.Job, folder: str, entities: pd.DataFrame, number: int, view: str) -> int:
    """Runs in a producer, and is safe to repeat. Returns the number of features in the view."""
    store = FeatureStore(folder)
    names = [feature.name for feature in store.get_feature_view(view).features]
    rows = store.get_historical_features(entities, [f"{view}:{name}" for name in names]).to_df()
    # Feast may reorder rows, and leaves out entities that it has no values for.
    features = rows.set_index("customer")[names].reindex(entities["customer"])
    job.push(features, first_index=number * INDICES_PER_VIEW)
    return len(names)


def screen_store(folder: str, outcomes: pd.DataFrame, server: str | None) -> screend.Result:
    views = sorted(view.name for view in FeatureStore(folder).list_feature_views())
    entities = outcomes[["event_timestamp"]].reset_index()
    with (
        screend.Job.create(outcomes["spend"], k=5, server=server) as job,
        ProcessPoolExecutor(2, get_context("spawn")) as producers,
    ):
        while True:
            widths = producers.map(partial(push_view, job, folder, entities), range(len(views)), views)
            if result := job.finish_pass(columns=sum(widths)):
                return result


def main(server: str | None = None) -> None:
    with tempfile.TemporaryDirectory() as folder:
        print(screen_store(folder, create_store(Path(folder)), server))


if __name__ == "__main__":
    main(*sys.argv[1:])
