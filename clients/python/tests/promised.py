"""The package's public surface, as data. promised.json is what this printed with release 0.1.0 installed."""

import inspect
import json
from dataclasses import fields, is_dataclass

import screend
import screend.sklearn


def parameters(function):
    """Each one's name and kind, and whether it is required."""
    found = inspect.signature(function).parameters.values()
    return [f"{each.name} {each.kind.name}" + " required" * (each.default is each.empty) for each in found]


def surface():
    found = {}
    for module in (screend, screend.sklearn):
        for name in module.__all__:
            value = getattr(module, name)
            found[name] = parameters(value)
            for member in dir(value) if inspect.isclass(value) else ():
                attribute = getattr(value, member)
                ours = getattr(getattr(attribute, "fget", attribute), "__module__", "") or ""
                if ours.startswith("screend") and (member[0] != "_" or member in ("__enter__", "_repr_html_")):
                    found[f"{name}.{member}"] = parameters(attribute) if callable(attribute) else []
            if is_dataclass(value):
                found |= {f"{name}.{each.name}": [] for each in fields(value)}
    return found | {f"keyword {name}": [] for name in sorted(screend._job.JobKeywords.__optional_keys__)}


if __name__ == "__main__":
    lines = (f"  {json.dumps(name)}: {json.dumps(value)}" for name, value in surface().items())
    print("{\n" + ",\n".join(lines) + "\n}")
