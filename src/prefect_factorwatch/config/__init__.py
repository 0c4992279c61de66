"""The settings, and the file factorwatch.toml that holds them. Nothing here imports pandas."""

from prefect_factorwatch.config.loading import load_config, template
from prefect_factorwatch.config.model import Config, database_url
from prefect_factorwatch.config.notify import Notify
from prefect_factorwatch.config.panel import PanelConfig
from prefect_factorwatch.config.resolving import resolve_panel
from prefect_factorwatch.config.services import Services

__all__ = [
    "Config",
    "Notify",
    "PanelConfig",
    "Services",
    "database_url",
    "load_config",
    "resolve_panel",
    "template",
]
