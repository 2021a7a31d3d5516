"""One run of the app: its language, and the port that it has open."""

from dataclasses import dataclass
from pathlib import Path

from pierrel_bayes.report.words import Words
from pierrel_bayes.support.confinement import confine_to
from pierrel_bayes.web.open_port import OpenPort


@dataclass(kw_only=True)
class Desk:
    """With a `given_folder`, no other can be opened or looked into."""

    given_folder: Path | None
    lang: str
    year: int | None
    port: OpenPort | None = None

    @property
    def words(self) -> Words:
        """Those of the present language."""
        return Words(self.lang)

    def open(self, folder: Path) -> None:
        """Open a port, in place of any that is open."""
        self.close()
        self.port = OpenPort(folder.resolve(), self.year)

    def close(self) -> None:
        """Stop working on the open port."""
        if self.port is not None:
            self.port.close()
        self.port = None
        confine_to()
