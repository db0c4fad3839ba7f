"""docs/errors.md shows the table of reasons as the code has it."""
import pathlib
import re

ROOT = pathlib.Path(__file__).parents[2]


def test_the_manual_lists_every_reason():
    rows = re.findall(r'^REASON\(\w+, "(\w+)", ([45]\d\d), "(\w+)", "(.*)"\)$',
                      (ROOT / "policy/base/reasons.def").read_text(), re.M)
    expected = [f"| `{label}` | {status} | `{cause}` | {meaning} |" for label, status, cause, meaning in rows]
    manual = (ROOT / "docs/errors.md").read_text().splitlines()
    assert len(expected) > 40
    assert [line for line in manual if re.match(r"\| `\w+` \| \d", line)] == expected
