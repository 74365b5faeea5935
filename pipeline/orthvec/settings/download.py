"""Settings of the `download` table."""

from orthvec.settings.section import Section


class DownloadSettings(Section):
    pass
