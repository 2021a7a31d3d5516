"""The base of the typed lines of a result, such as a ranked berth or a planned work."""

from collections.abc import Iterator, KeysView, Mapping
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, PlainValidator

# Text that stays a Message if it is one, where pydantic would make a plain string of it.
Text = Annotated[str, PlainValidator(lambda text: text)]


@Mapping.register
class Line(BaseModel):
    """A frozen object whose attributes are also its keys, so that a list of them makes a table in pandas.

    A key that only an earlier format had is kept, so that a stored file opens whole.
    """

    model_config = ConfigDict(frozen=True, extra="allow")

    def keys(self) -> KeysView[str]:
        """The names of its attributes, in their order."""
        return self._values().keys()

    def get(self, key: str, default: Any = None) -> Any:
        """The attribute of that name, or else `default`."""
        return self._values().get(key, default)

    def __getitem__(self, key: str) -> Any:
        return self._values()[key]

    def __iter__(self) -> Iterator[str]:  # type: ignore[override]
        return iter(self._values())

    def __len__(self) -> int:
        return len(self._values())

    def _values(self) -> dict[str, Any]:
        return vars(self) | (self.model_extra or {})


def plain(value: Any) -> Any:
    """Lines, and whatever holds them, as the dicts and lists of JSON. Messages are left as they are."""
    if isinstance(value, Mapping):
        return {key: plain(value[key]) for key in value}
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    return value
