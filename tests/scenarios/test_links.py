"""Every relative link in the Markdown files leads to a file, and to a heading if it names one."""
import collections
import re
import urllib.parse

from harness import ROOT


def pages():
    yield from ROOT.glob("*.md")
    for folder in "deploy", "docs", "include", "policy", "proxy", "tests":
        yield from (page for page in (ROOT / folder).rglob("*.md")
                    if not {"node_modules", ".pytest_cache"} & set(page.relative_to(ROOT).parts))


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text(), flags=re.M | re.S)


def anchors(page):
    """As GitHub makes them."""
    seen = collections.Counter()
    for heading in re.findall(r"^#+ +(.*)", prose(page), re.M):
        anchor = re.sub(r"[^\w -]", "", re.sub(r"\]\(.*?\)", "", heading).strip().lower()).replace(" ", "-")
        yield f"{anchor}-{seen[anchor]}" if seen[anchor] else anchor
        seen[anchor] += 1


def links(page):
    found = re.findall(r"\]\(([^)\s]+)", re.sub(r"`[^`]*`", "", prose(page)))
    return [link for link in found if not urllib.parse.urlsplit(link).scheme]


def broken_links(page):
    for link in links(page):
        path, _, anchor = link.partition("#")
        target = page.parent / urllib.parse.unquote(path) if path else page
        if not target.exists() or (anchor and target.suffix == ".md" and anchor not in anchors(target)):
            yield link


def test_every_relative_link_resolves():
    assert [(str(page.relative_to(ROOT)), link) for page in pages() for link in broken_links(page)] == []


def test_the_readme_leads_to_every_page():
    linked = {ROOT / link.partition("#")[0] for link in links(ROOT / "README.md")}
    assert set((ROOT / "docs").glob("*.md")) - linked == set()


def test_a_missing_file_or_heading_is_noticed(tmp_path):
    (tmp_path / "a.md").write_text("## `sbi`: our NFs\n```\n# comment\n```\n")
    page = tmp_path / "b.md"
    page.write_text("# B\n[1](a.md#sbi-our-nfs) [2](#b) [3](c.md) [4](a.md#comment) [`5`](#c) `[6](code)`\n")
    assert list(broken_links(page)) == ["c.md", "a.md#comment", "#c"]
