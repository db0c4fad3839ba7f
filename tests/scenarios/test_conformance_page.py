"""The conformance page is only as good as its references."""
import re

from harness import ROOT


def test_every_test_that_the_page_names_exists():
    files = list((ROOT / "tests/scenarios").glob("test_*.py"))
    known = {file.name for file in files}
    known |= {name for file in files for name in re.findall(r"^def (test_\w+)", file.read_text(), re.M)}
    named = set(re.findall(r"`(test_[\w.]+)`", (ROOT / "docs/conformance.md").read_text()))
    assert named and named - known == set()
