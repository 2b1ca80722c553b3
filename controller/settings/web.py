"""The [web] section."""

from controller.settings.base import Section


class WebSettings(Section):
    listen: str = "127.0.0.1:8080"
    """Address and port of the live page."""
