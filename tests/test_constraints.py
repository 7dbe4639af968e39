"""constraints.txt must be a way to satisfy requirements.txt and every extra, on each platform."""

import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]
PLATFORMS = [("linux", "x86_64"), ("win32", "AMD64"), ("darwin", "arm64"), ("darwin", "x86_64")]


def lines_of(name):
    return [line for line in (ROOT / name).read_text().splitlines() if line and not line.startswith("#")]


def on_platform(lines, system, machine):
    environment = {"sys_platform": system, "platform_machine": machine}
    return [each for each in map(Requirement, lines) if not each.marker or each.marker.evaluate(environment)]


@pytest.mark.parametrize(("system", "machine"), PLATFORMS)
def test_every_requirement_has_one_plain_pin_that_satisfies_it(system, machine):
    versions = {}
    for pin in on_platform(lines_of("constraints.txt"), system, machine):
        (specifier,) = pin.specifier
        assert specifier.operator == "==" and not pin.extras and canonicalize_name(pin.name) not in versions
        versions[canonicalize_name(pin.name)] = specifier.version
    extras = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["optional-dependencies"]
    lines = [*lines_of("requirements.txt"), *(line for extra in extras.values() for line in extra)]
    required = on_platform(lines, system, machine)
    assert len(required) > 20
    assert [each for each in required if versions[canonicalize_name(each.name)] not in each.specifier] == []


@pytest.mark.parametrize("name", ["streamlit", "cvxpy", "numba"])
def test_a_library_whose_private_parts_are_used_is_capped_at_the_pinned_minor_version(name):
    pin, required = (
        next(each for each in on_platform(lines_of(file), "linux", "x86_64") if each.name == name)
        for file in ("constraints.txt", "requirements.txt")
    )
    major, minor, *_ = next(iter(pin.specifier)).version.split(".")
    assert f"{major}.{int(minor) + 1}" not in required.specifier
