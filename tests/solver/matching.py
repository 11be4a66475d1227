"""Compares a result with the part of it that a reference gives."""

import math


def differences(actual, expected, tolerance=1e-8, path="result"):
    if isinstance(expected, dict):
        for key, value in expected.items():
            if key in actual:
                yield from differences(actual[key], value, tolerance, f"{path}.{key}")
            else:
                yield f"{path}.{key} is missing"
    elif isinstance(expected, list) and expected and all("code" in entry for entry in expected):
        by_code = {entry["code"]: entry for entry in actual}
        wanted = {entry["code"]: entry for entry in expected}
        yield from differences(by_code, wanted, tolerance, path)
    elif isinstance(expected, list) and len(actual) == len(expected):
        for index, pair in enumerate(zip(actual, expected, strict=True)):
            yield from differences(*pair, tolerance, f"{path}[{index}]")
    elif isinstance(expected, float) and actual is not None:
        if not math.isclose(actual, expected, rel_tol=tolerance, abs_tol=0 if expected else 1e-15):
            yield f"{path} is {actual}, not {expected}"
    elif actual != expected:
        yield f"{path} is {actual}, not {expected}"


def assert_matches(actual, expected, tolerance=1e-8):
    assert list(differences(actual, expected, tolerance)) == []
