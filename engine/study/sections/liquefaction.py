"""The keys of [liquefaction]."""

from ..parameter import Section

LIQUEFACTION = Section("liquefaction", "", "", ())
