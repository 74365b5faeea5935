"""Settings of the `tokenize` table."""

from orthvec.settings.section import Section


class TokenizeSettings(Section):
    pass
