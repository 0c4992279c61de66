import json
import os
from dataclasses import dataclass

import pytest

from prefect_factorwatch.cli import main


@dataclass
class Printed:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Runs a command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    before = dict(os.environ)

    def run(*arguments):
        capsys.readouterr()
        return Printed(main([str(argument) for argument in arguments]), *capsys.readouterr())

    yield run
    os.environ.clear()
    os.environ.update(before)
