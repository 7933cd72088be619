import tomllib

from support import ROOT


def test_every_package_is_listed():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    modules = [
        path
        for layer in ("_released", "app", "flows", "infra", "templates", "core")
        for path in (ROOT / layer).rglob("*.py")
    ]
    folders = {".".join(["longcurve", *path.parent.relative_to(ROOT).parts]) for path in modules}
    assert sorted(listed) == sorted({"longcurve", *folders})
