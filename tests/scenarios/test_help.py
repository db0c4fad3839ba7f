"""Every command describes itself in one style, and tells bad usage from failure."""
import re

from harness import run_sepp


def helps(*path):
    """Each command as its words, with its help."""
    result = run_sepp(*path, "--help")
    assert result.returncode == 0, path
    yield path, result.stdout
    for name in re.findall(r"^  (\S+)", result.stdout.partition("\nCommands:\n")[2].partition("\n\n")[0], re.M):
        yield from helps(*path, name)


def test_summaries_are_sentences_and_options_line_up():
    texts = dict(helps())
    assert ("policy", "explain") in texts
    for path, text in texts.items():
        assert re.match(r"Usage: sepp .*\n\n[A-Z].*\.\n", text), path
        for line in text.partition("\nOptions:\n")[2].splitlines():
            assert re.fullmatch(r".{28} [A-Z0-9].*[^.]", line), (path, line)


def test_every_command_has_a_version_and_exits_2_on_bad_usage():
    for path, _ in helps():
        assert run_sepp(*path, "--version").stdout.startswith("sepp "), path
        result = run_sepp(*path, "--no-such-option")
        assert (result.returncode, result.stdout) == (2, "") and "--help" in result.stderr, path
