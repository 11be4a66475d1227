"""Building the image, and the manual's Compose commands, followed without a Docker engine."""

import re
import shlex
import shutil
import stat
import subprocess

import pytest

from tests.security.tls_proxy import certify
from tests.support.needs import ROOT
from tests.support.runtime import runtime_bin
from tests.support.service import admin_client, environment
from tests.system.compose import Stack
from tests.system.helpers import small_hazard

MANUAL = (ROOT / "docs/operations/deployment.md").read_text()


def test_the_images_user_can_read_a_checkout_made_under_umask_027(tmp_path):
    after_pip = (ROOT / "Dockerfile").read_text().partition("pip install")[2]
    as_root = after_pip.partition("\nUSER ")[0]
    for name in re.findall(r"^COPY (\S+) ", as_root, re.MULTILINE):
        if (ROOT / name).is_dir():
            ignored = shutil.ignore_patterns("__pycache__")
            shutil.copytree(ROOT / name, tmp_path / name, ignore=ignored)
        else:
            shutil.copy(ROOT / name, tmp_path)
    for path in tmp_path.rglob("*"):
        path.chmod(path.stat().st_mode & ~0o027)
    env = environment()
    env["PATH"] = f"{runtime_bin()}:{env['PATH']}"
    for command in re.findall(r"^RUN (.+)", as_root, re.MULTILINE):
        subprocess.run(["sh", "-c", command], cwd=tmp_path, env=env, umask=0o022, check=True)
    assert (tmp_path / "solver/__init__.py").exists()
    for path in tmp_path.rglob("*"):
        wanted = stat.S_IROTH | (stat.S_IXOTH if path.is_dir() else 0)
        assert path.stat().st_mode & (wanted | stat.S_IWOTH) == wanted, path


def commands_under(heading):
    section = MANUAL.partition(f"# {heading}\n")[2].partition("\n#")[0]
    return [block.splitlines() for block in re.findall(r"```sh\n(.*?)```", section, re.DOTALL)]


def follow(stack, lines, folder):
    """Of the services, only `web` is really started."""
    for line in lines:
        match shlex.split(line):
            case ["docker", "compose", "stop", *names]:
                assert set(stack.services) - set(names) == {"migrate", "postgres", "redis"}
                stack.down(*names)
            case ["docker", "compose", "up", "--detach"]:
                migration = stack.execute("migrate", stack.services["migrate"]["command"])
                assert migration.returncode == 0, migration.stderr
                stack.up("web")
                stack.await_health("web")
            case ["docker", "compose", "exec", "-T", name, *words] if name in stack.started:
                run_in(stack, name, words, folder)
            case ["docker", "compose", "run", "--rm", "-T", name, *words]:
                # `run` starts these too, and a restore must have the database to itself.
                assert set(stack.services[name]["depends_on"]) == {"postgres"}
                run_in(stack, name, words, folder)
            case _:
                pytest.fail(f"Cannot follow: {line}")


def run_in(stack, name, words, folder):
    """Through pipes, as Docker passes the streams on."""
    *command, arrow, file = words
    given = (folder / file).read_bytes() if arrow == "<" else b""
    done = subprocess.run(command, input=given, capture_output=True, **stack.options(name))
    assert done.returncode == 0, done.stderr.decode()
    if arrow == ">":
        (folder / file).write_bytes(done.stdout)


def test_the_manuals_backup_is_restored_in_place_of_the_register(tmp_path, postgres):
    back_up, restore = commands_under("Backup and restore")
    stack = Stack(tmp_path, postgres)
    try:
        assert stack.execute("web", ["python", "manage.py", "create_admin"]).returncode == 0
        stack.up("web")
        with admin_client(stack.address, stack.options("web")["env"]) as admin:
            admin.headers["Connection"] = "close"
            stack.await_health("web")
            admin.save(small_hazard("KEPT"))
            follow(stack, back_up, tmp_path)
            admin.save(small_hazard("LATER"))
            follow(stack, restore, tmp_path)
            hazards = admin.get("/api/v1/hazards/").json()["results"]
    finally:
        stack.down("web")
    assert [hazard["code"] for hazard in hazards] == ["KEPT"]
    assert len(list(stack.data.glob("backups/before-restore-*.zip"))) == 1


def test_the_manuals_authority_reaches_every_service(tmp_path, postgres):
    [[write_env, _up]] = commands_under("A plant's own certificate authority")
    shutil.copy(certify(tmp_path)[1], tmp_path / "plant-ca.pem")
    subprocess.run(["sh", "-c", write_env], cwd=tmp_path, check=True)
    [setting] = shlex.split((tmp_path / ".env").read_text())
    name, _, text = setting.partition("=")
    stack = Stack(tmp_path, postgres, **{name: text})
    ours = [service for service in stack.services.values() if "build" in service]
    assert {service["environment"][name] for service in ours} == {text}
    code = "import bowtie.settings, ssl; print(ssl.create_default_context().get_ca_certs())"
    assert "localhost" in stack.execute("worker", ["python", "-c", code]).stdout
