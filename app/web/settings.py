"""The web service's own settings."""

from pydantic import PositiveInt

from ...infra.settings import Environment, PublicUrl


class WebSettings(Environment):
    public_url: PublicUrl | None = None
    max_upload_bytes: PositiveInt = 50_000_000
    max_reply_rows: PositiveInt = 100_000
    reply_cache_bytes: PositiveInt = 64_000_000
