"""What every table of settings has in common."""

from pydantic import BaseModel, ConfigDict


class Settings(BaseModel):
    """A frozen table of settings that refuses unknown keys and keeps inputs out of its errors."""

    model_config = ConfigDict(extra="forbid", frozen=True, hide_input_in_errors=True)
