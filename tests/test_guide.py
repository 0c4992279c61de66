"""The guide, followed from top to bottom in one folder as its reader would."""

import re
import shlex
from pathlib import Path

import pytest

from prefect_factorwatch.cli.app import main
from prefect_factorwatch.simulation.demo import TARGET, demo_vintages
from tests.support import make_job, store_and_estimate

GUIDE = (Path(__file__).parents[1] / "docs" / "guide.md").read_text("utf-8")
# The output of Python stands in a block of text right after it.
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```\n(?:\n```text\n(.*?)^```)?", re.M | re.S)
COMMAND = re.compile(r"^\$ factorwatch (.*)\n((?:[^$].*\n|\n)*)", re.M)


@pytest.fixture
def follow(tmp_path, monkeypatch, capsys, prefect_server):
    """Runs the examples, and yields for each its code, its output in the guide, and its output."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")

    def examples(skip=()):
        names = {}
        for language, code, shown in BLOCK.findall(GUIDE):
            if language == "toml":
                Path("factorwatch.toml").write_text(code, encoding="utf-8")
            elif language == "python":
                exec(compile(code, "guide.md", "exec"), names)
                yield code, shown, capsys.readouterr().out
            elif language == "console":
                for line, shown in COMMAND.findall(code):
                    if line not in skip:
                        status = main(shlex.split(line, comments=True))
                        printed = capsys.readouterr()
                        assert status == line.endswith("# exits with 1"), (line, printed.err)
                        yield line, shown, printed.out

    return examples


def words(text):
    return " ".join(text.replace("─", "").split())


def test_every_example_works(follow, tmp_path):
    """In place of the whole demo, which is slow, the vintages that the guide reads are stored."""
    job = make_job(tmp_path, name="demo", transform="auto", targets=[TARGET])
    store_and_estimate(job, *(raw for raw in demo_vintages() if raw.vintage >= "2024-04"))
    assert len(list(follow(skip=["demo"]))) > 15


@pytest.mark.slow
def test_the_output_is_as_shown(follow):
    wrong = [
        f"{code}\nlacks: {part}\nin:\n{printed}"
        for code, shown, printed in follow()
        for part in shown.split("…")
        if words(part) not in words(printed)
    ]
    assert not wrong, "\n".join(wrong)


def test_the_guide_stays_short():
    assert len(GUIDE.split()) <= 6000
