"""A small local Feast store of simulated customers, with an outcome that three of its features drive."""

from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
from feast import Entity, FeatureStore, FeatureView, Field, FileSource, ValueType
from feast.types import Float64

CUSTOMERS, FEATURES_PER_VIEW = 500, 20
VIEWS = ("orders", "browsing", "support")
TRUE_SLOPES = {"orders_7": 0.6, "browsing_12": -0.5, "support_3": 0.4}
OBSERVED = datetime(2025, 6, 1, tzinfo=UTC)

CONFIGURATION = """\
project: shop
provider: local
registry: registry.db
offline_store:
  type: file
online_store:
  type: sqlite
  path: online.db
entity_key_serialization_version: 3
"""


def create_store(folder: Path) -> pd.DataFrame:
    """Returns the outcomes: for each customer, what they spent and when that was observed."""
    random = np.random.default_rng(1)
    customers = pd.Index([f"c{number:04}" for number in range(CUSTOMERS)], name="customer")
    entity = Entity(name="customer", value_type=ValueType.STRING)
    spend, views = random.normal(size=CUSTOMERS), []
    for view in VIEWS:
        names = [f"{view}_{number}" for number in range(FEATURES_PER_VIEW)]
        before, after = (pd.DataFrame(random.normal(size=(CUSTOMERS, len(names))), customers, names) for _ in range(2))
        spend += before.to_numpy() @ [TRUE_SLOPES.get(name, 0) for name in names]
        # The store also has values from after the outcome, which a point-in-time join must not use.
        history = [before.assign(time=OBSERVED - timedelta(1)), after.assign(time=OBSERVED + timedelta(1))]
        path = folder / f"{view}.parquet"
        pd.concat(history).reset_index().sample(frac=1, random_state=random).to_parquet(path, index=False)
        schema = [Field(name=name, dtype=Float64) for name in names]
        source = FileSource(path=str(path), timestamp_field="time")
        views.append(FeatureView(name=view, entities=[entity], schema=schema, source=source, online=False))

    (folder / "feature_store.yaml").write_text(CONFIGURATION)
    FeatureStore(str(folder)).apply([entity, *views])
    return pd.DataFrame({"event_timestamp": OBSERVED, "spend": spend}, customers)
