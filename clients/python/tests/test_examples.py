import re
import subprocess
import sys

import pytest

from support import ROOT


def run(script):
    return subprocess.run([sys.executable, script], cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout


@pytest.mark.parametrize("page", ["python.md", "dask.md"])
def test_docs(page, tmp_path):
    examples = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.DOTALL)
    assert examples
    (tmp_path / "page.py").write_text("\n".join(examples), encoding="utf-8")
    run(tmp_path / "page.py")


def test_feast():
    output = run("examples/feast/pipeline.py")
    assert "Selected 5 of 60 columns" in output
    assert re.findall(r"^(\w+_\d+) ", output, re.MULTILINE)[:3] == ["orders_7", "browsing_12", "support_3"]
