from support.stores import new_settings, reports_typeset_once

__all__ = ["new_settings", "reports_typeset_once"]
