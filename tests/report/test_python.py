import subprocess
import sys

from tests.support import GASIRI

SCRIPT = """
import sys
from windlayout import Project
project = Project.open(sys.argv[1]).with_cover(title="Hill", client="Acme").with_cover(revision="B")
project.report(sys.argv[2], ["curves"])
project.report(sys.argv[2], ["curves"])
"""


def test_a_script_without_a_display_writes_a_report_with_its_cover(tmp_path, monkeypatch):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    subprocess.run([sys.executable, "-c", SCRIPT, GASIRI / "gasiri.toml", tmp_path / "r.html"], check=True)
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert [text for text in ("<h1>Hill</h1>", "<dd>Acme</dd>", "<dd>B</dd>") if text not in page] == []
