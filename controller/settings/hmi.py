"""The [hmi] section."""

from typing import Literal

from controller.settings.base import Endpoint, Section


class HmiSettings(Section):
    endpoint: Endpoint = "opc.tcp://127.0.0.1:4841"
    """Where the controller's own OPC UA server listens."""
    security: Literal["none"] = "none"
    """With `none` there is no login, and any client acts as an operator."""
