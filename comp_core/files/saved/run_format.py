"""A run as a versioned plain dict that strict JSON can hold."""

import hashlib
import json
import math
from dataclasses import asdict, fields
from enum import StrEnum
from typing import Any, TypeVar

from comp_core.files.documents import (
    Document,
    check_header,
    checked_fields,
    decode_number,
    decode_whole,
    encode_number,
    header,
)
from comp_core.files.saved.array_format import (
    decode_complex,
    decode_real,
    encode_array,
    pack_array,
    unpack_array,
)
from comp_core.files.saved.run import SavedRun
from comp_core.files.saved.scenario_format import consumption_from_dict, scenario_from_dict, scenario_to_dict
from comp_core.model.audit import audit
from comp_core.model.certificate import Certificate
from comp_core.model.design import Design
from comp_core.model.paired_certificate import PairedCertificate
from comp_core.model.problem import ARRAYS, Problem
from comp_core.model.result import Progress, Result, Status, StopReason

VERSION = 2
"""Version 1 has no objective or consumption, so their defaults open it."""

Choice = TypeVar("Choice", bound=StrEnum)
_RUN_FIELDS = ("sha256", "gap", "time_limit", "results", "scenario", "problem")
_RESULT_FIELDS = (
    *("method", "status", "lower_bound", "upper_bound", "stop_reason", "seconds", "iterations"),
    *("message", "design", "history", "certificate"),
)


def run_to_dict(run: SavedRun) -> Document:
    body = {
        "gap": run.gap,
        "time_limit": None if run.time_limit is None else encode_number(float(run.time_limit)),
        "results": [_result_to_dict(result) for result in run.results],
        "scenario": scenario_to_dict(run.scenario) if run.scenario else None,
        "problem": {
            **{name: encode_array(getattr(run.problem, name)) for name in ARRAYS},
            "objective": run.problem.objective,
            "consumption": run.problem.consumption and asdict(run.problem.consumption),
        },
    }
    return {**header("run", VERSION), "sha256": checksum(body), **body}


def run_from_dict(document: object) -> tuple[SavedRun, bool]:
    """The run, and whether its checksum still holds. Designs are recomputed from their beamformers."""
    body = checked_fields(check_header(document, "run", VERSION), "The run", required=_RUN_FIELDS)
    stored = checked_fields(
        body["problem"], "The problem", required=ARRAYS, optional=("objective", "consumption")
    )
    problem = Problem(
        decode_complex(stored["channels"], "channels"),
        **{name: decode_real(stored[name], name) for name in ARRAYS[1:]},
        objective=stored.get("objective", "sum_rate"),
        consumption=consumption_from_dict(stored.get("consumption"), "The problem's consumption"),
    )
    results = _list(body["results"], "results")
    run = SavedRun(
        problem,
        [
            _result_from_dict(each, problem, f"Result {number}")
            for number, each in enumerate(results, start=1)
        ],
        None if body["scenario"] is None else scenario_from_dict(body["scenario"]),
        decode_number(body["gap"], "gap"),
        None if body["time_limit"] is None else decode_number(body["time_limit"], "time_limit"),
    )
    return run, body.pop("sha256") == checksum(body)


def checksum(body: Document) -> str:
    """Of the values, not of their spelling, so that a reformatted file keeps it."""
    values = json.loads(json.dumps(body), parse_int=float)
    return hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()


def _result_to_dict(result: Result) -> Document:
    design, proof = result.design, result.certificate
    return {
        "method": result.method,
        "status": str(result.status),
        "lower_bound": encode_number(float(result.lower_bound)),
        "upper_bound": encode_number(float(result.upper_bound)),
        "stop_reason": str(result.stop_reason),
        "seconds": float(result.seconds),
        "iterations": int(result.iterations),
        "message": result.message,
        "design": design
        and {"links": design.links.tolist(), "beamformers": encode_array(design.beamformers)},
        "history": [
            [
                point.seconds,
                point.iterations,
                encode_number(point.lower_bound),
                encode_number(point.upper_bound),
            ]
            for point in result.history
        ],
        "certificate": proof and {each.name: pack_array(getattr(proof, each.name)) for each in fields(proof)},
    }


def _result_from_dict(value: object, problem: Problem, where: str) -> Result:
    stored = checked_fields(value, where, required=_RESULT_FIELDS)
    for name in ("method", "message"):
        if not isinstance(stored[name], str):
            raise ValueError(f"{where}: {name} must be text.")
    return Result(
        status=_choice(Status, stored["status"], f"{where}: status"),
        lower_bound=decode_number(stored["lower_bound"], f"{where}: lower_bound"),
        upper_bound=decode_number(stored["upper_bound"], f"{where}: upper_bound"),
        design=_design(stored["design"], problem, f"{where}: design"),
        method=stored["method"],
        stop_reason=_choice(StopReason, stored["stop_reason"], f"{where}: stop_reason"),
        seconds=_seconds(stored["seconds"], where),
        iterations=decode_whole(stored["iterations"], f"{where}: iterations"),
        message=stored["message"],
        history=tuple(_progress(point, f"{where}: history") for point in _list(stored["history"], "history")),
        certificate=_certificate(stored["certificate"], f"{where}: certificate"),
        problem=problem,
    )


def _design(value: object, problem: Problem, where: str) -> Design | None:
    if value is None:
        return None
    stored = checked_fields(value, where, required=("links", "beamformers"))
    beamformers = decode_complex(stored["beamformers"], f"{where}'s beamformers")
    return audit(problem, beamformers, decode_real(stored["links"], f"{where}'s links")).design


def _certificate(value: object, where: str) -> Certificate | PairedCertificate | None:
    if value is None:
        return None
    kind = PairedCertificate if isinstance(value, dict) and "rounds" in value else Certificate
    stored = checked_fields(value, where, required=[each.name for each in fields(kind)])
    return kind(**{name: unpack_array(packed, f"{where}'s {name}") for name, packed in stored.items()})


def _progress(point: object, where: str) -> Progress:
    if not isinstance(point, list) or len(point) != 4:
        raise ValueError(f"{where} must hold rows of seconds, iterations, lower bound and upper bound.")
    lower, upper = (decode_number(bound, where) for bound in point[2:])
    return Progress(_seconds(point[0], where), decode_whole(point[1], where), lower, upper)


def _seconds(value: object, where: str) -> float:
    seconds = decode_number(value, f"{where}: seconds")
    if not 0 <= seconds < math.inf:
        raise ValueError(f"{where}: seconds must be finite and not negative.")
    return seconds


def _choice(kind: type[Choice], value: Any, where: str) -> Choice:
    if value not in list(kind):
        raise ValueError(f"{where} must be one of {', '.join(kind)}, not {value!r:.40}.")
    return kind(value)


def _list(value: object, name: str) -> list[object]:
    if not isinstance(value, list):
        raise ValueError(f'"{name}" must be a list.')
    return value
