"""What a study returns. It prints as its command does, and a notebook shows it with its plot."""

import abc
import base64
import html
import os
from dataclasses import dataclass, field
from pathlib import Path

from bb1.studies.sweeps.table import Table
from bb1.support.files import write_atomic


@dataclass(frozen=True)
class Plot:
    png: bytes = field(repr=False)

    def save(self, path: str | os.PathLike[str]) -> None:
        write_atomic(Path(path), self.png)

    def _repr_png_(self) -> bytes:
        return self.png


class Record(abc.ABC):
    @property
    @abc.abstractmethod
    def plot(self) -> Plot | None: ...

    @abc.abstractmethod
    def sections(self) -> list[str | Table]:
        """The paragraphs and tables of the summary."""

    def __repr__(self) -> str:
        return "\n\n".join(map(str, self.sections()))

    def _repr_html_(self) -> str:
        parts = [
            one._repr_html_()
            if isinstance(one, Table)
            else f"<p>{'<br>'.join(html.escape(one).splitlines())}</p>"
            for one in self.sections()
        ]
        if self.plot:
            image = base64.b64encode(self.plot.png).decode()
            parts.insert(
                0, f'<img alt="The plot" style="max-width: 100%" src="data:image/png;base64,{image}">'
            )
        return "\n".join(parts)
