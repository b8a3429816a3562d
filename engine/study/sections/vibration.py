"""The keys of [vibration]."""

from ..parameter import Section

VIBRATION = Section("vibration", "", "", ())
