"""What the report's cover says."""

from typing import Annotated, Any

from pydantic import Field

from windlayout.project.record import ProjectTable, Record, UserPath

_Line = Annotated[str, Field(max_length=200)]


class Cover(Record):
    """The cover of a project's report. What is empty is left off it; an empty title is the project's name."""

    title: _Line = ""
    client: _Line = ""
    author: _Line = ""
    revision: _Line = ""
    logo: UserPath | None = None
    """A picture's file. In memory its path is absolute."""

    def overruled(self, **given: Any) -> "Cover":
        """Return the cover with the values that are not None. An empty text removes a value, and the logo too."""
        cover = self.replace(**{name: value for name, value in given.items() if value is not None and name != "logo"})
        if (logo := given.get("logo")) is None:
            return cover
        chosen = cover.replace(logo=logo or None).logo
        return cover.replace(logo=chosen and chosen.resolve())


COVER = ProjectTable("report", Cover, Cover())
