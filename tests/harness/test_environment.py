import json
import shutil
import subprocess

import pytest

from vnfr_bench.harness import environment


@pytest.mark.skipif(not shutil.which("git"), reason="it needs git")
def test_the_commit_is_the_packages_and_not_that_of_a_surrounding_repository(tmp_path, monkeypatch):
    def git(*arguments):
        who = ["-c", "user.name=test", "-c", "user.email=test@example.org"]
        command = ["git", *who, "-c", "commit.gpgsign=false", *arguments]
        return subprocess.check_output(command, text=True).strip()

    monkeypatch.chdir(tmp_path)
    git("init", "-q")
    git("commit", "-q", "--allow-empty", "-m", "first")
    monkeypatch.setattr(environment, "_ROOT", tmp_path)
    assert environment._commit() == (git("rev-parse", "HEAD"), False)
    (tmp_path / "conf").write_text("changed")
    assert environment._commit()[1]

    info = tmp_path / "site-packages" / "vnfr_bench-1.dist-info"
    info.mkdir(parents=True)
    monkeypatch.setattr(environment, "_ROOT", info.parent)
    assert environment._commit() == ("", False)
    (info / "direct_url.json").write_text(json.dumps({"vcs_info": {"commit_id": "abc"}}))
    assert environment._commit() == ("abc", False)
