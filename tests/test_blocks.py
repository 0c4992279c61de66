import subprocess
import sys

from prefect_factorwatch.blocks import FredCredentials


def test_the_key_stays_hidden():
    block = FredCredentials(api_key="0123456789abcdef")
    assert block.api_key.get_secret_value() not in repr(block) + block.model_dump_json()


def test_the_entry_point_registers_the_block_without_pandas_or_scipy():
    script = """
import sys
from importlib.metadata import entry_points
entry_points(group="prefect.collections")["prefect_factorwatch"].load()
from prefect.blocks.core import Block
assert Block.get_block_class_from_key("fred-credentials").__name__ == "FredCredentials"
assert not {"pandas", "scipy"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], check=True)
