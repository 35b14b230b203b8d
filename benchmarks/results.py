from typing import NamedTuple


class Result(NamedTuple):
    name: str
    figures: str
    met: bool | None = None  # None where there is no target

    def __str__(self) -> str:
        verdict = {True: "met", False: "MISSED", None: ""}[self.met]
        return f"{verdict:7}{self.name}: {self.figures}"
