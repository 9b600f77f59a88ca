"""Warnings and notes as values: a code and its numbers, worded for each reader."""

from gprhyp_plugin.model.notices.notice import (
    Notice,
    as_notice,
    as_notices,
    for_python,
    notice_keys,
    stored_notices,
)

__all__ = ["Notice", "as_notice", "as_notices", "for_python", "notice_keys", "stored_notices"]
