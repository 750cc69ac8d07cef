from concurrent.futures import ThreadPoolExecutor

import pytest

from eaas.emulation.folder_cache import FolderCache


def fill(folder):
    (folder / "file").write_bytes(bytes(100))


def use(cache, name, make=fill):
    with cache.folder(name, make) as folder:
        assert (folder / "file").stat().st_size == 100
        return folder


def test_sessions_that_start_together_share_one_making(tmp_path):
    cache, made = FolderCache(tmp_path, 1000), []
    with ThreadPoolExecutor(8) as pool:
        found = set(pool.map(lambda _: use(cache, "a", lambda f: made.append(fill(f))), range(8)))
    assert (len(found), len(made)) == (1, 1)


def test_a_failed_making_leaves_nothing_half_made(tmp_path):
    def fail(folder):
        (folder / "half").touch()
        raise OSError("full")

    cache = FolderCache(tmp_path, 1000)
    with pytest.raises(OSError, match="full"):
        use(cache, "a", fail)
    assert [path.name for path in use(cache, "a").iterdir()] == ["file"]


def test_unused_folders_go_past_the_limit_and_one_in_use_stays(tmp_path):
    cache = FolderCache(tmp_path, 150)
    with cache.folder("held", fill) as held:
        unused = [use(cache, name) for name in "abc"]
        cache.trim()
        assert held.exists()
        assert sum(folder.exists() for folder in unused) == 1
