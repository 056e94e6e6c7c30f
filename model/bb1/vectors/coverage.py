"""What a manifest records of the faults that its directed vectors catch, and what follows for an engine."""

from collections import Counter
from collections.abc import Collection, Sequence

from pydantic import BaseModel, ValidationError

from bb1.faults.catalog.derive import RULES, faults
from bb1.faults.catalog.fault import KINDS
from bb1.spec.port_words import RESULT_NAMES
from bb1.spec.profile import Profile
from bb1.vectors.manifest import Manifest

HALVES_IN_DEPTH = (
    "the sets of `--set factor=host` and of `--block factor` test the chip's two halves in depth"
)


class Coverage(BaseModel):
    rules: int
    caught: int  # this and the next three count the derived faults, without the further aims
    change_x: int
    impossible: int
    open: list[str]
    further_caught: int
    further_open: int
    # By kind, how many faults are known to change just these fields. "x" says nothing of the other fields.
    changed: dict[str, dict[str, int]]

    def missed(self, compared: Collection[str]) -> Counter[str]:
        """By kind, the faults that are caught by some field, and by none of these."""
        missed: Counter[str] = Counter()
        for kind, counts in self.changed.items():
            for fields, count in counts.items():
                if not set(fields.split()) & set(compared):
                    missed[kind] += count
        return missed

    def __str__(self) -> str:
        total = self.caught + len(self.open)
        named = f"; open: {'; '.join(self.open[:3])}" if self.open else ""
        if len(self.open) > 3:
            named += f", and {len(self.open) - 3} more"
        aims = f"{self.further_caught} of {self.further_caught + self.further_open} further aims"
        return (
            f"{self.caught} of {total} faults caught, {self.change_x} of them by x; "
            f"{self.impossible} more are impossible; {aims}{named}"
        )


def field_names(mask: int) -> str:
    changed = [name for bit, name in enumerate(RESULT_NAMES) if (mask >> bit) & 1]
    return "x" if "x" in changed else " ".join(changed)


def summarize(p: Profile, masks: Sequence[int]) -> Coverage:
    """`masks` has, for each of the profile's faults, a bit for each field that the fault changes."""
    pairs = [pair for pair in zip(faults(p), masks, strict=True) if pair[1] or not pair[0].impossible]
    derived, further = ([mask for fault, mask in pairs if fault.further == aim] for aim in (False, True))
    changed = {
        kind: Counter(field_names(mask) for fault, mask in pairs if mask and fault.kind == kind)
        for kind in KINDS
    }
    return Coverage(
        rules=RULES,
        caught=len(derived) - derived.count(0),
        change_x=sum(mask & 1 for mask in derived),
        impossible=len(masks) - len(pairs),
        open=[fault.name for fault, mask in pairs if not mask and not fault.further],
        further_caught=len(further) - further.count(0),
        further_open=further.count(0),
        changed={kind: dict(sorted(counts.items())) for kind, counts in changed.items() if counts},
    )


def missing_routes(manifest: Manifest) -> int:
    """Of a chip's set: the ways from a level to a bit of x, with a sign, that no directed vector takes."""
    match manifest.summary.get("join"):
        case {"routes": int(taken), "most_routes": int(possible)}:
            return possible - taken
    return 0


def stored_coverage(manifest: Manifest) -> Coverage | None:
    """None for a set without directed vectors, and for one that was made by earlier rules."""
    try:
        stored = Coverage.model_validate(manifest.summary.get("coverage"))
    except ValidationError:
        return None
    return stored if stored.rules >= RULES and manifest.directed_vectors else None
