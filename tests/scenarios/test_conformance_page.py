"""The pages that cite tests are only as good as their references."""
import re

from harness import ROOT


def known_tests():
    known = set()
    for folder, files, test in (("scenarios", "test_*.py", r"^def (test_\w+)"),
                                ("unit", "test_*.c", r"^static void (\w+)\((?:UNUSED )?void \*\*state"),
                                ("fuzz", "fuzz_*.c", r"^int (LLVM\w+)")):
        for file in (ROOT / "tests" / folder).rglob(files):
            known |= {file.name, *re.findall(test, file.read_text(), re.M)}
    return known


def test_every_test_that_the_page_names_exists():
    named = set(re.findall(r"`(test_[\w.]+)`", (ROOT / "docs/conformance.md").read_text()))
    assert named and named - known_tests() == set()


def test_every_claim_of_the_threat_model_names_tests_that_exist():
    page = (ROOT / "docs/threat-model.md").read_text()
    defences = page[page.index("## What we defend against"):page.index("## What we don't")]
    cells = re.findall(r"^\| (?!Claim ).* \|([^|]*)\|$", defences, re.M)
    named = [re.findall(r"`(.*?)`", cell) for cell in cells]
    assert named and all(named)
    assert {name for names in named for name in names} - known_tests() == set()
