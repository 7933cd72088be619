from support.clock import clock
from support.stores import new_settings, reports_typeset_once

__all__ = ["clock", "new_settings", "reports_typeset_once"]
