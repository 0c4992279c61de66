"""Prefect blocks. Every server and worker imports this module, so it stays light."""

from prefect.blocks.core import Block
from pydantic import Field, SecretStr


class FredCredentials(Block):
    """The key of the FRED and ALFRED API of the Federal Reserve Bank of St. Louis.

    Save it once with ``FredCredentials(api_key=key).save("fred")``, and set
    ``fred_block = "fred"`` under ``[services]`` in factorwatch.toml.
    """

    _block_type_name = "FRED Credentials"
    _block_type_slug = "fred-credentials"

    api_key: SecretStr = Field(title="API key", description="The key of your FRED account.")
