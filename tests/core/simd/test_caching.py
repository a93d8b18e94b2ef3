import numba
import pytest
from numba.core import caching, dispatcher

from windlayout.core.simd.caching import compiled


def doubled(x):
    return x + x


@pytest.fixture(autouse=True)
def cache_in_tmp_path(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))


def test_each_signature_is_cached_under_its_own_name_and_loaded_back(tmp_path):
    first = compiled()(doubled)
    assert (first(2), first(0.25)) == (4, 0.5)
    indexes = sorted(path.stem for path in tmp_path.rglob("*.nbi"))
    assert len(indexes) == 2
    assert sorted(path.name for path in tmp_path.rglob("*.nbc")) == [f"{index}.1.nbc" for index in indexes]

    second = compiled()(doubled)
    assert (second(0.25), second(2)) == (0.5, 4)
    assert (second.stats.cache_hits.total(), second.stats.cache_misses.total()) == (2, 0)


def test_processes_that_compile_at_once_do_not_swap_their_code(monkeypatch):
    with monkeypatch.context() as race:  # both read the index before either has written it
        race.setattr(caching.IndexDataCacheFile, "_load_index", lambda self: {})
        compiled()(doubled)(2)
        compiled()(doubled)(0.25)
    later = compiled()(doubled)
    assert (later(2), later(0.25)) == (4, 0.5)
    assert later.stats.cache_hits.total() == 2


class RenamedAttribute(caching.IndexDataCacheFile):
    def __init__(self, **arguments):
        super().__init__(**arguments)
        del self._index_name


class ChangedMethod(caching.IndexDataCacheFile):
    def load(self, key, context):
        raise NotImplementedError


class RenamedCacheFile(caching.FunctionCache):
    def __init__(self, function):
        super().__init__(function)
        self._files = vars(self).pop("_cache_file")


@pytest.mark.parametrize(
    ("owner", "name", "replacement"),
    [
        (caching, "IndexDataCacheFile", RenamedAttribute),
        (caching, "IndexDataCacheFile", ChangedMethod),
        (dispatcher, "FunctionCache", RenamedCacheFile),
        (caching.CacheImpl, "_locator_classes", []),
    ],
    ids=["renamed attribute", "changed method", "renamed cache file", "no writable folder"],
)
def test_without_a_safe_cache_a_kernel_is_compiled_and_nothing_is_written(
    owner, name, replacement, tmp_path, monkeypatch
):
    monkeypatch.setattr(owner, name, replacement)
    kernel = compiled()(doubled)
    assert kernel(2) == 4
    assert len(kernel.signatures) == 1
    assert kernel.targetoptions["nogil"]
    assert not list(tmp_path.rglob("*.nb?"))


@pytest.mark.parametrize("suffix", ["nbi", "nbc", "lock"])
def test_a_damaged_file_is_replaced(suffix, tmp_path):
    compiled()(doubled)(2)
    (file,) = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(b"damaged")
    assert compiled()(doubled)(2) == 4
    later = compiled()(doubled)
    assert (later(2), later.stats.cache_hits.total()) == (4, 1)
