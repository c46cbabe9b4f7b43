"""Read the records of release 0.1.0, which took three suites from minionpy."""

from typing import Any

MINIONPY = "minionpy"
_TODAYS_NAMES = {"cec2014": "cec2014", "cec2020": "cec2020-2019", "cec2022": "cec2022"}


def with_todays_suite(content: dict[str, Any]) -> dict[str, Any]:
    if "evaluator" in content or content.get("suite") not in _TODAYS_NAMES:
        return content
    return content | {"suite": _TODAYS_NAMES[content["suite"]], "evaluator": MINIONPY}
