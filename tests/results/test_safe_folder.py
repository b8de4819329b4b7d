from pathlib import Path

import pytest

from sunfirm.core.errors import InputError
from sunfirm.results.safe_folder import check_output_folder, write_folder

EARLIER = {"a.csv": "old a", "b.csv": "old b", "only_old.csv": "old"}
LATER = {"a.csv": "new a", "b.csv": "new b", "only_new.csv": "new"}


def everything(folder):
    return {str(path.relative_to(folder)): path.is_file() and path.read_text() for path in folder.rglob("*")}


def visible(folder):
    return {name: text for name, text in everything(folder).items() if name != ".sunfirm.json"}


def test_a_new_folder_appears_with_its_parents_and_nothing_else(tmp_path):
    write_folder(tmp_path / "runs" / "out", EARLIER)
    assert visible(tmp_path / "runs" / "out") == EARLIER
    assert [path.name for path in (tmp_path / "runs").iterdir()] == ["out"]
    assert (tmp_path / "runs" / "out").stat().st_mode == (tmp_path / "runs").stat().st_mode


def test_earlier_output_is_replaced_and_the_users_files_stay(tmp_path):
    write_folder(tmp_path, EARLIER)
    (tmp_path / "notes.txt").write_text("mine")
    (tmp_path / "plots").mkdir()
    (tmp_path / "plots" / "a.csv").write_text("mine too")
    assert write_folder(tmp_path, LATER) == []
    assert visible(tmp_path) == LATER | {
        "notes.txt": "mine",
        "plots": False,
        str(Path("plots/a.csv")): "mine too",
    }


def test_a_file_that_the_user_edited_or_added_is_kept(tmp_path):
    write_folder(tmp_path, EARLIER)
    for name in ("a.csv", "a.kept-1.csv", "only_old.csv", "only_new.csv"):
        (tmp_path / name).write_text(f"my {name}")
    messages = write_folder(tmp_path, LATER)
    assert visible(tmp_path) == LATER | {
        "a.kept-1.csv": "my a.kept-1.csv",
        "a.kept-2.csv": "my a.csv",
        "only_old.csv": "my only_old.csv",
        "only_new.kept-1.csv": "my only_new.csv",
    }
    assert [Path(message.split()[-1]).name for message in messages] == ["a.kept-2.csv", "only_new.kept-1.csv"]


def test_earlier_output_can_be_added_to(tmp_path):
    write_folder(tmp_path, EARLIER)
    write_folder(tmp_path, LATER, keep_earlier=True)
    assert visible(tmp_path) == EARLIER | LATER
    write_folder(tmp_path, {})
    assert visible(tmp_path) == {}


@pytest.mark.parametrize(
    ("target", "message"),
    [
        ("project/scenario.yaml", "is a file"),
        ("project/scenario.yaml/out", "is a file"),
        ("project", "holds other files"),
        (".", "holds other files"),
        ("foreign", "holds other files"),
        ("sweep", "holds a sweep"),
    ],
)
def test_what_is_not_ours_is_refused_untouched(tmp_path, monkeypatch, target, message):
    monkeypatch.chdir(tmp_path)
    for name, text in (("project/scenario.yaml", "name: mine"), ("foreign/summary.json", '{"format": 1}')):
        Path(name).parent.mkdir()
        Path(name).write_text(text)
    write_folder("sweep", EARLIER, kind="sweep")
    before = everything(tmp_path)
    with pytest.raises(InputError, match=message):
        check_output_folder(target)
    with pytest.raises(InputError, match=message):
        write_folder(target, LATER)
    assert everything(tmp_path) == before


def test_the_working_folder_stays_the_same_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path(".DS_Store").write_text("")
    write_folder(".", EARLIER)
    write_folder(".", LATER)
    assert visible(Path()) == LATER | {".DS_Store": ""}


@pytest.mark.parametrize("target_exists", [True, False])
def test_a_link_to_a_folder_is_followed_and_stays_a_link(tmp_path, target_exists):
    if target_exists:
        write_folder(tmp_path / "real", EARLIER)
    (tmp_path / "link").symlink_to(tmp_path / "real")
    write_folder(tmp_path / "link", LATER)
    assert (tmp_path / "link").is_symlink()
    assert visible(tmp_path / "real") == LATER


def test_a_link_in_the_folder_is_not_written_through(tmp_path):
    write_folder(tmp_path / "out", EARLIER)
    (tmp_path / "precious").write_text("mine")
    (tmp_path / "out" / "only_new.csv").symlink_to(tmp_path / "precious")
    write_folder(tmp_path / "out", LATER)
    assert (tmp_path / "precious").read_text() == "mine"
    assert (tmp_path / "out" / "only_new.kept-1.csv").is_symlink()


@pytest.mark.parametrize("has_earlier", [True, False])
@pytest.mark.parametrize("method", ["write_bytes", "rename"])
@pytest.mark.parametrize("fault", [KeyboardInterrupt, OSError])
def test_a_fault_at_any_point_leaves_all_as_it_was(tmp_path, monkeypatch, has_earlier, method, fault):
    folder = tmp_path / "out"
    if has_earlier:
        write_folder(folder, EARLIER)
        (folder / "b.csv").write_text("edited")
    before, real = everything(tmp_path), getattr(Path, method)
    calls = []

    def failing(*arguments):
        calls.append(arguments)
        if len(calls) == failing_call:
            raise fault
        return real(*arguments)

    monkeypatch.setattr(Path, method, failing)
    for failing_call in range(1, 20):  # noqa: B007
        calls.clear()
        try:
            write_folder(folder, LATER)
            break
        except (KeyboardInterrupt, InputError):
            assert everything(tmp_path) == before
    assert failing_call > 1
    assert visible(folder).items() >= LATER.items()
