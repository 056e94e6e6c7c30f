"""A cache of compiled code that is damaged, full, read-only or another machine's changes no answer."""

import errno
import os

import numba
import pytest
from numba.core.registry import cpu_target

from bb1.support import kernel_cache
from bb1.support.kernel_cache import KernelCache


def doubled(value):
    return 2 * value


def call(folder, value=21):
    """As a new process would: the answer, and whether it came from the cache."""
    kernel = numba.njit(doubled)
    kernel._cache = KernelCache(doubled, folder)
    return kernel(value), bool(kernel.stats.cache_hits)


@pytest.fixture
def entry(tmp_path):
    assert [call(tmp_path), call(tmp_path)] == [(42, False), (42, True)]
    (file,) = tmp_path.iterdir()
    return file


def flipped(content, place):
    return content[:place] + bytes([content[place] ^ 1]) + content[place + 1 :]


@pytest.mark.parametrize(
    "damage",
    [
        lambda content: b"",
        lambda content: content[: len(content) // 2],
        lambda content: flipped(content, len(content) // 3),
    ],
    ids=["empty", "cut short", "one bit"],
)
def test_a_damaged_entry_is_made_again(entry, damage):
    entry.write_bytes(damage(entry.read_bytes()))
    assert [call(entry.parent), call(entry.parent)] == [(42, False), (42, True)]


def test_another_cpu_has_its_own_entry_and_cannot_stand_in_for_ours(entry, monkeypatch):
    codegen = type(cpu_target.target_context.codegen())
    with monkeypatch.context() as other_machine:
        other_machine.setattr(codegen, "magic_tuple", lambda self: ("x86_64", "another", "+sse2"))
        assert call(entry.parent) == (42, False)
    assert call(entry.parent) == (42, True)
    (other,) = set(entry.parent.iterdir()) - {entry}
    other.replace(entry)
    assert call(entry.parent) == (42, False)


def test_other_argument_types_have_their_own_entry(entry):
    assert [call(entry.parent, 0.25), call(entry.parent)] == [(0.5, False), (42, True)]


@pytest.mark.parametrize("cause", [errno.ENOSPC, errno.EROFS])
def test_a_cache_that_takes_no_more_is_still_read_and_warns_once(entry, monkeypatch, caplog, cause):
    def refuse(*arguments):
        raise OSError(cause, os.strerror(cause))

    monkeypatch.setattr(kernel_cache, "write_atomic", refuse)
    answers = [call(entry.parent, value) for value in (21, 0.25, 0.25)]
    assert answers == [(42, True), (0.5, False), (0.5, False)]
    assert caplog.text.count(os.strerror(cause)) == 1


def test_a_folder_in_an_entrys_place_only_costs_time(entry):
    entry.unlink()
    entry.mkdir()
    assert call(entry.parent) == (42, False) and list(entry.parent.iterdir()) == [entry]
