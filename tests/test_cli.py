import os
import re
import subprocess
import sys

import nbformat
import pytest

from orbrel import cli, publishing


def read_all(folder):
    return {path.name: nbformat.read(path, as_version=4) for path in folder.glob("*.ipynb")}


def test_the_student_edition_lacks_only_the_solutions_and_the_instructors_page(tmp_path):
    assert cli.main(["notebooks", str(tmp_path / "all")]) == 0
    assert cli.main(["notebooks", str(tmp_path / "student"), "--student"]) == 0
    full, student = read_all(tmp_path / "all"), read_all(tmp_path / "student")
    assert full.keys() - student.keys() == {"instructors.ipynb"}
    opening = full["index.ipynb"].cells[0]
    opening.source, links = re.subn(r"- \*\*Instructors.*\n", "", opening.source)
    assert links == 1
    for name, notebook in student.items():
        nbformat.validate(notebook)
        expected = [c for c in full[name].cells if "solution" not in c.metadata.get("tags", [])]
        assert [c for c in notebook.cells if c.source != "# Your working\n"] == expected
        assert not re.search(r'\*\*Solution|"Right\."|instructors\.', nbformat.writes(notebook))
    for notebook in full.values():
        assert not any(re.search(r"^\s*assert ", cell.source, re.M) for cell in notebook.cells)
    assert "**Solution" in nbformat.writes(full["replacements.ipynb"])


def test_the_instructors_page_of_an_earlier_handout_is_removed_unless_it_was_edited(tmp_path):
    page = tmp_path / "instructors.ipynb"
    cli.main(["notebooks", str(tmp_path)])
    assert cli.main(["notebooks", str(tmp_path), "--student"]) == 0
    assert not page.exists()
    cli.main(["notebooks", str(tmp_path)])
    page.write_text("my plan")
    assert cli.main(["notebooks", str(tmp_path), "--student"]) == 1
    assert page.read_text() == "my plan"


def test_links_between_the_notebooks_lead_somewhere(tmp_path):
    cli.main(["notebooks", str(tmp_path)])
    text = "".join(map(nbformat.writes, read_all(tmp_path).values()))
    targets = set(re.findall(r"\]\(([\w-]+\.\w+)[#)]", text))
    assert len(targets) > 10
    assert targets <= {path.name for path in tmp_path.iterdir()}


def test_an_edited_notebook_is_kept_and_named(tmp_path, capsys):
    cli.main(["notebooks", str(tmp_path)])
    (tmp_path / "primer.ipynb").write_text("my work")
    assert cli.main(["notebooks", str(tmp_path), "--student"]) == 1
    assert "primer.ipynb" in capsys.readouterr().err
    assert (tmp_path / "primer.ipynb").read_text() == "my work"
    assert cli.main(["notebooks", str(tmp_path), "--force"]) == 0
    assert "primer.ipynb" in read_all(tmp_path)


def test_an_edited_page_of_the_site_is_kept(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(publishing, "build_site", lambda *_, **__: {"index.html": b"ours"})
    (tmp_path / "index.html").write_text("mine")
    assert cli.main(["book", str(tmp_path)]) == 1
    assert (tmp_path / "index.html").read_text() == "mine"
    assert "--force" in capsys.readouterr().err


def test_a_folder_that_cannot_be_written_is_refused_before_the_build(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(publishing, "build_site", lambda *_, **__: pytest.fail("it built"))
    (tmp_path / "file").touch()
    assert cli.main(["book", str(tmp_path / "file")]) == 2
    assert "it is a file" in capsys.readouterr().err


def test_the_commands_work_in_an_ascii_locale(tmp_path):
    ascii_only = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    for command in (["check"], ["notebooks", str(tmp_path)]):
        subprocess.run([sys.executable, "-m", "orbrel", *command], env=ascii_only, check=True)
    assert "надёжность" in read_all(tmp_path)["glossary.ipynb"].cells[0].source
