"""The keys of [overlay]."""

from ..parameter import Section

OVERLAY = Section("overlay", "", "", ())
